//! Work that cannot fit in memory is refused before it starts, not killed halfway.

use std::path::Path;

use crate::error::{Error, Result};

/// The files of one version of Linux's control groups.
struct Controller {
    root: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// The lines of `memory.stat` for cached files, which count as used and are given up on demand.
    caches: [&'static str; 2],
}

const VERSION_1: Controller = Controller {
    root: "/sys/fs/cgroup/memory",
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    caches: ["total_inactive_file ", "total_active_file "],
};
const VERSION_2: Controller = Controller {
    root: "/sys/fs/cgroup",
    limit: "memory.max",
    usage: "memory.current",
    caches: ["inactive_file ", "active_file "],
};

/// What this process can still have, where the system tells.
pub fn available() -> Option<f64> {
    available_by(&|path| std::fs::read_to_string(path).ok())
}

fn available_by(read: &dyn Fn(&str) -> Option<String>) -> Option<f64> {
    let number = |path: &str, label: &str| -> Option<f64> {
        let text = read(path)?;
        text.lines()
            .find_map(|line| line.strip_prefix(label))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let mut bounds = vec![
        number("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes * 1024.0),
        number("/proc/self/limits", "Max address space"),
    ];
    for line in read("/proc/self/cgroup").unwrap_or_default().lines() {
        let (controller, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            ["0", "", group] => (VERSION_2, group),
            [_, names, group] if names.split(',').any(|name| name == "memory") => {
                (VERSION_1, group)
            }
            _ => continue,
        };
        // A batch system confines a job to a control group, or to one inside it.
        for group in Path::new(group).ancestors() {
            let folder = format!("{}{}", controller.root, group.display());
            let figure = |file: &str, label| {
                number(&format!("{}/{file}", folder.trim_end_matches('/')), label)
            };
            let used = || {
                let cached: f64 =
                    controller.caches.iter().filter_map(|label| figure("memory.stat", label)).sum();
                (figure(controller.usage, "").unwrap_or(0.0) - cached).max(0.0)
            };
            bounds.push(figure(controller.limit, "").map(|limit| (limit - used()).max(0.0)));
        }
    }
    bounds.into_iter().flatten().reduce(f64::min)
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

/// For a table of so many values, while it is read.
pub(crate) fn require_values(values: f64) -> Result<()> {
    require(7.0 * values, "this table", "use fewer rows or columns, or a larger machine")
}

#[cfg(test)]
mod tests {
    fn available(files: &[(&str, &str)]) -> Option<f64> {
        let all =
            || files.iter().chain(&[("/proc/meminfo", "MemTotal: 99 kB\nMemAvailable: 8 kB\n")]);
        super::available_by(&|path| {
            all().find(|(name, _)| *name == path).map(|(_, text)| text.to_string())
        })
    }

    #[test]
    fn the_tightest_group_counts_less_what_it_uses_besides_caches() {
        assert_eq!(available(&[]), Some(8192.0));
        let version_2 = [
            ("/proc/self/cgroup", "0::/job/step\n"),
            ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/job/memory.max", "5000\n"),
            ("/sys/fs/cgroup/job/memory.current", "4000\n"),
            ("/sys/fs/cgroup/job/memory.stat", "anon 1000\ninactive_file 2000\nactive_file 1000\n"),
        ];
        assert_eq!(available(&version_2), Some(4000.0));
        let version_1 = [
            ("/proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job\n0::/\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("/sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes", "3000\n"),
            ("/sys/fs/cgroup/memory/slurm/job/memory.usage_in_bytes", "2500\n"),
            (
                "/sys/fs/cgroup/memory/slurm/job/memory.stat",
                "inactive_file 1\ntotal_inactive_file 500\n",
            ),
        ];
        assert_eq!(available(&version_1), Some(1000.0));
    }
}
