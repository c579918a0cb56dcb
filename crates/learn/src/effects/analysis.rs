//! One contrast, estimated under each reading of the order.

use std::collections::BTreeMap;

use hoppe_model::effect::{Estimate, Findings, Study, association};

use super::answer::Contrast;
use super::levels::{Cause, Outcome, refusal};
use super::order::{First, Order, Standing};
use super::rows::Rows;
use crate::error::Result;
use crate::words::listed;
use crate::{Control, Factor};

/// Of more variables, those that go most with the cause or the outcome are adjusted for.
const MOST_ADJUSTED: usize = 60;
const MOST_GROUPS: usize = 20;
/// A reading is another answer if it differs from each earlier one by so many standard errors of the first; and by
/// so many of their difference, which is Hausman's (1978).
const DIFFERS: f64 = 0.5;
const DIFFERS_SURELY: f64 = 2.5;

/// A contrast with all that its words mean.
pub(super) struct Analysis<'a> {
    pub rows: &'a Rows,
    pub outcome: &'a Outcome,
    pub cause: Cause,
    pub standing: Standing<'a>,
    pub by: Option<Groups>,
    /// The hidden factors that move both.
    pub factors: Vec<usize>,
    /// The number of levels from which `to` was picked.
    pub picked_from: usize,
    weights: Vec<f64>,
    /// How much each variable goes with the cause or the outcome, if there are too many to adjust for them all.
    relevance: Option<Vec<f64>>,
}

pub(super) struct Groups {
    pub node: usize,
    /// Each group's state. `None` is for the rows that lack one.
    pub states: Vec<Option<usize>>,
    of_rows: Vec<usize>,
}

/// The findings under one reading, for each of its sets to adjust for.
pub(super) struct Estimated {
    /// Each with its number of draws.
    pub parts: Vec<(usize, Vec<usize>, Findings)>,
}

impl Estimated {
    pub fn pooled(&self, of: impl Fn(&Findings) -> Option<Estimate>) -> Option<Estimate> {
        let parts = self.parts.iter().map(|(draws, _, findings)| Some((*draws, of(findings)?)));
        Some(Estimate::pooled(&parts.collect::<Option<Vec<_>>>()?))
    }

    pub fn at(&self, level: usize) -> Estimate {
        Estimate::pooled(&Vec::from_iter(
            self.parts.iter().map(|(draws, _, findings)| (*draws, findings.differences[level])),
        ))
    }

    pub fn first(&self) -> &Findings {
        &self.parts[0].2
    }

    /// Each variable that is adjusted for, ascending, with the share of the draws in which it is.
    pub fn shares(&self) -> Vec<(usize, f64)> {
        let (total, mut draws) =
            (self.parts.iter().map(|part| part.0).sum::<usize>(), BTreeMap::new());
        for (count, set, _) in &self.parts {
            set.iter().for_each(|&node| *draws.entry(node).or_insert(0) += count);
        }
        draws.into_iter().map(|(node, count)| (node, count as f64 / total as f64)).collect()
    }
}

