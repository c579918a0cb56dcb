//! A prepared table as bytes: a line of JSON, and then its cells, column by column and little-endian.

use std::sync::Arc;

use hoppe_model::{Dataset, Variable};
use serde::{Deserialize, Serialize};

use super::clock::{Clock, Stamps};
use super::prepared::Timed;
use super::recipe::{Details, Recipe};
use super::{Coding, Prepared, order};
use crate::error::{Error, ErrorKind, Result};

/// Version 2 adds the ranks of ordinal variables, version 3 the recipe's details, and version 4 survey weights and
/// times.
const VERSION: u32 = 4;

#[derive(Serialize, Deserialize)]
struct Head {
    version: u32,
    rows: usize,
    variables: Vec<Described>,
    recipe: Recipe,
    left_out: Vec<String>,
    has_counts: bool,
    has_interventions: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    details: Option<Details>,
    /// The rows of a weighted table's sample.
    #[serde(skip_serializing_if = "Option::is_none")]
    sampled: Option<usize>,
    /// A series' clock, and its lags.
    #[serde(skip_serializing_if = "Option::is_none")]
    series: Option<(Clock, usize)>,
}

#[derive(Serialize, Deserialize)]
struct Described {
    name: String,
    states: Vec<String>,
    coding: StoredCoding,
    #[serde(skip_serializing_if = "Option::is_none")]
    ranks: Option<Vec<u16>>,
    has_numbers: bool,
    gaps: usize,
}

/// Numbers go as their bits, since JSON has no infinity.
#[derive(Serialize, Deserialize)]
enum StoredCoding {
    Labels,
    OrderedLabels,
    Numbers(Vec<u64>),
    Bins(Vec<u64>),
}

impl Prepared {
    /// All but its notes, and what a likelihood has made of it.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Vec<u8> {
        // Earlier releases can read a table without weights or times.
        self.encode(if self.survey.is_some() || self.timed.is_some() { VERSION } else { 3 })
    }

    /// What a folder's checksum of a table from memory covers. It is version 1 for good, so that a later release
    /// still recognises the table.
    #[doc(hidden)]
    pub fn checksummed_bytes(&self) -> Vec<u8> {
        self.encode(1)
    }

    /// A series is stored with its own rows, from which the rest is made again.
    fn encode(&self, version: u32) -> Vec<u8> {
        self.timed().map_or(self, |timed| &timed.plain).encode_with(version, self.timed())
    }

    fn encode_with(&self, version: u32, timed: Option<&Timed>) -> Vec<u8> {
        let data = self.survey().map_or(&self.data, |survey| &survey.data);
        let (nodes, rows) = (0..self.codings.len(), 0..data.rows());
        let bits = |numbers: &[f64]| numbers.iter().map(|number| number.to_bits()).collect();
        let described = |node: usize| Described {
            name: data.variables()[node].name.clone(),
            states: data.variables()[node].states.clone(),
            coding: match &self.codings[node] {
                Coding::Labels => StoredCoding::Labels,
                Coding::OrderedLabels => StoredCoding::OrderedLabels,
                Coding::Numbers(levels) => StoredCoding::Numbers(bits(levels)),
                Coding::Bins(cuts) => StoredCoding::Bins(bits(cuts)),
            },
            ranks: data.ranks(node).filter(|_| version > 1).map(Into::into),
            has_numbers: data.measurement(node).is_some(),
            gaps: data.gaps(node).len(),
        };
        let ever_set: Vec<_> = nodes.clone().filter(|&node| data.was_ever_set(node)).collect();
        let head = Head {
            version,
            rows: rows.len(),
            variables: nodes.clone().map(described).collect(),
            recipe: self.recipe.clone(),
            left_out: self.left_out.clone(),
            has_counts: rows.clone().any(|row| data.count(row) != 1),
            has_interventions: !ever_set.is_empty(),
            details: (version > 2).then(|| self.recipe.details.clone()),
            sampled: self.survey().map(|survey| survey.sample.len()),
            series: timed.map(|timed| (timed.clock.clone(), timed.series.lags)),
        };
        let mut out = serde_json::to_vec(&head).unwrap_or_default();
        out.push(b'\n');
        for node in nodes {
            out.extend(data.column(node).iter().map(|&state| state as u8));
            if data.variables()[node].states.len() > 256 {
                out.extend(data.column(node).iter().map(|&state| (state >> 8) as u8));
            }
            out.extend(
                data.measurement(node)
                    .into_iter()
                    .flatten()
                    .flat_map(|number| number.to_le_bytes()),
            );
            out.extend(data.gaps(node).iter().flat_map(|row| row.to_le_bytes()));
        }
        if head.has_counts {
            out.extend(rows.clone().flat_map(|row| data.count(row).to_le_bytes()));
        }
        if head.has_interventions {
            let set = |row| ever_set.iter().find(|&&node| data.was_set(node, row));
            out.extend(
                rows.flat_map(|row| set(row).map_or(0, |&node| node as u32 + 1).to_le_bytes()),
            );
        }
        if let Some(survey) = self.survey() {
            out.extend(survey.weights.iter().flat_map(|weight| weight.to_le_bytes()));
            out.extend(survey.sample.iter().flat_map(|&row| (row as u32).to_le_bytes()));
        }
        if let Some(Timed { clock, stamps, .. }) = timed {
            let number =
                |subject: &String| clock.subjects.binary_search(subject).unwrap_or(0) as u32;
            out.extend(stamps.subjects.iter().flat_map(|subject| number(subject).to_le_bytes()));
            out.extend(stamps.times.iter().flat_map(|time| time.to_le_bytes()));
        }
        out
    }

    /// Undoes [`Prepared::to_bytes`].
    #[doc(hidden)]
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let damaged = || Error::new(ErrorKind::Damaged, "it is damaged, or from a later release");
        restore(bytes).ok_or_else(damaged)
    }
}

