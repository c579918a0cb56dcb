//! Every move against enumeration: states drawn from the exact distribution must still follow it
//! after the move. Moves that are wrong on purpose show that the test can fail.

use std::collections::HashMap;
use std::sync::Arc;

use hoppe_model::{
    Beta, BlockCounts, BlockModel, Custom, CustomPrior, Dag, Dataset, Formula, Layering,
    Likelihood, ModelError, Prior, PriorFactors, Random, Variable, all_dags, all_layerings,
};

use super::alias::Alias;
use super::*;
use crate::Mechanism::{AddRemove, ClassMove, ClassShift, HubEdge, RedrawnReversal, Reversal};

const TRIALS: usize = 40_000;
/// In standard deviations of the chi-square statistic.
const LIMIT: f64 = 4.5;

pub(crate) fn priors() -> Vec<Prior> {
    let adjacent_only = BlockModel::new(2.0, Beta::new(1.0, 1.0), Beta::new(0.0, 1.0));
    let mut weights = hoppe_model::Concordance::default();
    (weights.edges, weights.in_degree) =
        (vec![((0, 2), 1.5), ((1, 0), -1.0)], vec![0.0, 0.5, -1.0]);
    vec![
        Prior::Uniform,
        Prior::Sparse { edge_weight: None },
        Prior::default(),
        Prior::HoppeBeta(BlockModel::default()),
        Prior::MinimalHoppeBeta(adjacent_only, Formula::Corrected),
        Prior::Concordance(weights),
        Prior::Custom(Custom(Arc::new(Shallow))),
    ]
}

/// A prior from outside the model crate, with both kinds of factor.
#[derive(Debug)]
struct Shallow;

impl CustomPrior for Shallow {
    fn on(&self, _: usize) -> Result<Arc<dyn PriorFactors>, ModelError> {
        Ok(Arc::new(Self))
    }
}

impl PriorFactors for Shallow {
    fn log_family(&self, child: usize, parents: &mut dyn Iterator<Item = usize>) -> f64 {
        -0.5 * parents.filter(|&parent| parent > child).count() as f64
    }

    fn log_layers(&self, counts: &BlockCounts) -> Option<f64> {
        Some(-(counts.layers() as f64))
    }
}

/// So few rows that the posterior is spread over many graphs, but unevenly.
pub(crate) fn target(nodes: usize, prior: &Prior) -> Arc<Target> {
    target_under(Likelihood::default(), nodes, prior)
}

fn target_under(likelihood: Likelihood, nodes: usize, prior: &Prior) -> Arc<Target> {
    let mut random = Random::new(7);
    let mut columns: Vec<Vec<u16>> = vec![(0..24).map(|_| random.below(2) as u16).collect()];
    for node in 1..nodes {
        columns.push(
            columns[node / 2]
                .iter()
                .map(|&state| state ^ u16::from(random.below(5) == 0))
                .collect(),
        );
    }
    let variables = (0..nodes).map(|node| Variable::new(node.to_string(), ["0", "1"])).collect();
    Arc::new(
        Target::new(Arc::new(Dataset::new(variables, columns).unwrap()), likelihood, prior)
            .unwrap(),
    )
}

/// A graph's log likelihood, without the cache.
pub(crate) fn fresh_score(scores: &mut Scores, dag: &Dag) -> f64 {
    (0..dag.nodes())
        .map(|node| scores.scorer().family(node, &dag.parents(node).collect::<Vec<_>>()))
        .sum()
}

/// Every state, with its probability.
pub(crate) struct Exact {
    states: Vec<(Dag, Vec<usize>)>,
    numbers: HashMap<(Dag, Vec<usize>), usize>,
    chances: Vec<f64>,
}

