//! The posterior of a table's missing values.

use std::time::Instant;

use hoppe_model::Random;
use hoppe_sampler::ScoredGraph;

use crate::error::{Error, ErrorKind, Result};
use crate::likelihoods::LikelihoodSettings;
use crate::prepare::Timed;
use crate::{Augmented, Control, Progress};

/// The imputations that are averaged. A probability is then good to about 0.02.
const USUAL_IMPUTATIONS: usize = 600;
/// A large table gets as many as hold this many missing values in all, and no fewer than the fewest.
const MISSING_IN_IMPUTATIONS: usize = 15_000_000;
const FEWEST_IMPUTATIONS: usize = 25;
const IMPUTATIONS_OF_A_SERIES: usize = 60;
/// Passes over the missing values under the first graph, and under each one after it.
const FIRST_PASSES: usize = 30;
const PASSES: usize = 2;

/// What is known of one cell that was not seen.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// Its row, from 0.
    pub row: usize,
    /// Its variable.
    pub node: usize,
    /// Its posterior.
    pub posterior: GapPosterior,
    /// States, or numbers. The draws at one place in all the missing values' lists make up one imputation.
    pub draws: Vec<f64>,
}

/// The posterior of one missing value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum GapPosterior {
    /// The probability of each state.
    Category(Vec<f64>),
    /// In the table's own units.
    Measurement {
        /// The mean.
        mean: f64,
        /// The standard deviation.
        spread: f64,
    },
}

impl GapPosterior {
    /// The likeliest state, or the mean.
    pub fn best(&self) -> f64 {
        match self {
            Self::Category(chances) => (0..chances.len())
                .rev()
                .max_by(|&a, &b| chances[a].total_cmp(&chances[b]))
                .unwrap_or(0) as f64,
            Self::Measurement { mean, .. } => *mean,
        }
    }

    /// Until [`GapPosterior::finish`], it holds counts, and a sum of squares.
    fn add(&mut self, value: f64, count: f64) {
        match self {
            Self::Category(counts) => counts[value as usize] += 1.0,
            Self::Measurement { mean, spread } => {
                let step = value - *mean;
                *mean += step / count;
                *spread += step * (value - *mean);
            }
        }
    }

    fn finish(&mut self, count: f64) {
        match self {
            Self::Category(counts) => counts.iter_mut().for_each(|tally| *tally /= count),
            Self::Measurement { spread, .. } => *spread = (*spread / count).sqrt(),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Wanted {
    pub draws: usize,
    pub seed: u64,
    /// If not, only the draws are of use, and far fewer imputations are made.
    pub has_posterior: bool,
}

/// The posterior of each missing value, averaged over `graphs`, of which there must be at least one.
pub(crate) fn fill(
    (augmented, likelihood): (&Augmented, &LikelihoodSettings),
    graphs: &[&ScoredGraph],
    Wanted { draws, seed, has_posterior }: Wanted,
    control: &mut Control,
) -> Result<Vec<Gap>> {
    let table = likelihood.imputer(&augmented.table)?;
    let gap = |(row, node)| {
        let posterior = match table.is_continuous(node) {
            true => GapPosterior::Measurement { mean: 0.0, spread: 0.0 },
            false => GapPosterior::Category(vec![0.0; table.data().variables()[node].states.len()]),
        };
        Gap { row, node, posterior, draws: Vec::with_capacity(draws) }
    };
    let (mut gaps, mut random) =
        (Vec::from_iter(table.data().missing_cells().into_iter().map(gap)), Random::new(seed));
    let usual = (MISSING_IN_IMPUTATIONS / gaps.len()).clamp(FEWEST_IMPUTATIONS, USUAL_IMPUTATIONS);
    let (imputations, first_passes) =
        if has_posterior { (usual.max(draws), FIRST_PASSES) } else { (draws, FIRST_PASSES / 3) };
    let runs = table.data().plausible_sets().clamp(1, (imputations / FEWEST_IMPUTATIONS).max(1));
    let (mut imputation, started) = (table.clone().start(&mut random), Instant::now());
    for at in 0..imputations {
        let share = at as f64 / imputations as f64;
        control.report(|| Progress {
            share,
            iterations: at as u64,
            elapsed: started.elapsed(),
            nearness: None,
        });
        let dag = graphs[at * graphs.len() / imputations].dag();
        let dag = dag.map_err(|_| Error::new(ErrorKind::Damaged, "a stored graph has a cycle"))?;
        let (dag, is_first) =
            (augmented.graph(&dag), at.is_multiple_of(imputations.div_ceil(runs)));
        // Each run has other values for any factors.
        if is_first
            && at > 0
            && let Some(other) = table.subsample(table.data().cases(), &mut random)
        {
            imputation = other.start(&mut random);
        }
        for _ in 0..if is_first { first_passes } else { PASSES } {
            control.stopper().check()?;
            imputation.redraw(&dag, &mut random);
        }
        // Spread evenly, so that they are as good as independent.
        let is_kept = (at + 1) * draws / imputations > at * draws / imputations;
        for (gap, value) in gaps.iter_mut().zip(imputation.in_table_units()) {
            gap.posterior.add(value, (at + 1) as f64);
            gap.draws.extend(is_kept.then_some(value));
        }
    }
    gaps.iter_mut().for_each(|gap| gap.posterior.finish(imputations as f64));
    Ok(gaps)
}

/// The same for a series, whose imputations rest on no graph.
pub(crate) fn of_a_series(
    timed: &Timed,
    draws: usize,
    seed: u64,
    control: &Control,
) -> Result<Vec<Gap>> {
    let (data, imputations) = (&timed.series.data, IMPUTATIONS_OF_A_SERIES.max(draws));
    let gap = |(row, node): (usize, usize)| {
        let posterior = match data.measurement(node) {
            Some(_) => GapPosterior::Measurement { mean: 0.0, spread: 0.0 },
            None => GapPosterior::Category(vec![0.0; data.variables()[node].states.len()]),
        };
        Gap { row: timed.order[row], node, posterior, draws: Vec::new() }
    };
    let mut gaps = Vec::from_iter(data.missing_cells().into_iter().map(gap));
    for (at, values) in timed
        .series
        .imputations(seed)
        .take(if gaps.is_empty() { 0 } else { imputations })
        .enumerate()
    {
        control.stopper().check()?;
        let is_kept = (at + 1) * draws / imputations > at * draws / imputations;
        for (gap, value) in gaps.iter_mut().zip(values) {
            gap.posterior.add(value, (at + 1) as f64);
            gap.draws.extend(is_kept.then_some(value));
        }
    }
    gaps.iter_mut().for_each(|gap| gap.posterior.finish(imputations as f64));
    gaps.sort_by_key(|gap| (gap.row, gap.node));
    Ok(gaps)
}
