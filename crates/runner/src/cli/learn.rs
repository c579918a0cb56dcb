use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Args;
use hoppe_learn::keys::Section;
use hoppe_learn::{Auto, Sampling};
use hoppe_tables::Table;
use hoppe_tables::text::STANDARD_INPUT;
use hoppe_tables::text::read_bytes;
use sha2::{Digest, Sha256};

use super::flags::{Flags, Offered};
use super::output;
use super::run::Place;
use crate::error::Result;
use crate::experiment::sections::{CONSTRAINTS, DATA, LIKELIHOOD, OUTPUT, PRIOR, SAMPLER, TOP};
use crate::experiment::{Experiment, Inputs, Origin, Request};
use crate::publish::{check_room_for_its_file, stored_experiment, usual_folder};
use crate::store::{Folder, Manifest, Results};

const FILE: &str = Request::FILE;

/// Learn a graph from one data set
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe learn mine.csv --auto")]
pub struct Learn {
    /// CSV, TSV, ARFF, Parquet, Feather, a spreadsheet, SPSS, Stata or SAS, compressed or not; - for standard input
    data: PathBuf,
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Offered for Learn {
    const SECTIONS: &[&Section] =
        &[&TOP, &DATA, &LIKELIHOOD, &PRIOR, &SAMPLER, &CONSTRAINTS, &OUTPUT];
    const EXCEPT: &[&str] = &[
        "name",
        "notes",
        "file",
        "network",
        "graph_prior",
        "nodes",
        "dirichlet",
        "measured",
        "gaps",
        "relations",
        "hidden_factors",
        "hidden_pairs",
        "subjects",
        "rows",
        "replicates",
    ];
}

impl Learn {
    pub fn run(mut self) -> Result<()> {
        self.place.prepare()?;
        if self.data == Path::new(STANDARD_INPUT)
            || self.data.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir())
        {
            self.data = self.keep_piped_data()?;
        }
        let experiment = self.experiment(Auto::default(), Some(Sampling::USUAL_DRAWS))?;
        let mut told = HashSet::new();
        let inputs = Inputs::read_after(&experiment, &mut told)?;
        inputs.check_memory(&experiment, rayon::current_num_threads())?;
        let (folder, chosen) = self.choose_folder(&experiment, &inputs)?;
        // The inputs hold the prior, which an earlier --auto chose otherwise.
        let inputs = match chosen.auto == experiment.auto {
            true => inputs,
            false => Inputs::read_after(&chosen, &mut told)?,
        };
        let experiment = chosen;
        experiment.announce_choices();
        let manifest = Manifest::settle(&folder, &experiment, &inputs, 1)?;
        folder.write(FILE, experiment.toml.as_bytes())?;
        self.place.carry_out(Results::new(folder, manifest), &inputs, None)?;
        if experiment.is_auto || experiment.grid.cell(1).has_auto_model() {
            return Ok(());
        }
        output::print(
            "\nFor fewer errors, let hoppe choose the likelihood and the prior: add --auto.\n",
        )
    }

    /// A pipe can be read only once, so its table is stored where the experiment can find it again.
    fn keep_piped_data(&self) -> Result<PathBuf> {
        let bytes = read_bytes(&self.data)?;
        let options = self.flags.file_options()?;
        self.flags.prepare(Table::parse(
            bytes.clone(),
            Path::new("standard input"),
            &options.reading,
        )?)?;
        let stem = Sha256::digest(&bytes)
            .iter()
            .take(6)
            .fold("stdin-".to_string(), |stem, byte| format!("{stem}{byte:02x}"));
        let folder = Folder::new(self.place.out.clone().unwrap_or_else(|| usual_folder(&stem)));
        let name = stem + ".data";
        folder.write(&name, &bytes).map(|()| folder.root().join(name))
    }

    fn experiment(&self, auto: Auto, draws: Option<usize>) -> Result<Experiment> {
        self.flags.under(auto).experiment(&Origin::File(self.data.clone()), draws)
    }

    /// Without `--out`, other settings on the same data go to `NAME-2`, `NAME-3` and so on.
    fn choose_folder(
        &self,
        experiment: &Experiment,
        inputs: &Inputs,
    ) -> Result<(Folder, Experiment)> {
        let usual = (Auto::default(), Some(Sampling::USUAL_DRAWS));
        let plan = |path: PathBuf| {
            let folder = Folder::new(path);
            // A folder from before `draws` was a key is the same experiment, and goes on without them.
            // One from an earlier --auto goes on with that one's choices.
            let choices = |stored: Experiment| (stored.auto, stored.output.draws.and(usual.1));
            let experiment = match stored_experiment(&folder).map(choices) {
                Some((auto, draws)) if (auto, draws) != usual => self.experiment(auto, draws)?,
                _ => experiment.clone(),
            };
            Manifest::plan(&folder, &experiment, inputs, 1)?;
            check_room_for_its_file(&folder).map(|()| (folder, experiment))
        };
        let first = plan(self.place.out.clone().unwrap_or_else(|| usual_folder(&experiment.name)));
        first.or_else(|refusal| {
            let mut numbered = (2..10_000)
                .take_while(|_| self.place.out.is_none())
                .map(|number| format!("{}-{number}", experiment.name));
            numbered.find_map(|name| plan(usual_folder(&name)).ok()).ok_or(refusal)
        })
    }
}
