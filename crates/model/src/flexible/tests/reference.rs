//! The flexible score as the manual states it: from the rows, with a whole determinant for each regression.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::flexible::basis::Basis;
use crate::flexible::features::{Features, Term};
use crate::{AdaptiveScores, Dataset, ScoreSource};

type Column = Vec<f64>;

/// One child's rows, each written out as often as it counts.
pub struct Reference<'a> {
    basis: &'a Basis,
    data: &'a Arc<Dataset>,
    child: usize,
    rows: Vec<usize>,
}

fn log_add(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}

/// Of the columns' products with the constant's, and with the prior's part added, over that of the constant alone.
fn log_determinant(columns: &[&Column], cases: usize) -> f64 {
    let ones = vec![1.0; cases];
    let all = [&[&ones], columns].concat();
    let entry = |a: usize, b: usize| {
        let prior = if a != b {
            0.0
        } else if a == 0 {
            1.0
        } else {
            0.5
        };
        all[a].iter().zip(all[b]).map(|(a, b)| a * b).sum::<f64>() + prior
    };
    let mut matrix =
        Vec::from_iter((0..all.len()).map(|a| Vec::from_iter((0..all.len()).map(|b| entry(a, b)))));
    for at in 0..all.len() {
        let pivot = matrix[at].clone();
        for row in &mut matrix[at + 1..] {
            let factor = row[at] / pivot[at];
            row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    (1..all.len()).map(|at| matrix[at][at].ln()).sum()
}

impl<'a> Reference<'a> {
    pub fn new(basis: &'a Basis, data: &'a Arc<Dataset>, child: usize) -> Self {
        let rows = (0..data.rows()).filter(|&row| !data.was_set(child, row));
        let rows =
            rows.flat_map(|row| std::iter::repeat_n(row, data.count(row) as usize)).collect();
        Self { basis, data, child, rows }
    }

    fn cases(&self) -> f64 {
        self.rows.len() as f64
    }

    fn columns_of(
        &self,
        features: &Features,
        wanted: impl IntoIterator<Item = usize>,
    ) -> Vec<Column> {
        let cell = |row: usize, column: usize| {
            let mut all = vec![0.0; features.width];
            features.write_row(&self.basis.codings, (self.data, row), &mut all);
            all[column]
        };
        wanted
            .into_iter()
            .map(|column| self.rows.iter().map(|&row| cell(row, column)).collect())
            .collect()
    }

    fn mains(&self, nodes: &[usize]) -> Vec<Column> {
        let of = |&node: &usize| {
            let features = Features::new(&self.basis.codings, [node], []);
            self.columns_of(&features, features.mains(node))
        };
        nodes.iter().flat_map(of).collect()
    }

    fn term(&self, term: Term) -> Vec<Column> {
        let features = Features::new(&self.basis.codings, [], [term]);
        self.columns_of(&features, features.columns(&self.basis.codings, term))
    }

    /// Each outcome's log marginal likelihood given the earlier ones, and the log of its residual sum of squares.
    fn regress(&self, outcomes: &[Column], mains: &[Column], terms: &[Column]) -> Vec<(f64, f64)> {
        let of = |at: usize| {
            let given = Vec::from_iter(mains.iter().chain(terms).chain(&outcomes[..at]));
            let without = log_determinant(&given, self.rows.len());
            let left = log_determinant(&[&given[..], &[&outcomes[at]]].concat(), self.rows.len())
                - without;
            let (cases, freedom) = (self.cases(), (mains.len() + at + 3) as f64);
            let score = -0.5 * (cases * PI.ln() + (cases + 1.0).ln())
                + libm::lgamma((cases + freedom) / 2.0)
                - libm::lgamma(freedom / 2.0)
                + (freedom + given.len() as f64) / 2.0 * 0.5f64.ln()
                - 0.5 * without
                - (cases + freedom) / 2.0 * left;
            (score, left)
        };
        (0..outcomes.len()).map(of).collect()
    }

    /// The log likelihood of the child's states, at their shares among the rows that have each `key`.
    fn log_likelihood(&self, key: impl Fn(usize) -> u16) -> f64 {
        let states = self.data.column(self.child);
        let share = |&row: &usize| {
            let alike = self.rows.iter().filter(|&&other| key(other) == key(row));
            alike.clone().filter(|&&other| states[other] == states[row]).count() as f64
                / alike.count() as f64
        };
        self.rows.iter().map(share).map(f64::ln).sum()
    }

    /// The gain in a normal marginal likelihood; that with a nominal child's bound; and the bounded fit alone.
    fn gains(&self, outcomes: &[Column], mains: &[Column], terms: &[Column]) -> [f64; 3] {
        let is_nominal = self.basis.codings[self.child].is_nominal();
        let entropy = is_nominal.then(|| -self.log_likelihood(|_| 0) / outcomes.len() as f64);
        let entropy =
            entropy.map(|entropy| entropy * (entropy / self.cases() / 2f64.ln()).max(0.4));
        let pairs =
            self.regress(outcomes, mains, terms).into_iter().zip(self.regress(outcomes, &[], &[]));
        let given = Vec::from_iter(mains.iter().chain(terms));
        let cost =
            (log_determinant(&given, self.rows.len()) - given.len() as f64 * 0.5f64.ln()) / 2.0;
        pairs.fold([0.0; 3], |sums, (with, alone)| {
            let fit = self.cases() / 2.0 * (alone.1 - with.1);
            let bounded = entropy.map_or(fit, |entropy| entropy * (fit / entropy).tanh());
            [
                sums[0] + with.0 - alone.0,
                sums[1] + if is_nominal { bounded - cost } else { with.0 - alone.0 },
                sums[2] + bounded,
            ]
        })
    }

    /// The gain with each term that pays, and how many do.
    fn best_gain(&self, outcomes: &[Column], parents: &[usize]) -> (f64, usize) {
        let (mains, mut taken, mut columns) = (self.mains(parents), Vec::new(), Vec::new());
        let mut best = self.gains(outcomes, &mains, &[])[1];
        for &(term, _) in &self.basis.offers[self.child].terms {
            if term.nodes().iter().all(|node| parents.contains(node)) {
                let new = Vec::from_iter(
                    term.coarse().into_iter().chain([term]).filter(|term| !taken.contains(term)),
                );
                let more = Vec::from_iter(
                    columns.iter().cloned().chain(new.iter().flat_map(|&term| self.term(term))),
                );
                let gain = self.gains(outcomes, &mains, &more)[1]
                    - (taken.len() + new.len()) as f64 * (1.0 + self.cases() / 200.0);
                if gain > best {
                    (best, columns) = (gain, more);
                    taken.extend(new);
                }
            }
        }
        (best, taken.len())
    }

    pub fn score(&self, parents: &[usize]) -> f64 {
        let offer = &self.basis.offers[self.child];
        let errors = parents
            .iter()
            .filter_map(|&parent| offer.leaks.get(parent))
            .map(|&leak| f64::from(leak) * self.cases().sqrt());
        let score = if self.basis.codings[self.child].is_continuous() {
            self.continuous(parents)
        } else {
            self.categorical(parents)
        };
        score - errors.map(|errors| errors * errors / 2.0 + errors).sum::<f64>()
    }

    fn continuous(&self, parents: &[usize]) -> f64 {
        let Basis { codings, offers, .. } = self.basis;
        let on = |outcome: &[Column]| {
            self.regress(outcome, &[], &[])[0].0 + self.best_gain(outcome, parents).0
        };
        let own = self.mains(&[self.child]);
        let mut score = on(&own);
        if let Some(scores) = codings[self.child].normal_scores() {
            let second = own[0].iter().map(|&value| scores.scaling.apply(value)).collect();
            score = log_add(score, on(&[second]) + scores.log_odds(self.cases()));
        }
        let Some(spread) =
            offers[self.child].spread.as_ref().filter(|spread| parents.contains(&spread.groups))
        else {
            return score;
        };
        let columns = self.columns_of(&spread.features, 0..spread.features.width);
        let mean = |at: usize| {
            columns
                .iter()
                .zip(&spread.weights)
                .map(|(column, weight)| column[at] * weight)
                .sum::<f64>()
        };
        let sizes =
            Vec::from_iter(own[0].iter().enumerate().map(|(at, value)| (value - mean(at)).abs()));
        let squares = |key: &dyn Fn(usize) -> u16| -> f64 {
            let about_its_group = |at: usize| {
                let group = Vec::from_iter(
                    (0..sizes.len())
                        .filter(|&other| key(other) == key(at))
                        .map(|other| sizes[other]),
                );
                sizes[at] - group.iter().sum::<f64>() / group.len() as f64
            };
            (0..sizes.len()).map(|at| about_its_group(at).powi(2)).sum()
        };
        let group = |at: usize| self.data.column(spread.groups)[self.rows[at]];
        let groups = std::collections::BTreeSet::from_iter((0..sizes.len()).map(group)).len();
        let odds = self.cases() * (squares(&|_| 0) / squares(&group)).ln()
            - (groups - 1) as f64 * self.cases().ln();
        score + log_add(0.0, odds / 2.0 - 3.0)
    }

    fn categorical(&self, parents: &[usize]) -> f64 {
        let (codings, child) = (&self.basis.codings, self.child);
        let (mut tables, outcomes) =
            (AdaptiveScores::new(self.data.clone()).scorer(), self.mains(&[child]));
        if parents.is_empty() {
            return tables.family(child, &[]);
        }
        let categories =
            Vec::from_iter(parents.iter().copied().filter(|&node| !codings[node].is_continuous()));
        let normal = |parents: &[usize]| self.gains(&outcomes, &self.mains(parents), &[])[0];
        let as_table = tables.family(child, &categories) + normal(parents) - normal(&categories);
        let overshoot = |&parent: &usize| {
            let exact = self.log_likelihood(|row| self.data.column(parent)[row])
                - self.log_likelihood(|_| 0);
            (self.gains(&outcomes, &self.mains(&[parent]), &[])[2] - exact).max(0.0)
        };
        let (gain, terms) = self.best_gain(&outcomes, parents);
        let as_regression =
            tables.family(child, &[]) + gain - categories.iter().map(overshoot).sum::<f64>();
        let cells: usize =
            categories.iter().chain([&child]).map(|&node| self.data.states(node)).product();
        let is_the_table = terms == 0
            && categories.len() < 2
            && categories.iter().all(|&node| codings[node].is_nominal());
        match codings[child].is_nominal() {
            true if is_the_table => as_table,
            true => log_add(as_table, as_regression - 1.0),
            false if categories.is_empty() || 4 * cells > self.rows.len() => as_regression,
            false => log_add(as_table - 1.0, as_regression),
        }
    }
}
