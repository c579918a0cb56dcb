//! Cells that differ only in their replicate.

use std::collections::BTreeMap;

use hoppe_learn::keys::{Cell, Design};

use super::digest::Digest;
use crate::spread::Spread;

pub struct Group<'a> {
    /// Any one of its cells, for their settings.
    pub cell: Cell<'a>,
    /// The cells that have a finished chain, by replicate.
    pub members: BTreeMap<u32, &'a Digest>,
}

impl<'a> Group<'a> {
    /// In the experiment file's order, but with the priors of one comparison next to each other.
    pub fn all(design: &'a Design, digests: &'a [Digest]) -> Vec<Self> {
        let mut groups = BTreeMap::new();
        for digest in digests.iter().filter(|digest| digest.chains > 0) {
            let cell = design.cell(digest.number);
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
        Spread::of(self.members.iter().filter_map(|(replicate, digest)| {
            Some(value(digest)? - value(other.members.get(replicate)?)?)
        }))
    }

    pub fn spread(&self, value: impl Fn(&Digest) -> Option<f64>) -> Option<Spread> {
        Spread::of(self.members.values().filter_map(|digest| value(digest)))
    }
}

/// The settings that tell groups apart: always the prior, and whatever else varies.
pub struct Labels {
    /// Each key, with its section's place.
    keys: Vec<(usize, &'static str)>,
    header: Vec<String>,
}

impl Labels {
    pub fn new(design: &Design) -> Self {
        let mut keys = design.varying();
        keys.retain(|&key| key != (Design::PRIOR, "kind"));
        let at = keys.partition_point(|&(axis, _)| axis < Design::PRIOR);
        keys.insert(at, (Design::PRIOR, "kind"));
        let header =
            keys.iter().map(|&(axis, key)| design.sections[axis].label(key).into()).collect();
        Self { keys, header }
    }

    pub fn header(&self) -> Vec<String> {
        self.header.clone()
    }

    pub fn of(&self, cell: &Cell) -> Vec<String> {
        self.keys.iter().map(|&(axis, key)| cell.values(axis).shown(key)).collect()
    }
}
