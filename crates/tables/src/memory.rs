//! Work that cannot fit in memory is refused before it starts, not killed halfway.

use std::fs::read_to_string;

use crate::error::{Error, Result};

/// What this process can still have, where the system tells.
pub fn available() -> Option<f64> {
    let number = |path: &str, label: &str| -> Option<f64> {
        let text = read_to_string(path).ok()?;
        text.lines()
            .find_map(|line| line.strip_prefix(label))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    // A batch system confines a job to a control group, or to one inside it.
    let group = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = std::path::Path::new(
        group.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/"),
    );
    let confined = group
        .ancestors()
        .map(|group| number(&format!("/sys/fs/cgroup{}/memory.max", group.display()), ""));
    let free = number("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes * 1024.0);
    confined
        .chain([free, number("/proc/self/limits", "Max address space")])
        .flatten()
        .reduce(f64::min)
}

pub fn require(bytes: f64, what: &str, help: &str) -> Result<()> {
    match available() {
        Some(available) if bytes > available => {
            let message = format!(
                "{what} needs about {:.1} GB of memory, and {:.1} GB are available",
                bytes / 1e9,
                available / 1e9
            );
            Err(Error::input(message).help(help))
        }
        _ => Ok(()),
    }
}
