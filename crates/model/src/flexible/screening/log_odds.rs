//! Whether a nominal child needs a term on the scale of log odds.
//!
//! A probability that is linear in its log odds is an S-shaped curve, so the sums of products favour terms that a
//! logistic regression has no use for. Those would make the child a better child than it is, and turn its edges.

use super::survey::{Findings, Survey};
use crate::flexible::basis::term_cost;
use crate::flexible::features::{Features, Term, value_in};
use crate::flexible::fit::{Rows, logistic_likelihood};

/// The regressions take about so many rows at most.
const MOST_ROWS: usize = 3000;

impl Survey<'_> {
    /// Those of the terms that pay in a logistic regression on the child's neighbours, by AIC.
    pub fn confirmed(&self, child: usize, found: &Findings) -> Vec<Term> {
        let pays = |&term: &Term| {
            let nodes = || found.regression.nodes().chain(term.nodes());
            let [without, with] = [term.coarse(), Some(term)]
                .map(|term| self.thinned(child, &Features::new(self.codings, nodes(), term)));
            let gain = logistic_likelihood(&with, self.data.states(child))
                - logistic_likelihood(&without, self.data.states(child));
            let weights = (with.width - without.width) * self.codings[child].mains();
            gain > term_cost(with.cases.iter().sum()) + weights as f64
        };
        let paying = Vec::from_iter(found.terms.iter().copied().filter(pays));
        let is_needed = |term: &Term| {
            paying.contains(term)
                || matches!(term, Term::Coarse(node) if paying.contains(&Term::Fine(*node)))
        };
        found.terms.iter().copied().filter(is_needed).collect()
    }

    fn thinned(&self, child: usize, features: &Features) -> Rows {
        let (rows, places) =
            self.every_nth_row(child, features, self.data.rows().div_ceil(MOST_ROWS));
        Rows {
            outcomes: places.into_iter().map(|row| value_in(self.data, child, row)).collect(),
            ..rows
        }
    }
}
