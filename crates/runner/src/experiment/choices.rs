//! What `auto` takes from a table, as plain settings.

use std::path::Path;

use hoppe_learn::keys::Values;
use hoppe_learn::likelihoods::LikelihoodSettings;
use hoppe_learn::{Choices, Missing, Modelled};

use super::Data;
use crate::error::Result;
use crate::input::Table;

/// What may be modelled in the `data`, under all these likelihoods. With none, the likelihood is yet to be chosen.
pub fn open_to(data: &Values, likelihoods: &[LikelihoodSettings]) -> Modelled {
    let mut can = likelihoods.iter().fold(Modelled::ALL, |can, own| can.and(own.models()));
    // Whoever asks for bins wants them used.
    can.measurements &= data.get("bins").is_none();
    can
}

/// Adds the choices to the settings of `[data]`, whose paths start from a folder unless the table is given, and
/// tells them. If the likelihood `is_open`, it becomes one that suits them all.
pub fn choose(
    data: &mut [Values],
    likelihoods: &mut Vec<Values>,
    is_open: bool,
    origin: (&Path, Option<&Table>),
) -> Result<Vec<String>> {
    let fixed = likelihoods.iter().filter(|_| !is_open).map(LikelihoodSettings::parse);
    let fixed: Vec<_> = fixed.collect::<Result<_, _>>()?;
    let (mut needs, mut told) = (Modelled::default(), Vec::new());
    for values in data {
        needs = needs.or(choose_one(values, open_to(values, &fixed), origin, &mut told)?);
    }
    if is_open {
        *likelihoods = vec![LikelihoodSettings::suited_to(needs).values()?];
    }
    Ok(told)
}

fn choose_one(
    values: &mut Values,
    can: Modelled,
    (folder, table): (&Path, Option<&Table>),
    told: &mut Vec<String>,
) -> Result<Modelled> {
    let (file, options) = match Data::parse(values)? {
        Data::File { file, options, .. } => (file, options),
        Data::Network { variety, .. } | Data::Prior { variety, .. } => {
            let mut needs = Modelled::default();
            (needs.categories, needs.measurements) =
                (variety.measured < 1.0, variety.measured > 0.0);
            needs.gaps = variety.gaps > 0.0;
            return Ok(needs);
        }
    };
    let (path, given) = (folder.join(file), options.preparation);
    let Choices { preparation: chosen, needs, notes, .. } = match table {
        Some(table) => Choices::new(&table.frame, &given, can),
        None => Choices::new(&Table::read(&path, &options.reading)?.frame, &given, can),
    };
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
    told.extend(notes.iter().map(|note| format!("{name}: {}", note.text)));
    Ok(needs)
}
