use std::path::{Path, PathBuf};

use clap::Args;
use sha2::{Digest, Sha256};

use super::flags::{Flags, Offered, complete};
use super::run::{Place, usual_folder};
use crate::error::{Error, Result};
use crate::experiment::sections::{CONSTRAINTS, DATA, LIKELIHOOD, OUTPUT, PRIOR, SAMPLER, TOP};
use crate::experiment::{Experiment, Section, Type};
use crate::input::{Inputs, STANDARD_INPUT, Table, read_bytes};
use crate::store::{Folder, Manifest, Results};

const FILE: &str = "experiment.toml";

/// Learn a graph from one data set
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe learn mine.csv --likelihood bdeu --seconds 10")]
pub struct Learn {
    /// CSV or TSV (gzipped or not), Parquet or xlsx; - for standard input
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
        let experiment = Experiment::parse(&self.toml()?, Path::new(FILE))?;
        let inputs = Inputs::read(&experiment)?;
        inputs.check_memory(&experiment, rayon::current_num_threads())?;
        let folder = self.choose_folder(&experiment, &inputs)?;
        let manifest = Manifest::settle(&folder, &experiment, &inputs, 1)?;
        folder.write(FILE, experiment.toml.as_bytes())?;
        self.place.carry_out(Results::new(folder, manifest), &inputs, None)
    }

    /// A pipe can be read only once, so its table is stored where the experiment can find it again.
    fn keep_piped_data(&self) -> Result<PathBuf> {
        let bytes = read_bytes(&self.data)?;
        Table::parse(bytes.clone(), Path::new("standard input"), &self.flags.given(&DATA)?)?;
        let stem = Sha256::digest(&bytes)
            .iter()
            .take(6)
            .fold("stdin-".to_string(), |stem, byte| format!("{stem}{byte:02x}"));
        let folder = Folder::new(self.place.out.clone().unwrap_or_else(|| usual_folder(&stem)));
        let name = stem + ".data";
        folder.write(&name, &bytes).map(|()| folder.root().join(name))
    }

    /// The experiment, with its defaults spelled out and paths that work from any folder.
    fn toml(&self) -> Result<String> {
        let mut toml = String::new();
        for section in Self::SECTIONS {
            let mut given = self.flags.given(section)?;
            if section.name == TOP.name {
                let name = self
                    .data
                    .file_prefix()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .replace('\\', "-");
                given.set("name", if name.is_empty() { "data" } else { &name });
            } else {
                toml += &format!("\n[{}]\n", section.name);
            }
            if section.name == DATA.name {
                given.set("file", self.data.to_string_lossy());
            }
            for key in section.keys.iter().filter(|key| matches!(key.holds, Type::Path(_))) {
                if let Some(path) = given.text(key.name).map(absolute).transpose()? {
                    given.set(key.name, path);
                }
            }
            let settings = complete(section, given)?;
            for (key, value) in
                section.keys.iter().filter_map(|key| Some((key.name, settings.get(key.name)?)))
            {
                toml +=
                    &format!("{key} = {}\n", toml::Value::try_from(value).map_err(Error::failure)?);
            }
        }
        Ok(toml)
    }

    /// Without `--out`, other settings on the same data go to `NAME-2`, `NAME-3` and so on.
    fn choose_folder(&self, experiment: &Experiment, inputs: &Inputs) -> Result<Folder> {
        let plan = |path: PathBuf| {
            let folder = Folder::new(path);
            Manifest::plan(&folder, experiment, inputs, 1)?;
            if folder.read(FILE)?.is_some() && Manifest::read(&folder).is_err() {
                return Err(Error::input(format!(
                    "{} would be replaced",
                    folder.root().join(FILE).display()
                ))
                .help("choose another folder with --out"));
            }
            Ok(folder)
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

fn absolute(path: &str) -> Result<String> {
    let whole =
        std::fs::canonicalize(path).map_err(|cause| Error::reading(Path::new(path), cause))?;
    whole.into_os_string().into_string().map_err(|_| {
        Error::reading(Path::new(path), "its path is not UTF-8").help("rename or move the file")
    })
}
