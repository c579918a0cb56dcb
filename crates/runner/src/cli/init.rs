use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::output;
use crate::error::{Error, Result};
use crate::slurm::shell;

/// Write an experiment file to start from
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe init paper && hoppe run hepar.toml")]
pub struct Init {
    /// Which experiment
    #[arg(value_enum, default_value_t = Template::Paper)]
    template: Template,
    /// Where to write it; - prints it [default: hepar.toml, hepar-converged.toml or experiment.toml]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Template {
    /// The paper's experiment, by its own protocol
    Paper,
    /// The paper's question, asked of a search that converges
    Converged,
    /// A small sweep, with every table explained
    Starter,
}

impl Init {
    pub fn run(self) -> Result<()> {
        let (name, text) = match self.template {
            Template::Paper => ("hepar.toml", include_str!("../../templates/hepar.toml")),
            Template::Converged => {
                ("hepar-converged.toml", include_str!("../../templates/hepar-converged.toml"))
            }
            Template::Starter => ("experiment.toml", include_str!("../../templates/starter.toml")),
        };
        let path = self.out.unwrap_or(name.into());
        if path == Path::new("-") {
            return output::print(text);
        }
        std::fs::File::create_new(&path)
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(|cause| match cause.kind() {
                ErrorKind::AlreadyExists => {
                    Error::input(format!("{} exists already", path.display()))
                        .help("name another file with --out")
                }
                _ => Error::writing(&path, cause),
            })?;
        output::print(&format!(
            "Wrote {0}. Run it with: hoppe run {0}\n",
            shell(&path.to_string_lossy())
        ))
    }
}
