//! Nodes that are conditioned on and not modelled, against the enumeration of every graph.

mod common;

use std::sync::Arc;
use std::time::Duration;

use hoppe_model::{
    BlockModel, Concordance, Constraints, Dag, Dataset, Formula, Gaps, Incomplete, Layering,
    LearnedRates, Likelihood, Prior, Random, Scorer, Variable, all_dags, all_layerings,
};
use hoppe_sampler::{
    Bagging, Budget, Chain, ChainOptions, ExpectedScores, Method, Pooled, Sampler, Target,
};

const NODES: usize = 5;
/// Large pseudo-counts make every edge weak enough for `gibbs` to turn it round.
const LIKELIHOOD: Likelihood = Likelihood::CooperHerskovits { gamma: 4.0 };

fn data() -> Dataset {
    common::five().subsample(40, &mut Random::new(1)).unwrap()
}

fn priors() -> Vec<Prior> {
    let (mut weights, mut rates) = (Concordance::default(), LearnedRates::default());
    (weights.edges, weights.in_degree) =
        (vec![((2, 0), 1.5), ((0, 1), -1.0)], vec![0.0, 0.5, -1.0]);
    rates.learn_density = true;
    let others = [Prior::Concordance(weights), Prior::LearnedRates(rates)];
    common::priors().into_iter().map(|(_, prior)| prior).chain(others).collect()
}

fn conditioned_on(nodes: &[usize], target: Target) -> Arc<Target> {
    let mut constraints = Constraints::none(target.nodes());
    nodes.iter().for_each(|&node| constraints.condition_on(node).unwrap());
    Arc::new(target.with_constraints(constraints).unwrap())
}

fn target(conditioned: &[usize], prior: &Prior) -> Arc<Target> {
    conditioned_on(conditioned, Target::new(Arc::new(data()), LIKELIHOOD, prior).unwrap())
}

/// Every graph with its prior probability, from the plain prior over the modelled nodes alone. With `sums_classes`,
/// free classes are summed out; without it they are the minimal layering.
fn graphs(conditioned: &[usize], prior: &Prior, sums_classes: bool) -> Vec<(Dag, f64)> {
    let modelled: Vec<_> = (0..NODES).filter(|node| !conditioned.contains(node)).collect();
    let (density, layerings) = (prior.on(modelled.len()).unwrap(), all_layerings(modelled.len()));
    let pairs: Vec<_> =
        conditioned.iter().flat_map(|&from| modelled.iter().map(move |&to| (from, to))).collect();
    let (chance, mut all) = (1.0 / (conditioned.len() + 1) as f64, Vec::new());
    for dag in all_dags(modelled.len()) {
        let weight = match sums_classes && density.has_free_classes() {
            true => layerings.iter().map(|layering| density.log_joint(&dag, layering).exp()).sum(),
            false => density.log_density(&dag).exp(),
        };
        for mask in 0..1u32 << pairs.len() {
            let present = (0..pairs.len()).filter(|at| mask >> at & 1 == 1).map(|at| pairs[at]);
            let edges = dag.edges().map(|(from, to)| (modelled[from], modelled[to])).chain(present);
            let (ones, zeros) =
                (mask.count_ones() as i32, (pairs.len() as u32 - mask.count_ones()) as i32);
            let weight = weight * chance.powi(ones) * (1.0 - chance).powi(zeros);
            all.push((Dag::from_edges(NODES, edges).unwrap(), weight));
        }
    }
    all
}

fn log_likelihood(scorer: &mut Scorer, dag: &Dag, left_out: &[usize]) -> f64 {
    let nodes = (0..NODES).filter(|node| !left_out.contains(node));
    nodes.map(|node| scorer.family(node, &Vec::from_iter(dag.parents(node)))).sum()
}

/// Every graph with its unnormalised posterior probability.
fn posterior(conditioned: &[usize], prior: &Prior, sums_classes: bool) -> Vec<(Dag, f64)> {
    let mut scorer = Scorer::new(Arc::new(data()), LIKELIHOOD).unwrap();
    let mut all = graphs(conditioned, prior, sums_classes);
    all.iter_mut()
        .for_each(|(dag, weight)| *weight *= log_likelihood(&mut scorer, dag, conditioned).exp());
    all
}

