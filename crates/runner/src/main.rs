//! The `hoppe` command: everything that touches files, threads or a terminal.
//!
//! Data takes one road: [`experiment`], [`input`], [`execute`], [`store`], [`summary`], [`report`].

mod cli;
mod error;
mod escape;
mod execute;
mod experiment;
mod fault;
mod input;
mod logging;
mod memory;
mod report;
mod signals;
mod slurm;
mod store;
mod summary;

use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error.report(),
    }
}
