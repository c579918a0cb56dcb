//! Settings under the names of their flags, and the experiment of one cell that they describe.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hoppe_learn::keys::{Section, Type, Values};
use hoppe_learn::likelihoods::LikelihoodSettings;
use hoppe_learn::priors::PriorSettings;
use hoppe_learn::words::listed;
use hoppe_learn::{Auto, Chooser, Prepared};
use hoppe_tables::Notes;
use hoppe_tables::Table;
use serde_json::Value;

use super::sections::{AXES, DATA, LIKELIHOOD, OUTPUT, PRIOR, TOP};
use super::{Experiment, FileOptions, Files, choose};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Default)]
pub struct Request {
    /// Only what was typed, and no defaults.
    pub typed: BTreeMap<&'static str, Value>,
    pub files: Files,
    /// What --auto means, if it was typed.
    auto: Auto,
}

impl Request {
    /// What its experiment is called in a folder.
    pub const FILE: &str = "experiment.toml";

    /// This request, with --auto meaning what it did in the given release.
    pub fn under(&self, auto: Auto) -> Self {
        Self { auto, ..self.clone() }
    }

    pub fn is_auto(&self) -> bool {
        self.typed.get("auto") == Some(&Value::Bool(true))
    }

    /// The values that were typed or that --auto chooses, and no defaults.
    pub fn given(&self, section: &Section) -> Result<Values> {
        let mut given = Values::default();
        for key in section.keys() {
            let value = self.typed.get(section.label(key.name));
            value.into_iter().for_each(|value| given.set(key.name, value.clone()));
        }
        if self.is_auto() && given.get("kind").is_none() {
            let keys = section.keys().iter().map(|key| key.name);
            let keys: Vec<_> = keys.filter(|name| given.get(name).is_some()).collect();
            self.auto
                .choices(section, &keys)
                .into_iter()
                .for_each(|(key, value)| given.set(key, value));
        }
        let kind = given
            .get("kind")
            .and_then(Value::as_str)
            .or(section.key("kind").and_then(|key| key.default))
            .unwrap_or_default();
        let mut keys = section.keys().iter();
        let Some(key) = keys.find(|key| given.get(key.name).is_some() && !key.goes_with(kind))
        else {
            return Ok(given);
        };
        let (flag, kinds) =
            (key.name.replace('_', "-"), listed(key.kinds).replace(" and ", " or "));
        Err(Error::input(format!("--{flag} is not a setting of `{kind}`"))
            .help(format!("it goes with --{} {kinds}", section.name)))
    }

    pub fn settings(&self, section: &Section) -> Result<Values> {
        Ok(section.complete(self.given(section)?)?)
    }

    pub fn file_options(&self) -> Result<FileOptions> {
        Ok(FileOptions::parse(&self.given(&DATA)?)?)
    }

    /// Whether --auto may choose it from the table.
    fn leaves_likelihood_open(&self) -> bool {
        let mut labels = LIKELIHOOD.keys().iter().map(|key| LIKELIHOOD.label(key.name));
        self.is_auto() && !labels.any(|label| self.typed.contains_key(label))
    }

    /// The table as the likelihood sees it, with what --auto chooses.
    pub fn prepare(&self, mut table: Table) -> Result<(Prepared, LikelihoodSettings, Notes)> {
        let (mut options, is_open) =
            (self.file_options()?.preparation, self.leaves_likelihood_open());
        let mut likelihood = LikelihoodSettings::parse(&self.given(&LIKELIHOOD)?)?;
        if self.is_auto() {
            let mut chooser =
                Chooser::new(self.auto, Vec::from_iter((!is_open).then_some(likelihood)));
            let choices = chooser.table(&table.frame, &options, self.typed.contains_key("bins"));
            table.notes.extend(&choices.notes);
            (options, likelihood) = (choices.preparation, chooser.likelihoods().remove(0));
        }
        let (table, notes) = table.prepare_for(&options, std::slice::from_ref(&likelihood))?;
        Ok((likelihood.table(&table)?, likelihood, notes))
    }

