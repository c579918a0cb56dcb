//! A CRC-32 of a whole Parquet file, kept in its footer, where other readers pass over it.
//!
//! The sum is taken with zeros in the place of its own digits.

use std::io::{self, Read, Seek, SeekFrom};

use crc32fast::Hasher;

pub(crate) const KEY: &str = "hoppe";
pub(crate) const BLANK: &str = "hoppe-crc32:00000000";
const DIGITS: usize = 8;
/// The sum is looked for in so many bytes at a file's end. Only the writer's name and a few bytes for each column
/// follow it.
const TAIL: u64 = 4096;

/// Where the digits are.
fn find(tail: &[u8]) -> Option<usize> {
    let mark = &BLANK.as_bytes()[..BLANK.len() - DIGITS];
    tail.windows(BLANK.len()).rposition(|window| window.starts_with(mark)).map(|at| at + mark.len())
}

/// Fills in the digits. `sum` has had all the bytes before `rest`.
pub(crate) fn seal(mut sum: Hasher, rest: &mut [u8]) {
    sum.update(rest);
    if let Some(at) = find(rest) {
        rest[at..at + DIGITS].copy_from_slice(format!("{:08x}", sum.finalize()).as_bytes());
    }
}

/// Whether the file is as it was written; `None` if it holds no sum.
pub fn matches(mut file: impl Read + Seek) -> io::Result<Option<bool>> {
    let (start, mut tail) = (file.seek(SeekFrom::End(0))?.saturating_sub(TAIL), Vec::new());
    file.seek(SeekFrom::Start(start))?;
    file.read_to_end(&mut tail)?;
    let Some(at) = find(&tail) else { return Ok(None) };
    let stored: Vec<_> = tail.splice(at..at + DIGITS, [b'0'; DIGITS]).collect();
    file.rewind()?;
    let (mut body, mut sum, mut buffer) = (file.take(start), Hasher::new(), vec![0; 1 << 16]);
    while let read @ 1.. = body.read(&mut buffer)? {
        sum.update(&buffer[..read]);
    }
    sum.update(&tail);
    Ok(Some(stored == format!("{:08x}", sum.finalize()).as_bytes()))
}

/// The CRC-32 of some bytes.
pub fn of_bytes(bytes: &[u8]) -> u32 {
    crc32fast::hash(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encode::Encoder;
    use crate::rows::{Cells, Rows, Series};

    #[test]
    fn no_changed_byte_passes() {
        let rows = Rows(vec![Series::required("cell", Cells::Int(vec![1, 2, 3]))]);
        let mut encoder = Encoder::new(&rows, &["cell"]).unwrap();
        encoder.append(rows).unwrap();
        let bytes = encoder.finish().unwrap();
        let verdict = |bytes: &[u8]| matches(io::Cursor::new(bytes)).unwrap();
        assert_eq!(verdict(&bytes), Some(true));
        for at in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[at] ^= 4;
            assert_ne!(verdict(&changed), Some(true), "byte {at}");
        }
    }
}
