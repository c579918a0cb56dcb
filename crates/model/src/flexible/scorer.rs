//! The score of a family, and the form that earns it.

use std::collections::HashMap;
use std::ops::Range;

use super::basis::{Basis, MOST_CONTRASTS, ceiling, information, term_cost};
use super::features::Term;
use super::residuals::{Gain, Residuals};
use crate::Dataset;
use crate::gaussian::{Moments, Regressions, Scatter};
use crate::likelihood::AdaptiveFamilies;

/// The log prior odds against a categorical child's less usual form: a regression for a nominal one, and a table for
/// an ordinal one.
const SECOND_FORM_COST: f64 = 1.0;
/// An ordinal child has a table only if there are so many cases for each of its cells.
const CASES_FOR_A_CELL: f64 = 4.0;
/// A form that is so far behind the other adds nothing to a score's digits that matter.
const FAR_BEHIND: f64 = 20.0;
/// No larger table of two variables is counted.
const MOST_PAIR_CELLS: usize = 1 << 16;

/// A complete table on the model's scale, with its sums.
#[derive(Debug, Clone, Copy)]
pub(super) struct Summed<'a> {
    pub basis: &'a Basis,
    pub data: &'a Dataset,
    pub moments: &'a Moments,
}

/// The likelier form of a family.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Form {
    /// Whether a categorical child has a full table for its categorical parents. With no others, it has no use
    /// for the terms.
    pub is_table: bool,
    pub terms: Vec<Term>,
}

/// What a child's families share.
#[derive(Debug, Clone, Copy)]
struct Child {
    /// A categorical child's score with no parents.
    alone: f64,
    ceiling: f64,
    /// What it gains if the groups that change its spread are among its parents.
    spread: f64,
}

/// Scores the families of one table. It does not hold the table, so imputation can change that between calls.
#[derive(Debug, Default)]
pub(super) struct Families {
    /// `None` if every variable is continuous.
    tables: Option<AdaptiveFamilies>,
    children: Vec<Option<Child>>,
    /// By child and categorical parent.
    overshoots: HashMap<(usize, usize), f64>,
    residuals: Residuals,
    lines: Regressions,
    /// The categorical parents, and then the continuous ones; each ascending.
    parents: Vec<usize>,
    /// For each variable, whether it is one of those.
    is_parent: Vec<bool>,
    /// That of the last family that was scored.
    pub form: Form,
}

impl Families {
    pub fn new(basis: &Basis, tables: impl FnOnce() -> AdaptiveFamilies) -> Self {
        let has_categories = basis.codings.iter().any(|coding| !coding.is_continuous());
        Self {
            tables: has_categories.then(tables),
            children: vec![None; basis.codings.len()],
            is_parent: vec![false; basis.codings.len()],
            ..Self::default()
        }
    }

    /// For when the table has changed.
    pub fn forget(&mut self) {
        self.children.fill(None);
        self.overshoots.clear();
    }

    pub fn score(&mut self, table: Summed, child: usize, parents: &[usize]) -> f64 {
        let (codings, shared) = (&table.basis.codings, self.child(table, child));
        self.parents.drain(..).for_each(|node| self.is_parent[node] = false);
        self.parents.extend(parents);
        parents.iter().for_each(|&node| self.is_parent[node] = true);
        self.parents.sort_unstable_by_key(|&node| (codings[node].is_continuous(), node));
        self.form.is_table = !codings[child].is_continuous();
        self.form.terms.clear();
        let (offer, cases) = (&table.basis.offers[child], table.moments.of(child).cases);
        let coarseness: f64 =
            self.parents.iter().map(|&parent| offer.cost_of_coarseness(parent, cases)).sum();
        if codings[child].is_continuous() {
            let has_spread =
                offer.spread.as_ref().is_some_and(|spread| self.is_parent[spread.groups]);
            return self.continuous(table, child) + if has_spread { shared.spread } else { 0.0 }
                - coarseness;
        }
        match parents {
            [] => shared.alone,
            _ => self.categorical(table, child, shared) - coarseness,
        }
    }

