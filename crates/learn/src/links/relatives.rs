//! Which variables lie upstream and downstream of which.

use hoppe_model::inference::Structure;
use hoppe_sampler::ScoredGraph;

use super::{Equivalence, Shown};

/// With more variables than this, the pairs are too many to list those that are all but ruled out.
const MOST_IN_FULL: usize = 500;
const LEAST_LISTED: f64 = 0.01;
/// Graphs times pairs of variables: a second or so. It thins the graphs only beyond 1,000 variables.
const MOST_WORK: usize = 1_000_000_000;
const FEWEST_GRAPHS: usize = 100;

/// A pair of variables that a directed path may join. They are places in [`Fit::names`](crate::Fit::names).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Ancestor {
    /// Where the path starts.
    pub from: usize,
    /// Where it ends.
    pub to: usize,
    /// The share of the draws that have one.
    pub probability: f64,
}

/// How another variable stands to one. Each figure is a share of the draws.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Relative {
    /// The other variable.
    pub node: usize,
    /// A directed path leads from it to the one.
    pub cause: f64,
    /// Such a path has no edge that an equivalent graph turns round.
    pub compelled_cause: f64,
    /// A directed path leads to it from the one.
    pub effect: f64,
    /// Such a path has no edge that an equivalent graph turns round.
    pub compelled_effect: f64,
    /// It is a parent, a child, or another parent of a child: given those, the rest say nothing of the one.
    pub blanket: f64,
    /// A path of [arrows](crate::Link::arrow) leads from it to the one. Of all these, only this and the next
    /// claim a direction that holds up on real tables.
    pub cause_by_arrows: f64,
    /// A path of arrows leads to it from the one.
    pub effect_by_arrows: f64,
}

impl Relative {
    fn shares(&mut self) -> [&mut f64; 7] {
        [
            &mut self.cause,
            &mut self.compelled_cause,
            &mut self.cause_by_arrows,
            &mut self.effect,
            &mut self.compelled_effect,
            &mut self.effect_by_arrows,
            &mut self.blanket,
        ]
    }
}

/// By the paths whose `(from, to)` edges all pass a test.
pub(crate) fn ancestors(
    nodes: usize,
    graphs: &[&ScoredGraph],
    passes: &dyn Fn(&(usize, usize)) -> bool,
) -> Vec<Ancestor> {
    let count = graphs.len().min((MOST_WORK / (nodes * nodes).max(1)).max(FEWEST_GRAPHS));
    let graphs = (0..count).map(|at| graphs[at * graphs.len() / count]);
    let graphs: Vec<_> =
        graphs.filter_map(|graph| Structure::new(nodes, graph.edges().filter(passes))).collect();
    let (least, mut all) = (if nodes > MOST_IN_FULL { LEAST_LISTED } else { 0.0 }, Vec::new());
    for first in (0..nodes).step_by(Structure::AT_ONCE) {
        let mut counts = vec![[0; Structure::AT_ONCE]; nodes];
        graphs.iter().for_each(|graph| graph.count_paths_from(first, &mut counts));
        for from in first..nodes.min(first + Structure::AT_ONCE) {
            let pair = |(to, counts): (usize, &[u32; Structure::AT_ONCE])| {
                let probability = f64::from(counts[from - first]) / graphs.len() as f64;
                (probability > 0.0 && probability >= least).then_some(Ancestor {
                    from,
                    to,
                    probability,
                })
            };
            all.extend(counts.iter().enumerate().filter_map(pair));
        }
    }
    all
}

pub(crate) fn relatives(
    (node, nodes): (usize, usize),
    graphs: &[&ScoredGraph],
    (equivalence, shown): (&Equivalence, &Shown),
) -> Vec<Relative> {
    let mut relatives =
        Vec::from_iter((0..nodes).map(|node| Relative { node, ..Relative::default() }));
    for graph in graphs {
        let (Some(own), Ok(dag)) = (Structure::new(nodes, graph.edges()), graph.dag()) else {
            continue;
        };
        let class = equivalence.class(&dag);
        let mut blanket = vec![false; nodes];
        let families = own.children(node).chain([node]);
        families
            .flat_map(|child| own.parents(child).chain([child]))
            .for_each(|at| blanket[at] = true);
        let any = |is_downwards| own.reach(node, is_downwards, |_, _| true);
        let compelled =
            |is_downwards| own.reach(node, is_downwards, |a, b| class.is_directed(a, b));
        let by_arrows = |is_downwards| {
            own.reach(node, is_downwards, |a, b| shown.arrow((a, b), equivalence).is_some())
        };
        let [up, down] = [false, true];
        let mut count = |marks: Vec<bool>, share: fn(&mut Relative) -> &mut f64| {
            relatives.iter_mut().zip(marks).for_each(|(other, is)| *share(other) += f64::from(is))
        };
        count(any(up), |other| &mut other.cause);
        count(compelled(up), |other| &mut other.compelled_cause);
        count(by_arrows(up), |other| &mut other.cause_by_arrows);
        count(any(down), |other| &mut other.effect);
        count(compelled(down), |other| &mut other.compelled_effect);
        count(by_arrows(down), |other| &mut other.effect_by_arrows);
        count(blanket, |other| &mut other.blanket);
    }
    relatives.retain_mut(|relative| {
        relative.node != node && relative.shares().iter().any(|count| **count > 0.0)
    });
    relatives.iter_mut().flat_map(Relative::shares).for_each(|count| *count /= graphs.len() as f64);
    relatives
}
