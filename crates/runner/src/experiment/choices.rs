//! What `auto` takes from a table, as plain settings.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use hoppe_learn::keys::Values;
use hoppe_learn::likelihoods::LikelihoodSettings;
use hoppe_learn::{Auto, Choices, Chooser, Knowledge, Missing};
use hoppe_model::Relations;
use hoppe_tables::Table;
use serde::{Deserialize, Serialize};

use super::Data;
use super::sections::AXES;
use crate::error::Result;
use crate::heartbeat;

/// What `auto` chose from the tables, in words.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Chosen {
    #[serde(default, rename = "choices", skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(default, rename = "choice_warnings", skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// An experiment's only table, kept until it is prepared so that its file is read once.
    #[serde(skip)]
    table: Arc<Mutex<Option<Table>>>,
}

impl Chosen {
    pub fn take_table(&self) -> Option<Table> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

/// Adds the choices to the settings of `[data]`, whose paths start from a folder unless the table is given, and
/// tells them. If the likelihood `is_open`, it becomes one that suits them all.
pub fn choose(
    auto: Auto,
    [data, likelihoods, .., constraints]: &mut [Vec<Values>; AXES.len()],
    is_open: bool,
    origin: (&Path, Option<&Table>),
) -> Result<Chosen> {
    let fixed = likelihoods.iter().filter(|_| !is_open).map(LikelihoodSettings::parse);
    let (mut chooser, mut told) =
        (Chooser::new(auto, fixed.collect::<Result<_, _>>()?), Chosen::default());
    for values in constraints {
        chooser.factors(values.typed::<Knowledge>()?.factors);
    }
    let is_alone = data.len() == 1;
    for values in data {
        let table = choose_one(values, &mut chooser, origin, &mut told)?;
        told.table = Arc::new(Mutex::new(table.filter(|_| is_alone)));
    }
    if is_open {
        *likelihoods = chooser
            .likelihoods()
            .iter()
            .map(LikelihoodSettings::values)
            .collect::<Result<_, _>>()?;
    }
    Ok(told)
}

/// Gives the table, if it had to be read.
fn choose_one(
    values: &mut Values,
    chooser: &mut Chooser,
    (folder, table): (&Path, Option<&Table>),
    told: &mut Chosen,
) -> Result<Option<Table>> {
    let (file, options) = match Data::parse(values)? {
        Data::File { file, options, .. } => (file, options),
        Data::Network { variety, .. } | Data::Prior { variety, .. } => {
            chooser.simulation(variety.continuous(), variety.gaps);
            chooser.has_ordinal_variables |= variety.relations == Relations::Likert;
            return Ok(None);
        }
    };
    let (path, given) = (folder.join(file), options.preparation);
    let (_beat, mut read) = (heartbeat::reading(&path), None);
    let table = match table {
        Some(table) => table,
        None => read.insert(Table::read(&path, &options.reading)?),
    };
    let Choices { preparation: chosen, notes, .. } =
        chooser.table(&table.frame, &given, values.get("bins").is_some());
    if chosen.missing != given.missing {
        values.set(
            "missing",
            if chosen.missing == Some(Missing::State) { "state" } else { "sample" },
        );
    }
    if chosen.missing_values != given.missing_values {
        values.set("missing_values", chosen.missing_values);
    }
    if let Some(most) = chosen.most_variables {
        values.set("most_variables", most);
    }
    if chosen.missing_in != given.missing_in {
        values.set("missing_in", serde_json::json!(chosen.missing_in));
    }
    for (key, chosen, given) in [
        ("drop", chosen.drop, given.drop),
        ("numbers", chosen.numbers, given.numbers),
        ("measurements", chosen.measurements, given.measurements),
    ] {
        if chosen != given {
            values.set(key, chosen);
        }
    }
    let name = path.file_name().unwrap_or_default().display();
    for note in notes {
        if note.is_warning() { &mut told.warnings } else { &mut told.notes }
            .push(format!("{name}: {}", note.text));
    }
    Ok(read)
}
