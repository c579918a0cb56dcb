//! Bagged chains, against the sum over every subset of the rows and every graph.

mod common;

use std::sync::Arc;
use std::time::Duration;

use hoppe_model::{
    AdaptiveScores, Beta, BlockModel, Constraints, Dag, Dataset, DirichletScores, FamilyScore,
    Formula, Gaps, Incomplete, Likelihood, MixedNetwork, MixedScores, Network, Prior, Random,
    RandomTables, Scale, ScoreSource, Variable, all_dags, all_layerings,
};
use hoppe_sampler::{
    Bagging, Budget, Chain, ChainOptions, ChainRecord, Doubt, ExpectedScores, Pooled, Target,
};

const NODES: usize = 3;
const ROWS: usize = 10;
const BDEU: Likelihood = Likelihood::Bdeu { ess: 2.0 };

fn drawn(nodes: usize, measured: f64, rows: usize) -> Dataset {
    let mut random = Random::new(3);
    let variables = (0..nodes).map(|node| Variable::new(node.to_string(), ["a", "b"])).collect();
    let dag = Dag::from_edges(nodes, (1..nodes).map(|node| (node / 2, node))).unwrap();
    let tables = RandomTables::new(0.4, 2).unwrap();
    let network = MixedNetwork::new(variables, dag, measured, tables, &mut random);
    network.unwrap().sample(rows, &mut random).unwrap()
}

fn with_share(share: f64) -> Bagging {
    let mut bagging = Bagging::default();
    bagging.share = share;
    bagging
}

fn run(target: &Arc<Target>, bagging: Bagging, iterations: u64, seed: u64) -> ChainRecord {
    let mut options = ChainOptions::new(bagging, Budget::Iterations(iterations));
    options.burn_in = 0.01;
    Chain::new(target.clone(), &options, seed).unwrap().run()
}

/// Each edge's posterior probability, with the likelihood summed over these scorers.
fn exact(scorers: Vec<Box<dyn FamilyScore>>, target: &Target) -> [[f64; NODES]; NODES] {
    let (prior, layerings, dags) = (target.prior(), all_layerings(NODES), all_dags(NODES));
    let (mut sums, mut total) = ([[0.0; NODES]; NODES], 0.0);
    let is_allowed = |dag: &&Dag| {
        (0..NODES).all(|node| target.constraints().allows_family(node, dag.parents(node)))
    };
    for mut scorer in scorers {
        for dag in dags.iter().filter(is_allowed) {
            let families =
                (0..NODES).map(|node| scorer.family(node, &Vec::from_iter(dag.parents(node))));
            let chance: f64 =
                layerings.iter().map(|layering| prior.log_joint(dag, layering).exp()).sum();
            let weight = chance * families.sum::<f64>().exp();
            total += weight;
            dag.edges().for_each(|(from, to)| sums[from][to] += weight);
        }
    }
    sums.map(|row| row.map(|sum| sum / total))
}

/// Members have 6 of the 10 cases. `scorers` gives those of a part of the table.
#[track_caller]
fn assert_is_the_mean_over_subsets(
    data: &Dataset,
    target: Target,
    scorers: impl Fn(Arc<Dataset>) -> Vec<Box<dyn FamilyScore>>,
) {
    let cases = (0..data.rows()).flat_map(|row| std::iter::repeat_n(row, data.count(row) as usize));
    let (cases, mut mean) = (Vec::from_iter(cases), [[0.0; NODES]; NODES]);
    let subsets: Vec<_> = (0u32..1 << ROWS).filter(|subset| subset.count_ones() == 6).collect();
    for subset in &subsets {
        let mut counts = vec![0; data.rows()];
        cases.iter().enumerate().for_each(|(at, &row)| counts[row] += subset >> at & 1);
        let part = exact(scorers(Arc::new(data.recounted(&counts).unwrap())), &target);
        let sums = mean.as_flattened_mut().iter_mut().zip(part.as_flattened());
        sums.for_each(|(sum, part)| *sum += part / subsets.len() as f64);
    }
    let whole = exact(scorers(Arc::new(data.clone())), &target);
    let pooled = Pooled::new(&[run(&Arc::new(target), with_share(0.6), 40_000, 1)], 1);
    let furthest = |edges: [[f64; NODES]; NODES]| {
        let pairs = (0..NODES).flat_map(|from| (0..NODES).map(move |to| (from, to)));
        pairs
            .map(|(from, to)| (pooled.probability((from, to)) - edges[from][to]).abs())
            .fold(0.0, f64::max)
    };
    assert!(furthest(mean) < 0.025, "{} from {mean:?}", furthest(mean));
    assert!(furthest(whole) > furthest(mean), "the test cannot tell {mean:?} from {whole:?}");
}

fn bdeu(data: Arc<Dataset>) -> Vec<Box<dyn FamilyScore>> {
    vec![DirichletScores::new(data, BDEU).unwrap().scorer()]
}

