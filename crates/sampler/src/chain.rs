use std::sync::Arc;
use std::time::{Duration, Instant};

use hoppe_model::{Dag, Random};

use crate::codec::{Codec, seal, sound_if, unseal};
use crate::kernel::{self, Kernel, Moment, Outcome};
use crate::record::{Tally, TopGraphs};
use crate::stage::{Spent, Stage};
use crate::{Budget, ChainOptions, ChainRecord, SamplerError, Target};

const CHECKPOINT: &[u8] = b"hoppe chain\n";

/// The state of a chain after one iteration.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Draw {
    /// Counted from 1.
    pub iteration: u64,
    /// The log prior; jointly with the classes, where the chain moves them.
    pub log_prior: f64,
    /// The log likelihood.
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
    options: ChainOptions,
    kernel: Box<dyn Kernel>,
    random: Random,
    stage: Stage,
    iterations: u64,
    seconds: f64,
    proposed: u64,
    accepted: u64,
    top: TopGraphs,
    tally: Option<Tally>,
}

impl Chain {
    /// A chain at its start.
    pub fn new(
        target: Arc<Target>,
        options: &ChainOptions,
        seed: u64,
    ) -> Result<Self, SamplerError> {
        let started = Instant::now();
        options.validate()?;
        if let Some(blocks) = target.prior.blocks() {
            options
                .sampler
                .check_blocks(blocks.model(), target.constraints.required().edge_count())?;
        }
        let nodes = target.nodes();
        let kernel = kernel::new(target, options)?;
        let mut top = TopGraphs::new(options.top, nodes);
        top.offer(&kernel.view());
        Ok(Self {
            options: options.clone(),
            kernel,
            random: Random::new(seed),
            stage: Stage::first(options.budget),
            iterations: 0,
            proposed: 0,
            accepted: 0,
            top,
            tally: options.sampler.draws().then(|| Tally::new(nodes)),
            seconds: started.elapsed().as_secs_f64(),
        })
    }

    /// The chain as it stands, in a versioned format that later releases read.
    pub fn checkpoint(&self) -> Vec<u8> {
        seal(CHECKPOINT, |out| {
            out.extend(self.random.state());
            (self.stage, (self.spent(), (self.proposed, self.accepted))).put(out);
            (self.top.graphs(), self.tally.as_ref().map(|tally| tally.summary(false))).put(out);
            self.kernel.save(out);
        })
    }

    /// Continues from a [`Chain::checkpoint`], exactly as if there had been no break. The target and
    /// the options must be those of the saved chain.
    pub fn resume(
        target: Arc<Target>,
        options: &ChainOptions,
        checkpoint: &[u8],
    ) -> Result<Self, SamplerError> {
        let (random, mut bytes) =
            unseal(CHECKPOINT, checkpoint)?.split_first_chunk().ok_or(SamplerError::Damaged)?;
        let mut chain = Self::new(target, options, 0)?;
        chain.random = Random::from_state(*random);
        (chain.stage, ((chain.iterations, chain.seconds), (chain.proposed, chain.accepted))) =
            Codec::take(&mut bytes)?;
        let (graphs, draws): (_, Option<_>) = Codec::take(&mut bytes)?;
        chain.kernel.load(&mut bytes)?;
        sound_if(bytes.is_empty() && draws.is_some() == chain.tally.is_some())?;
        chain.top.restore(graphs);
        chain.tally.iter_mut().zip(draws).for_each(|(tally, draws)| tally.restore(draws));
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
        match self.options.budget {
            Budget::Stages(seconds) => (self.seconds / seconds).min(1.0),
            _ => self.stage.progress(self.spent()),
        }
    }

    /// Whether the budget, or its present stage, is spent. However short its time, a chain makes
    /// one iteration that counts.
    #[inline]
    pub fn is_finished(&self) -> bool {
        self.stage.is_over(self.spent())
            && self.tally.as_ref().map_or(self.iterations, Tally::draws) > 0
    }

    /// Whether the budget is [`Budget::Stages`], and has time for a longer stage.
    pub fn can_extend(&self) -> bool {
        self.stage.next(self.options.budget, self.spent()).is_some()
    }

    /// If it can, discards the draws and starts that stage, with a burn-in of its own.
    pub fn extend(&mut self) {
        if let Some(stage) = self.stage.next(self.options.budget, self.spent()) {
            self.stage = stage;
            self.tally.iter_mut().for_each(Tally::clear);
            self.kernel.burn_in_again();
        }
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
        let (started, seconds_before) = (Instant::now(), self.seconds);
        let mut next_look = 1;
        for made in 1..=iterations {
            if self.is_finished() {
                break;
            }
            let (draw, dag) = self.step();
            observe(&draw, dag);
            if made == next_look {
                let elapsed = started.elapsed();
                self.seconds = seconds_before + elapsed.as_secs_f64();
                if elapsed >= time {
                    break;
                }
                // An iteration can be quicker than the clock, so look about every 50 microseconds.
                next_look += (made as f64 * 50e-6 / elapsed.as_secs_f64())
                    .clamp(1.0, made.min(256) as f64) as u64;
            }
        }
        self.seconds = seconds_before + started.elapsed().as_secs_f64();
    }

    /// Spends the whole budget.
    pub fn run(mut self) -> ChainRecord {
        self.advance(u64::MAX, Duration::MAX, |_, _| ());
        self.record()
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
            draws: self.tally.as_ref().map(|tally| tally.summary(self.kernel.is_confined(tally))),
        }
    }

    #[inline]
    fn step(&mut self) -> (Draw, &Dag) {
        self.iterations += 1;
        let (progress, burn_in) = (
            if self.tally.is_some() { self.stage.progress(self.spent()) } else { 0.0 },
            self.options.burn_in,
        );
        let burnt_in = if progress >= burn_in { 1.0 } else { progress / burn_in };
        let Outcome { moved, proposed, accepted } =
            self.kernel.step(Moment { burnt_in, top: &mut self.top }, &mut self.random);
        self.proposed += proposed;
        self.accepted += accepted;
        let view = self.kernel.view();
        if moved {
            self.top.offer(&view);
        }
        if let Some(tally) = self.tally.as_mut().filter(|_| progress > burn_in) {
            tally.add(&view);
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