impl Exact {
    /// With no `tempering`, the posterior by the model's own slow formulas.
    pub fn new(target: &Arc<Target>, tempering: Option<&Tempering>) -> Self {
        let mut mover = Mover::new(target.clone(), target.scores(1 << 16));
        let (mut state, layerings) = (mover.start(), all_layerings(target.nodes()));
        let (mut states, mut logs) = (Vec::new(), Vec::new());
        for dag in all_dags(target.nodes()).into_iter().filter(|dag| target.allows_graph(dag)) {
            let minimal = Layering::minimal(&dag);
            for layering in layerings.iter().filter(|&layering| {
                *layering == minimal || (target.prior.has_free_classes() && layering.fits(&dag))
            }) {
                state.assign(&dag, layering.as_slice(), target, &mut mover.cache);
                logs.push(match tempering {
                    Some(tempering) => tempering.log_density(&state, target),
                    None => {
                        target.prior.log_joint(&dag, layering) + fresh_score(&mut mover.cache, &dag)
                    }
                });
                states.push((dag.clone(), layering.as_slice().to_vec()));
            }
        }
        let top = logs.iter().copied().fold(f64::MIN, f64::max);
        let total: f64 = logs.iter().map(|log| (log - top).exp()).sum();
        Self {
            numbers: states.iter().cloned().zip(0..).collect(),
            states,
            chances: logs.iter().map(|log| (log - top).exp() / total).collect(),
        }
    }

    pub fn number(&self, dag: &Dag, layer: &[usize]) -> usize {
        self.numbers[&(dag.clone(), layer.to_vec())]
    }

    pub fn is_most_probable(&self, dag: &Dag, layer: &[usize]) -> bool {
        self.chances
            .iter()
            .all(|&other| other <= self.chances[self.number(dag, layer)] * (1.0 + 1e-9))
    }

    /// How far the chi-square statistic of independent draws is above its mean, in standard deviations.
    pub fn misfit(&self, draws: &[usize]) -> f64 {
        let mut counts = vec![0.0; self.states.len()];
        draws.iter().for_each(|&number| counts[number] += 1.0);
        let (mut statistic, mut cells, mut rare) = (0.0, 0.0, (0.0, 1e-9));
        for (count, chance) in counts.into_iter().zip(&self.chances) {
            assert!(count == 0.0 || *chance > 0.0, "an impossible state was drawn");
            match chance * draws.len() as f64 {
                expected @ 10.0.. => {
                    (statistic, cells) =
                        (statistic + (count - expected).powi(2) / expected, cells + 1.0)
                }
                expected => rare = (rare.0 + count, rare.1 + expected),
            }
        }
        (statistic + (rare.0 - rare.1).powi(2) / rare.1.max(10.0) - cells) / (2.0f64 * cells).sqrt()
    }
}

type Move = fn(&mut Walk, &mut ModeMixture) -> bool;

/// The shortlists, weights and modes are all deliberately patchy. The scores that they remember are of another
/// likelihood, as they would be if scores changed during a run.
fn misfit(prior: &Prior, nodes: usize, tempered: bool, step: Move) -> f64 {
    let target = target(nodes, prior);
    let tempering = if tempered {
        Tempering::new(&target, 0.6, 0.4)
    } else {
        Tempering::new(&target, 1.0, 1.0)
    };
    let exact = Exact::new(&target, tempered.then_some(&tempering));
    let starts = Alias::new(
        exact.chances.iter().copied().enumerate().filter(|&(_, chance)| chance > 0.0).collect(),
    );
    let earlier = target_under(Likelihood::CooperHerskovits { gamma: 4.0 }, nodes, prior);
    let (mut mover, mut random) =
        (Mover::new(target.clone(), earlier.scores(1 << 16)), Random::new(1));
    let mut state = mover.start();
    mover.begin();
    let restart = |state: &mut State, mover: &mut Mover, random: &mut Random| {
        let (dag, layer) = &exact.states[starts.draw(random).unwrap()];
        state.assign(dag, layer, &target, &mut mover.cache);
    };

    let mut modes = Vec::new();
    for mode in 0..12 {
        let mut survey = Survey::new(nodes);
        for _ in 0..1 + mode % 3 {
            restart(&mut state, &mut mover, &mut random);
            survey.add(&mover.sampling(&mut state, tempering, &mut random));
            mover.visits.add(&state);
        }
        modes.push(survey.finish());
        modes[mode].weight = 1.0 + mode as f64;
    }
    mover.learn();
    let mut mixture = ModeMixture::new(modes, nodes, &mut mover.cache);
    mover.cache = target.scores(1 << 16);

    let mut moves = 0;
    let trial = |_| {
        restart(&mut state, &mut mover, &mut random);
        let mut walk = mover.sampling(&mut state, tempering, &mut random);
        moves += (0..8).filter(|_| step(&mut walk, &mut mixture)).count();
        let scores = &mut mover.cache;
        assert!(
            (0..nodes)
                .all(|node| state.family(node) == scores.family(node, state.dag().parents(node)))
        );
        exact.number(state.dag(), state.layer())
    };
    let draws: Vec<_> = (0..TRIALS).map(trial).collect();
    assert!(
        moves > TRIALS / 50,
        "only {moves} moves under {prior:?}, which would pass whatever they did"
    );
    exact.misfit(&draws)
}

