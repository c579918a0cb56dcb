use std::sync::Arc;
use std::time::{Duration, Instant};

use hoppe_model::{Dag, Random};

use crate::budget::{Sequel, Spent, Stage};
use crate::checkpoint::{Checkpoint, in_layers};
use crate::codec::sound_if;
use crate::error::refuse_if;
use crate::record::{Sample, Tally, TopGraphs};
use crate::{
    Budget, ChainOptions, ChainRecord, Kernel, Means, Method, Moment, Outcome, SamplerError,
    ScoredGraph, Scores, Target, View,
};

/// The share of its time after which a chain with draws learns no more, if its burn-in is shorter.
const LEAST_FOR_LEARNING: f64 = 0.6;

/// The state of a chain after one iteration.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Draw {
    /// Counted from 1.
    pub iteration: u64,
    /// The log prior; jointly with the classes, where the chain moves them.
    pub log_prior: f64,
    /// The log likelihood; with gaps, of the table as the chain has filled it.
    pub log_likelihood: f64,
    /// The number of edges.
    pub edges: usize,
    /// The number of layers.
    pub layers: usize,
    /// Whether the proposal was accepted, where an iteration is one proposal.
    pub accepted: Option<bool>,
}

/// One seeded chain, with what it has seen so far. Its memory does not grow with its iterations.
pub struct Chain {
    target: Arc<Target>,
    sampler: &'static str,
    budget: Budget,
    burn_in: f64,
    sample_size: usize,
    /// Under a bagged sampler, the threads that run its members.
    threads: Option<usize>,
    kernel: Box<dyn Kernel>,
    random: Random,
    stage: Stage,
    iterations: u64,
    seconds: f64,
    proposed: u64,
    accepted: u64,
    top: TopGraphs,
    /// Where the kernel's scores change with its gaps: fixed ones to rank its graphs by, and how often.
    ranking: Option<(Scores, u64)>,
    tally: Option<Tally>,
    sample: Sample,
}

impl Chain {
    /// A chain at its start.
    pub fn new<M: Method>(
        target: Arc<Target>,
        options: &ChainOptions<M>,
        seed: u64,
    ) -> Result<Self, SamplerError> {
        options.validate()?;
        let interval = target.imputation_interval();
        refuse_if(
            interval.is_some() && options.sampler.draws() && !options.sampler.samples_gaps(),
            "this sampler cannot sample gaps",
        )?;
        let (shared, started) = (options.set_up(&target, &|| false), Instant::now());
        let ranking = interval.map(|interval| (target.scores(options.cache_bytes / 8), interval));
        let kernel = options.sampler.kernel(target.clone(), options.cache_bytes)?;
        let (nodes, member_draws) = (target.nodes(), kernel.member_draws());
        let mut top = TopGraphs::new(options.top, nodes);
        top.offer(&kernel.view());
        Ok(Self {
            target,
            sampler: options.sampler.name(),
            budget: options.budget,
            burn_in: options.burn_in,
            sample_size: options.sample,
            threads: member_draws.map(|_| options.threads),
            sample: Sample::default(),
            kernel,
            random: Random::new(seed),
            stage: Stage::first(options.budget, member_draws.is_some()),
            iterations: 0,
            proposed: 0,
            accepted: 0,
            top,
            ranking: ranking.filter(|_| options.sampler.draws() && member_draws.is_none()),
            tally: options.sampler.draws().then(|| Tally::new(nodes, member_draws)),
            seconds: shared + started.elapsed().as_secs_f64(),
        })
    }

    /// The chain as it stands, in a versioned format that later releases read.
    pub fn checkpoint(&self) -> Vec<u8> {
        let mut kernel = Vec::new();
        self.kernel.save(&mut kernel);
        let checkpoint = Checkpoint {
            random: self.random.state(),
            stage: self.stage,
            spent: self.spent(),
            proposals: (self.proposed, self.accepted),
            best: self.top.graphs(),
            draws: self.tally.as_ref().map(|tally| tally.summary(false)),
            origin: Some((self.target.signature().clone(), self.sampler.into())),
            sample: self.sample.clone(),
            current: Some(ScoredGraph::of(&self.kernel.view())),
            kernel_version: self.kernel.version(),
            kernel,
        };
        checkpoint.to_bytes()
    }

