//! One contrast, estimated under each reading of the order.

use hoppe_model::effect::{Estimate, Findings, Study, association};

use super::answer::Contrast;
use super::estimated::Estimated;
use super::groups::Groups;
use super::levels::{Cause, refusal};
use super::order::{First, Order, Standing};
use super::outcome::Outcome;
use super::rows::{DRAWS, Rows};
use super::timing::Timing;
use crate::error::Result;
use crate::{Control, Factor, Layout};

/// The variables that can be adjusted for are within these limits. Between them, there are so many cases for each, and
/// their square times the rows is within the last. Those that go most with the cause or the outcome are kept.
const MOST_ADJUSTED: [usize; 2] = [60, 250];
const CASES_FOR_A_COVARIATE: usize = 4;
const MOST_WORK: usize = 300_000_000;
/// A reading is another answer if it differs from each earlier one by so many standard errors of the first; and by
/// so many of their difference, which is Hausman's (1978).
const DIFFERS: f64 = 0.5;
const DIFFERS_SURELY: f64 = 2.5;
/// Imputing adds noise of its own, and so takes more than the first of those.
const IMPUTING_DIFFERS: f64 = 1.5;

/// A confounder's imputations are not relied on if, were they useless, the estimate would be off by so many standard
/// errors; as long as this share of the rows is left to compare.
const RISK_OF_IMPUTING: f64 = 0.4;
const LEAST_COMPARED: f64 = 0.4;

/// A contrast with all that its words mean.
pub(super) struct Analysis<'a> {
    pub rows: &'a Rows,
    pub outcome: Outcome,
    /// In a series, the steps from the cause to the outcome.
    pub horizon: usize,
    pub cause: Cause,
    pub standing: Standing<'a>,
    pub by: Option<Groups>,
    /// The hidden factors that move both.
    pub factors: Vec<usize>,
    /// The number of levels from which `to` was picked.
    pub picked_from: usize,
    /// The confounders that a row must have to be compared, and then those that are imputed for want of rows.
    pub incomplete: [Vec<usize>; 2],
    /// The outcome in the rows that are compared, and NaN in the others.
    compared: Vec<f64>,
    weights: Vec<f64>,
    /// That of a panel whose subjects are compared.
    pub of_subjects: Option<&'a Layout>,
    /// How much each variable goes with the cause or the outcome, if there are too many to adjust for them all.
    relevance: Option<Vec<f64>>,
}

impl<'a> Analysis<'a> {
    pub fn new(
        (rows, order): (&'a Rows, &'a Order),
        outcome: &Outcome,
        contrast: &Contrast,
    ) -> Result<Self> {
        let layout = rows.table().layout();
        let Timing { rows, node, horizon, outcome, of_subjects } =
            Timing::new(rows, outcome, contrast)?;
        if node == outcome.node && horizon == 0 {
            return Err(refusal(
                rows.name(node),
                "is both the outcome and the cause",
                "name another variable after --of",
            ));
        }
        let cause_in = |weights: &[f64], contrast: &Contrast| {
            let has_outcome = |(weight, value): (&f64, &f64)| weight * f64::from(!value.is_nan());
            Cause::new(
                rows,
                node,
                contrast,
                &Vec::from_iter(weights.iter().zip(&outcome.values).map(has_outcome)),
            )
        };
        let experiment = rows
            .weights_of_an_experiment(node)
            .filter(|weights| cause_in(weights, contrast).is_ok());
        let standing = order.standing(
            node,
            if horizon > 0 { node } else { outcome.node },
            experiment.is_some(),
        );
        // A row in which something later was set from outside has not shown the cause's whole effect.
        let later =
            (0..rows.whole.measured()).filter(|&other| other != node && standing.is_after(other));
        let layout = layout.filter(|_| of_subjects.is_some());
        let weights = of_subjects.or(experiment).unwrap_or_else(|| rows.weights_unless_set(later));
        let cause = cause_in(&weights, contrast)?;
        let moves = |at: usize, node: usize| {
            rows.whole.found.factors[at].loadings[node].abs() >= Factor::SALIENT
                && !rows.whole.factors_of(node).is_empty()
        };
        let factors = rows.whole.factors().enumerate().filter(|&(at, _)| {
            !standing.is_experiment && moves(at, node) && moves(at, outcome.node)
        });
        let mut analysis = Self {
            by: contrast
                .by
                .as_deref()
                .map(|name| Groups::new(rows, name, &standing))
                .transpose()?,
            factors: factors.map(|(_, factor)| factor).collect(),
            relevance: None,
            picked_from: 1,
            incomplete: Default::default(),
            compared: outcome.values.clone(),
            rows,
            outcome: outcome.clone(),
            horizon,
            of_subjects: layout,
            cause,
            standing,
            weights,
        };
        analysis.relevance = (analysis.standing.extremes()[1].len() > most_adjusted(rows))
            .then(|| analysis.relevance(order));
        let set = analysis.completed(analysis.standing.adjusted(&analysis.standing.open), true);
        if set.iter().any(|&node| !rows.missing(node).is_empty()) {
            analysis.pass_over_incomplete_rows(&set);
        }
        if analysis.cause.is_open {
            let findings = analysis.run(&set, 0);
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
            analysis.cause = cause_in(&analysis.weights, &settled)?;
        }
        Ok(analysis)
    }