impl<'a> Analysis<'a> {
    /// With `is_brief`, only the two levels of the contrast are estimated.
    pub fn new(
        (rows, order): (&'a Rows, &'a Order),
        outcome: &'a Outcome,
        contrast: &Contrast,
        is_brief: bool,
    ) -> Result<Self> {
        let node = rows.node(&contrast.cause)?;
        if node == outcome.node {
            return Err(refusal(
                rows.name(node),
                "is both the outcome and the cause",
                "name another variable after --of",
            ));
        }
        let standing = order.standing(node, outcome.node);
        // A row in which something later was set from outside has not shown the cause's whole effect.
        let weights = rows.weights_unless_set(
            (0..rows.whole.measured()).filter(|&other| other != node && standing.is_after(other)),
        );
        let compared = Vec::from_iter(
            weights
                .iter()
                .zip(&outcome.values)
                .map(|(weight, value)| weight * f64::from(!value.is_nan())),
        );
        let cause = Cause::new(rows, node, contrast, &compared, is_brief)?;
        let moves = |at: usize, node: usize| {
            rows.whole.found.factors[at].loadings[node].abs() >= Factor::SALIENT
                && !rows.whole.factors_of(node).is_empty()
        };
        let factors = rows
            .whole
            .factors()
            .enumerate()
            .filter(|&(at, _)| moves(at, node) && moves(at, outcome.node));
        let mut analysis = Self {
            by: contrast
                .by
                .as_deref()
                .map(|name| Groups::new(rows, name, &standing))
                .transpose()?,
            factors: factors.map(|(_, factor)| factor).collect(),
            relevance: None,
            picked_from: 1,
            rows,
            outcome,
            cause,
            standing,
            weights,
        };
        analysis.relevance = (analysis.standing.extremes()[1].len() > MOST_ADJUSTED)
            .then(|| analysis.relevance(order));
        if analysis.cause.is_open {
            let findings = analysis.run(
                &analysis.completed(analysis.standing.adjusted(&analysis.standing.open), true),
                0,
            );
            let sureness = |level: usize| {
                findings.differences[level].value.abs()
                    / findings.differences[level].variance.sqrt()
            };
            let to = (1..analysis.cause.levels.len())
                .max_by(|&a, &b| sureness(a).total_cmp(&sureness(b)))
                .unwrap_or(1);
            let levels = &analysis.cause.levels;
            analysis.picked_from = levels.len() - 1;
            let settled = contrast.clone().between(levels[0].clone(), levels[to].clone());
            analysis.cause = Cause::new(rows, node, &settled, &compared, is_brief)?;
        }
        Ok(analysis)
    }

    fn relevance(&self, order: &Order) -> Vec<f64> {
        let cause = self.rows.values(self.cause.node, None);
        let of = |node: usize| {
            let values = self.rows.values(node, None);
            let with_cause = match values.is_nominal {
                true => association(&cause.numbers, &values.numbers, true),
                false => association(&values.numbers, &cause.numbers, cause.is_nominal),
            };
            with_cause.max(association(&self.outcome.values, &values.numbers, values.is_nominal))
        };
        let mut relevance = Vec::from_iter((0..self.rows.whole.measured()).map(of));
        order
            .neighbours(self.cause.node)
            .chain(order.neighbours(self.outcome.node))
            .for_each(|node| relevance[node] += 1.0);
        relevance
    }

    /// Whether some variables were left out of an adjustment for being too many.
    pub fn is_screened(&self) -> bool {
        self.relevance.is_some()
    }

    /// A set of no more than the most variables, with that of the groups, and perhaps with the factors.
    fn completed(&self, mut set: Vec<usize>, has_factors: bool) -> Vec<usize> {
        set.retain(|&node| self.rows.data().variables()[node].states.len() > 1);
        if let Some(relevance) = &self.relevance {
            set.sort_by(|&a, &b| relevance[b].total_cmp(&relevance[a]));
            set.truncate(MOST_ADJUSTED);
        }
        set.extend(
            self.by
                .iter()
                .map(|groups| groups.node)
                .chain(self.factors.iter().copied().filter(|_| has_factors)),
        );
        set.sort_unstable();
        set.dedup();
        set
    }

    fn with_study<T>(&self, set: &[usize], imputation: usize, work: impl FnOnce(Study) -> T) -> T {
        let covariates =
            Vec::from_iter(set.iter().map(|&node| self.rows.covariate(node, imputation)));
        work(Study {
            outcome: &self.outcome.values,
            is_binary: self.outcome.state.is_some(),
            treatment: self.cause.treatment(),
            covariates: &covariates,
            weights: &self.weights,
            counts: &self.rows.counts,
            groups: self.by.as_ref().map_or(&[], |groups| &groups.of_rows),
        })
    }

    pub fn run(&self, set: &[usize], imputation: usize) -> Findings {
        self.with_study(set, imputation, |study| study.run())
    }

