//! The columns of a regression: the constant, some variables' main columns, their curves, and products.

use std::ops::Range;

use super::coding::Coding;
use crate::Dataset;

/// The standard deviation of a product's columns, about. An interaction is likely to be smaller than a main effect.
const PRODUCT_SIZE: f64 = 0.5;

/// What a family may have beyond its parents' main columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    /// A curve that bends once or twice.
    Coarse(usize),
    /// What a fine curve adds to that.
    Fine(usize),
    /// Of two variables, ascending. With a nominal one it is a slope, or a shift, for each group.
    Product([usize; 2]),
}

impl Term {
    /// The coarse curve that a fine one adds to.
    #[inline]
    pub fn coarse(self) -> Option<Self> {
        if let Self::Fine(node) = self { Some(Self::Coarse(node)) } else { None }
    }

    /// The parents that it needs. They are the same for a curve.
    #[inline]
    pub fn nodes(self) -> [usize; 2] {
        match self {
            Self::Coarse(node) | Self::Fine(node) => [node; 2],
            Self::Product(pair) => pair,
        }
    }
}

#[derive(Debug, Clone)]
struct Part {
    node: usize,
    mains: Range<usize>,
    curve: Range<usize>,
}

#[derive(Debug, Clone)]
pub(super) struct Features {
    /// By ascending node.
    parts: Vec<Part>,
    /// Ascending, each with its two places in `parts`, and its columns.
    products: Vec<([usize; 2], [usize; 2], Range<usize>)>,
    /// Ascending, each variable whose normal scores it has, with their column.
    normal_scores: Vec<(usize, usize)>,
    pub width: usize,
}

impl Features {
    /// Of the `nodes`, and of any others that the `terms` need.
    pub fn new(
        codings: &[Coding],
        nodes: impl IntoIterator<Item = usize>,
        terms: impl IntoIterator<Item = Term>,
    ) -> Self {
        let mut terms = Vec::from_iter(terms);
        terms.sort_unstable();
        terms.dedup();
        let mut nodes =
            Vec::from_iter(nodes.into_iter().chain(terms.iter().flat_map(|term| term.nodes())));
        nodes.sort_unstable();
        nodes.dedup();
        let mut width = 1;
        let mut next = |count: usize| {
            width += count;
            width - count..width
        };
        let mut parts = Vec::from_iter(nodes.iter().map(|&node| Part {
            node,
            mains: next(codings[node].mains()),
            curve: 0..0,
        }));
        for part in &mut parts {
            let has = |term: Term| terms.binary_search(&term).is_ok();
            let [coarse, fine] = codings[part.node].curves();
            part.curve = next(match (has(Term::Coarse(part.node)), has(Term::Fine(part.node))) {
                (_, true) => fine,
                (true, _) => coarse,
                _ => 0,
            });
        }
        let product = |term: &Term| {
            let &Term::Product(pair) = term else { return None };
            let places = pair.map(|node| nodes.partition_point(|&other| other < node));
            Some((pair, places, next(codings[pair[0]].mains() * codings[pair[1]].mains())))
        };
        let products = terms.iter().filter_map(product).collect();
        Self { parts, products, normal_scores: Vec::new(), width }
    }

    /// With a further column for each of its variables that has normal scores for a second scale.
    pub fn with_normal_scores(mut self, codings: &[Coding]) -> Self {
        let nodes = self.nodes().filter(|&node| codings[node].normal_scores().is_some());
        self.normal_scores = nodes.zip(self.width..).collect();
        Self { width: self.width + self.normal_scores.len(), ..self }
    }

    /// The column of a variable's normal scores, if it has one.
    #[inline]
    pub fn normal_scores(&self, node: usize) -> Option<usize> {
        self.normal_scores
            .binary_search_by_key(&node, |entry| entry.0)
            .ok()
            .map(|at| self.normal_scores[at].1)
    }

    pub fn nodes(&self) -> impl Iterator<Item = usize> + Clone {
        self.parts.iter().map(|part| part.node)
    }

    #[inline]
    fn part(&self, node: usize) -> &Part {
        // Where it has every variable, each is at its own place.
        match self.parts.get(node).filter(|part| part.node == node) {
            Some(part) => part,
            None => &self.parts[self.parts.partition_point(|part| part.node < node)],
        }
    }

    /// The main columns of one of its variables.
    #[inline]
    pub fn mains(&self, node: usize) -> Range<usize> {
        self.part(node).mains.clone()
    }

    /// All the columns of a variable's curve.
    pub fn curve(&self, node: usize) -> Range<usize> {
        self.part(node).curve.clone()
    }

    /// The columns of a term among its variables. They are none if it lacks that term.
    pub fn columns(&self, codings: &[Coding], term: Term) -> Range<usize> {
        match term {
            Term::Coarse(node) | Term::Fine(node) => {
                let Range { start, end } = self.curve(node);
                let middle = end.min(start + codings[node].curves()[0]);
                if term == Term::Coarse(node) { start..middle } else { middle..end }
            }
            Term::Product(pair) => self
                .products
                .binary_search_by_key(&pair, |product| product.0)
                .map_or(0..0, |at| self.products[at].2.clone()),
        }
    }

    /// The columns of each of its products.
    pub fn products(&self) -> impl Iterator<Item = ([usize; 2], Range<usize>)> {
        self.products.iter().map(|(pair, _, columns)| (*pair, columns.clone()))
    }

    /// Writes the columns for each variable's `value` on the model's scale.
    #[inline]
    pub fn write(&self, codings: &[Coding], value: impl Fn(usize) -> f64, out: &mut [f64]) {
        out[0] = 1.0;
        for Part { node, mains, curve } in &self.parts {
            let (before, after) = out.split_at_mut(curve.start);
            codings[*node].write(
                value(*node),
                &mut before[mains.clone()],
                &mut after[..curve.len()],
            );
        }
        for &(node, column) in &self.normal_scores {
            let scores = codings[node].normal_scores().filter(|_| !value(node).is_nan());
            out[column] = scores.map_or(0.0, |scores| scores.scaling.apply(value(node)));
        }
        for (pair, places, columns) in &self.products {
            let ([a, b], mut at) = (pair.map(|node| &codings[node]), columns.start);
            for first in self.parts[places[0]].mains.clone() {
                let factor = PRODUCT_SIZE * a.factor(out[first], b);
                for second in self.parts[places[1]].mains.clone() {
                    out[at] = factor * b.factor(out[second], a);
                    at += 1;
                }
            }
        }
    }

    /// The same for a row of a table on the model's scale.
    #[inline]
    pub fn write_row(&self, codings: &[Coding], (data, row): (&Dataset, usize), out: &mut [f64]) {
        self.write(codings, |node| value_in(data, node, row), out);
    }
}

/// A number or a state, and NaN if it is missing.
#[inline]
pub(super) fn value_in(data: &Dataset, node: usize, row: usize) -> f64 {
    match data.measurement(node) {
        _ if data.is_gap(node, row) => f64::NAN,
        Some(values) => values[row],
        None => data.column(node)[row].into(),
    }
}

/// The rows that tell how a variable depends on its parents.
pub(super) fn rows_of(data: &Dataset, child: usize) -> impl Iterator<Item = usize> {
    data.seen_rows(child).filter(move |&row| data.count(row) > 0 && !data.was_set(child, row))
}
