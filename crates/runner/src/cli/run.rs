use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use hoppe_sampler::Budget;

use super::output;
use crate::error::{Result, counted};
use crate::execute;
use crate::experiment::Experiment;
use crate::experiment::sections::sampler;
use crate::input::Inputs;
use crate::store::{Folder, Manifest};

/// Run an experiment's grid, or what is left of it
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe run experiments/hepar.toml")]
pub struct Run {
    /// The experiment, a TOML file
    experiment: PathBuf,
    #[command(flatten)]
    place: Place,
    /// List the cells and estimate the rows; run nothing and write nothing
    #[arg(long)]
    dry_run: bool,
}

/// Where, and on how many threads.
#[derive(Args)]
pub struct Place {
    /// The results folder [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// How many chains run at once [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
}

pub fn usual_folder(name: &str) -> PathBuf {
    Path::new("results").join(name)
}

impl Run {
    pub fn run(self) -> Result<()> {
        execute::use_threads(self.place.threads.map(Into::into))?;
        let experiment = Experiment::read(&self.experiment)?;
        let inputs = Inputs::read(&experiment)?;
        let folder = Folder::new(self.place.out.unwrap_or_else(|| usual_folder(&experiment.name)));
        let manifest = Manifest::plan(&folder, &experiment, &inputs)?;
        if self.dry_run {
            return output::stream(|out| list_cells(&manifest.experiment, out));
        }
        inputs.check_memory(&experiment, rayon::current_num_threads())?;
        manifest.save(&folder)?;
        carry_out(&folder, &manifest, &inputs)
    }
}

pub fn carry_out(folder: &Folder, manifest: &Manifest, inputs: &Inputs) -> Result<()> {
    execute::execute(&manifest.experiment, inputs, folder)?;
    crate::summary::write_best_network(folder, &manifest.experiment, inputs)?;
    super::summarize::summarize(folder, manifest)
}

fn list_cells(experiment: &Experiment, out: &mut dyn Write) -> std::io::Result<()> {
    let thin = experiment.thin();
    let (mut rows, mut timed) = (0u128, 0);
    for cell in experiment.grid.iter() {
        writeln!(out, "cell {}: {}", cell.number, cell.describe())?;
        match sampler::build(cell.sampler()).budget {
            Budget::Iterations(iterations) => {
                rows += u128::from(iterations.checked_div(thin).unwrap_or(0))
                    * experiment.chains as u128
            }
            _ => timed += experiment.chains,
        }
    }
    let cells = experiment.grid.cells.len();
    write!(
        out,
        "{}, {}, {rows} trace rows",
        counted(cells, "cell"),
        counted(experiment.total_chains(), "chain")
    )?;
    if timed > 0 && thin > 0 {
        write!(
            out,
            " and those of {} without a set number of iterations",
            counted(timed, "chain")
        )?;
    }
    writeln!(out, ", and up to {} best graphs", cells * experiment.top())
}
