//! A target's own regression on its Markov blanket.
//!
//! Bayes' rule would pass each error in the form of a child's family on to the target. So where a likelihood's families
//! are only approximations, a case that has most of the blanket is answered by the same kind of family, turned round.

use hoppe_model::inference::Case;

use super::Predictor;
use super::mixture::Evidence;
use super::networks::Networks;

/// A variable is in the blanket if this share of the graphs have it there. The regression shrinks one that says little.
const LEAST_SHARE: f64 = 0.05;
const MOST_IN_A_BLANKET: usize = 40;
/// The graphs by which a case's missing values in the blanket are drawn. If a short table had missing values too, each
/// has an imputation, and so a regression, of its own.
const GRAPHS: usize = 4;

#[derive(Debug)]
pub(super) struct Direct {
    pub networks: Networks,
    /// Each variable, with the share of the graphs that have it in the blanket.
    blanket: Vec<(usize, f64)>,
}

impl Direct {
    fn new(predictor: &Predictor, target: usize) -> Option<Self> {
        let Predictor { networks, table, factors, .. } = predictor;
        let mut shares = vec![0.0; networks.best.nodes()];
        for graph in networks.draws.iter().map(|member| &member.structure) {
            let families = graph.children(target).chain([target]);
            let mut blanket =
                Vec::from_iter(families.flat_map(|child| graph.parents(child).chain([child])));
            blanket.sort_unstable();
            blanket.dedup();
            blanket.into_iter().for_each(|node| shares[node] += 1.0 / networks.draws.len() as f64);
        }
        // A factor in the blanket is known only through the variables that it moves.
        let hidden = shares.split_off(predictor.measured());
        let has_a_factor = hidden.iter().any(|&share| share >= LEAST_SHARE);
        for (node, share) in shares.iter_mut().enumerate() {
            if has_a_factor
                && networks.best.parents(node).any(|parent| parent >= predictor.measured())
            {
                let shared: f64 = factors
                    .iter()
                    .map(|factor| factor.loadings[node] * factor.loadings[target])
                    .sum();
                *share = share.max(LEAST_SHARE + 0.5 * shared.abs());
            }
        }
        let mut blanket = Vec::from_iter(
            shares
                .into_iter()
                .enumerate()
                .filter(|&(node, share)| node != target && share >= LEAST_SHARE),
        );
        blanket.sort_by(|a, b| b.1.total_cmp(&a.1));
        blanket.truncate(MOST_IN_A_BLANKET);
        blanket.sort_by_key(|&(node, _)| node);
        let nodes = Vec::from_iter(blanket.iter().map(|&(node, _)| node));
        Some(Self {
            networks: networks
                .towards((target, &nodes), GRAPHS, table.data())
                .filter(|_| !nodes.is_empty())?,
            blanket,
        })
    }

    /// Whether a case has over half of the blanket, and nothing that was set.
    pub fn suits(&self, case: &Case) -> bool {
        let balance =
            self.blanket.iter().map(|&(node, share)| if case.lacks(node) { -share } else { share });
        case.set.is_empty() && balance.sum::<f64>() > 1e-9
    }
}

impl Predictor {
    /// Its families are fitted when they are first needed.
    pub(super) fn direct(&self, target: usize) -> Option<&Direct> {
        self.directs[target].get_or_init(|| Direct::new(self, target).map(Box::new)).as_deref()
    }

    /// Those that answer for a case.
    pub(super) fn networks_for<'a>(
        &self,
        evidence: impl Into<Evidence<'a>>,
        target: usize,
    ) -> &Networks {
        let Evidence { case, mixture } = evidence.into();
        // A graph that is turned towards the target gives the blanket no good distribution of its own.
        let direct = mixture.is_empty().then(|| self.direct(target)).flatten();
        direct.filter(|direct| direct.suits(case)).map_or(&self.networks, |direct| &direct.networks)
    }
}