fn assert_invariant(priors: &[Prior], step: Move) {
    for prior in priors {
        for (nodes, tempered) in [(4, false), (3, true)] {
            let misfit = misfit(prior, nodes, tempered, step);
            assert!(misfit < LIMIT, "{misfit} under {prior:?} on {nodes} nodes");
        }
    }
}

macro_rules! invariant {
    ($priors:expr; $($name:ident: $step:expr;)+) => {$(
        #[test]
        fn $name() {
            assert_invariant(&$priors, $step);
        }
    )+};
}

invariant! { priors();
    toggle: |walk, _| walk.guided_move(AddRemove);
    add_or_remove: |walk, _| walk.blind_move(AddRemove);
    hub_edge: |walk, _| walk.guided_move(HubEdge);
    reverse: |walk, _| walk.guided_move(Reversal);
    reverse_any: |walk, _| walk.blind_move(Reversal);
    reverse_and_redraw: |walk, _| walk.guided_move(RedrawnReversal);
    reverse_any_and_redraw: |walk, _| walk.blind_move(RedrawnReversal);
    revisit: |walk, _| walk.guided_move(Mechanism::ParentSet);
    redraw: |walk, _| walk.blind_move(Mechanism::ParentSet);
    jump: |walk, mixture| mixture.jump(2, walk);
    swap_for_hub: |walk, _| {
        walk.mover.proposals.edge_from_hub(walk.random).is_some_and(|pair| walk.swap_for_hub(pair))
    };
}

// Under the last prior no parent is a core one, and so nothing would move.
invariant! { priors()[..6];
    reorder: |walk, _| { let size = 2 + walk.random.below(3); walk.reorder(size) };
}

invariant! { [Prior::HoppeBeta(BlockModel::default())];
    reclassify: |walk, _| walk.blind_move(ClassMove);
    shift: |walk, _| walk.blind_move(ClassShift);
}

#[test]
fn moves_that_are_wrong_on_purpose_fail() {
    // It picks an edge by way of the state, as `reverse_any` does, but leaves out the Hastings term.
    let without_hastings: Move = |walk, _| {
        let to = walk.random.below(4);
        let parents = walk.state.parents(to);
        let from = parents.get(walk.random.below(parents.len())).copied();
        from.is_some_and(|from| walk.reverse((from, to)))
    };
    // It leaves parent sets that are not on the shortlist, which it cannot return to.
    let without_a_way_back: Move = |walk, _| {
        walk.is_exact = false;
        walk.blind_move(RedrawnReversal)
    };
    for prior in &priors()[..4] {
        assert!(misfit(prior, 4, false, without_hastings) > LIMIT, "{prior:?}");
    }
    assert!(misfit(&Prior::Uniform, 4, false, without_a_way_back) > LIMIT);
}