fn under_bdeu(data: &Dataset, prior: &Prior) -> Target {
    Target::new(Arc::new(data.clone()), BDEU, prior).unwrap()
}

#[test]
fn it_averages_the_posteriors_of_subsets_under_every_prior() {
    let data = drawn(NODES, 0.0, ROWS);
    let complete = BlockModel::new(1.0, Beta::new(1.0, 0.0), Beta::new(1.0, 1.0));
    let priors = common::priors().map(|named| named.1);
    for prior in priors.into_iter().chain([Prior::MinimalHoppeBeta(complete, Formula::Corrected)]) {
        assert_is_the_mean_over_subsets(&data, under_bdeu(&data, &prior), bdeu);
    }
}

#[test]
fn members_find_the_empty_graph_of_noise_as_often_as_the_posterior_does() {
    let (mut random, nodes) = (Random::new(4), 20);
    let variables = (0..nodes).map(|node| Variable::new(node.to_string(), ["a", "b"])).collect();
    let tables = RandomTables::new(100.0, 2).unwrap();
    let network = MixedNetwork::new(variables, Dag::empty(nodes), 0.0, tables, &mut random);
    let data = Arc::new(network.unwrap().sample(30, &mut random).unwrap());
    let (prior, likelihood) =
        (Prior::LearnedRates(Default::default()), Likelihood::Bdeu { ess: 10.0 });
    let target = Arc::new(Target::new(data, likelihood, &prior).unwrap());
    let edges = |record: ChainRecord| {
        let (pooled, pairs) =
            (Pooled::new(&[record], 1), (0..nodes * nodes).map(|at| (at / nodes, at % nodes)));
        pairs.map(|edge| pooled.probability(edge)).sum::<f64>()
    };
    let exact = ChainOptions::new(hoppe_sampler::Sampler::Posterior, Budget::Iterations(20_000));
    let exact = edges(Chain::new(target.clone(), &exact, 1).unwrap().run());
    let bagged = edges(run(&target, with_share(1.0), 4000, 1));
    assert!((bagged - exact).abs() < 0.6, "{bagged} for {exact}");
}

#[test]
fn it_keeps_to_constraints_interventions_and_counts() {
    let data =
        drawn(NODES, 0.0, 7).with_interventions(&[[Some(1)].as_slice(), &[None; 6]].concat());
    let data = data.unwrap().with_counts(vec![2, 1, 3, 0, 1, 2, 1]).unwrap();
    let mut constraints = Constraints::none(NODES);
    constraints.require(2, 0).and(constraints.forbid(1, 2)).unwrap();
    let target = under_bdeu(&data, &Prior::Uniform).with_constraints(constraints).unwrap();
    assert_is_the_mean_over_subsets(&data, target, bdeu);
}

#[test]
fn it_takes_the_adaptive_and_the_mixed_likelihoods() {
    let target = |source| Target::of_scores(source, &Prior::Uniform).unwrap();
    let data = drawn(NODES, 0.0, ROWS);
    let whole = target(Arc::new(AdaptiveScores::new(Arc::new(data.clone()))));
    assert_is_the_mean_over_subsets(&data, whole, |part| vec![AdaptiveScores::new(part).scorer()]);
    // A member keeps the centre of all the rows, so only the whole table has a plain reference.
    let data = Arc::new(drawn(NODES, 0.67, 14));
    let source = Arc::new(MixedScores::new(data, Scale::Standard).unwrap());
    let whole = Arc::new(target(source.clone()));
    let pooled = Pooled::new(&[run(&whole, with_share(1.0), 20_000, 1)], 1);
    for (from, row) in exact(vec![source.scorer()], &whole).into_iter().enumerate() {
        let is_near =
            |(to, exact): (usize, f64)| (pooled.probability((from, to)) - exact).abs() < 0.025;
        assert!(row.into_iter().enumerate().all(is_near), "{row:?} {pooled:?}");
    }
}

#[test]
fn each_member_sums_over_its_own_missing_values() {
    let data = drawn(NODES, 0.0, ROWS).with_gaps(vec![vec![0, 4], vec![1], vec![4]]).unwrap();
    let table = |data| Incomplete::new(data, BDEU, None).unwrap();
    let source = Arc::new(ExpectedScores::new(table(Arc::new(data.clone()))));
    let every_filling = |part| {
        let table = table(part);
        let filled = |states: usize| {
            let mut filling = table.filling(&mut Random::new(1));
            let values = (0..table.gaps()).map(|gap| (states >> gap & 1) as f64);
            assert!(filling.restore(&Vec::from_iter(values)));
            Box::new(filling) as Box<dyn FamilyScore>
        };
        (0..1 << table.gaps()).map(filled).collect()
    };
    let target = Target::of_scores(source, &Prior::Uniform).unwrap();
    assert_is_the_mean_over_subsets(&data, target, every_filling);
}

