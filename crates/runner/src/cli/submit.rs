use std::path::PathBuf;

use clap::Args;
use hoppe_learn::words::counted;

use super::output;
use crate::error::{Error, Result};
use crate::execute::{Shard, are_finished, damage, divide};
use crate::experiment::Inputs;
use crate::publish::open;
use crate::slurm::{JobId, Profile, Submission};
use crate::store::{Manifest, Results};

/// Run an experiment's unfinished shards as a Slurm job array, and summarize them in a job after it
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe submit sweep.toml --shards 64 -- --partition short \
        --time 2:00:00")]
pub struct Submit {
    /// The experiment, a TOML file
    experiment: PathBuf,
    /// Into how many parts the chains are divided
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=Shard::MOST as i64))]
    shards: u32,
    /// The results folder, which every node must see [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The site's settings [default: configs/slurm.toml, if there is one]
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
    /// Print the scripts; submit nothing and write nothing
    #[arg(long)]
    dry_run: bool,
    /// For sbatch; they override the profile
    #[arg(last = true, value_name = "SBATCH_ARGS")]
    sbatch_arguments: Vec<String>,
}

impl Submit {
    pub fn run(self) -> Result<()> {
        let profile = Profile::read(self.profile.as_deref())?;
        let (experiment, folder) = open(&self.experiment, self.out)?;
        let inputs = Inputs::read(&experiment)?;
        let manifest = if self.dry_run {
            Manifest::plan(&folder, &experiment, &inputs, self.shards as usize)?
        } else {
            Manifest::settle(&folder, &experiment, &inputs, self.shards as usize)?
        };
        let results = Results::new(folder, manifest);
        let (shards, mut unfinished) = (divide(&results, self.shards as usize), Vec::new());
        for (shard, jobs) in shards.iter().enumerate() {
            let is_done = are_finished(jobs, &results)?
                && damage(jobs, &results)?.iter().all(Option::is_none);
            unfinished.extend((!is_done).then_some(shard));
        }
        if unfinished.is_empty() {
            return output::print("Every chain is finished, so there is nothing to submit.\n");
        }

        let submission = Submission::new(
            &experiment.name,
            &self.experiment,
            results.folder.root(),
            shards.len(),
            profile,
            self.sbatch_arguments,
        )?;
        let arrays = submission.arrays(&unfinished);
        if self.dry_run {
            return output::print(&submission.describe(&arrays));
        }
        std::fs::create_dir_all(submission.logs())
            .map_err(|cause| Error::writing(&submission.logs(), cause))?;
        let (arrays, summary) = submission.send(&arrays)?;
        output::print(&format!(
            "Submitted {} of {} as job {}, and job {} to summarize{}.\n",
            counted(unfinished.len(), "shard"),
            shards.len(),
            JobId::list(&arrays),
            summary.number,
            summary.cluster.map_or(String::new(), |name| format!(", on the cluster {name}"))
        ))
    }
}
