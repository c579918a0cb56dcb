//! A move between the empty graph and all others at once.
//!
//! A prior may give the empty graph much of its mass. On noise that is a mode of its own, beside the many
//! graphs of chance links, and a short chain seldom finds it by dropping one edge at a time.

use hoppe_model::{Dag, Random};
use libm::{exp, log};

use crate::moves::Mover;
use crate::state::State;
use crate::target::log_likelihood;

/// Proposes each pair's edge on its own, with the odds that it would have in an otherwise empty sparse graph.
pub(super) struct Emptying {
    /// By `from * nodes + to`.
    log_odds: Vec<f64>,
    /// The log chance that it proposes no edge.
    log_none: f64,
}

/// Larger odds could overflow, and would propose nothing else.
const MOST_LOG_ODDS: f64 = 30.0;

fn pairs(nodes: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..nodes).flat_map(|later| (0..later).map(move |earlier| (earlier, later)))
}

fn log_score(dag: &Dag, Mover { target, cache, .. }: &mut Mover) -> f64 {
    target.prior.log_density(dag) + log_likelihood(cache, dag)
}

impl Emptying {
    pub fn new(mover: &mut Mover) -> Self {
        let nodes = mover.target.nodes();
        let (mut dag, mut log_odds) = (Dag::empty(nodes), vec![f64::NEG_INFINITY; nodes * nodes]);
        for (from, to) in pairs(nodes).flat_map(|(a, b)| [(a, b), (b, a)]) {
            let alone = mover.cache.family(to, dag.parents(to));
            dag.set_edge_unchecked(from, to, true);
            if mover.target.constraints.allows_family(to, dag.parents(to)) {
                let gain = mover.cache.family(to, dag.parents(to)) - alone;
                log_odds[from * nodes + to] = (gain - log(nodes as f64)).min(MOST_LOG_ODDS);
            }
            dag.remove_edge(from, to);
        }
        let total = |(a, b)| 1.0 + exp(log_odds[a * nodes + b]) + exp(log_odds[b * nodes + a]);
        let log_none = -pairs(nodes).map(total).map(log).sum::<f64>();
        Self { log_odds, log_none }
    }

    /// A Metropolis-Hastings step, for a prior whose layers follow from the graph.
    pub fn step(&self, state: &mut State, mover: &mut Mover, random: &mut Random) {
        if state.dag().edge_count() > 0 {
            if random.accepts(-self.log_ratio(state.dag(), mover)) {
                let empty = Dag::empty(state.dag().nodes());
                state.assign_minimal(&empty, &mover.target, &mut mover.cache);
            }
        } else if let Some(dag) = self.draw(state.dag().nodes(), random)
            && mover.target.allows_graph(&dag)
            && random.accepts(self.log_ratio(&dag, mover))
        {
            state.assign_minimal(&dag, &mover.target, &mut mover.cache);
        }
    }

    /// The log Metropolis-Hastings ratio of a move from the empty graph to `dag`.
    fn log_ratio(&self, dag: &Dag, mover: &mut Mover) -> f64 {
        let odds = dag.edges().map(|(from, to)| self.log_odds[from * dag.nodes() + to]);
        let log_proposal = self.log_none + odds.sum::<f64>();
        log_score(dag, mover) - log_score(&Dag::empty(dag.nodes()), mover) - log_proposal
    }

    /// `None` if its edges make a cycle.
    fn draw(&self, nodes: usize, random: &mut Random) -> Option<Dag> {
        let edge = |(a, b): (usize, usize)| {
            let [forward, back] = [a * nodes + b, b * nodes + a].map(|at| exp(self.log_odds[at]));
            let point = random.unit() * (1.0 + forward + back);
            (point < forward + back).then_some(if point < forward { (a, b) } else { (b, a) })
        };
        Dag::from_edges(nodes, Vec::from_iter(pairs(nodes).filter_map(edge))).ok()
    }
}
