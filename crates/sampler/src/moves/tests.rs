//! Every move against enumeration: states drawn from the exact distribution must still follow it
//! after the move. Moves that are wrong on purpose show that the test can fail.

use std::collections::HashMap;
use std::sync::Arc;

use hoppe_model::{
    Beta, BlockModel, Dag, Dataset, Formula, Layering, Likelihood, Prior, Random, Variable,
    all_dags, all_layerings,
};

use super::alias::Alias;
use super::*;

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
    ]
}

/// So few rows that the posterior is spread over many graphs, but unevenly.
pub(crate) fn target(nodes: usize, prior: &Prior) -> Arc<Target> {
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
        Target::new(
            Arc::new(Dataset::new(variables, columns).unwrap()),
            Likelihood::default(),
            prior,
        )
        .unwrap(),
    )
}

/// Every state, with its probability.
pub(crate) struct Exact {
    states: Vec<(Dag, Vec<usize>)>,
    numbers: HashMap<(Dag, Vec<usize>), usize>,
    chances: Vec<f64>,
}

impl Exact {
    /// With no `heat`, the posterior by the model's own slow formulas.
    pub fn new(target: &Arc<Target>, heat: Option<&Heat>) -> Self {
        let mut mover = Mover::new(target.clone(), target.cache(1 << 16).unwrap());
        let (mut state, layerings) = (mover.start(), all_layerings(target.nodes()));
        let (mut states, mut logs) = (Vec::new(), Vec::new());
        let is_allowed = |dag: &Dag| {
            (0..dag.nodes()).all(|node| target.constraints.allows_family(node, dag.parents(node)))
        };
        for dag in all_dags(target.nodes()).into_iter().filter(is_allowed) {
            let minimal = Layering::minimal(&dag);
            for layering in layerings.iter().filter(|&layering| {
                *layering == minimal || (target.prior.has_free_classes() && layering.fits(&dag))
            }) {
                state.assign(&dag, layering.as_slice(), target, &mut mover.cache);
                logs.push(match heat {
                    Some(heat) => heat.log_density(&state, target),
                    None => {
                        target.prior.log_joint(&dag, layering) + mover.cache.scorer().graph(&dag)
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

/// A mover with menus, a guide and an atlas that are all deliberately patchy.
struct Bench {
    mover: Mover,
    guide: Guide,
    atlas: Atlas,
    heat: Heat,
}

type Move = fn(&mut Bench, &mut State, &mut Random) -> bool;

fn misfit(prior: &Prior, nodes: usize, tempered: bool, step: Move) -> f64 {
    let target = target(nodes, prior);
    let heat = if tempered { Heat::new(&target, 0.6, 0.4) } else { Heat::new(&target, 1.0, 1.0) };
    let exact = Exact::new(&target, tempered.then_some(&heat));
    let starts = Alias::new(
        exact.chances.iter().copied().enumerate().filter(|&(_, chance)| chance > 0.0).collect(),
    );
    let (mut mover, mut random) =
        (Mover::new(target.clone(), target.cache(1 << 16).unwrap()), Random::new(1));
    let mut state = mover.start();
    let restart = |state: &mut State, mover: &mut Mover, random: &mut Random| {
        let (dag, layer) = &exact.states[starts.draw(random).unwrap()];
        state.assign(dag, layer, &target, &mut mover.cache);
    };

    let (mut visits, mut charts) = (Visits::new(nodes), Vec::new());
    for chart in 0..12 {
        let mut survey = Survey::new(nodes);
        for _ in 0..1 + chart % 3 {
            restart(&mut state, &mut mover, &mut random);
            survey.add(&state, &heat, &target);
            visits.add(&state);
        }
        charts.push(survey.finish(&state));
        charts[chart].weight = 1.0 + chart as f64;
    }
    let (guide, atlas) = (visits.teach(&mut mover), Atlas::new(charts, nodes, &mut mover.cache));
    let mut bench = Bench { mover, guide, atlas, heat };

    let mut moves = 0;
    let trial = |_| {
        restart(&mut state, &mut bench.mover, &mut random);
        moves += (0..8).filter(|_| step(&mut bench, &mut state, &mut random)).count();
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
    ($priors:expr; $($name:ident: |$bench:ident, $state:ident, $random:ident| $step:expr;)+) => {$(
        #[test]
        fn $name() {
            assert_invariant(&$priors, |$bench, $state, $random| $step);
        }
    )+};
}

invariant! { priors();
    toggle: |b, state, random| b.guide.doubtful_edge(random).is_some_and(|pair| b.mover.toggle(pair, state, &b.heat, random));
    add_or_remove: |b, state, random| b.mover.add_or_remove(b.mover.any_pair(random), state, &b.heat, random);
    swap_parent: |b, state, random| b.mover.swap_parent(b.mover.any_pair(random), |_| 0.0, state, &b.heat, random);
    swap_for_hub: |b, state, random| b.guide.edge_from_hub(random).is_some_and(|pair| b.mover.swap_parent(pair, |node| b.guide.log_hub_weight(node), state, &b.heat, random));
    reverse: |b, state, random| b.guide.doubtful_direction(random).is_some_and(|pair| b.mover.reverse(pair, state, &b.heat, random));
    reverse_any: |b, state, random| b.mover.reverse_any(false, state, &b.heat, random);
    reverse_any_and_redraw: |b, state, random| b.mover.reverse_any(true, state, &b.heat, random);
    reverse_and_redraw: |b, state, random| b.guide.joined_pair(random).is_some_and(|pair| b.mover.reverse_and_redraw(pair, state, &b.heat, random));
    redraw: |b, state, random| b.mover.redraw(random.below(state.layer().len()), state, &b.heat, random);
    revisit: |b, state, random| b.mover.revisit(&b.guide, state, &b.heat, random);
    jump: |b, state, random| b.atlas.jump(2, &b.mover.target, state, &b.heat, random) > 0;
}

invariant! { [Prior::HoppeBeta(BlockModel::default())];
    reclassify: |b, state, random| b.mover.reclassify(random.below(state.layer().len()), state, &b.heat, random);
    shift: |b, state, random| b.mover.shift(random.below(state.layer().len()), state, &b.heat, random);
}

#[test]
fn moves_that_are_wrong_on_purpose_fail() {
    // It picks an edge by way of the state, as `reverse_any` does, but leaves out the Hastings term.
    let without_hastings: Move = |b, state, random| {
        let to = random.below(4);
        let from = state.parents(to).get(random.below(state.parents(to).len())).copied();
        from.is_some_and(|from| b.mover.reverse((from, to), state, &b.heat, random))
    };
    // It leaves parent sets that are not on the menu, which it cannot return to.
    let without_a_way_back: Move = |b, state, random| {
        b.mover.is_exact = false;
        b.mover.reverse_any(true, state, &b.heat, random)
    };
    for prior in &priors()[..4] {
        assert!(misfit(prior, 4, false, without_hastings) > LIMIT, "{prior:?}");
    }
    assert!(misfit(&Prior::Uniform, 4, false, without_a_way_back) > LIMIT);
}