fn restore(bytes: &[u8]) -> Option<Prepared> {
    let (head, mut rest) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n')? + 1);
    let head: Head = serde_json::from_slice(head).ok()?;
    if !(1..=VERSION).contains(&head.version) || head.recipe.columns.len() != head.variables.len() {
        return None;
    }
    let (mut variables, mut columns, mut codings) = (Vec::new(), Vec::new(), Vec::new());
    let (mut gaps, mut measurements, mut ordinal) = (Vec::new(), Vec::new(), Vec::new());
    for Described { name, states, coding, ranks, has_numbers, gaps: count } in head.variables {
        let mut column = take(&mut rest, head.rows, |[low]| u16::from(low))?;
        if states.len() > 256 {
            let highs = take(&mut rest, head.rows, |[high]| u16::from(high) << 8)?;
            column.iter_mut().zip(highs).for_each(|(state, high)| *state |= high);
        }
        if has_numbers {
            measurements.push((columns.len(), take(&mut rest, head.rows, f64::from_le_bytes)?));
        }
        gaps.push(take(&mut rest, count, u32::from_le_bytes)?);
        let numbers = |bits: Vec<u64>| bits.into_iter().map(f64::from_bits).collect();
        let coding = match coding {
            StoredCoding::Labels => Coding::Labels,
            StoredCoding::OrderedLabels => Coding::OrderedLabels,
            StoredCoding::Numbers(bits) if bits.len() <= states.len() => {
                Coding::Numbers(numbers(bits))
            }
            StoredCoding::Bins(bits) if bits.len() < states.len() => Coding::Bins(numbers(bits)),
            StoredCoding::Numbers(_) | StoredCoding::Bins(_) => return None,
        };
        let ranks = if head.version == 1 { order::ordinal_ranks(&states, &coding) } else { ranks };
        ordinal.extend(ranks.map(|ranks| (columns.len(), ranks)));
        codings.push(coding);
        variables.push(Variable::new(name, states));
        columns.push(column);
    }
    let mut data = Dataset::new(variables, columns).ok()?;
    if head.has_counts {
        data = data.with_counts(take(&mut rest, head.rows, u32::from_le_bytes)?).ok()?;
    }
    if head.has_interventions {
        let node = |bytes| (u32::from_le_bytes(bytes) as usize).checked_sub(1);
        data = data.with_interventions(&take(&mut rest, head.rows, node)?).ok()?;
    }
    for (node, values) in measurements {
        data = data.with_measurement(node, values).ok()?;
    }
    for (node, ranks) in ordinal {
        data = data.with_ranks(node, ranks).ok()?;
    }
    let details = head.details.unwrap_or_else(|| before_details(&data, &head.recipe));
    let (data, left_out) = (Arc::new(data.with_gaps(gaps).ok()?), head.left_out);
    let recipe = Recipe { details, ..head.recipe };
    let notes = Vec::new();
    let mut table = Prepared {
        data,
        survey: None,
        timed: None,
        codings,
        left_out,
        screened_out: 0,
        notes,
        measures: false,
        interpolates: false,
        recipe,
    };
    if let Some(cases) = head.sampled {
        let weights = take(&mut rest, head.rows, f64::from_le_bytes)?;
        let sample = take(&mut rest, cases, |bytes| u32::from_le_bytes(bytes) as usize)?;
        let fits = sample.iter().all(|&row| row < head.rows)
            && weights.iter().all(|weight| (0.0..=1.0).contains(weight));
        table = fits.then(|| table.with_survey(weights, sample).ok())??;
    }
    if let Some((clock, lags)) = head.series {
        let subjects = take(&mut rest, head.rows, |bytes| {
            clock.subjects.get(u32::from_le_bytes(bytes) as usize).cloned()
        })?;
        let stamps = Stamps {
            subjects: subjects.into_iter().collect::<Option<_>>()?,
            times: take(&mut rest, head.rows, f64::from_le_bytes)?,
        };
        table = table.over_time(clock, stamps, Some(lags)).ok()?;
    }
    rest.is_empty().then_some(table)
}

/// Earlier versions counted all times in UTC.
fn before_details(data: &Dataset, recipe: &Recipe) -> Details {
    let mut details = Details::default();
    for (variable, _) in
        data.variables().iter().zip(&recipe.columns).filter(|(_, column)| column.has_dates)
    {
        details.columns.entry(variable.name.clone()).or_default().zone = Some("UTC".into());
    }
    details
}

fn take<T, const N: usize>(
    bytes: &mut &[u8],
    count: usize,
    value: impl Fn([u8; N]) -> T,
) -> Option<Vec<T>> {
    let taken = bytes.split_off(..count.checked_mul(N)?)?;
    Some(taken.as_chunks().0.iter().copied().map(value).collect())
}
