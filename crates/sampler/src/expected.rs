//! One fixed score for each graph, on a table with missing values.
//!
//! The likelihood of what was seen is no sum over families, and that of any one imputation is mostly noise.
//! So a graph scores its mean log likelihood over a few imputations from their posterior. Its maximum is the
//! graph of the highest expected log posterior probability, had every cell been seen.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use hoppe_model::{
    Dag, FamilyScore, Gaps, Imputer, Incomplete, Layering, Prior, Random, ScoreSource,
};

use crate::record::TopGraphs;
use crate::{Method, Moment, Sampler, Target};

/// The number of pilot searches. They are independent, so that the imputations do not all favour the mistakes of one.
const PILOTS: usize = 2;
/// The rounds before a pilot keeps any imputation. Each imputes under the last round's graph, and regains about half
/// of the evidence that is still lost.
const WARM_ROUNDS: usize = 7;
/// The imputations that each pilot keeps. Every score costs this much more.
const KEPT_ROUNDS: usize = 4;
/// With a smaller share of missing values, or more rows, one imputation is about as good as several.
const FEW_MISSING: f64 = 0.01;
const MANY_ROWS: usize = 50_000;
/// The steps of `map` in each round. A few cycles are enough, since it starts from a good graph.
const SEARCH_STEPS: usize = 120;
/// Passes over the missing values in each round, enough for neighbouring missing values to forget each other.
const PASSES: usize = 6;
/// Under a limit of time, a pilot on a table with several times these rows is first tried on so many, to see how many
/// it can afford.
const TRIAL_ROWS: usize = 1000;
const SEVERAL: usize = 5;

/// The scores of a table with missing values. Samplers that draw also draw the missing values, and are exact.
/// Optimisers maximise the mean log score over imputations that short pilot searches make, at the first use, and that
/// depend on the table and the likelihood alone. If a limit of time is too short for that, they impute a random part of
/// the rows, whose scores are scaled up to stand for all.
#[derive(Debug)]
pub struct ExpectedScores {
    table: Arc<dyn Imputer>,
    pilots: [OnceLock<Pilot>; PILOTS],
    callers: AtomicUsize,
}

#[derive(Debug)]
struct Pilot {
    imputations: Vec<Arc<dyn ScoreSource>>,
    seconds: f64,
}

impl ExpectedScores {
    /// The scores of a table under one of the built-in likelihoods.
    pub fn new(table: Arc<Incomplete>) -> Self {
        Self::of(table)
    }

    /// The scores of a table under any likelihood that imputes.
    #[doc(hidden)]
    pub fn of(table: Arc<dyn Imputer>) -> Self {
        Self { table, pilots: Default::default(), callers: AtomicUsize::new(0) }
    }

    fn pilots(&self, seconds: f64, is_stopped: &dyn Fn() -> bool) -> [&Pilot; PILOTS] {
        let pilot = |number: usize| {
            self.pilots[number].get_or_init(|| self.fly(number as u64, seconds, is_stopped))
        };
        // Threads that come together start on different pilots.
        pilot(self.callers.fetch_add(1, Ordering::Relaxed) % PILOTS);
        std::array::from_fn(pilot)
    }

    fn fly(&self, seed: u64, seconds: f64, is_stopped: &dyn Fn() -> bool) -> Pilot {
        let (started, all) = (Instant::now(), self.rows());
        let spent = || started.elapsed().as_secs_f64();
        let on = |rows: usize| {
            let mut random = Random::new(seed);
            let part = (rows < all).then(|| self.table.subsample(rows, &mut random)).flatten();
            impute(part.unwrap_or(self.table.clone()), &mut random, &|| {
                spent() > seconds || is_stopped()
            })
        };
        let tried =
            if seconds.is_finite() && all > SEVERAL * TRIAL_ROWS { TRIAL_ROWS } else { all };
        let (mut imputations, _) = on(tried);
        let affordable = (0.9 * tried as f64 * (seconds / spent() - 1.0)) as usize;
        if tried < all
            && affordable > 2 * tried
            && let (larger, true) = on(affordable)
        {
            imputations = larger;
        }
        Pilot { imputations, seconds: spent() }
    }
}

/// Stochastic EM under the `sparse` prior, until it is done or `is_late`. It says whether the imputations have had
/// rounds enough to be of use.
fn impute(
    table: Arc<dyn Imputer>,
    random: &mut Random,
    is_late: &dyn Fn() -> bool,
) -> (Vec<Arc<dyn ScoreSource>>, bool) {
    let data = table.data();
    let (nodes, rows) = (data.variables().len(), data.rows());
    let gaps = data.gap_count();
    let are_few = (gaps as f64) < FEW_MISSING * (nodes * rows) as f64;
    let kept = if are_few || rows > MANY_ROWS { 1 } else { KEPT_ROUNDS };
    let rounds = kept + if are_few { 1 } else { WARM_ROUNDS };
    let (mut imputation, mut dag, mut tables) =
        (table.start(random), Dag::empty(nodes), Vec::new());
    let mut completed = imputation.completed();
    for round in 0..rounds {
        if is_late() {
            return (
                if tables.is_empty() { vec![completed] } else { tables },
                2 * round >= rounds - kept,
            );
        }
        dag = improve(completed, &dag, random, is_late).unwrap_or(dag);
        (0..PASSES)
            .take_while(|&pass| pass == 0 || !is_late())
            .for_each(|_| imputation.redraw(&dag, random));
        if round > 0 {
            unstick(&mut *imputation, &mut dag, random, is_late);
        }
        completed = imputation.completed();
        tables.extend((round + kept >= rounds).then(|| completed.clone()));
    }
    (tables, true)
}