    /// The sum over the child's own scale, which gives the form, and any second one.
    fn continuous(&mut self, table: Summed, child: usize) -> f64 {
        let Basis { codings, features, .. } = table.basis;
        let mut on = |outcome: usize| {
            self.form.terms.clear();
            self.regress(table, child, (outcome..outcome + 1, f64::INFINITY)).1
                + self.residuals.score_alone()
        };
        let second = codings[child].normal_scores().zip(features.normal_scores(child));
        let second = second
            .map(|(scores, column)| on(column) + scores.log_odds(table.moments.of(child).cases));
        let own = on(features.mains(child).start);
        second.map_or(own, |second| log_add(own, second))
    }

    /// The sum over two forms: a table, whose continuous parents act as in discriminant analysis, and a regression.
    fn categorical(&mut self, table: Summed, child: usize, shared: Child) -> f64 {
        let Summed { basis, data, moments } = table;
        let (coding, count) = (&basis.codings[child], self.categories(basis));
        let may_regress = coding.mains() <= MOST_CONTRASTS;
        let cells: f64 = self.parents[..count]
            .iter()
            .chain([&child])
            .map(|&node| data.states(node) as f64)
            .product();
        let has_table = coding.is_nominal()
            || (count > 0 && CASES_FOR_A_CELL * cells <= moments.of(child).cases);
        let has_ordinal_parent =
            self.parents[..count].iter().any(|&node| basis.codings[node].is_ordinal());
        // With at most one nominal parent, a regression with no term is that same table.
        let differs = coding.is_ordinal() || has_ordinal_parent || count > 1;
        let (of_continuous, gain) = match count < self.parents.len()
            || may_regress
                && (differs || basis.offers[child].allowed(&self.is_parent).next().is_some())
        {
            true => self.regress(table, child, (basis.features.mains(child), shared.ceiling)),
            false => Default::default(),
        };
        let [table_cost, regression_cost] =
            if coding.is_nominal() { [0.0, SECOND_FORM_COST] } else { [SECOND_FORM_COST, 0.0] };
        let as_table = match self.tables.as_mut().filter(|_| has_table) {
            Some(tables) => {
                tables.score(data, child, &self.parents[..count]) + of_continuous - table_cost
            }
            None => f64::NEG_INFINITY,
        };
        let mut as_regression = shared.alone + gain - regression_cost;
        if !may_regress
            || (!differs && self.form.terms.is_empty())
            || as_regression < as_table - FAR_BEHIND
        {
            return as_table;
        }
        for at in 0..count {
            as_regression -= self.overshoot(table, (child, self.parents[at]), shared.ceiling);
        }
        self.form.is_table = as_table >= as_regression;
        log_add(as_table, as_regression)
    }

    fn categories(&self, basis: &Basis) -> usize {
        self.parents.partition_point(|&node| !basis.codings[node].is_continuous())
    }

    /// Regresses the child's `outcomes` on its parents, and then takes each allowed term that pays. Gives what the
    /// continuous parents' lines add to the categorical ones under a normal model, and the whole gain.
    fn regress(
        &mut self,
        Summed { basis, moments, .. }: Summed,
        child: usize,
        (outcomes, ceiling): (Range<usize>, f64),
    ) -> (f64, f64) {
        let (scatter, count) = (moments.of(child), self.categories(basis));
        let Self { residuals, parents, form, .. } = self;
        let mains = |&parent: &usize| basis.features.mains(parent);
        residuals.start(scatter, outcomes, ceiling);
        residuals.add_mains(scatter, parents[..count].iter().flat_map(mains));
        let mut of_categories = Gain::default();
        if (1..parents.len()).contains(&count) && !basis.codings[child].is_continuous() {
            of_categories = residuals.gain(scatter);
        }
        residuals.add_mains(scatter, parents[count..].iter().map(|parent| mains(parent).start));
        let lines = residuals.gain(scatter);
        let mut best = lines.bounded;
        for (term, columns) in basis.offers[child].allowed(&self.is_parent) {
            residuals.keep();
            // A quick wave has no coarse part that would pay alone.
            let coarse = term.coarse().filter(|coarse| !form.terms.contains(coarse));
            if let Some(coarse) = coarse {
                residuals.add_term(scatter, basis.features.columns(&basis.codings, coarse));
            }
            residuals.add_term(scatter, columns.clone());
            let terms = form.terms.len() + 1 + usize::from(coarse.is_some());
            match residuals.gain(scatter).bounded - term_cost(scatter.cases) * terms as f64 {
                gain if gain > best => {
                    best = gain;
                    form.terms.extend(coarse.into_iter().chain([*term]));
                }
                _ => residuals.go_back(),
            }
        }
        (if count < parents.len() { lines.normal - of_categories.normal } else { 0.0 }, best)
    }

