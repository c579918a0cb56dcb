//! The parameters of a family, from the rows: a normal, ordered probit or logistic regression.

mod hurdle;
mod latent;
mod law;
mod logistic;
mod normal;
mod ridge;
mod surface;

use std::collections::HashMap;
use std::sync::Arc;

pub(super) use latent::{normal_share, truncated};
pub(super) use law::Law;
pub(super) use ridge::{Rows, cross_products};

use super::basis::Basis;
use super::coding::Coding;
use super::features::{Features, Term, rows_of, value_in};
use super::scorer::Form;
use crate::gaussian::{PRIOR_SCATTER, dot, mean_and_variance};
use crate::inference::{Counts, ProbabilityTable};
use crate::special::log_sum;
use crate::{Dataset, Random};
use hurdle::Hurdle;
use latent::Probit;
use law::{Baseline, Inputs, Posterior};
use normal::NormalFit;
use ridge::{Group, Patience, Weights};
use surface::Surface;

/// The prior precision of the constant of a continuous child, and of a categorical one's about its usual shares.
const OF_CONSTANT: [f64; 2] = [1e-3, 0.05];
/// That of any other weight on the scale of log odds. On that of a normal variable it is BGe's.
const OF_LOG_ODDS: f64 = 0.25;

const FOR_ANSWERS: Patience = Patience { passes: 25, tolerance: 0.003 };
/// A draw of the weights is further from their mean than this.
const FOR_IMPUTING: Patience = Patience { passes: 6, tolerance: 0.05 };
const FOR_PREDICTING: Patience = Patience { passes: 12, tolerance: 0.02 };

/// A surface has at most so many centres, and half as many as there are rows.
const MOST_CENTRES: usize = 256;
/// It has fewer if a pass over the rows would take more products than this, about half a second.
const WORK_OF_A_PASS: f64 = 1.5e9;
/// An ordinal child with more states than this is always predicted by its order.
const MOST_UNORDERED_STATES: usize = 12;
/// A parent counts in a distance if its effect is this share of the largest.
const LEAST_EFFECT: f64 = 0.01;

/// A complete table on the model's scale, and one of its families.
#[derive(Debug, Clone, Copy)]
pub(super) struct Fitting<'a> {
    pub basis: &'a Arc<Basis>,
    pub data: &'a Dataset,
    pub child: usize,
    /// Ascending.
    pub parents: &'a [usize],
    /// A regression takes only every so many of the rows, from one of the first.
    pub thinning: Thinning,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Thinning {
    first: usize,
    step: usize,
}

impl Thinning {
    pub const NONE: Self = Self { first: 0, step: 1 };

    /// One that leaves at least so many of the `rows`. Rows that stand for several cases are all kept.
    pub fn to(fewest: usize, data: &Dataset, random: &mut Random) -> Self {
        let step = if data.has_counts() { 1 } else { (data.rows() / fewest).max(1) };
        Self { first: random.below(step), step }
    }
}

