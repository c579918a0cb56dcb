//! One family's counts, kept up to date as rows leave and return.

use std::collections::HashMap;

use crate::{Dataset, Likelihood, Random};

/// A table with more cells than this, and than a few for each row, holds only those that occur.
const MOST_DENSE: f64 = 4096.0;

#[derive(Debug)]
enum Counts {
    Dense(Vec<u32>),
    Sparse(HashMap<u64, u32>),
}

impl Counts {
    /// The sum of `n ln n`. It is in the order of the counts, so a hash map's does not matter.
    fn log_powers(&self) -> f64 {
        let mut all: Vec<_> = match self {
            Self::Dense(counts) => counts.iter().copied().filter(|&count| count > 1).collect(),
            Self::Sparse(counts) => counts.values().copied().collect(),
        };
        all.sort_unstable();
        all.into_iter().map(f64::from).map(|count| count * libm::log(count)).sum()
    }
    #[inline]
    fn get(&self, key: u64) -> f64 {
        match self {
            Self::Dense(counts) => counts[key as usize].into(),
            Self::Sparse(counts) => counts.get(&key).map_or(0.0, |&count| count.into()),
        }
    }

    #[inline]
    fn add(&mut self, key: u64, cases: i32) {
        match self {
            Self::Dense(counts) => {
                counts[key as usize] = counts[key as usize].wrapping_add_signed(cases)
            }
            Self::Sparse(counts) => {
                let count = counts.entry(key).or_default();
                *count = count.wrapping_add_signed(cases);
                if *count == 0 {
                    counts.remove(&key);
                }
            }
        }
    }
}

#[derive(Debug)]
pub(super) struct FamilyCounts {
    child: usize,
    /// Each parent, with what one more of its states adds to a configuration's key.
    pub parents: Vec<(usize, u64)>,
    /// What one more of the child's states adds to a cell's key.
    stride: u64,
    cells: Counts,
    configurations: Counts,
    /// The pseudo-counts of a cell and of a configuration.
    prior: [f64; 2],
    /// The configuration and the child's state in the row that is taken out.
    configuration: u64,
    state: u64,
    /// The keys of the cell and the configuration that the row had before a proposed change.
    keys_before: [u64; 2],
}

impl FamilyCounts {
    pub fn new(data: &Dataset, child: usize, parents: &[usize], likelihood: Likelihood) -> Self {
        let states = data.states(child) as f64;
        let size = parents.iter().fold(states, |size, &parent| size * data.states(parent) as f64);
        let is_dense = size <= MOST_DENSE.max(4.0 * data.rows() as f64);
        // Random strides tell 64 bits' worth of cells apart, however many there could be.
        let (mut random, mut next) = (Random::new(0), 1);
        let mut stride = |node: usize| match is_dense {
            true => {
                let current = next;
                next *= data.states(node) as u64;
                current
            }
            false => random.bits() | 1,
        };
        let counts = |size: f64| match is_dense {
            true => Counts::Dense(vec![0; size as usize]),
            false => Counts::Sparse(HashMap::new()),
        };
        // Below this a product of a few chances would underflow.
        let pseudo_count = likelihood.pseudo_count(size).max(1e-100);
        let mut table = Self {
            child,
            parents: parents.iter().map(|&parent| (parent, stride(parent))).collect(),
            stride: stride(child),
            cells: counts(size),
            configurations: counts(size / states),
            prior: [pseudo_count, pseudo_count * states],
            configuration: 0,
            state: 0,
            keys_before: [0; 2],
        };
        for row in (0..data.rows()).filter(|&row| !data.was_set(child, row)) {
            table.locate(data, row);
            table.add(data.count(row) as i32);
        }
        table
    }

    #[inline]
    pub fn locate(&mut self, data: &Dataset, row: usize) {
        let add = |key: u64, &(parent, stride): &(usize, u64)| {
            key.wrapping_add(stride.wrapping_mul(data.column(parent)[row].into()))
        };
        self.configuration = self.parents.iter().fold(0, add);
        self.state = data.column(self.child)[row].into();
    }

