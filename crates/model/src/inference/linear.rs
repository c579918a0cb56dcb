//! Unknown continuous variables, integrated out.
//!
//! Each line's residual, in its spreads, is `A x + c`, where only `c` depends on the categorical variables. So one
//! factorisation of `A'A` serves every configuration of them.

use super::factor::{Factor, Scope, configurations};
use super::regression::{Line, Term};
use super::{Case, Normal};
use crate::gaussian::cholesky;

/// Unknown continuous variables that lines join, with all the lines that they are in.
#[derive(Debug, Default)]
pub(super) struct Cluster<'a> {
    pub nodes: Vec<usize>,
    pub lines: Vec<&'a Line>,
}

/// Each line must have an unknown continuous variable. A `target` comes last in its cluster.
pub(super) fn clusters<'a>(
    lines: impl Iterator<Item = &'a Line>,
    case: &Case,
    target: Option<usize>,
) -> Vec<Cluster<'a>> {
    let mut all: Vec<Cluster> = Vec::new();
    for line in lines {
        let nodes: Vec<_> = unknowns(line, case).map(|(node, _)| node).collect();
        let mut whole = Cluster::default();
        for other in all.extract_if(.., |other| nodes.iter().any(|node| other.nodes.contains(node)))
        {
            whole.nodes.extend(other.nodes);
            whole.lines.extend(other.lines);
        }
        let new: Vec<_> = nodes.into_iter().filter(|node| !whole.nodes.contains(node)).collect();
        whole.nodes.extend(new);
        whole.lines.push(line);
        all.push(whole);
    }
    all.iter_mut().for_each(|cluster| cluster.nodes.sort_by_key(|&node| Some(node) == target));
    all
}

/// A line's unknown continuous variables, each with its weight in the residual.
pub(super) fn unknowns(line: &Line, case: &Case) -> impl Iterator<Item = (usize, f64)> {
    let slopes = line.terms.iter().filter_map(|(parent, term)| match term {
        Term::Slope(slope) => Some((*parent, -slope)),
        Term::Shifts(_) => None,
    });
    let weights = slopes.chain([(line.child, 1.0)]).filter(|&(node, _)| case.lacks(node));
    weights.map(|(node, weight)| (node, weight / line.spread))
}

impl Cluster<'_> {
    /// The unknown categorical variables that shift its lines.
    pub fn scope(&self, case: &Case) -> Scope {
        let shifting = |(parent, term): &(usize, Term)| match term {
            Term::Shifts(shifts) if case.lacks(*parent) => Some((*parent, shifts.len())),
            Term::Shifts(_) | Term::Slope(_) => None,
        };
        let mut scope: Scope =
            self.lines.iter().flat_map(|line| &line.terms).filter_map(shifting).collect();
        scope.sort_unstable();
        scope.dedup();
        scope
    }

    /// For each configuration of `scope`: the integral, and the distribution of the last node.
    pub fn integrate(&self, case: &Case, scope: Scope) -> (Factor, Vec<Normal>) {
        let size = self.nodes.len();
        let place = |node| self.nodes.iter().position(|&member| member == node).unwrap_or_default();
        let row = |line| unknowns(line, case).map(|(node, weight)| (place(node), weight)).collect();
        let rows: Vec<Vec<_>> = self.lines.iter().copied().map(row).collect();
        let mut factor = vec![0.0; size * size];
        for row in &rows {
            for &(a, one) in row {
                row.iter().for_each(|&(b, other)| factor[a * size + b] += one * other);
            }
        }
        cholesky(&mut factor, size, |whole| whole * 1e-15);
        let spreads = self.lines.iter().map(|line| line.spread);
        let constant =
            -spreads.chain(factor.iter().copied().step_by(size + 1)).map(libm::log).sum::<f64>()
                - 0.5 * (rows.len() - size) as f64 * libm::log(std::f64::consts::TAU);

        let (mut values, mut solved) = (case.values.clone(), vec![0.0; size]);
        self.nodes.iter().for_each(|&node| values[node] = 0.0);
        let (mut logs, mut normals) = (Vec::new(), Vec::new());
        configurations(&scope, &mut values, |values| {
            let mut squares = 0.0;
            solved.fill(0.0);
            for (line, row) in self.lines.iter().zip(&rows) {
                let residual = (values[line.child] - line.normal(values).mean) / line.spread;
                squares += residual * residual;
                row.iter().for_each(|&(at, weight)| solved[at] += weight * residual);
            }
            for (at, row) in factor.chunks(size).enumerate() {
                let known: f64 = row[..at].iter().zip(&solved).map(|(a, b)| a * b).sum();
                solved[at] = (solved[at] - known) / row[at];
                squares -= solved[at] * solved[at];
            }
            let spread = 1.0 / factor[size * size - 1];
            logs.push(constant - 0.5 * squares);
            normals.push(Normal { weight: 1.0, mean: -solved[size - 1] * spread, spread });
        });
        (Factor::of_logs(scope, logs), normals)
    }
}