    /// Continues from a [`Chain::checkpoint`], exactly as if there had been no break. It refuses one of
    /// another target or sampler; the other options should be those of the saved chain too, but for
    /// the seconds of [`Budget::Stages`], which may be more.
    ///
    /// If the sampler has changed since the release that saved it, the chain keeps all that it has
    /// recorded and goes on from its graph, along another path.
    pub fn resume<M: Method>(
        target: Arc<Target>,
        options: &ChainOptions<M>,
        checkpoint: &[u8],
    ) -> Result<Self, SamplerError> {
        let saved = Checkpoint::open(checkpoint, &target, options.sampler.name())?;
        let mut chain = Self::new(target, options, 0)?;
        if saved.draws.is_some() != chain.tally.is_some() {
            return Err(SamplerError::OtherChain("another sampler"));
        }
        if let Some((dag, layering)) = saved.current.as_ref().map(in_layers).transpose()? {
            sound_if(dag.nodes() == chain.target.nodes())?;
            chain.kernel.start_from(&dag, &layering);
        }
        if saved.kernel_version == chain.kernel.version() {
            let mut bytes = &saved.kernel[..];
            chain.kernel.load(&mut bytes)?;
            sound_if(bytes.is_empty())?;
        }
        chain.random = Random::from_state(saved.random);
        (chain.stage, chain.sample) = (saved.stage, saved.sample);
        (chain.iterations, chain.seconds) = saved.spent;
        (chain.proposed, chain.accepted) = saved.proposals;
        chain.top.restore(saved.best);
        chain.tally.iter_mut().zip(saved.draws).for_each(|(tally, draws)| tally.restore(draws));
        Ok(chain)
    }

    /// The stages begun so far; 1 unless the budget is [`Budget::Stages`].
    pub fn stages(&self) -> u64 {
        self.stage.number
    }

    /// The iterations made so far.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// The share of the budget that is spent.
    pub fn progress(&self) -> f64 {
        match self.budget {
            Budget::Stages(seconds) => (self.seconds / seconds).min(1.0),
            Budget::Iterations(_) | Budget::Seconds(_) => self.stage.progress(self.spent()),
        }
    }

    /// Whether the budget, or its present stage, is spent. However short its time, a chain makes
    /// one iteration that counts.
    #[inline]
    pub fn is_finished(&self) -> bool {
        self.stage.is_over(self.budget, self.spent())
            && self.tally.as_ref().map_or(self.iterations, Tally::draws) > 0
    }

    /// Whether the budget is [`Budget::Stages`], and has time for a longer stage.
    pub fn can_extend(&self) -> bool {
        self.stage.next(self.budget, self.spent()).is_some()
    }

    /// If it can, discards the draws and starts that stage, with a burn-in of its own.
    pub fn extend(&mut self) {
        self.stage
            .next(self.budget, self.spent())
            .into_iter()
            .for_each(|stage| self.burn_in_again(stage));
    }

    /// Whether the budget is [`Budget::Stages`], and has time for that.
    pub fn can_go_on(&self, sequel: Sequel) -> bool {
        self.stage.sequel(sequel, self.budget, self.spent()).is_some()
    }

    /// If it can, starts the next stage, which is short: the chain should be checked after each.
    pub fn go_on(&mut self, sequel: Sequel) {
        match (self.stage.sequel(sequel, self.budget, self.spent()), sequel) {
            (Some(stage), Sequel::NewBurnIn) => self.burn_in_again(stage),
            (Some(stage), Sequel::MoreDraws) => self.stage = stage,
            (None, _) => (),
        }
    }

    /// The stages by which it is past the length that its burn-in was planned for, or short of it.
    pub fn stages_past_plan(&self) -> i64 {
        self.stage.prolonged.into()
    }

    fn burn_in_again(&mut self, stage: Stage) {
        self.stage = stage;
        self.tally.iter_mut().for_each(Tally::clear);
        self.sample = Sample::default();
        self.kernel.burn_in_again();
    }

    #[inline]
    fn spent(&self) -> Spent {
        (self.iterations, self.seconds)
    }

    /// Runs until the budget is spent, `iterations` more are made, or about `time` has passed.
    /// `observe` sees each iteration with its graph. Where a run is cut into such pieces changes nothing.
    pub fn advance(
        &mut self,
        iterations: u64,
        time: Duration,
        mut observe: impl FnMut(&Draw, &Dag),
    ) {
        self.advance_with(iterations, time, &mut observe);
    }

