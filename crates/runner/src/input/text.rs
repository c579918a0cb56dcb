//! Files that are plain text.

use std::path::Path;

pub use hoppe_tables::text::{STANDARD_INPUT, decode, read_bytes};

use crate::error::Result;

/// For files with no option for their encoding.
pub fn read_text(path: &Path) -> Result<String> {
    let decoded = decode(read_bytes(path)?, None).map_err(|error| error.in_file(path))?;
    if decoded.is_a_guess {
        tracing::warn!("{} is not UTF-8, so it is read as Windows-1252", path.display());
    }
    Ok(decoded.text)
}
