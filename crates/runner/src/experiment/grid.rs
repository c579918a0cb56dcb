//! The product of an experiment's tables.

use std::collections::{HashMap, HashSet};

use hoppe_sampler::Budget;
use serde::{Deserialize, Serialize};

use super::sections::{AXES, sampler};
use super::{Section, Settings};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Grid {
    /// The distinct settings of each of [`AXES`].
    pub settings: [Vec<Settings>; AXES.len()],
    /// Cell `n` is at `n - 1`.
    pub cells: Vec<Point>,
}

/// A replicate, and an index into each list of settings.
pub type Point = (u32, [usize; AXES.len()]);

/// One point of the grid.
#[derive(Debug, Clone, Copy)]
pub struct Cell<'a> {
    pub number: usize,
    pub replicate: u32,
    pub picks: [usize; AXES.len()],
    grid: &'a Grid,
}

impl Grid {
    pub const MAX_CELLS: usize = 1_000_000;
    /// The prior's place among [`AXES`].
    pub const PRIOR: usize = 2;

    /// Data changes slowest, so that cells which share a data set run one after another.
    pub fn product(mut settings: [Vec<Settings>; AXES.len()]) -> Self {
        let others: usize = settings[1..].iter().map(Vec::len).product();
        let mut cells = Vec::new();
        for data in 0..settings[0].len() {
            // Not a setting of the cell: more replicates must leave the first ones as they are.
            let replicates = settings[0][data]
                .remove("replicates")
                .and_then(|count| count.as_u64())
                .unwrap_or(1);
            for replicate in 1..=replicates as u32 {
                cells.extend((0..others).map(|mut code| {
                    let mut picks = [data; AXES.len()];
                    for axis in (1..AXES.len()).rev() {
                        (picks[axis], code) =
                            (code % settings[axis].len(), code / settings[axis].len());
                    }
                    (replicate, picks)
                }));
            }
        }
        Self { settings, cells }
    }

    pub fn cell(&self, number: usize) -> Cell<'_> {
        let (replicate, picks) = self.cells[number - 1];
        Cell { number, replicate, picks, grid: self }
    }

    pub fn iter(&self) -> impl Iterator<Item = Cell<'_>> + Clone {
        (1..=self.cells.len()).map(|number| self.cell(number))
    }

    /// This grid with the cells of `older` first and under their old numbers; or, if it lacks one
    /// of them, that one.
    pub fn extending<'a>(&self, older: &'a Self) -> Result<Self, Cell<'a>> {
        let places = self
            .settings
            .each_ref()
            .map(|list| list.iter().zip(0..).collect::<HashMap<&Settings, usize>>());
        let mut unclaimed: HashSet<Point> = self.cells.iter().copied().collect();
        let mut cells = Vec::with_capacity(self.cells.len());
        for cell in older.iter() {
            let pick = |axis: usize| {
                places[axis]
                    .get(&older.settings[axis][cell.picks[axis]])
                    .copied()
                    .unwrap_or(usize::MAX)
            };
            let point = (cell.replicate, std::array::from_fn(pick));
            cells.push(unclaimed.take(&point).ok_or(cell)?);
        }
        cells.extend(self.cells.iter().filter(|point| unclaimed.contains(point)));
        Ok(Self { settings: self.settings.clone(), cells })
    }

    /// Why this grid does not hold `cell`, which is another grid's.
    pub fn what_it_lacks(&self, cell: &Cell) -> String {
        for ((section, theirs), ours) in cell.sections().zip(&self.settings) {
            let differing = |settings: &Settings| {
                section
                    .keys
                    .iter()
                    .filter(|key| settings.get(key.name) != theirs.get(key.name))
                    .collect::<Vec<_>>()
            };
            let closest = ours.iter().min_by_key(|settings| {
                (settings.kind() != theirs.kind(), differing(settings).len())
            });
            if let Some((closest, key)) =
                closest.and_then(|settings| Some((settings, *differing(settings).first()?)))
            {
                return format!(
                    "`{}` {}, not {}",
                    section.label(key.name),
                    section.shown(theirs, key),
                    section.shown(closest, key)
                );
            }
        }
        format!(
            "replicate {} of settings that this experiment has fewer `replicates` of",
            cell.replicate
        )
    }

    /// Whether every index points at settings, as it may not in a damaged file.
    pub fn is_sound(&self) -> bool {
        !self.cells.is_empty()
            && self.cells.iter().all(|(_, picks)| {
                picks.iter().zip(&self.settings).all(|(&pick, list)| pick < list.len())
            })
    }

    /// The keys whose values differ between cells that have them, each with its axis. A kind's own
    /// keys do not count merely because another kind lacks them.
    pub fn varying(&self) -> Vec<(usize, &'static str)> {
        let keys = AXES
            .iter()
            .enumerate()
            .flat_map(|(axis, section)| section.keys.iter().map(move |key| (axis, key)));
        let varies = |&(axis, key): &(usize, &super::Key)| {
            let mut values = self.settings[axis]
                .iter()
                .filter(|settings| key.goes_with(settings.kind()))
                .map(|settings| settings.get(key.name));
            let first = values.next();
            values.any(|value| Some(value) != first)
        };
        keys.filter(varies).map(|(axis, key)| (axis, key.name)).collect()
    }
}

impl<'a> Cell<'a> {
    pub fn axis(&self, axis: usize) -> &'a Settings {
        &self.grid.settings[axis][self.picks[axis]]
    }

    pub fn data(&self) -> &'a Settings {
        self.axis(0)
    }

    pub fn likelihood(&self) -> &'a Settings {
        self.axis(1)
    }

    pub fn prior(&self) -> &'a Settings {
        self.axis(Grid::PRIOR)
    }

    pub fn sampler(&self) -> &'a Settings {
        self.axis(3)
    }

    pub fn constraints(&self) -> &'a Settings {
        self.axis(4)
    }

    pub fn constraints_pick(&self) -> usize {
        self.picks[4]
    }

    /// Its chains then depend on each other for when to stop.
    pub fn runs_in_stages(&self) -> bool {
        matches!(sampler::build(self.sampler()).budget, Budget::Stages(_))
    }

    /// Equal for cells that differ only in their prior and replicate.
    pub fn picks_but_prior(&self) -> [usize; AXES.len()] {
        let mut picks = self.picks;
        picks[Grid::PRIOR] = 0;
        picks
    }

    pub fn sections(&self) -> impl Iterator<Item = (&'static Section, &'a Settings)> {
        AXES.into_iter().enumerate().map(|(axis, section)| (section, self.axis(axis)))
    }

    /// Every setting that is not at its default, on one line.
    pub fn describe(&self) -> String {
        let mut words = Vec::new();
        for (section, settings) in self.sections() {
            for key in section.keys.iter().filter(|key| settings.get(key.name).is_some()) {
                if key.name == "kind" || settings.get(key.name) != key.default_value().as_ref() {
                    words.push(format!("{}={}", section.label(key.name), settings.shown(key.name)));
                }
            }
        }
        format!("replicate={} {}", self.replicate, words.join(" "))
    }
}