impl Fitting<'_> {
    /// The distribution of a new case, in a `form` that the score chose.
    pub fn mean(self, form: &Form) -> Law {
        self.in_form(form, None)
    }

    /// The distribution under a draw of the parameters.
    pub fn draw(self, form: &Form, random: &mut Random) -> Law {
        self.in_form(form, Some(random))
    }

    fn in_form(self, form: &Form, random: Option<&mut Random>) -> Law {
        let Self { basis, data, child, parents, .. } = self;
        let categories = Vec::from_iter(
            parents.iter().copied().filter(|&node| !basis.codings[node].is_continuous()),
        );
        let table = form.is_table.then(|| {
            Baseline::Table(
                Arc::new(Counts::new(data, child, &categories, None)),
                categories.clone(),
                data.states(child),
            )
        });
        let inputs = self.inputs(form.terms.iter().copied());
        let posterior = match table {
            Some(table) if categories.len() == parents.len() => {
                Posterior::Nominal(table, Vec::new())
            }
            _ => {
                let (rows, places) = self.rows(&inputs, None);
                let mut groups = [
                    self.constant(),
                    Group::fixed(1..rows.width, self.usual_precision(form.is_table)),
                ];
                let patience = if random.is_some() { FOR_IMPUTING } else { FOR_ANSWERS };
                let table = table.filter(|_| !categories.is_empty());
                self.fit(&inputs, (&rows, &places), (table, form.is_table), &mut groups, patience)
            }
        };
        Law::new(Arc::new(inputs), Arc::new(posterior), random)
    }

    /// The distribution of a new case under the widest form: every parent's curve, the products that are offered,
    /// and a surface. Each is shrunk as far as its evidence says. Only rows in which `seen` has the child count.
    pub fn thorough(self, seen: &Dataset) -> Law {
        let Self { basis, child, parents, .. } = self;
        let pairs = basis.offers[child]
            .pairs
            .iter()
            .filter(|pair| pair.iter().all(|node| parents.contains(node)));
        let terms =
            parents.iter().map(|&node| Term::Fine(node)).chain(pairs.copied().map(Term::Product));
        let mut inputs = self.inputs(terms.clone());
        let (rows, places) = self.rows(&inputs, Some(seen));
        let without_a_surface = |is_logistic: bool| {
            let mut groups = self.tuned_groups(&inputs.features);
            let posterior = self.fit(
                &inputs,
                (&rows, &places),
                (None, is_logistic),
                &mut groups,
                FOR_PREDICTING,
            );
            (
                Law::new(Arc::new(self.inputs(terms.clone())), Arc::new(posterior), None),
                groups,
                is_logistic,
            )
        };
        let mut best = without_a_surface(false);
        // Numbers that look like a scale may be the codes of classes.
        if basis.codings[child].is_ordinal() && self.data.states(child) <= MOST_UNORDERED_STATES {
            let unordered = without_a_surface(true);
            if self.merit(&unordered.0, (&rows, &places)) > self.merit(&best.0, (&rows, &places)) {
                best = unordered;
            }
        }
        let (law, mut groups, is_logistic) = best;
        let weights = law.weights();
        let count = rows.cases.len();
        let affordable = (WORK_OF_A_PASS / (count * weights.len()).max(1) as f64).sqrt() as usize;
        let centres = MOST_CENTRES.min(count / 2).min(affordable.saturating_sub(rows.width));
        if centres == 0 || parents.is_empty() {
            return law;
        }
        let surface =
            Surface::new(&rows, self.relevances(&inputs.features, &rows, &weights), centres);
        let (columns, shape) = (rows.width..rows.width + surface.width, Some(surface.shape()));
        groups.push(Group { columns, precision: 1.0, is_tuned: true, shape });
        inputs.surface = Some(surface);
        let (rows, places) = self.rows(&inputs, Some(seen));
        let posterior =
            self.fit(&inputs, (&rows, &places), (None, is_logistic), &mut groups, FOR_PREDICTING);
        Law::new(Arc::new(inputs), Arc::new(posterior), None)
    }

    /// A categorical child's log likelihood in these rows, less the effective number of weights, as in AIC.
    fn merit(self, law: &Law, (rows, places): (&Rows, &[usize])) -> f64 {
        let (mut values, mut room, mut chances) =
            (vec![0.0; self.basis.codings.len()], Vec::new(), Vec::new());
        let of_row = |(at, &row): (usize, &usize)| {
            self.parents.iter().for_each(|&node| values[node] = value_in(self.data, node, row));
            law.chances(&values, &mut room, &mut chances);
            rows.cases[at] * libm::log(chances[rows.outcomes[at] as usize])
        };
        places.iter().enumerate().map(of_row).sum::<f64>()
            - law.weights().iter().map(|weights| weights.freedom).sum::<f64>()
    }

    fn inputs(self, terms: impl Iterator<Item = Term>) -> Inputs {
        let features = Features::new(&self.basis.codings, self.parents.iter().copied(), terms);
        Inputs { basis: self.basis.clone(), features, surface: None }
    }

    fn constant(self) -> Group {
        Group::fixed(
            0..1,
            OF_CONSTANT[usize::from(!self.basis.codings[self.child].is_continuous())],
        )
    }

    fn usual_precision(self, is_logistic: bool) -> f64 {
        if is_logistic || self.basis.codings[self.child].is_nominal() {
            OF_LOG_ODDS
        } else {
            PRIOR_SCATTER
        }
    }

    /// Each parent's main columns have a precision of their own, and so has each curve and each product.
    fn tuned_groups(self, features: &Features) -> Vec<Group> {
        let tuned = |columns| Group { is_tuned: true, ..Group::fixed(columns, 1.0) };
        let (mains, curves) = (
            features.nodes().map(|node| features.mains(node)),
            features.nodes().map(|node| features.curve(node)),
        );
        let all = mains.chain(curves).chain(features.products().map(|product| product.1));
        std::iter::once(self.constant())
            .chain(all.filter(|columns| !columns.is_empty()).map(tuned))
            .collect()
    }

    /// Each parent's main columns, with weights that grow as the root of its effect under these `weights`.
    fn relevances(
        self,
        features: &Features,
        rows: &Rows,
        weights: &[&Weights],
    ) -> Vec<(usize, f64)> {
        let variance = |value: &dyn Fn(&[f64]) -> f64| {
            mean_and_variance(&Vec::from_iter(
                rows.iter().map(value).zip(rows.cases.iter().copied()),
            ))
            .1
        };
        let effect = |node: usize| {
            let products = features
                .products()
                .filter(|product| product.0.contains(&node))
                .map(|product| product.1);
            let blocks =
                Vec::from_iter(products.chain([features.mains(node), features.curve(node)]));
            let of = |weights: &&Weights| {
                variance(&|row| {
                    blocks
                        .iter()
                        .map(|block| dot(&row[block.clone()], &weights.mean[block.clone()]))
                        .sum()
                })
            };
            weights.iter().map(of).sum::<f64>().sqrt()
        };
        let effects = Vec::from_iter(features.nodes().map(effect));
        let (total, largest) = effects
            .iter()
            .fold((0.0, 0.0f64), |(sum, top), &effect| (sum + effect, top.max(effect)));
        let columns = |(node, effect): (usize, f64)| {
            let spread: f64 = features.mains(node).map(|column| variance(&|row| row[column])).sum();
            features
                .mains(node)
                .map(move |column| (column, (effect / total / spread.max(1e-3)).sqrt()))
        };
        features
            .nodes()
            .zip(effects)
            .filter(|&(_, effect)| effect > LEAST_EFFECT * largest)
            .flat_map(columns)
            .collect()
    }

    /// With each one's row in the table. Where the whole family is categorical, rows that are alike become one.
    fn rows(self, inputs: &Inputs, seen: Option<&Dataset>) -> (Rows, Vec<usize>) {
        let Self { basis, data, child, parents, .. } = self;
        let nodes = || parents.iter().copied().chain([child]);
        let cells = nodes().try_fold(1u64, |cells, node| {
            cells
                .checked_mul(data.states(node) as u64)
                .filter(|_| !basis.codings[node].is_continuous())
        });
        let (mut rows, mut places) =
            (Rows { width: inputs.width(), ..Rows::default() }, Vec::new());
        let mut earlier = HashMap::new();
        for row in rows_of(seen.unwrap_or(data), child)
            .skip(self.thinning.first)
            .step_by(self.thinning.step)
        {
            let key = || {
                nodes().fold(0, |key, node| {
                    key * data.states(node) as u64 + u64::from(data.column(node)[row])
                })
            };
            let place =
                cells.map_or(places.len(), |_| *earlier.entry(key()).or_insert(places.len()));
            if place == places.len() {
                places.push(row);
                rows.cases.push(0.0);
            }
            rows.cases[place] += f64::from(data.count(row));
        }
        rows.columns = vec![0.0; places.len() * rows.width];
        for (out, &row) in rows.columns.chunks_mut(rows.width).zip(&places) {
            inputs.write(|node| value_in(data, node, row), out);
        }
        rows.outcomes = places.iter().map(|&row| value_in(data, child, row)).collect();
        (rows, places)
    }

    /// A categorical child's log odds start from its `table`, if it has one. With `is_logistic` its order is not used.
    fn fit(
        self,
        inputs: &Inputs,
        (rows, places): (&Rows, &[usize]),
        (table, is_logistic): (Option<Baseline>, bool),
        groups: &mut [Group],
        patience: Patience,
    ) -> Posterior {
        let Self { basis, data, child, parents, .. } = self;
        match &basis.codings[child] {
            Coding::Continuous(coding) => {
                let blocks =
                    Vec::from_iter(parents.iter().map(|&parent| inputs.features.mains(parent)));
                let untuned = groups.to_vec();
                let fit =
                    NormalFit::fit(rows, (coding.censored_beyond(), &blocks), groups, patience);
                // Imputation has one normal distribution for each family.
                let may_split = coding.bounds.has_a_pile() && patience != FOR_IMPUTING;
                match may_split
                    .then(|| Hurdle::fit(rows, (coding, &blocks), &fit, &untuned, patience))
                    .flatten()
                {
                    Some((rest, hurdle)) => Posterior::Continuous(rest, Some(hurdle)),
                    None => Posterior::Continuous(fit, None),
                }
            }
            Coding::Categorical(coding) if coding.is_ordered && !is_logistic => Posterior::Ordinal(
                Probit::fit(rows, &coding.levels, groups, patience),
                coding.levels.clone(),
            ),
            Coding::Categorical(_) => {
                let states = data.states(child);
                let baseline =
                    table.unwrap_or_else(|| Baseline::Logs(logistic::log_shares(rows, states)));
                let logs = match &baseline {
                    Baseline::Logs(logs) => logs.repeat(places.len()),
                    Baseline::Table(counts, categories, _) => {
                        let (table, mut values) = (
                            ProbabilityTable::Mean(counts.clone()),
                            vec![0.0; basis.codings.len()],
                        );
                        let mut logs = vec![0.0; places.len() * states];
                        for (out, &row) in logs.chunks_mut(states).zip(places) {
                            categories
                                .iter()
                                .for_each(|&node| values[node] = value_in(data, node, row));
                            table.chances(&values, out);
                        }
                        logs.into_iter().map(libm::log).collect()
                    }
                };
                Posterior::Nominal(baseline, logistic::fit(rows, logs, states, groups, patience))
            }
        }
    }
}

