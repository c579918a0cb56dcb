//! What is decided once for a whole table: each variable's coding, and the terms that its family may take.

use std::ops::Range;

use super::coding::Coding;
use super::features::{Features, Term, rows_of};
use crate::gaussian::{Moments, dot};
use crate::inference::Transform;
use crate::{Dataset, ModelError};

/// The log prior odds against each term: this, and the second for each case. So a term must explain about a hundredth
/// of what is left, however long the table. Real relations all bend a little, and each bend would bring links of its
/// own.
const TERM_COST: [f64; 2] = [1.0, 0.005];
/// The log prior odds against a spread that differs between groups.
const SPREAD_COST: f64 = 3.0;
/// A nominal child's regression gains at most its entropy if it has two even states, and otherwise as little as this
/// share of that. The approximation would overrate strong effects on rare states, and turn edges for that.
const LEAST_SHARE_OF_ENTROPY: f64 = 0.4;
/// A nominal child with more contrasts than this has only a table, and one with more has no spreads for its groups.
pub(super) const MOST_CONTRASTS: usize = 7;
/// A larger table of two variables is counted faster row by row.
const MOST_CELLS_BY_PLANES: usize = 64;

#[derive(Debug)]
pub(super) struct Basis {
    pub codings: Vec<Coding>,
    /// Every variable, and every term that is offered to some family.
    pub features: Features,
    /// One for each variable, as a child.
    pub offers: Vec<Offer>,
}

/// What one variable's family may take, if it has the parents for that.
#[derive(Debug, Clone, Default)]
pub(super) struct Offer {
    /// In the order in which they are tried, each with its columns. A fine curve follows its coarse one.
    pub terms: Vec<(Term, Range<usize>)>,
    /// The variables of each product among those.
    pub pairs: Vec<[usize; 2]>,
    pub spread: Option<Spread>,
    /// For each other variable, the partial correlation with it that a coarse variable between them could leave. It
    /// is empty if none is coarse.
    pub leaks: Vec<f32>,
}

impl Offer {
    /// The terms that need no variable but the parents.
    #[inline]
    pub fn allowed<'a>(
        &'a self,
        is_parent: &'a [bool],
    ) -> impl Iterator<Item = &'a (Term, Range<usize>)> {
        self.terms.iter().filter(|(term, _)| term.nodes().iter().all(|&node| is_parent[node]))
    }

    /// What a leak alone would add to the log likelihood of so many cases, with a standard deviation of that to spare.
    #[inline]
    pub fn cost_of_coarseness(&self, parent: usize, cases: f64) -> f64 {
        self.leaks.get(parent).map_or(0.0, |&leak| {
            let errors = f64::from(leak) * cases.sqrt();
            errors * (0.5 * errors + 1.0)
        })
    }
}

/// A continuous variable's spread that may differ between the groups of a categorical one.
#[derive(Debug, Clone)]
pub(super) struct Spread {
    pub groups: usize,
    /// The spread is measured about this regression on its neighbours, whatever the family.
    pub features: Features,
    pub weights: Vec<f64>,
}

impl Basis {
    /// The sums of products of all its columns, in a table on the model's scale.
    pub fn moments(&self, data: &Dataset) -> Moments {
        Moments::of_columns(data, self.features.width, |row, out| {
            self.features.write_row(&self.codings, (data, row), out);
            for (node, stretch) in data.stretches.iter().enumerate() {
                self.features
                    .mains(node)
                    .chain(self.features.normal_scores(node))
                    .for_each(|at| out[at] *= stretch);
            }
        })
    }
}

#[inline]
pub(super) fn term_cost(cases: f64) -> f64 {
    TERM_COST[0] + TERM_COST[1] * cases
}

/// The table with each continuous variable on the model's scale.
pub(super) fn scaled(codings: &[Coding], data: &Dataset) -> Result<Dataset, ModelError> {
    codings.iter().enumerate().try_fold(data.clone(), |scaled, (node, coding)| {
        match coding.continuous() {
            Some(coding) => scaled.rescaled(node, |value| coding.scaling.apply(value)),
            None => Ok(scaled),
        }
    })
}

/// The most that a regression can gain for a nominal child, over all the cases of its family. For others it is
/// infinite.
pub(super) fn ceiling(codings: &[Coding], data: &Dataset, node: usize) -> f64 {
    if !codings[node].is_nominal() {
        return f64::INFINITY;
    }
    let mut counts = vec![0.0; data.states(node)];
    rows_of(data, node)
        .for_each(|row| counts[usize::from(data.column(node)[row])] += f64::from(data.count(row)));
    let (entropy, contrasts) = (entropy_of(&counts), codings[node].mains().max(1) as f64);
    let evenness =
        entropy / (counts.iter().sum::<f64>().max(1.0) * contrasts * std::f64::consts::LN_2);
    (entropy * evenness.max(LEAST_SHARE_OF_ENTROPY)).max(f64::EPSILON)
}

