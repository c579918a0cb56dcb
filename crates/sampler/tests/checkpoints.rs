//! A checkpoint continues its own chain and no other, whichever release wrote it.

mod common;

use std::sync::Arc;
use std::time::Duration;

use common::{SAMPLERS, five, target};
use hoppe_model::{
    Beta, BlockModel, Concordance, Constraints, Dag, Dataset, FamilyScore, Formula, Gaps,
    Incomplete, Layering, Likelihood, Prior, Random, ScoreSource,
};
use hoppe_sampler::{
    Budget, Chain, ChainOptions, ExpectedScores, Kernel, Method, Moment, Outcome, Pooled, Sampler,
    SamplerError, Target, View,
};

fn saved(target: &Arc<Target>, options: &ChainOptions, iterations: u64) -> Vec<u8> {
    let mut chain = Chain::new(target.clone(), options, 1).unwrap();
    chain.advance(iterations, Duration::MAX, |_, _| ());
    chain.checkpoint()
}

fn edited(edit: impl Fn(&mut Vec<Vec<u16>>)) -> Arc<Dataset> {
    let data = five();
    let mut columns = (0..5).map(|node| data.column(node).to_vec()).collect();
    edit(&mut columns);
    Arc::new(Dataset::new(data.variables().into(), columns).unwrap())
}

/// Each with a word of what differs from the default prior and likelihood on `five`.
fn other_targets() -> Vec<(Arc<Target>, &'static str)> {
    let layered = |alpha, distant| {
        let model = BlockModel::new(alpha, Beta::new(2.0, 1.0), Beta::new(1.0, distant));
        target(&five(), &Prior::MinimalHoppeBeta(model, Formula::Corrected))
    };
    let with = |likelihood| Target::new(five(), likelihood, &Prior::default()).unwrap();
    let mut constraints = Constraints::none(5);
    constraints.limit_parents(0).unwrap();
    vec![
        (
            target(
                &edited(|columns| columns[2][7] = u16::from(columns[2][7] == 0)),
                &Prior::default(),
            ),
            "data",
        ),
        (target(&common::twelve(), &Prior::default()), "data"),
        (with(Likelihood::Bdeu { ess: 1.0 }).into(), "likelihood"),
        (target(&five(), &Prior::Uniform), "prior"),
        (layered(1.01, 2.0), "prior"),
        (layered(1.0, 2.5), "prior"),
        (with(Likelihood::default()).with_constraints(constraints).unwrap().into(), "constraints"),
    ]
}

#[track_caller]
fn assert_refused(resumed: Result<Chain, SamplerError>, word: &str) {
    let error = resumed.err().expect("a refusal");
    assert!(matches!(error, SamplerError::OtherChain(what) if what.contains(word)), "{error}");
}

#[test]
fn a_checkpoint_of_another_target_or_sampler_is_refused() {
    let own = target(&five(), &Prior::default());
    for (sampler, iterations) in
        SAMPLERS.into_iter().flat_map(|sampler| [(sampler, 0), (sampler, 50)])
    {
        let options = ChainOptions::new(sampler, Budget::Iterations(100));
        let checkpoint = saved(&own, &options, iterations);
        for (other, word) in other_targets() {
            assert_refused(Chain::resume(other, &options, &checkpoint), word);
        }
        let other = if sampler == Sampler::Gibbs { Sampler::Posterior } else { Sampler::Gibbs };
        let other = ChainOptions::new(other, options.budget);
        assert_refused(Chain::resume(own.clone(), &other, &checkpoint), "sampler");
    }
}

#[test]
fn one_edges_weight_is_noticed_and_the_order_of_the_rows_is_not() {
    let options = ChainOptions::new(Sampler::Map, Budget::Iterations(100));
    let plain = Prior::Concordance(Concordance::default());
    let checkpoint = saved(&target(&five(), &plain), &options, 0);
    let mut weights = Concordance::default();
    weights.edges.push(((3, 4), -0.1));
    let weighted = target(&five(), &Prior::Concordance(weights));
    assert_refused(Chain::resume(weighted, &options, &checkpoint), "prior");
    let reversed = edited(|columns| columns.iter_mut().for_each(|column| column.reverse()));
    Chain::resume(target(&reversed, &plain), &options, &checkpoint).unwrap();
}

/// Never remake the fixtures: each is `posterior` on `five` with seed 1, after 400 of 1,000 iterations.
#[test]
fn checkpoints_of_every_version_continue_and_refuse_other_targets() {
    let fixtures: [&[u8]; 2] = [
        include_bytes!("fixtures/version-1.checkpoint"),
        include_bytes!("fixtures/version-2.checkpoint"),
    ];
    let (own, options) = (
        target(&five(), &Prior::default()),
        ChainOptions::new(Sampler::Posterior, Budget::Iterations(1000)),
    );
    let calm = Pooled::new(
        &[Chain::new(
            own.clone(),
            &ChainOptions::new(Sampler::Posterior, Budget::Iterations(10_000)),
            1,
        )
        .unwrap()
        .run()],
        1,
    );
    for checkpoint in fixtures {
        let chain = Chain::resume(own.clone(), &options, checkpoint).unwrap();
        assert_eq!(chain.iterations(), 400);
        // The sampler has changed since, so the path is another. The 100 draws so far still count.
        let record = chain.run();
        assert_eq!((record.iterations, record.burn_in()), (1000, Some(300)));
        let pooled = Pooled::new(&[record], 1);
        assert_eq!(pooled.graphs, calm.graphs);
        assert!(
            calm.edges
                .iter()
                .all(|edge| (pooled.probability((edge.from, edge.to)) - edge.probability).abs()
                    < 0.1)
        );
        for (other, word) in other_targets() {
            assert_refused(Chain::resume(other, &options, checkpoint), word);
        }
    }
}