#[track_caller]
fn assert_draws(
    exact: &[(Dag, f64)],
    target: &Arc<Target>,
    options: &ChainOptions<impl Method + Clone>,
    tolerance: f64,
) {
    let pooled = Pooled::new(&[Chain::new(target.clone(), options, 1).unwrap().run()], 1);
    let total: f64 = exact.iter().map(|(_, weight)| weight).sum();
    for (from, to) in (0..NODES * NODES).map(|pair| (pair / NODES, pair % NODES)) {
        let with_edge = exact.iter().filter(|(dag, _)| dag.has_edge(from, to));
        let wanted: f64 = with_edge.map(|(_, weight)| weight / total).sum();
        let found = pooled.probability((from, to));
        assert!(
            (found - wanted).abs() < tolerance,
            "{from} -> {to}: {found} for {wanted}, {options:?}"
        );
    }
}

#[test]
fn the_prior_over_the_modelled_graph_is_what_it_is_alone() {
    for prior in priors() {
        for conditioned in [&[0][..], &[1, 3]] {
            let target = target(conditioned, &prior);
            for (dag, weight) in graphs(conditioned, &prior, false) {
                assert!((target.prior().log_density(&dag) - weight.ln()).abs() < 1e-9, "{prior:?}");
            }
            let into_it = Dag::from_edges(NODES, [(2, conditioned[0])]).unwrap();
            assert_eq!(target.prior().log_density(&into_it), f64::NEG_INFINITY);
        }
    }
}

#[test]
fn samplers_that_draw_reach_the_exact_posterior() {
    for (at, prior) in priors().iter().enumerate() {
        // Free classes treat a layer of one node apart.
        let sets: &[&[usize]] = if matches!(prior, Prior::HoppeBeta(_)) {
            &[&[2], &[1, 3]]
        } else {
            &[&[[1, 3], [0, 4]][at % 2]]
        };
        for conditioned in sets {
            let (exact, target) = (posterior(conditioned, prior, true), target(conditioned, prior));
            for sampler in [Sampler::Gibbs, Sampler::Posterior] {
                assert_draws(
                    &exact,
                    &target,
                    &ChainOptions::new(sampler, Budget::Iterations(40_000)),
                    0.02,
                );
            }
        }
    }
}

#[test]
fn bagged_members_with_all_the_rows_reach_it_too() {
    let (mut bagging, prior) = (Bagging::default(), priors().pop().unwrap());
    bagging.share = 1.0;
    let options = ChainOptions::new(bagging, Budget::Iterations(20_000));
    assert_draws(&posterior(&[1, 3], &prior, true), &target(&[1, 3], &prior), &options, 0.03);
}

#[test]
fn optimisers_find_the_best_graph_and_its_score() {
    for prior in priors().into_iter().filter(|prior| !matches!(prior, Prior::HoppeBeta(_))) {
        for conditioned in [&[2][..], &[1, 3]] {
            let best = posterior(conditioned, &prior, false)
                .into_iter()
                .map(|(_, weight)| weight)
                .fold(0.0, f64::max);
            for (sampler, iterations) in [
                (Sampler::Map, 500),
                (common::SEARCH, 50_000),
                (common::SEARCH_ADDING_EDGES, 50_000),
            ] {
                let options = ChainOptions::new(sampler, Budget::Iterations(iterations));
                let found = Chain::new(target(conditioned, &prior), &options, 1).unwrap().run();
                assert!(
                    (found.best[0].log_score() - best.ln()).abs() < 1e-8,
                    "{sampler:?} {prior:?}"
                );
            }
        }
    }
}