#[test]
fn no_pause_checkpoint_or_thread_changes_a_bit() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let gaps = Arc::new(drawn(6, 0.5, 80).blanked(0.1, &mut Random::new(1)).unwrap());
    let sources: [Arc<dyn ScoreSource>; 2] = [
        Arc::new(ExpectedScores::new(Incomplete::new(gaps, BDEU, Some(Scale::Standard)).unwrap())),
        // So wide that members take hints.
        Arc::new(MixedScores::new(Arc::new(drawn(101, 1.0, 60)), Scale::Standard).unwrap()),
    ];
    for source in sources {
        let target =
            Arc::new(Target::of_scores(source, &Prior::Sparse { edge_weight: None }).unwrap());
        let mut options = ChainOptions::new(Bagging::default(), Budget::Iterations(180));
        (options.burn_in, options.sample) = (0.02, 20);
        let calm = Chain::new(target.clone(), &options, 1).unwrap().run();
        options.threads = 3;
        let mut chain = Chain::new(target.clone(), &options, 1).unwrap();
        for iterations in [2, 3, 50, 68, 100, 180] {
            // With no time at all, it pauses after every piece of a member's work.
            while chain.iterations() < iterations {
                pool.install(|| chain.advance(1, Duration::ZERO, |_, _| ()));
            }
            pool.install(|| chain.advance(1, Duration::ZERO, |_, _| ()));
            chain = Chain::resume(target.clone(), &options, &chain.checkpoint()).unwrap();
        }
        let resumed = chain.record();
        assert!(resumed.sample(20).eq(calm.sample(20)) && resumed.proposals == calm.proposals);
        assert_eq!(Pooled::new(&[resumed], 5), Pooled::new(std::slice::from_ref(&calm), 5));
        // Draws and best graphs are scored on all the rows.
        for graph in calm.sample(3).map(|draw| &draw.graph).chain(&calm.best[..1]) {
            assert_eq!(graph.log_likelihood, target.log_likelihood(&graph.dag().unwrap()));
        }
    }
}

#[test]
fn the_errors_are_those_between_seeds() {
    let (target, bagging) = (common::target(&common::five(), &Prior::Uniform), with_share(0.4));
    let pooled = |seed: u64| {
        Pooled::new(&[0, 1].map(|chain| run(&target, bagging, 650, 2 * seed + chain)), 1)
    };
    let runs: Vec<_> = (0..30).map(pooled).collect();
    let link = |run: &Pooled| run.probability((0, 2)) + run.probability((2, 0));
    let mean = runs.iter().map(link).sum::<f64>() / 30.0;
    let spread = (runs.iter().map(|run| (link(run) - mean).powi(2)).sum::<f64>() / 29.0).sqrt();
    let claimed =
        runs.iter().map(|run| run.edge((0, 2)).unwrap().link_error.unwrap()).sum::<f64>() / 30.0;
    assert!(spread > 0.01 && (0.7..1.4).contains(&(claimed / spread)), "{claimed} for {spread}");
    let checks = runs[0].diagnostics.as_ref().unwrap();
    assert_eq!(
        (checks.members, &checks.doubts[..]),
        (Some(20), &[Doubt::FewMembers, Doubt::LinkError][..])
    );
}

#[test]
fn with_no_time_for_a_member_it_ends_and_claims_none() {
    let data = Network::layered_12(&mut Random::new(1)).sample(200, &mut Random::new(1)).unwrap();
    let target = common::target(&Arc::new(data), &Prior::default());
    let options = ChainOptions::new(Bagging::default(), Budget::Seconds(1e-9));
    let checks =
        Pooled::new(&[Chain::new(target, &options, 1).unwrap().run()], 1).diagnostics.unwrap();
    assert!(checks.members == Some(0) && !checks.converged());
}

#[test]
fn its_path_is_pinned_and_its_stored_forms_open() {
    let target = common::target(&common::five(), &Prior::default());
    let options = ChainOptions::new(Bagging::default(), Budget::Iterations(1000));
    let (mut chain, mut sum) = (Chain::new(target.clone(), &options, 1).unwrap(), 0.0);
    chain.advance(u64::MAX, Duration::MAX, |draw, _| sum += draw.log_prior + draw.log_likelihood);
    assert_eq!(sum, -339239.0953125645);
    assert_eq!(ChainRecord::from_bytes(&chain.record().to_bytes()), Ok(chain.record()));
    // Never remake these: they are of that chain, after 400 iterations and at its end.
    let resumed = Chain::resume(target, &options, include_bytes!("fixtures/version-3.checkpoint"));
    let stored = ChainRecord::from_bytes(include_bytes!("fixtures/version-3.record"));
    for record in [resumed.unwrap().run(), stored.unwrap()] {
        assert_eq!((record.iterations, record.burn_in()), (1000, Some(300)));
        assert_eq!(Pooled::new(&[record], 1).diagnostics.unwrap().members, Some(10));
    }
}