    pub fn read_table(&self, path: &Path) -> Result<(Prepared, LikelihoodSettings, Notes)> {
        let _beat = crate::heartbeat::reading(path);
        self.prepare(Table::read(path, &self.file_options()?.reading)?)
    }

    pub fn prior(&self) -> Result<PriorSettings> {
        Ok(PriorSettings::parse(&self.given(&PRIOR)?)?)
    }

    /// The experiment of one cell on some `data`. It keeps `draws` unless the settings say otherwise.
    pub fn experiment(&self, data: &Origin, draws: Option<usize>) -> Result<Experiment> {
        let name =
            data.path().file_prefix().unwrap_or_default().to_string_lossy().replace('\\', "-");
        let top =
            self.values(&TOP, ("name", Some(if name.is_empty() { "data" } else { &name })))?;
        // The file gets the choices, and not the request for them.
        let mut plain = top.clone();
        plain.remove("auto");
        let mut toml = lines(&TOP, &plain)?;
        let mut axes = AXES.map(|_| Vec::new());
        let (file, table) = match data {
            Origin::File(path) => (absolute(&path.to_string_lossy())?, None),
            Origin::Memory(path, table) => (path.to_string_lossy().into(), Some(table.clone())),
        };
        for (section, list) in AXES.into_iter().zip(&mut axes) {
            let file = Some(file.as_str()).filter(|_| section.name == DATA.name);
            list.push(self.values(section, ("file", file))?);
        }
        let is_open = self.leaves_likelihood_open();
        let choices = match self.is_auto() {
            true => choose(self.auto, &mut axes, is_open, (Path::new(""), table.as_deref()))?,
            false => Default::default(),
        };
        for (section, list) in AXES.into_iter().zip(&axes) {
            toml += &format!("\n[{}]\n{}", section.name, lines(section, &list[0])?);
        }
        let output = self.values(&OUTPUT, ("draws", draws))?;
        toml += &format!("\n[{}]\n{}", OUTPUT.name, lines(&OUTPUT, &output)?);
        let experiment = Experiment::new(&top, axes, &output, toml, Path::new(Self::FILE))?;
        Ok(Experiment { choices, table, files: self.files.clone(), auto: self.auto, ..experiment })
    }

    /// A section's values, with paths that work from any folder, one more value unless it is given, and
    /// every default.
    fn values(
        &self,
        section: &Section,
        (key, value): (&str, Option<impl Into<Value>>),
    ) -> Result<Values> {
        let mut given = self.given(section)?;
        for key in section.keys().iter().filter(|key| matches!(key.holds, Type::Path(_))) {
            let is_a_file = |name: &&str| !self.files.attached.contains_key(Path::new(name));
            if let Some(path) = given.get(key.name).and_then(Value::as_str).filter(is_a_file) {
                given.set(key.name, absolute(path)?);
            }
        }
        if let Some(value) = value.filter(|_| given.get(key).is_none()) {
            given.set(key, value);
        }
        Ok(section.complete(given)?)
    }
}

/// Where a request's table is.
#[derive(Debug, Clone)]
pub enum Origin {
    File(PathBuf),
    /// A table in memory, with the name that messages give it.
    Memory(PathBuf, Arc<Table>),
}

impl Origin {
    fn path(&self) -> &Path {
        let (Self::File(path) | Self::Memory(path, _)) = self;
        path
    }
}

/// A section's values as lines of TOML.
fn lines(section: &Section, values: &Values) -> Result<String> {
    let given = section.keys().iter().filter_map(|key| Some((key.name, values.get(key.name)?)));
    given
        .map(|(key, value)| {
            Ok(format!("{key} = {}\n", toml::Value::try_from(value).map_err(Error::failure)?))
        })
        .collect()
}

fn absolute(path: &str) -> Result<String> {
    let whole =
        std::fs::canonicalize(path).map_err(|cause| Error::reading(Path::new(path), cause))?;
    whole.into_os_string().into_string().map_err(|_| {
        Error::reading(Path::new(path), "its path is not UTF-8").help("rename or move the file")
    })
}