/// A conditioned variable's own missing values have its marginal distribution as their prior.
#[test]
fn missing_values_are_summed_out() {
    let incomplete =
        data().with_gaps(vec![vec![0, 1], vec![0, 2], vec![3], vec![], vec![]]).unwrap();
    let table = Incomplete::new(Arc::new(incomplete), LIKELIHOOD, None).unwrap();
    let states: Vec<_> =
        table.cells().map(|(_, node)| table.data().variables()[node].states.len()).collect();
    let (all, mut filling) =
        (graphs(&[1, 3], &Prior::default(), true), table.filling(&mut Random::new(1)));
    let mut exact: Vec<_> = all.iter().map(|(dag, _)| (dag.clone(), 0.0)).collect();
    for mut number in 0..states.iter().product() {
        let mut values = Vec::new();
        for states in &states {
            values.push((number % states) as f64);
            number /= states;
        }
        assert!(filling.restore(&values));
        let mut scorer = Scorer::new(Arc::new(filling.categories().clone()), LIKELIHOOD).unwrap();
        for ((dag, sum), (_, weight)) in exact.iter_mut().zip(&all) {
            *sum += weight * scorer.graph(dag).exp();
        }
    }
    let target =
        Target::of_scores(Arc::new(ExpectedScores::new(table)), &Prior::default()).unwrap();
    let options = ChainOptions::new(Sampler::Posterior, Budget::Iterations(40_000));
    assert_draws(&exact, &conditioned_on(&[1, 3], target), &options, 0.02);
}

#[test]
fn every_sampler_resumes_to_the_bit_and_only_its_own_chain() {
    for prior in [
        Prior::HoppeBeta(BlockModel::default()),
        Prior::MinimalHoppeBeta(BlockModel::default(), Formula::Corrected),
    ] {
        let (other, target) = (target(&[1], &prior), target(&[1, 3], &prior));
        for sampler in common::SAMPLERS {
            let options = ChainOptions::new(sampler, Budget::Iterations(300));
            let mut chain = Chain::new(target.clone(), &options, 1).unwrap();
            while !chain.is_finished() {
                chain.advance(70, Duration::MAX, |_, _| ());
                assert!(Chain::resume(other.clone(), &options, &chain.checkpoint()).is_err());
                chain = Chain::resume(target.clone(), &options, &chain.checkpoint()).unwrap();
            }
            let calm = Chain::new(target.clone(), &options, 1).unwrap().run();
            assert_eq!(Pooled::new(&[chain.record()], 5), Pooled::new(&[calm], 5), "{sampler:?}");
        }
    }
}

/// Each of 30 variables follows its own earlier value and its neighbour's, and every third also the one before it.
#[test]
fn as_many_conditioned_nodes_as_modelled_ones_are_sorted_out() {
    let (size, mut random) = (30, Random::new(1));
    let mut edges: Vec<_> =
        (0..size).flat_map(|at| [(at, size + at), ((at + 1) % size, size + at)]).collect();
    edges.extend((size + 1..2 * size).step_by(3).map(|node| (node - 1, node)));
    let truth = Dag::from_edges(2 * size, edges).unwrap();
    let mut columns = vec![Vec::new(); 2 * size];
    for node in Layering::minimal(&truth).order() {
        let draw = |row: usize| {
            let pulls =
                truth.parents(node).map(|parent| 2.0 * f64::from(columns[parent][row]) - 1.0);
            u16::from(random.unit() < 0.5 + 0.16 * pulls.sum::<f64>())
        };
        columns[node] = (0..1500).map(draw).collect::<Vec<u16>>();
    }
    let variables = (0..2 * size).map(|node| Variable::new(node.to_string(), ["a", "b"])).collect();
    let data = Arc::new(Dataset::new(variables, columns).unwrap());
    let target =
        Target::new(data, Likelihood::Bdeu { ess: 4.0 }, &priors().pop().unwrap()).unwrap();
    let target = conditioned_on(&Vec::from_iter(0..size), target);
    let options = ChainOptions::new(Bagging::default(), Budget::Iterations(500));
    let pooled = Pooled::new(&[Chain::new(target, &options, 1).unwrap().run()], 1);
    let likely = pooled.edges.iter().filter(|edge| edge.probability > 0.5);
    let (right, wrong): (Vec<&_>, Vec<_>) =
        likely.partition(|edge| truth.has_edge(edge.from, edge.to));
    assert!(right.len() + 2 >= truth.edge_count() && wrong.len() <= 2, "{} {wrong:?}", right.len());
}