    /// Not generic, so that it is compiled once, and as this crate is.
    fn advance_with(
        &mut self,
        iterations: u64,
        time: Duration,
        observe: &mut dyn FnMut(&Draw, &Dag),
    ) {
        let (started, seconds_before) = (Instant::now(), self.seconds);
        let mut next_look = 1;
        let when = |seconds: f64| {
            let left = Duration::try_from_secs_f64((seconds - seconds_before).max(0.0)).ok()?;
            started.checked_add(left)
        };
        let deadline = when(match self.tally {
            Some(_) => self.stage.seconds_at(self.burn_in.max(LEAST_FOR_LEARNING)),
            None => self.budget.seconds(),
        });
        let end = when(self.budget.seconds());
        let pause = started.checked_add(time).into_iter().chain(end).min();
        let means = self.threads.map(|threads| Means { threads, pause, end });
        for made in 1..=iterations {
            if self.is_finished() || means.is_some_and(|means| !self.prepare_draw(means, deadline))
            {
                break;
            }
            let (draw, dag) = self.step(deadline);
            observe(&draw, dag);
            if made == next_look {
                let elapsed = started.elapsed();
                self.seconds = seconds_before + elapsed.as_secs_f64();
                if elapsed >= time {
                    break;
                }
                // An iteration can be quicker than the clock, so look about every 50 microseconds.
                let most = if self.threads.is_some() { 1 } else { made.min(256) };
                next_look +=
                    (made as f64 * 50e-6 / elapsed.as_secs_f64()).clamp(1.0, most as f64) as u64;
            }
        }
        self.seconds = seconds_before + started.elapsed().as_secs_f64();
    }

    /// Whether the next iteration can be made. A member's first draw needs work, in which it may pause.
    fn prepare_draw(&mut self, means: Means, deadline: Option<Instant>) -> bool {
        if self.stage.progress((self.iterations + 1, self.seconds)) <= self.burn_in {
            return true;
        }
        let moment = Moment { burnt_in: 1.0, top: &mut self.top, deadline };
        self.kernel.prepare_draw(moment, means, &mut self.random)
    }

    /// Spends the whole budget. Under [`Budget::Stages`] that is every stage there is time for, since
    /// one chain has no other to be checked against.
    pub fn run(mut self) -> ChainRecord {
        loop {
            self.advance(u64::MAX, Duration::MAX, |_, _| ());
            if !self.can_extend() {
                return self.record();
            }
            self.extend();
        }
    }

    /// What the chain has found so far.
    pub fn record(&mut self) -> ChainRecord {
        ChainRecord {
            iterations: self.iterations,
            seconds: self.seconds,
            proposals: self.proposed,
            acceptance_rate: (self.proposed > 0)
                .then(|| self.accepted as f64 / self.proposed as f64),
            best: self.top.graphs(),
            draws: self.tally.as_ref().map(|tally| {
                tally.summary(self.kernel.is_confined(&|from, to| tally.share(from, to)))
            }),
            sample: self.sample.graphs.clone(),
            statistics: self.kernel.statistics(),
        }
    }

    #[inline]
    fn step(&mut self, deadline: Option<Instant>) -> (Draw, &Dag) {
        self.iterations += 1;
        let (progress, burn_in) = (
            if self.tally.is_some() { self.stage.progress(self.spent()) } else { 0.0 },
            self.burn_in,
        );
        let burnt_in = if progress >= burn_in { 1.0 } else { progress / burn_in };
        let Outcome { moved, proposed, accepted } =
            self.kernel.step(Moment { burnt_in, top: &mut self.top, deadline }, &mut self.random);
        self.proposed += proposed;
        self.accepted += accepted;
        let view = self.kernel.view();
        match &mut self.ranking {
            None if moved => self.top.offer(&view),
            Some((scores, interval)) if self.iterations.is_multiple_of(*interval) => {
                let families =
                    (0..view.dag.nodes()).map(|node| scores.family(node, view.dag.parents(node)));
                self.top.offer(&View { log_likelihood: families.sum(), ..view });
            }
            _ => (),
        }
        if let Some(tally) = self.tally.as_mut().filter(|_| progress > burn_in) {
            tally.add(&view);
            self.sample.offer(self.sample_size, self.iterations, &view);
        }
        let draw = Draw {
            iteration: self.iterations,
            log_prior: view.log_prior,
            log_likelihood: view.log_likelihood,
            edges: view.dag.edge_count(),
            layers: view.layers,
            accepted: (proposed == 1).then_some(accepted == 1),
        };
        (draw, view.dag)
    }
}