    /// Adds so many cases to the cell that was located.
    #[inline]
    pub fn add(&mut self, cases: i32) {
        self.cells.add(self.cell(self.configuration, self.state), cases);
        self.configurations.add(self.configuration, cases);
    }

    #[inline]
    fn cell(&self, configuration: u64, state: u64) -> u64 {
        configuration.wrapping_add(self.stride.wrapping_mul(state))
    }

    /// The chance of the located cell's state, given the other rows.
    #[inline]
    pub fn chance(&self) -> f64 {
        self.chance_in(self.configuration)
    }

    #[inline]
    fn chance_in(&self, configuration: u64) -> f64 {
        (self.cells.get(self.cell(configuration, self.state)) + self.prior[0])
            / (self.configurations.get(configuration) + self.prior[1])
    }

    /// Locates a row whose values in `data` are new, while it is still counted with the `old` states of some
    /// variables. For its cell and for its configuration, it gives the number of other rows in the new and in the old.
    #[inline]
    pub fn counts_around_change(
        &mut self,
        data: &Dataset,
        row: usize,
        old: &[(usize, u16)],
    ) -> [[f64; 2]; 2] {
        self.locate(data, row);
        let (configuration, state) = (self.configuration, self.state);
        for &(node, old) in old {
            self.move_any(node, [data.column(node)[row].into(), old.into()]);
        }
        self.keys_before = [self.cell(self.configuration, self.state), self.configuration];
        (self.configuration, self.state) = (configuration, state);
        let others = |counts: &Counts, new: u64, old: u64| {
            [counts.get(new) - f64::from(new == old), counts.get(old) - 1.0]
        };
        [
            others(&self.cells, self.cell(configuration, state), self.keys_before[0]),
            others(&self.configurations, configuration, self.keys_before[1]),
        ]
    }

    /// The factor by which that change multiplies the family's likelihood.
    #[inline]
    pub fn likelihood_ratio(&self, [cell, configuration]: [[f64; 2]; 2]) -> f64 {
        (cell[0] + self.prior[0]) * (configuration[1] + self.prior[1])
            / ((cell[1] + self.prior[0]) * (configuration[0] + self.prior[1]))
    }

    /// Counts that row with its new values.
    #[inline]
    pub fn make_change(&mut self) {
        self.cells.add(self.keys_before[0], -1);
        self.configurations.add(self.keys_before[1], -1);
        self.add(1);
    }

    /// The log likelihood at the best parameters.
    pub fn log_best_fit(&self) -> f64 {
        self.cells.log_powers() - self.configurations.log_powers()
    }

    /// Sets a weight for each state of the child.
    #[inline]
    pub fn weigh_child(&self, weights: &mut [f64]) {
        for (state, weight) in (0..).zip(weights) {
            *weight = self.cells.get(self.cell(self.configuration, state)) + self.prior[0];
        }
    }

    /// Multiplies in the child's chance under each state of the parent with this `stride`, which has `state` now.
    #[inline]
    pub fn weigh_parent(&self, stride: u64, state: u64, weights: &mut [f64]) {
        let mut configuration = self.configuration.wrapping_sub(stride.wrapping_mul(state));
        for weight in weights {
            *weight *= self.chance_in(configuration);
            configuration = configuration.wrapping_add(stride);
        }
    }

    /// Gives any variable another state in the located row.
    #[inline]
    pub fn move_any(&mut self, node: usize, states: [u64; 2]) {
        if node == self.child {
            self.move_child(states[1]);
        } else if let Some(&(_, stride)) = self.parents.iter().find(|&&(parent, _)| parent == node)
        {
            self.move_parent(stride, states);
        }
    }

    #[inline]
    pub fn move_child(&mut self, state: u64) {
        self.state = state;
    }

    #[inline]
    pub fn move_parent(&mut self, stride: u64, [old, new]: [u64; 2]) {
        self.configuration =
            self.configuration.wrapping_add(stride.wrapping_mul(new.wrapping_sub(old)));
    }
}