/// Tries to add or remove each edge that the imputed values hold in place, together with those values.
fn unstick(gaps: &mut dyn Gaps, dag: &mut Dag, random: &mut Random, is_late: &dyn Fn() -> bool) {
    let cost = libm::log(dag.nodes() as f64);
    for (from, to) in gaps.sticky_edges(dag).into_iter().take_while(|_| !is_late()) {
        let adds = !dag.has_edge(from, to);
        if !(adds && dag.path(to, from).is_some())
            && gaps.toggle(dag, (from, to), if adds { -cost } else { cost }, random)
        {
            dag.set_edge_unchecked(from, to, adds);
        }
    }
}

/// A better graph for a completed table, by a short search from `dag`. `None` for a table that no sampler takes.
fn improve(
    table: Arc<dyn ScoreSource>,
    dag: &Dag,
    random: &mut Random,
    is_late: &dyn Fn() -> bool,
) -> Option<Dag> {
    let target = Target::of_scores(table, &Prior::Sparse { edge_weight: None }).ok()?;
    let (mut top, mut search) =
        (TopGraphs::new(1, dag.nodes()), Sampler::Map.kernel(Arc::new(target), 1 << 25).ok()?);
    search.start_from(dag, &Layering::minimal(dag));
    for _ in (0..SEARCH_STEPS).take_while(|_| !is_late()) {
        search.step(Moment { burnt_in: 0.0, top: &mut top, deadline: None }, random);
    }
    Some(search.view().dag.clone())
}

impl ScoreSource for ExpectedScores {
    fn nodes(&self) -> usize {
        self.table.data().variables().len()
    }

    fn rows(&self) -> usize {
        self.table.data().cases()
    }

    fn has_measurements(&self) -> bool {
        (0..self.nodes()).any(|node| self.table.is_continuous(node))
    }

    fn scorer(&self) -> Box<dyn FamilyScore> {
        let tables =
            self.pilots(f64::INFINITY, &|| false).into_iter().flat_map(|pilot| &pilot.imputations);
        let scorers =
            tables.map(|table| (table.scorer(), self.rows() as f64 / table.rows() as f64));
        Box::new(Mean { scorers: scorers.collect(), part: vec![0.0; self.nodes()] })
    }

    fn set_up(&self, seconds: f64, is_stopped: &dyn Fn() -> bool) -> f64 {
        self.pilots(seconds, is_stopped).iter().map(|pilot| pilot.seconds).sum::<f64>()
            / PILOTS as f64
    }

    fn scorer_with_gaps(&self) -> Option<Box<dyn FamilyScore>> {
        let imputation = self.table.clone().start(&mut Random::new(PILOTS as u64));
        assert!(imputation.gaps().is_some(), "an imputation must offer its values as `gaps`");
        Some(imputation)
    }

    fn gaps(&self) -> usize {
        self.table.data().gap_count()
    }

    fn subsample(&self, cases: usize, random: &mut Random) -> Option<Arc<dyn ScoreSource>> {
        Some(Arc::new(Self::of(self.table.subsample(cases, random)?)))
    }
}

#[derive(Debug)]
struct Mean {
    /// Each with the table's rows for each of its own.
    scorers: Vec<(Box<dyn FamilyScore>, f64)>,
    part: Vec<f64>,
}

impl FamilyScore for Mean {
    fn nodes(&self) -> usize {
        self.part.len()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        let sum: f64 = self
            .scorers
            .iter_mut()
            .map(|(scorer, scale)| *scale * scorer.family(child, parents))
            .sum();
        sum / self.scorers.len() as f64
    }

    fn joint_parents(&self, child: usize) -> &[[usize; 2]] {
        self.scorers.first().map_or(&[], |(scorer, _)| scorer.joint_parents(child))
    }

    fn extensions(&mut self, child: usize, parents: &[usize], scores: &mut [f64]) -> bool {
        let count = self.scorers.len() as f64;
        scores.fill(0.0);
        self.scorers.iter_mut().all(|(scorer, scale)| {
            let is_quick = scorer.extensions(child, parents, &mut self.part);
            scores.iter_mut().zip(&self.part).for_each(|(sum, part)| *sum += *scale * part / count);
            is_quick
        })
    }
}