/// The weights of a plain regression of each of the rows' `outcomes`, and its residuals.
pub(super) fn least_squares(rows: &Rows, outcomes: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let mut groups =
        [Group::fixed(0..1, OF_CONSTANT[0]), Group::fixed(1..rows.width, PRIOR_SCATTER)];
    let weights = Weights::solve(rows, &mut groups, 1.0, |row| (outcomes[row], 1.0)).mean;
    let residuals =
        rows.times(&weights).iter().zip(outcomes).map(|(mean, outcome)| outcome - mean).collect();
    (weights, residuals)
}

/// The log likelihood of a logistic regression of the rows' outcomes, which are among so many `states`.
pub(super) fn logistic_likelihood(rows: &Rows, states: usize) -> f64 {
    let groups = [Group::fixed(0..1, OF_CONSTANT[1]), Group::fixed(1..rows.width, OF_LOG_ODDS)];
    let usual = logistic::log_shares(rows, states);
    let fitted = logistic::fit(rows, usual.repeat(rows.cases.len()), states, &groups, FOR_IMPUTING);
    let of_row = |((columns, &outcome), cases): ((&[f64], &f64), &f64)| {
        let mut logs = usual.clone();
        fitted.iter().for_each(|(state, weights)| logs[*state] += dot(columns, &weights.mean));
        cases * (logs[outcome as usize] - log_sum(logs.iter().copied()))
    };
    rows.iter().zip(&rows.outcomes).zip(&rows.cases).map(of_row).sum()
}

/// A censored regression, from which values that were not seen are drawn.
pub(super) struct Unseen {
    fit: NormalFit,
    censored: [f64; 2],
}

impl Unseen {
    /// Outcomes at or beyond the `censored` values are known only to be so.
    pub fn new(rows: &Rows, censored: [f64; 2]) -> Self {
        let mut groups =
            [Group::fixed(0..1, OF_CONSTANT[0]), Group::fixed(1..rows.width, PRIOR_SCATTER)];
        Self { fit: NormalFit::fit(rows, (censored, &[]), &mut groups, FOR_IMPUTING), censored }
    }

    /// A draw if the `outcome` is NaN or censored, and otherwise that outcome.
    pub fn draw(&self, columns: &[f64], outcome: f64, random: &mut Random) -> f64 {
        let (mean, spread) = (dot(columns, &self.fit.weights.mean), self.fit.variance.sqrt());
        let anywhere = outcome.is_nan().then_some([f64::NEG_INFINITY, f64::INFINITY]);
        anywhere.or(normal::interval(outcome, self.censored)).map_or(outcome, |interval| {
            mean + spread * latent::draw_within(interval.map(|end| (end - mean) / spread), random)
        })
    }
}