/// A sampler as a later release might have it: under the same name, with bytes of another layout.
#[derive(Debug)]
struct Later<T>(T);

impl Method for Later<Sampler> {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn draws(&self) -> bool {
        self.0.draws()
    }

    fn kernel(
        &self,
        target: Arc<Target>,
        cache_bytes: usize,
    ) -> Result<Box<dyn Kernel>, SamplerError> {
        Ok(Box::new(Later(self.0.kernel(target, cache_bytes)?)))
    }
}

impl Kernel for Later<Box<dyn Kernel>> {
    fn step(&mut self, moment: Moment, random: &mut Random) -> Outcome {
        self.0.step(moment, random)
    }

    fn view(&self) -> View<'_> {
        self.0.view()
    }

    fn start_from(&mut self, dag: &Dag, layering: &Layering) {
        self.0.start_from(dag, layering);
    }

    fn version(&self) -> u64 {
        self.0.version() + 1
    }
}

#[test]
fn a_chain_whose_sampler_has_changed_keeps_what_it_recorded_and_goes_on() {
    let own = target(&five(), &Prior::Uniform);
    for sampler in SAMPLERS {
        let budget = Budget::Iterations(30_000);
        let (mut options, mut later) =
            (ChainOptions::new(sampler, budget), ChainOptions::new(Later(sampler), budget));
        (options.sample, later.sample) = (20, 20);
        let mut chain = Chain::new(own.clone(), &options, 1).unwrap();
        chain.advance(10_000, Duration::MAX, |_, _| ());
        let mut resumed = Chain::resume(own.clone(), &later, &chain.checkpoint()).unwrap();
        let (before, after) = (chain.record(), resumed.record());
        assert!(before.sample(20).eq(after.sample(20)) && before.best == after.best);
        assert_eq!(Pooled::new(&[before], 1).edges, Pooled::new(&[after], 1).edges);

        let mut iterations = Vec::new();
        resumed.advance(u64::MAX, Duration::MAX, |draw, _| iterations.push(draw.iteration));
        assert!(iterations.into_iter().eq(10_001..=30_000));
        if sampler == Sampler::Posterior {
            // The exact probability of a -> c.
            assert!(
                (Pooled::new(&[resumed.record()], 1).edges[1].probability - 0.3976).abs() < 0.02
            );
        }
    }
}

/// A table with missing values as a release with other moves would score it: its pilot searches end elsewhere.
#[derive(Debug)]
struct OtherPilots(Arc<Incomplete>);

impl ScoreSource for OtherPilots {
    fn nodes(&self) -> usize {
        self.0.data().variables().len()
    }

    fn rows(&self) -> usize {
        self.0.data().cases()
    }

    fn scorer(&self) -> Box<dyn FamilyScore> {
        self.0.filling(&mut Random::new(99)).completed().scorer()
    }

    fn scorer_with_gaps(&self) -> Option<Box<dyn FamilyScore>> {
        Some(Box::new(self.0.filling(&mut Random::new(98))))
    }

    fn gaps(&self) -> usize {
        self.0.gaps()
    }
}

fn with_missing_values(data: Arc<Dataset>) -> Arc<Incomplete> {
    let blanked = Arc::unwrap_or_clone(data).blanked(0.1, &mut Random::new(1)).unwrap();
    Incomplete::new(Arc::new(blanked), Likelihood::default(), None).unwrap()
}

/// Never remake the fixture: it is `posterior` on this table with seed 1, after 400 of 1,000 iterations.
#[test]
fn a_checkpoint_with_missing_values_outlives_the_moves_that_made_its_scores() {
    let of = |source: Arc<dyn ScoreSource>| {
        Arc::new(Target::of_scores(source, &Prior::default()).unwrap())
    };
    let table = with_missing_values(five());
    let (own, later) =
        (of(Arc::new(ExpectedScores::new(table.clone()))), of(Arc::new(OtherPilots(table))));
    let options = ChainOptions::new(Sampler::Posterior, Budget::Iterations(1000));
    let fresh = saved(&own, &options, 400);
    for checkpoint in [&fresh[..], include_bytes!("fixtures/version-2-gaps.checkpoint")] {
        let record = Chain::resume(later.clone(), &options, checkpoint).unwrap().run();
        assert_eq!((record.iterations, record.burn_in()), (1000, Some(300)));
        for graph in &record.best {
            let dag = graph.dag().unwrap();
            assert_eq!(graph.log_likelihood, later.log_likelihood(&dag));
            assert_ne!(graph.log_likelihood, own.log_likelihood(&dag));
        }
    }
    let other = with_missing_values(edited(|columns| columns[2].reverse()));
    assert_refused(
        Chain::resume(of(Arc::new(ExpectedScores::new(other))), &options, &fresh),
        "data",
    );
}
