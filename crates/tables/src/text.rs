//! The one place where bytes become text.

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};
use crate::memory;

pub const STANDARD_INPUT: &str = "-";
const USE_LESS: &str = "use a part of the rows, or a larger machine";

/// For files with no option for their encoding.
pub fn read_text(path: &Path) -> Result<String> {
    let decoded = decode(read_bytes(path)?, None).map_err(|error| error.in_file(path))?;
    if decoded.is_a_guess {
        tracing::warn!("{} is not UTF-8, so it is read as Windows-1252", path.display());
    }
    Ok(decoded.text)
}

pub struct Decoded {
    /// With every line end made `\n`.
    pub text: String,
    pub encoding: &'static Encoding,
    pub is_a_guess: bool,
}

/// A file or standard input, unpacked if it is compressed with gzip or Zstandard.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let failed = |cause| Error::reading(path, cause);
    let bytes = if path == Path::new(STANDARD_INPUT) {
        read_within_memory(&mut std::io::stdin().lock(), 0, failed)
    } else {
        let mut file = std::fs::File::open(path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len();
        memory::require(2.0 * size as f64, &format!("reading {}", path.display()), USE_LESS)?;
        read_within_memory(&mut file, size as usize, failed)
    };
    bytes.and_then(unpack).map_err(|error| error.in_file(path))
}

/// Compresses with gzip, whose checksum shows any damage.
pub fn pack(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    // Reading from memory cannot fail.
    let _ =
        flate2::read::GzEncoder::new(bytes, flate2::Compression::fast()).read_to_end(&mut packed);
    packed
}

pub fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>> {
    let damaged = |format: &str, cause| {
        Error::input(format!("this {format} file cannot be unpacked: {cause}"))
            .help("it is damaged or cut short; copy it again")
    };
    if bytes.starts_with(b"\x1f\x8b") {
        read_within_memory(&mut flate2::read::MultiGzDecoder::new(&bytes[..]), 0, |cause| {
            damaged("gzip", cause)
        })
    } else if bytes.starts_with(b"\x28\xb5\x2f\xfd") {
        let damaged = |cause| damaged("Zstandard", cause);
        read_within_memory(
            &mut zstd::Decoder::with_buffer(&bytes[..]).map_err(damaged)?,
            0,
            damaged,
        )
    } else {
        Ok(bytes)
    }
}

/// `failed` explains any fault but a lack of memory.
pub(crate) fn read_within_memory(
    reader: &mut dyn Read,
    expected: usize,
    failed: impl Fn(io::Error) -> Error,
) -> Result<Vec<u8>> {
    let limit = memory::available().map_or(u64::MAX, |bytes| bytes as u64 / 2);
    let mut bytes = Vec::with_capacity(expected);
    match reader.take(limit).read_to_end(&mut bytes) {
        Ok(read) if (read as u64) < limit => Ok(bytes),
        Err(cause) if cause.kind() != io::ErrorKind::OutOfMemory => Err(failed(cause)),
        _ => {
            Err(Error::input("its contents are too large for this machine's memory").help(USE_LESS))
        }
    }
}

/// A mark settles the encoding, then the user's `label`, then what the bytes allow.
pub fn decode(mut bytes: Vec<u8>, label: Option<&str>) -> Result<Decoded> {
    let unknown = |label| {
        Error::input(format!("unknown encoding `{label}`"))
            .help("try utf-8, windows-1252, windows-1250, shift_jis or gbk")
    };
    let named = label
        .map(|label| Encoding::for_label(label.as_bytes()).ok_or_else(|| unknown(label)))
        .transpose()?;
    let marked = Encoding::for_bom(&bytes).map(|(encoding, length)| {
        bytes.drain(..length);
        encoding
    });
    let known = marked.or(named).or_else(|| unmarked_utf16(&bytes));
    let (mut text, encoding) = match known {
        Some(encoding) if encoding != UTF_8 => (strictly(&bytes, encoding)?, encoding),
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, UTF_8),
            // Some real UTF-8 means a damaged or mixed file, which no code page would read rightly.
            Err(error) if known.is_some() || is_mostly_utf8(error.as_bytes()) => {
                let line = 1 + error.as_bytes()[..error.utf8_error().valid_up_to()]
                    .iter()
                    .filter(|&&byte| byte == b'\n')
                    .count();
                return Err(Error::input(format!("line {line} is not valid UTF-8"))
                    .help("save the file as UTF-8; for a table, --encoding can name another"));
            }
            Err(error) => (strictly(error.as_bytes(), WINDOWS_1252)?, WINDOWS_1252),
        },
    };
    // Old copying tools pad a file's end.
    text.truncate(text.trim_end_matches(['\0', '\u{1a}']).len());
    if text.contains('\0') {
        return Err(Error::input("this is not a text file, nor in a format that hoppe knows")
            .help(
                "tables can be CSV, TSV, ARFF, Parquet, Feather, a spreadsheet, SPSS, Stata or SAS",
            ));
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    Ok(Decoded { text, encoding, is_a_guess: known.is_none() && encoding != UTF_8 })
}

fn strictly(bytes: &[u8], encoding: &'static Encoding) -> Result<String> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(Into::into).ok_or_else(|| {
        Error::input(format!("this is not valid {}", encoding.name()))
            .help("the file may be cut short; otherwise save it as UTF-8")
    })
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let count = |(good, bad), chunk: std::str::Utf8Chunk| {
        (
            good + chunk.valid().chars().filter(|c| !c.is_ascii()).count(),
            bad + chunk.invalid().len(),
        )
    };
    let (good, bad) = bytes.utf8_chunks().fold((0, 0), count);
    good > 0 && good >= bad
}

/// Separators and digits have a zero byte on one side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(4096)];
    let [even, odd] =
        [0, 1].map(|side| start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count());
    (even.max(odd) > start.len() / 8 && even.min(odd) * 8 < even.max(odd))
        .then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}
