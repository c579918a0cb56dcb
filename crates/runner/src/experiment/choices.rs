//! What `auto` takes from a table, as plain settings.

use std::borrow::Cow;
use std::path::Path;

use hoppe_learn::keys::Values;
use hoppe_learn::likelihoods::LikelihoodSettings;
use hoppe_learn::{Auto, Choices, Chooser, Missing};
use hoppe_tables::Table;

use super::Data;
use crate::error::Result;

/// Adds the choices to the settings of `[data]`, whose paths start from a folder unless the table is given, and
/// tells them. If the likelihood `is_open`, it becomes one that suits them all.
pub fn choose(
    auto: Auto,
    data: &mut [Values],
    likelihoods: &mut Vec<Values>,
    is_open: bool,
    origin: (&Path, Option<&Table>),
) -> Result<Vec<String>> {
    let fixed = likelihoods.iter().filter(|_| !is_open).map(LikelihoodSettings::parse);
    let (mut chooser, mut told) =
        (Chooser::new(auto, fixed.collect::<Result<_, _>>()?), Vec::new());
    for values in data {
        told.extend(choose_one(values, &mut chooser, origin)?);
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

fn choose_one(
    values: &mut Values,
    chooser: &mut Chooser,
    (folder, table): (&Path, Option<&Table>),
) -> Result<Vec<String>> {
    let (file, options) = match Data::parse(values)? {
        Data::File { file, options, .. } => (file, options),
        Data::Network { variety, .. } | Data::Prior { variety, .. } => {
            chooser.simulation(variety.measured, variety.gaps);
            return Ok(Vec::new());
        }
    };
    let (path, given) = (folder.join(file), options.preparation);
    let table = table.map_or_else(
        || Table::read(&path, &options.reading).map(Cow::Owned),
        |table| Ok(Cow::Borrowed(table)),
    )?;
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
    Ok(notes.iter().map(|note| format!("{name}: {}", note.text)).collect())
}