    /// A graph's imputations are only as good as its links and curves, and a strong confounder needs better. So rows
    /// that lack one still count in the population, but are not compared.
    fn pass_over_incomplete_rows(&mut self, set: &[usize]) {
        let (rows, findings) = (self.rows, self.run(set, 0));
        let share = |node: usize| rows.missing(node).len() as f64 / rows.weights.len() as f64;
        let mut risks = Vec::from_iter(
            set.iter().zip(findings.confounding).map(|(&node, shift)| (node, shift * share(node))),
        );
        risks.sort_by(|a, b| b.1.total_cmp(&a.1));
        let seen = |values: &[f64]| values.iter().filter(|value| !value.is_nan()).count() as f64;
        for (node, _) in risks.into_iter().filter(|&(_, risk)| risk >= RISK_OF_IMPUTING) {
            let mut fewer = self.compared.clone();
            rows.missing(node).iter().for_each(|&(place, _)| fewer[place] = f64::NAN);
            let is_enough = seen(&fewer) >= LEAST_COMPARED * seen(&self.outcome.values)
                && self.cause.is_seen_with(&fewer);
            self.incomplete[usize::from(!is_enough)].push(node);
            if is_enough {
                self.compared = fewer;
            }
        }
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
            .filter(|&node| node < self.rows.whole.measured())
            .for_each(|node| relevance[node] += 1.0);
        relevance
    }

    /// Whether some variables were left out of an adjustment for being too many.
    pub fn is_screened(&self) -> bool {
        self.relevance.is_some()
    }

    /// A set of no more than the most variables, with that of the groups, and perhaps with the factors.
    fn completed(&self, mut set: Vec<usize>, has_factors: bool) -> Vec<usize> {
        set.retain(|&node| self.of_subjects.is_none_or(|layout| layout.is_fixed(node)));
        set.retain(|&node| self.rows.data().variables()[node].states.len() > 1);
        if let Some(relevance) = &self.relevance {
            set.sort_by(|&a, &b| relevance[b].total_cmp(&relevance[a]));
            set.truncate(most_adjusted(self.rows));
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
            outcome: &self.compared,
            is_binary: self.outcome.state.is_some()
                && self.of_subjects.is_none_or(|layout| layout.is_fixed(self.outcome.node)),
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

    /// The same with every row that has an outcome.
    pub fn run_on_all(&self, set: &[usize], imputation: usize) -> Findings {
        self.with_study(set, imputation, |study| {
            Study { outcome: &self.outcome.values, ..study }.run()
        })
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
            return Ok(vec![Estimated::of(vec![(1, Vec::new(), self.run_on_all(&[], 0))])]);
        }
        let mut jobs = Vec::<(usize, Vec<usize>, usize)>::new();
        for (imputation, set) in self.standing.in_graphs(DRAWS).into_iter().enumerate() {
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
        let mut readings = vec![Estimated::of(parts)];
        let error = readings[0].at(1).variance.sqrt();
        let differs = |new: Estimate, old: Estimate| {
            let noise = (new.variance - old.variance).abs().sqrt();
            (new.value - old.value).abs() > (DIFFERS * error).max(DIFFERS_SURELY * noise)
        };
        for part in others {
            if readings
                .iter()
                .all(|earlier| differs(part.2.differences[1], earlier.first().differences[1]))
            {
                readings.push(Estimated::of(vec![part]));
            }
        }
        if !self.incomplete[0].is_empty() {
            let mut jobs = jobs[..in_main].to_vec();
            let parts = control.map(&mut jobs, |(draws, set, at)| {
                (*draws, set.clone(), self.run_on_all(set, *at))
            });
            let imputed = Estimated { parts, imputes_confounders: true };
            let [new, old] = [imputed.at(1), readings[0].at(1)];
            let is_other =
                differs(new, old) && (new.value - old.value).abs() > IMPUTING_DIFFERS * error;
            readings.extend(is_other.then_some(imputed));
        }
        Ok(readings)
    }
}

fn most_adjusted(rows: &Rows) -> usize {
    let most =
        (rows.data().cases() / CASES_FOR_A_COVARIATE).min((MOST_WORK / rows.weights.len()).isqrt());
    most.clamp(MOST_ADJUSTED[0], MOST_ADJUSTED[1])
}