    /// The other sets that could be right: those that make the effect least and greatest, the smallest and the
    /// largest, and one without the factors.
    fn other_sets(&self, main: &[usize]) -> Vec<Vec<usize>> {
        let (standing, mut sets) = (&self.standing, Vec::new());
        if !standing.open.is_empty() {
            let rises = self.with_study(main, 0, |study| study.rises_without());
            for way in [true, false] {
                let stays =
                    |node: &usize| main.binary_search(node).is_ok_and(|at| rises[at] != way);
                sets.push(
                    standing.adjusted(&Vec::from_iter(standing.open.iter().copied().filter(stays))),
                );
            }
        }
        let mut sets = Vec::from_iter(
            sets.into_iter().chain(standing.extremes()).map(|set| self.completed(set, true)),
        );
        sets.push(self.completed(standing.adjusted(&standing.open), false));
        let mut seen = vec![main.to_vec(), self.completed(standing.adjusted(&standing.open), true)];
        for set in sets {
            if !seen.contains(&set) {
                seen.push(set);
            }
        }
        seen.split_off(2)
    }

    /// The reading in which every open variable comes before the cause, and then any that give another answer. If the
    /// outcome is known to come first, there is only the bare association.
    pub fn readings(&self, control: &Control) -> Result<Vec<Estimated>> {
        if self.standing.first == First::Outcome {
            return Ok(vec![Estimated { parts: vec![(1, Vec::new(), self.run(&[], 0))] }]);
        }
        let mut jobs = Vec::<(usize, Vec<usize>, usize)>::new();
        for (imputation, set) in
            self.standing.in_graphs(self.rows.imputations).into_iter().enumerate()
        {
            let set = self.completed(set, true);
            match jobs
                .last_mut()
                .filter(|job| job.1 == set && !set.iter().any(|&node| self.rows.varies(node)))
            {
                Some(job) => job.0 += 1,
                None => jobs.push((1, set, imputation)),
            }
        }
        let (in_main, stop) = (jobs.len(), control.stopper());
        jobs.extend(self.other_sets(&jobs[0].1).into_iter().map(|set| (1, set, 0)));
        let parts = control.map(&mut jobs, |(draws, set, imputation)| {
            stop.check().map(|()| (*draws, set.clone(), self.run(set, *imputation)))
        });
        let mut parts = parts.into_iter().collect::<Result<Vec<_>>>()?;
        let others = parts.split_off(in_main);
        let mut readings = vec![Estimated { parts }];
        let error = readings[0].at(1).variance.sqrt();
        for part in others {
            let new = part.2.differences[1];
            let differs = |earlier: &Estimated| {
                let old = earlier.first().differences[1];
                (new.value - old.value).abs()
                    > (DIFFERS * error)
                        .max(DIFFERS_SURELY * (new.variance - old.variance).abs().sqrt())
            };
            if readings.iter().all(differs) {
                readings.push(Estimated { parts: vec![part] });
            }
        }
        Ok(readings)
    }
}

impl Groups {
    fn new(rows: &Rows, name: &str, standing: &Standing) -> Result<Self> {
        let node = rows.node(name)?;
        if standing.is_after(node) {
            let what = "is the cause, the outcome, or a possible effect of them, so its groups cannot be compared";
            return Err(refusal(
                rows.name(node),
                what,
                "group by a variable that comes before the cause, and say so with --tiers",
            ));
        }
        let (tallies, ranks, of_rows) =
            (rows.tallies(node), rows.table().ranks(node), rows.states(node));
        let mut seen = Vec::from_iter((0..tallies.len()).filter(|&state| tallies[state] > 0.0));
        if !(2..=MOST_GROUPS).contains(&seen.len()) {
            let what =
                format!("has {} states, and there must be 2 to {MOST_GROUPS} groups", seen.len());
            return Err(refusal(
                rows.name(node),
                &what,
                format!("make a coarser column than {}", listed([name])),
            ));
        }
        let rank =
            |state: usize| ranks.as_ref().and_then(|ranks| ranks[state]).unwrap_or(state as f64);
        seen.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
        let mut states = Vec::from_iter(seen.into_iter().map(Some));
        let of_rows =
            Vec::from_iter(of_rows.iter().map(|state| {
                states.iter().position(|other| other == state).unwrap_or(states.len())
            }));
        states.extend(of_rows.contains(&states.len()).then_some(None));
        Ok(Self { node, states, of_rows })
    }
}
