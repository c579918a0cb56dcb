//! Which nodes are often joined, for growing patches.

use std::collections::BTreeMap;

use hoppe_model::Random;

/// Pairs joined in fewer of the states than this would only make patches fall apart.
const LEAST_SHARE: f64 = 0.02;
/// Pairs whose edge reverses are the likelier to be in a patch, and the others keep this weight.
const NEVER_REVERSED: f64 = 0.2;

#[derive(Debug)]
pub(super) struct Neighbours {
    /// For each node, the others with their weights.
    weights: Vec<Vec<(usize, f32)>>,
}

impl Neighbours {
    /// From each edge's share of the states.
    pub fn new(nodes: usize, edges: &BTreeMap<(u16, u16), f64>) -> Self {
        let mut weights = vec![Vec::new(); nodes];
        for (&(from, to), &share) in edges {
            let back = edges.get(&(to, from)).copied().unwrap_or(0.0);
            if (back == 0.0 || from < to) && share + back > LEAST_SHARE {
                let weight = (libm::sqrt(share + back)
                    * (NEVER_REVERSED + libm::sqrt(share.min(back))))
                    as f32;
                weights[usize::from(from)].push((to.into(), weight));
                weights[usize::from(to)].push((from.into(), weight));
            }
        }
        Self { weights }
    }

    /// Adds nodes to a patch up to `size`, each in proportion to its ties with those before it.
    pub fn grow(
        &self,
        patch: &mut Vec<usize>,
        size: usize,
        ties: &mut Vec<(usize, f32)>,
        random: &mut Random,
    ) {
        ties.clear();
        let mut next = 0;
        while patch.len() < size {
            for &(other, weight) in patch[next..].iter().flat_map(|&node| &self.weights[node]) {
                match ties.iter_mut().find(|(tied, _)| *tied == other) {
                    Some((_, total)) => *total += weight,
                    None if patch.contains(&other) => (),
                    None => ties.push((other, weight)),
                }
            }
            next = patch.len();
            // Squares favour the nodes that close a loop, and loops are what single moves cannot reverse.
            let Some(at) = random.pick(ties.iter().map(|(_, weight)| f64::from(weight * weight)))
            else {
                return;
            };
            patch.push(ties.swap_remove(at).0);
        }
    }
}