fn entropy_of(counts: &[f64]) -> f64 {
    let term = |count: f64| if count > 0.0 { count * libm::log(count) } else { 0.0 };
    term(counts.iter().sum()) - counts.iter().map(|&count| term(count)).sum::<f64>()
}

/// How much a full table of one categorical parent raises a categorical child's log likelihood.
pub(super) fn information(data: &Dataset, child: usize, parent: usize) -> f64 {
    let (states, groups) = (data.states(child), data.states(parent));
    let is_plain =
        !data.has_counts() && data.gaps(child).is_empty() && data.gaps(parent).is_empty();
    let mut cells = Vec::new();
    if is_plain && states * groups <= MOST_CELLS_BY_PLANES {
        cells.extend(data.planes().pairs(child, parent).map(f64::from));
    }
    if cells.is_empty() {
        cells.resize(states * groups, 0.0);
        let (ours, theirs) = (data.column(child), data.column(parent));
        for row in rows_of(data, child).filter(|&row| !data.is_gap(parent, row)) {
            cells[usize::from(theirs[row]) * states + usize::from(ours[row])] +=
                f64::from(data.count(row));
        }
    }
    let margin =
        Vec::from_iter((0..states).map(|state| cells[state..].iter().step_by(states).sum()));
    entropy_of(&margin) - cells.chunks(states).map(entropy_of).sum::<f64>()
}

impl Spread {
    /// The log odds for it in a complete table on the model's scale.
    pub fn log_odds(&self, codings: &[Coding], data: &Dataset, child: usize) -> f64 {
        let (mut columns, values) =
            (vec![0.0; self.features.width], data.measurement(child).unwrap_or_default());
        let size = |row: usize| {
            self.features.write_row(codings, (data, row), &mut columns);
            (row, (values[row] - dot(&columns, &self.weights)).abs())
        };
        levene(data, self.groups, rows_of(data, child).map(size))
    }
}

/// The log odds that the sizes of some rows' residuals differ between `groups`, by Levene's test and BIC. Unlike a
/// ratio of normal likelihoods, it is not misled by heavy tails.
pub(super) fn levene(
    data: &Dataset,
    groups: usize,
    sizes: impl Iterator<Item = (usize, f64)>,
) -> f64 {
    let mut sums = vec![[0.0; 3]; data.states(groups)];
    for (row, size) in sizes.filter(|&(row, _)| !data.is_gap(groups, row)) {
        let (group, cases) =
            (&mut sums[usize::from(data.column(groups)[row])], f64::from(data.count(row)));
        *group = [group[0] + cases, group[1] + cases * size, group[2] + cases * size * size];
    }
    sums.retain(|group| group[0] > 0.0);
    let about_the_mean = |[cases, sum, squares]: [f64; 3]| squares - sum * sum / cases;
    let all: [f64; 3] = std::array::from_fn(|at| sums.iter().map(|group| group[at]).sum());
    let (within, whole) =
        (sums.iter().copied().map(about_the_mean).sum::<f64>(), about_the_mean(all));
    match sums.len() > 1 && within > 0.0 {
        true => odds_of_a_spread(all[0], within / whole, sums.len() - 1),
        false => -SPREAD_COST,
    }
}

/// For a regression of the residuals' sizes on so many `columns`, which leaves a share of their variance.
pub(super) fn odds_of_a_spread(cases: f64, left: f64, columns: usize) -> f64 {
    -0.5 * (cases * libm::log(left) + columns as f64 * libm::log(cases)) - SPREAD_COST
}

impl Transform for Basis {
    fn scaled(&self, node: usize, value: f64) -> f64 {
        self.codings[node].continuous().map_or(value, |coding| coding.scaling.apply(value))
    }

    fn unscaled(&self, node: usize, value: f64) -> f64 {
        self.codings[node].continuous().map_or(value, |coding| coding.unscaled(value))
    }

    fn is_linear(&self, node: usize) -> bool {
        !self.is_ranked(node)
            && self.codings[node].continuous().is_none_or(|coding| !coding.bounds.has_a_limit())
    }

    fn is_ranked(&self, node: usize) -> bool {
        self.codings[node].continuous().is_some_and(|coding| coding.scaling.uses_ranks())
    }
}
