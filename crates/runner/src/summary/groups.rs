//! Cells that differ only in their replicate.

use std::collections::BTreeMap;

use super::digest::Digest;
use super::spread::Spread;
use crate::experiment::sections::AXES;
use crate::experiment::{Cell, Grid};

pub struct Group<'a> {
    /// Any one of its cells, for their settings.
    pub cell: Cell<'a>,
    /// By replicate: those with a finished chain.
    pub members: BTreeMap<u32, &'a Digest>,
}

impl<'a> Group<'a> {
    /// In the experiment file's order, but with the priors of one comparison next to each other.
    pub fn all(grid: &'a Grid, digests: &'a [Digest]) -> Vec<Self> {
        let mut groups = BTreeMap::new();
        for digest in digests.iter().filter(|digest| digest.chains > 0) {
            let cell = grid.cell(digest.number);
            let group = groups
                .entry((cell.picks_but_prior(), cell.picks))
                .or_insert(Self { cell, members: BTreeMap::new() });
            group.members.insert(cell.replicate, digest);
        }
        groups.into_values().collect()
    }

    /// This group's value less the other's, on each data set that both have.
    pub fn difference(
        &self,
        other: &Self,
        value: impl Fn(&Digest) -> Option<f64>,
    ) -> Option<Spread> {
        Spread::of(self.members.iter().filter_map(|(replicate, own)| {
            Some(value(own)? - value(other.members.get(replicate)?)?)
        }))
    }

    pub fn spread(&self, value: impl Fn(&Digest) -> Option<f64>) -> Option<Spread> {
        Spread::of(self.members.values().filter_map(|digest| value(digest)))
    }
}

/// The settings that tell groups apart: always the prior, and whatever else varies.
pub struct Labels(Vec<(usize, &'static str)>);

impl Labels {
    pub fn new(grid: &Grid) -> Self {
        let mut keys = grid.varying();
        keys.retain(|&key| key != (Grid::PRIOR, "kind"));
        let at = keys.partition_point(|&(axis, _)| axis < Grid::PRIOR);
        keys.insert(at, (Grid::PRIOR, "kind"));
        Self(keys)
    }

    pub fn header(&self) -> Vec<String> {
        self.0.iter().map(|&(axis, key)| AXES[axis].label(key).into()).collect()
    }

    pub fn of(&self, cell: &Cell) -> Vec<String> {
        self.0.iter().map(|&(axis, key)| cell.values(axis).shown(key)).collect()
    }
}
