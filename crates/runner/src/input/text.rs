use std::path::Path;

use crate::error::{Error, Result};

pub fn read_text(path: &Path) -> Result<String> {
    let text = std::fs::read_to_string(path).map_err(|cause| Error::reading(path, cause))?;
    Ok(text.strip_prefix('\u{feff}').unwrap_or(&text).into())
}
