//! How an input is recognised.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use hoppe_tables::table::parts;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

/// The SHA-256 of a file. For a folder of Parquet files, it covers the parts and their paths.
pub fn checksum(path: &Path) -> Result<String> {
    let mut hasher = Sha256::new();
    if !path.is_dir() {
        hash_file(path, &mut hasher).map_err(|cause| Error::reading(path, cause))?;
    } else {
        for part in parts(path)? {
            part.iter().for_each(|name| hasher.update(name.as_encoded_bytes()));
            hasher.update(checksum(&path.join(part))?);
        }
    }
    Ok(hex(hasher))
}

pub(super) fn hex(hasher: Sha256) -> String {
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

fn hash_file(path: &Path, hasher: &mut Sha256) -> std::io::Result<()> {
    let (mut file, mut buffer) = (File::open(path)?, vec![0; 1 << 16]);
    while let read @ 1.. = file.read(&mut buffer)? {
        hasher.update(&buffer[..read]);
    }
    Ok(())
}
