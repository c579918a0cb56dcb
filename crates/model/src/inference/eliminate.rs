//! Variable elimination.

use super::factor::{Factor, Scope, size};

/// An order in which to sum out all the nodes of `scopes` but those that are `kept`, with the cells of the
/// tables that it makes. `None` if those are over `most`.
///
/// The node that joins the fewest strangers goes first, weighted by their states.
pub(super) fn order(scopes: &[&Scope], kept: &Scope, most: usize) -> Option<(Vec<usize>, usize)> {
    let mut nodes: Scope = scopes.iter().flat_map(|scope| scope.iter().copied()).collect();
    nodes.sort_unstable();
    nodes.dedup();
    let mut neighbours = vec![Vec::new(); nodes.len()];
    for scope in scopes {
        let places = scope.iter().map(|member| nodes.partition_point(|other| other < member));
        join(&mut neighbours, &places.collect::<Vec<_>>());
    }
    let states = |at: usize| nodes[at].1 as f64;
    let cost = |neighbours: &[Vec<usize>], at: usize| {
        let adjacent = &neighbours[at];
        let cells = states(at) * adjacent.iter().map(|&other| states(other)).product::<f64>();
        if cells > most as f64 {
            return [f64::INFINITY, cells];
        }
        let strangers = |(before, &a): (usize, &usize)| {
            let apart =
                adjacent[..before].iter().filter(|b| neighbours[a].binary_search(b).is_err());
            states(a) * apart.map(|&b| states(b)).sum::<f64>()
        };
        [adjacent.iter().enumerate().map(strangers).sum(), cells]
    };
    let mut costs: Vec<_> = (0..nodes.len()).map(|at| cost(&neighbours, at)).collect();
    let mut left: Vec<_> = (0..nodes.len()).filter(|&at| !kept.contains(&nodes[at])).collect();
    let (mut order, mut cells) = (Vec::new(), size(kept));
    while !left.is_empty() && cells <= most as f64 {
        let lower =
            |best: usize, at: usize| if costs[left[at]] < costs[left[best]] { at } else { best };
        let next = left.remove((1..left.len()).fold(0, lower));
        cells += costs[next][1];
        order.push(nodes[next].0);
        let adjacent = std::mem::take(&mut neighbours[next]);
        adjacent.iter().for_each(|&other| neighbours[other].retain(|&at| at != next));
        join(&mut neighbours, &adjacent);
        adjacent.iter().for_each(|&other| costs[other] = cost(&neighbours, other));
    }
    (cells <= most as f64).then_some((order, cells as usize))
}

/// Makes each of `members` a neighbour of the others. The lists stay sorted.
fn join(neighbours: &mut [Vec<usize>], members: &[usize]) {
    for &a in members {
        for &b in members.iter().filter(|&&b| b != a) {
            if let Err(at) = neighbours[a].binary_search(&b) {
                neighbours[a].insert(at, b);
            }
        }
    }
}

/// The product of `factors`, summed over the nodes of `order`.
pub(super) fn eliminate(mut factors: Vec<Factor>, order: &[usize], kept: Scope) -> Factor {
    for &node in order {
        let whole = product(factors.extract_if(.., |factor| factor.has(node)).collect());
        let rest = whole.scope.iter().copied().filter(|&(member, _)| member != node).collect();
        factors.push(whole.summed_to(rest));
    }
    product(factors).summed_to(kept)
}

fn product(mut factors: Vec<Factor>) -> Factor {
    factors.sort_by_key(|factor| factor.weights.len());
    factors.into_iter().reduce(|whole, factor| whole.times(&factor)).unwrap_or_else(Factor::one)
}
