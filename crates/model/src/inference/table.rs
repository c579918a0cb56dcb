//! A categorical variable given its categorical parents: the posterior of its table, and draws from that.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use crate::likelihood::SIZES;
use crate::special::{log_rising, log_sum};
use crate::{Dataset, Likelihood, Random};

/// With more configurations than this, only those that occur are held.
const MOST_LISTED: f64 = 1024.0;
/// A larger table is drawn a row at a time, when that row is needed.
const MOST_DRAWN_CELLS: usize = 256;
/// Such a row is kept if it has more states than this, and so is dear to draw again.
const MOST_REDRAWN_STATES: usize = 8;
/// A tiny pseudo-count draws chances that underflow, and would make seen cases impossible.
const LEAST_DRAWN: f64 = 1e-60;
const UNSEEN: u32 = u32::MAX;

#[derive(Debug)]
enum Places {
    Listed(Vec<u32>),
    Hashed(HashMap<u64, u32>),
}

#[derive(Debug)]
pub(crate) struct Counts {
    /// Each with what one more of its states adds to a configuration's key.
    parents: Vec<(usize, u64)>,
    pub states: usize,
    places: Places,
    /// A row for each configuration that occurs.
    cells: Vec<f64>,
    /// Each pseudo-count that the prior allows, with its posterior probability.
    priors: Vec<(f64, f64)>,
    /// For each row, a cell's posterior mean is its count times the first, plus the second.
    means: Vec<[f64; 2]>,
}

impl Counts {
    /// With no `likelihood`, BDeu's size is averaged out.
    pub fn new(
        data: &Dataset,
        child: usize,
        parents: &[usize],
        likelihood: Option<Likelihood>,
    ) -> Self {
        let sizes = parents.iter().map(|&parent| (parent, data.states(parent)));
        let (states, size) =
            (data.states(child), sizes.clone().map(|size| size.1 as f64).product::<f64>());
        let mut counts = Self::empty(states, sizes, size <= MOST_LISTED);
        let mut keys = vec![0u64; data.rows()];
        for &(parent, stride) in &counts.parents {
            let add = |(key, &state): (&mut u64, &u16)| {
                *key = key.wrapping_add(stride.wrapping_mul(state.into()))
            };
            keys.iter_mut().zip(data.column(parent)).for_each(add);
        }
        for (row, key) in keys.into_iter().enumerate() {
            if data.count(row) > 0 && !data.was_set(child, row) {
                let cell = counts.start_of(key) + usize::from(data.column(child)[row]);
                counts.cells[cell] += f64::from(data.count(row));
            }
        }
        let pseudo_count = |prior: Likelihood| prior.pseudo_count(size * states as f64).max(1e-100);
        let priors = match likelihood {
            Some(prior) => vec![(pseudo_count(prior), 1.0)],
            None => counts.weighed(SIZES.map(|ess| pseudo_count(Likelihood::Bdeu { ess }))),
        };
        counts.under(priors)
    }

    /// From a whole table laid out as a network's is, with no prior. Its rows need not sum to 1.
    pub fn of_table(states: usize, parents: &[(usize, usize)], cells: Vec<f64>) -> Self {
        let places = Places::Listed((0..(cells.len() / states) as u32).collect());
        let empty = Self::empty(states, parents.iter().copied(), true);
        Self { places, cells, ..empty }.under(vec![(0.0, 1.0)])
    }

    fn empty(
        states: usize,
        parents: impl DoubleEndedIterator<Item = (usize, usize)>,
        is_listed: bool,
    ) -> Self {
        // Random strides tell 64 bits' worth of configurations apart, however many there could be.
        let (mut random, mut size) = (Random::new(0), 1u64);
        let stride = |(parent, states): (usize, usize)| {
            let step = if is_listed { size } else { random.bits() | 1 };
            size = size.wrapping_mul(states as u64);
            (parent, step)
        };
        let parents = parents.rev().map(stride).collect();
        let places = match is_listed {
            true => Places::Listed(vec![UNSEEN; size as usize]),
            false => Places::Hashed(HashMap::new()),
        };
        Self { parents, states, places, cells: Vec::new(), priors: Vec::new(), means: Vec::new() }
    }

    /// Adds the row if it is new.
    fn start_of(&mut self, key: u64) -> usize {
        let place = match &mut self.places {
            Places::Listed(places) => &mut places[key as usize],
            Places::Hashed(places) => places.entry(key).or_insert(UNSEEN),
        };
        if *place == UNSEEN {
            *place = (self.cells.len() / self.states) as u32;
            self.cells.resize(self.cells.len() + self.states, 0.0);
        }
        *place as usize * self.states
    }

