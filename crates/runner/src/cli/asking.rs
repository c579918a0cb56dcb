//! What the commands that ask questions share.

use std::path::PathBuf;

use clap::Args;

use crate::ask::Asked;

#[derive(Args)]
pub struct Which {
    /// The cell, in a sweep [default: 1]
    #[arg(long, value_name = "N")]
    cell: Option<usize>,
    /// The table that was learned from, for a folder that does not hold it
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
}

impl Which {
    pub fn of(self, path: PathBuf) -> Asked {
        Asked { path, cell: self.cell, data: self.data }
    }
}

#[derive(Args)]
pub struct Threads {
    /// How many threads work at once [default: SLURM_CPUS_PER_TASK, or all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl Threads {
    pub fn pool(&self) -> crate::error::Result<rayon::ThreadPool> {
        crate::execute::pool(self.threads.map(Into::into))
    }
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
}
