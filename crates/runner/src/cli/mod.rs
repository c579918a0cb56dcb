//! The commands, one to a file.

mod check;
mod classes;
mod compare;
mod flags;
mod learn;
mod output;
mod prior;
mod run;
mod score;
mod simulate;
mod status;
mod submit;
mod summarize;

use clap::{Parser, Subcommand};
use tracing::Level;

use crate::error::Result;

/// Learn the structure of discrete Bayesian networks, and the layers that their variables fall into
#[derive(Parser)]
#[command(name = "hoppe", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log only warnings and errors
    #[arg(short, long, global = true, help_heading = "Logging")]
    quiet: bool,
    /// Log each chain as it ends
    #[arg(short, long, global = true, conflicts_with = "quiet", help_heading = "Logging")]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Check),
    Learn(learn::Learn),
    Run(run::Run),
    Submit(submit::Submit),
    Status(status::Status),
    Summarize(summarize::Summarize),
    Score(score::Score),
    Compare(compare::Compare),
    Simulate(simulate::Simulate),
    #[command(subcommand)]
    Prior(prior::Prior),
    Classes(classes::Classes),
}

pub fn run() -> Result<()> {
    let cli = Cli::parse();
    crate::logging::start(match (cli.quiet, cli.verbose) {
        (true, _) => Level::WARN,
        (_, true) => Level::DEBUG,
        _ => Level::INFO,
    });
    match cli.command {
        Command::Check(command) => command.run(),
        Command::Learn(command) => command.run(),
        Command::Run(command) => command.run(),
        Command::Submit(command) => command.run(),
        Command::Status(command) => command.run(),
        Command::Summarize(command) => command.run(),
        Command::Score(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Prior(command) => command.run(),
        Command::Classes(command) => command.run(),
        Command::Simulate(command) => command.run(),
    }
}