    fn weighed<const N: usize>(&self, pseudo_counts: [f64; N]) -> Vec<(f64, f64)> {
        let logs = pseudo_counts.map(|cell| {
            let whole = cell * self.states as f64;
            let (log_cell, log_whole) = (libm::log(cell), libm::log(whole));
            let of_row = |row: &[f64]| {
                row.iter().map(|&count| log_rising(cell, log_cell, count)).sum::<f64>()
                    - log_rising(whole, log_whole, row.iter().sum())
            };
            self.cells.chunks(self.states).map(of_row).sum::<f64>()
        });
        let total = log_sum(logs.into_iter());
        pseudo_counts.into_iter().zip(logs.map(|log| libm::exp(log - total))).collect()
    }

    fn under(self, priors: Vec<(f64, f64)>) -> Self {
        let states = self.states as f64;
        let mean = |row: &[f64]| {
            let cases: f64 = row.iter().sum();
            let add = |[slope, floor]: [f64; 2], &(pseudo_count, chance): &(f64, f64)| {
                let share = chance / (cases + states * pseudo_count);
                [slope + share, floor + share * pseudo_count]
            };
            if cases > 0.0 { priors.iter().fold([0.0; 2], add) } else { [0.0, 1.0 / states] }
        };
        Self { means: self.cells.chunks(self.states).map(mean).collect(), priors, ..self }
    }

    #[inline]
    fn key(&self, values: &[f64]) -> u64 {
        let add = |key: u64, &(parent, stride): &(usize, u64)| {
            key.wrapping_add(stride.wrapping_mul(values[parent] as u64))
        };
        self.parents.iter().fold(0, add)
    }

    #[inline]
    fn row(&self, key: u64) -> Option<(&[f64], [f64; 2])> {
        let place = match &self.places {
            Places::Listed(places) => places[key as usize],
            Places::Hashed(places) => *places.get(&key)?,
        } as usize;
        let mean = *self.means.get(place)?;
        Some((&self.cells[place * self.states..][..self.states], mean))
    }

    fn draw_row(&self, key: u64, pseudo_count: f64, seed: u64) -> Vec<f64> {
        let mut weights = vec![pseudo_count; self.states];
        if let Some((row, _)) = self.row(key) {
            weights.iter_mut().zip(row).for_each(|(weight, count)| *weight += count);
        }
        weights.iter_mut().for_each(|weight| *weight = weight.max(1e-100));
        let mut chances = Random::new(seed ^ key).dirichlet(&weights);
        chances.iter_mut().for_each(|chance| *chance = chance.max(LEAST_DRAWN));
        chances
    }
}

/// One table: the posterior mean, or a draw.
#[derive(Debug, Clone)]
pub(crate) enum ProbabilityTable {
    Mean(Arc<Counts>),
    Drawn(Arc<Counts>, Vec<f64>),
    /// A draw of a large table, whose rows are made when they are needed, from this pseudo-count and seed. It may
    /// have room to keep each.
    Undrawn(Arc<Counts>, f64, u64, Vec<OnceLock<Vec<f64>>>),
}

impl ProbabilityTable {
    fn counts(&self) -> &Arc<Counts> {
        let (Self::Mean(counts) | Self::Drawn(counts, _) | Self::Undrawn(counts, ..)) = self;
        counts
    }

    pub fn draw(counts: Arc<Counts>, random: &mut Random) -> Self {
        let chances: Vec<_> = counts.priors.iter().map(|&(_, chance)| chance).collect();
        let (pseudo_count, seed) = (counts.priors[random.weighted(&chances)].0, random.bits());
        match &counts.places {
            Places::Listed(places) if places.len() * counts.states <= MOST_DRAWN_CELLS => {
                let keys = 0..places.len() as u64;
                let cells = keys.flat_map(|key| counts.draw_row(key, pseudo_count, seed)).collect();
                Self::Drawn(counts, cells)
            }
            Places::Listed(places) if counts.states > MOST_REDRAWN_STATES => {
                let kept = vec![OnceLock::new(); places.len()];
                Self::Undrawn(counts, pseudo_count, seed, kept)
            }
            Places::Listed(_) | Places::Hashed(_) => {
                Self::Undrawn(counts, pseudo_count, seed, Vec::new())
            }
        }
    }

    #[inline]
    pub fn chances(&self, values: &[f64], out: &mut [f64]) {
        let key = self.counts().key(values);
        match self {
            Self::Mean(counts) => match counts.row(key) {
                Some((row, [slope, floor])) => out
                    .iter_mut()
                    .zip(row)
                    .for_each(|(chance, count)| *chance = slope * count + floor),
                None => out.fill(1.0 / counts.states as f64),
            },
            Self::Drawn(counts, cells) => {
                out.copy_from_slice(&cells[key as usize * counts.states..][..counts.states])
            }
            Self::Undrawn(counts, pseudo_count, seed, kept) => {
                let draw = || counts.draw_row(key, *pseudo_count, *seed);
                match kept.get(key as usize) {
                    Some(row) => out.copy_from_slice(row.get_or_init(draw)),
                    None => out.copy_from_slice(&draw()),
                }
            }
        }
    }
}
