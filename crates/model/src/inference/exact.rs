//! Exact inference: continuous variables are integrated out, and then categorical variables are summed out.

use super::eliminate::{eliminate, order};
use super::factor::{Factor, Scope, configurations, size};
use super::linear::{clusters, unknowns};
use super::local::chance_of;
use super::{Case, Local, Marginal, Normal, Outcome};

/// What setting up one variable costs, in cells.
pub(super) const WORK_FOR_EACH: usize = 150;
/// A larger mixture would be no more exact to any digit that is shown.
const MOST_NORMALS: usize = 256;

/// `None` if an unknown continuous variable is in a family that is no line, or if it would take over `most` cells.
pub(super) fn infer(
    part: &[&Local],
    case: &Case,
    target: Option<usize>,
    most: usize,
) -> Option<Outcome> {
    let (whole, mut normals, work) = joint(part, case, target.as_slice(), most)?;
    let sum: f64 = whole.weights.iter().sum();
    let chances = whole.weights.iter().map(|weight| weight / sum);
    let marginal = match (target, normals.is_empty()) {
        (None, _) => Marginal::default(),
        (_, true) => Marginal::Category(chances.collect()),
        (_, false) => {
            normals.iter_mut().zip(chances).for_each(|(normal, chance)| normal.weight = chance);
            Marginal::Measurement(Normal::thinned(normals, MOST_NORMALS))
        }
    };
    Some(Outcome { log_evidence: whole.log_scale + libm::log(sum), marginal, error: None, work })
}

/// The weights of the categorical variables that are `wanted`, and the work. For one continuous variable, they are
/// those of the categorical variables that shift it, each with its normal.
pub(super) fn joint(
    part: &[&Local],
    case: &Case,
    wanted: &[usize],
    most: usize,
) -> Option<(Factor, Vec<Normal>, usize)> {
    let mut states = vec![0; case.values.len()];
    part.iter().for_each(|local| states[local.child()] = local.states());
    let has_unknown_number =
        |local: &&Local| local.nodes().any(|node| states[node] == 0 && case.lacks(node));
    if part.iter().any(|local| local.line().is_none() && has_unknown_number(local)) {
        return None;
    }
    let is_integrated =
        |local: &&Local| local.line().is_some_and(|line| unknowns(line, case).next().is_some());
    let (integrated, summed): (Vec<&Local>, Vec<_>) = part.iter().copied().partition(is_integrated);
    let target = wanted.first().copied();
    let clusters = clusters(integrated.iter().filter_map(|local| local.line()), case, target);

    let scope = |local: &&Local| -> Scope {
        local.nodes().filter(|&node| case.lacks(node)).map(|node| (node, states[node])).collect()
    };
    let scopes: Vec<_> = summed.iter().map(scope).collect();
    let shifting: Vec<_> = clusters.iter().map(|cluster| cluster.scope(case)).collect();
    let of_target = clusters.iter().position(|cluster| cluster.nodes.last().copied() == target);
    let kept = of_target.map_or_else(
        || wanted.iter().map(|&node| (node, states[node])).collect(),
        |at| shifting[at].clone(),
    );
    let integrals = clusters.iter().zip(&shifting).map(|(cluster, scope)| {
        let (nodes, lines) = (cluster.nodes.len() as f64, cluster.lines.len() as f64);
        size(scope) * (lines + nodes * nodes / 16.0)
    });
    let first = integrals.chain(scopes.iter().map(|scope| size(scope))).sum::<f64>();
    let left = most.checked_sub(first as usize)?;
    let (order, cells) = order(&scopes.iter().chain(&shifting).collect::<Vec<_>>(), &kept, left)?;

    let mut values = case.values.clone();
    let mut factors: Vec<_> = summed
        .iter()
        .zip(scopes)
        .map(|(local, scope)| factor(local, scope, case, &mut values))
        .collect();
    let mut normals = Vec::new();
    for (at, (cluster, scope)) in clusters.iter().zip(shifting).enumerate() {
        let (factor, of_cluster) = cluster.integrate(case, scope);
        factors.push(factor);
        normals.extend(of_cluster.into_iter().filter(|_| Some(at) == of_target));
    }
    let cubes: usize = clusters.iter().map(|cluster| cluster.nodes.len().pow(3) / 32).sum();
    let work = first as usize + cells + cubes + WORK_FOR_EACH * part.len();
    Some((eliminate(factors, &order, kept), normals, work))
}

/// An unknown child comes last in its `scope`.
fn factor(local: &Local, scope: Scope, case: &Case, values: &mut [f64]) -> Factor {
    let (mut weights, mut row) = (Vec::with_capacity(size(&scope) as usize), Vec::new());
    if local.states() == 0 {
        configurations(&scope, values, |values| weights.push(local.log_density(values, &mut row)));
        return Factor::of_logs(scope, weights);
    }
    let is_unknown = case.lacks(local.child());
    configurations(&scope[..scope.len() - usize::from(is_unknown)], values, |values| {
        local.chances(values, &mut row);
        match is_unknown {
            true => weights.extend(&row),
            false => weights.push(chance_of(&row, values[local.child()])),
        }
    });
    Factor::new(scope, weights, 0.0)
}
