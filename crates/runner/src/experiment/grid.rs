//! The product of an experiment's tables.

use std::collections::{HashMap, HashSet};
use std::ops::Deref;

use hoppe_learn::Auto;
use hoppe_learn::keys::{self, Design, Point, Values};
use hoppe_learn::likelihoods::LikelihoodSettings;
use hoppe_learn::priors::PriorSettings;
use hoppe_learn::samplers::{self, SamplerSettings};
use hoppe_sampler::Budget;
use serde::{Deserialize, Serialize};

use super::sections::AXES;
use super::{Data, Known};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Grid {
    #[serde(flatten)]
    pub design: Design,
    #[serde(skip)]
    typed: Typed,
}

/// The settings of the design, parsed into their types.
#[derive(Debug, Clone)]
struct Typed {
    data: Vec<Data>,
    likelihoods: Vec<LikelihoodSettings>,
    priors: Vec<PriorSettings>,
    samplers: Vec<(SamplerSettings, Budget)>,
    constraints: Vec<Known>,
}

#[derive(Deserialize)]
struct Stored {
    settings: [Vec<Values>; AXES.len()],
    cells: Vec<Point>,
}

impl TryFrom<Stored> for Grid {
    type Error = hoppe_learn::Error;

    /// Keys that were added since it was stored get their defaults, so it stays the same grid.
    fn try_from(Stored { mut settings, cells }: Stored) -> hoppe_learn::Result<Self> {
        fn each<T>(
            list: &[Values],
            parse: impl Fn(&Values) -> hoppe_learn::Result<T>,
        ) -> hoppe_learn::Result<Vec<T>> {
            list.iter().map(parse).collect()
        }
        for (section, list) in AXES.iter().zip(&mut settings) {
            list.iter_mut().for_each(|values| section.add_defaults(values));
        }
        let sampler = |values: &Values| {
            let sampler = SamplerSettings::parse(values)?;
            let budget = samplers::budget(values)?.unwrap_or_else(|| sampler.usual_budget());
            Ok((sampler, budget))
        };
        let [data, likelihoods, priors, samplers, constraints] = &settings;
        let typed = Typed {
            data: each(data, Data::parse)?,
            likelihoods: each(likelihoods, LikelihoodSettings::parse)?,
            priors: each(priors, PriorSettings::parse)?,
            samplers: each(samplers, sampler)?,
            constraints: each(constraints, Known::parse)?,
        };
        Ok(Self { design: Design { sections: AXES, settings, cells }, typed })
    }
}

/// One point of the grid, with its typed settings.
#[derive(Debug, Clone, Copy)]
pub struct Cell<'a> {
    by_name: keys::Cell<'a>,
    grid: &'a Grid,
}

impl Deref for Grid {
    type Target = Design;

    fn deref(&self) -> &Design {
        &self.design
    }
}

impl<'a> Deref for Cell<'a> {
    type Target = keys::Cell<'a>;

    fn deref(&self) -> &keys::Cell<'a> {
        &self.by_name
    }
}

impl Grid {
    pub const MAX_CELLS: usize = 1_000_000;
    /// The prior's place among [`AXES`].
    pub const PRIOR: usize = Design::PRIOR;
    pub const SAMPLER: usize = 3;

    /// Data changes slowest, so that cells which share a data set run one after another.
    pub fn product(mut settings: [Vec<Values>; AXES.len()]) -> Result<Self> {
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
        Ok(Stored { settings, cells }.try_into()?)
    }

    /// Replaces its data and likelihood settings, one for one, by those that `auto` has completed.
    pub fn with_choices(self, data: Vec<Values>, likelihoods: Vec<Values>) -> Result<Self> {
        if data.iter().collect::<HashSet<_>>().len() < data.len() {
            return Err(Error::input("`auto` makes two `data` settings the same")
                .help("remove one, or set `missing` in both"));
        }
        let Design { mut settings, cells, .. } = self.design;
        (settings[0], settings[1]) = (data, likelihoods);
        Ok(Stored { settings, cells }.try_into()?)
    }

    /// Each data setting, in order.
    pub fn data(&self) -> &[Data] {
        &self.typed.data
    }

    /// Each likelihood, in order.
    pub fn likelihoods(&self) -> &[LikelihoodSettings] {
        &self.typed.likelihoods
    }

    /// Each prior, in order.
    pub fn priors(&self) -> &[PriorSettings] {
        &self.typed.priors
    }

    /// Each sampler, in order.
    pub fn samplers(&self) -> impl Iterator<Item = &SamplerSettings> {
        self.typed.samplers.iter().map(|(sampler, _)| sampler)
    }

    /// The cell that a user asks for.
    pub fn find(&self, number: usize) -> Result<Cell<'_>> {
        if (1..=self.cells.len()).contains(&number) {
            return Ok(self.cell(number));
        }
        Err(Error::input(format!("there is no cell {number}"))
            .help(format!("the cells are 1 to {}; summary.csv lists them", self.cells.len())))
    }

    pub fn cell(&self, number: usize) -> Cell<'_> {
        Cell { by_name: self.design.cell(number), grid: self }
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
            .map(|list| list.iter().zip(0..).collect::<HashMap<&Values, usize>>());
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
        let design = Design { sections: AXES, settings: self.settings.clone(), cells };
        Ok(Self { design, typed: self.typed.clone() })
    }

    /// Why this grid does not hold `cell`, which is another grid's.
    pub fn what_it_lacks(&self, cell: &Cell) -> String {
        for ((section, theirs), ours) in cell.sections().zip(&self.settings) {
            let differing = |settings: &Values| {
                section
                    .keys()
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
                    key.shown(theirs),
                    key.shown(closest)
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
}

impl<'a> Cell<'a> {
    pub fn data(&self) -> &'a Data {
        &self.grid.typed.data[self.picks[0]]
    }

    pub fn likelihood(&self) -> &'a LikelihoodSettings {
        &self.grid.typed.likelihoods[self.picks[1]]
    }

    pub fn prior(&self) -> &'a PriorSettings {
        &self.grid.typed.priors[self.picks[Grid::PRIOR]]
    }

    pub fn sampler(&self) -> &'a SamplerSettings {
        &self.grid.typed.samplers[self.picks[Grid::SAMPLER]].0
    }

    pub fn budget(&self) -> Budget {
        self.grid.typed.samplers[self.picks[Grid::SAMPLER]].1
    }

    pub fn constraints(&self) -> &'a Known {
        &self.grid.typed.constraints[self.constraints_pick()]
    }

    pub fn constraints_pick(&self) -> usize {
        self.picks[4]
    }

    pub fn has_auto_model(&self) -> bool {
        Auto::could_choose(self.likelihood(), self.prior(), self.data().imputes())
    }

    /// Whether it has no budget, so that its chains decide together when to stop.
    pub fn runs_in_stages(&self) -> bool {
        matches!(self.budget(), Budget::Stages(_))
    }
}