    fn child(&mut self, Summed { basis, data, .. }: Summed, child: usize) -> Child {
        *self.children[child].get_or_insert_with(|| Child {
            alone: match self.tables.as_mut().filter(|_| !basis.codings[child].is_continuous()) {
                Some(tables) => tables.score(data, child, &[]),
                None => 0.0,
            },
            ceiling: ceiling(&basis.codings, data, child),
            spread: (basis.offers[child].spread.as_ref())
                .map_or(0.0, |spread| log_add(0.0, spread.log_odds(&basis.codings, data, child))),
        })
    }

    /// By how much a normal model overrates one categorical parent, as it does where two rare states go together.
    fn overshoot(
        &mut self,
        Summed { basis, data, moments }: Summed,
        (child, parent): (usize, usize),
        ceiling: f64,
    ) -> f64 {
        *self.overshoots.entry((child, parent)).or_insert_with(|| {
            if data.states(child) * data.states(parent) > MOST_PAIR_CELLS {
                return 0.0;
            }
            self.residuals.start(moments.of(child), basis.features.mains(child), ceiling);
            self.residuals.add_mains(moments.of(child), basis.features.mains(parent));
            (self.residuals.fit(moments.of(child)) - information(data, child, parent)).max(0.0)
        })
    }

    /// [`FamilyScore::extensions`](crate::FamilyScore::extensions), if every variable is continuous and the child
    /// has one scale. A parent that
    /// allows no new term adds its line to the form that the family has.
    pub fn extensions(
        &mut self,
        table: Summed,
        child: usize,
        parents: &[usize],
        scores: &mut [f64],
    ) -> bool {
        if self.tables.is_some() || table.basis.codings[child].normal_scores().is_some() {
            return false;
        }
        let (before, offered) =
            (self.score(table, child, parents), &table.basis.offers[child].terms);
        let terms = offered.iter().filter(|(term, _)| self.form.terms.contains(term));
        let columns = parents
            .iter()
            .map(|parent| 1 + parent)
            .chain(terms.flat_map(|(_, columns)| columns.clone()));
        let scatter: &Scatter = table.moments.of(child);
        let of_form = self.lines.further_columns(scatter, columns, 1 + child, scores);
        for (other, score) in scores.iter_mut().enumerate() {
            *score += before
                - of_form
                - table.basis.offers[child].cost_of_coarseness(other, scatter.cases);
        }
        let mut larger = [parents, &[child]].concat();
        for (term, _) in offered.iter().filter(|(term, _)| !matches!(term, Term::Fine(_))) {
            let mut lacking = term.nodes().into_iter().filter(|node| !parents.contains(node));
            if let Some(other) = lacking.next().filter(|&other| lacking.all(|node| node == other)) {
                larger[parents.len()] = other;
                scores[other] = self.score(table, child, &larger);
            }
        }
        true
    }
}

fn log_add(a: f64, b: f64) -> f64 {
    a.max(b) + libm::log1p(libm::exp(-(a - b).abs()))
}
