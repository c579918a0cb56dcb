//! The whole road, in memory.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hoppe_model::Prior;
use hoppe_sampler::{Chain, ChainRecord, Diagnostics, Target};

use crate::error::{Error, Result};
use crate::keys::Seeds;
use crate::likelihoods::LikelihoodSettings;
use crate::{
    Control, Ending, Equivalence, Fit, Frame, Knowledge, Prepared, Progress, Sampling, Settings,
    watch_stages,
};

/// The time between two looks at progress and at the flag that cancels: too short to be noticed.
const ROUND: Duration = Duration::from_millis(100);
/// Chains with a budget of their own run so many at a time, or one for each thread, to bound memory.
const AT_ONCE: usize = 8;

/// The posterior over graphs for a table, found on the calling thread.
pub fn learn(frame: Frame, settings: &Settings) -> Result<Fit> {
    learn_with(frame, settings, Control::default())
}

/// [`learn`], with threads, progress or a way to cancel.
///
/// ```
/// use std::sync::atomic::{AtomicBool, Ordering};
/// use hoppe_learn::{Column, Control, Frame, Settings, learn_with};
///
/// # let frame = Frame::new([Column::flags("a", [true, false]), Column::flags("b", [true, false])])?;
/// let (pool, stop) = (rayon::ThreadPoolBuilder::new().build()?, AtomicBool::new(false));
/// let control = Control::default().on(&pool).cancelled_by(&stop).with_progress(|progress| {
///     stop.store(progress.iterations > 1000, Ordering::Relaxed);
/// });
/// let fit = learn_with(frame, &Settings::default().with_seconds(3600.0), control)?;
/// assert!(fit.was_cancelled() && fit.best().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn learn_with(frame: Frame, settings: &Settings, mut control: Control) -> Result<Fit> {
    let (table, model) = Model::of(frame, settings)?;
    model.fit(table, &mut control, (0, 1))
}

/// Settings with every choice made, for one table's variables.
#[doc(hidden)]
#[derive(Debug, Clone)]
pub struct Model {
    pub likelihood: LikelihoodSettings,
    pub prior: Prior,
    pub knowledge: Knowledge,
    pub sampling: Sampling,
    pub seed: u64,
    /// What the settings add to each chain's seed.
    pub fingerprints: String,
}

impl Model {
    /// With the table as its likelihood sees it.
    pub(crate) fn of(frame: Frame, settings: &Settings) -> Result<(Prepared, Self)> {
        let (settings, choices) = settings.chosen_for(&frame);
        let fingerprints = settings.fingerprints()?;
        let Settings { preparation, likelihood, prior, mut knowledge, sampling, seed, .. } =
            settings;
        let table = likelihood.table(&Prepared::new(frame, &preparation)?)?;
        let unused = knowledge.pass_over(table.left_out());
        let table = table.between(choices, unused);
        let prior = prior.prior_on(&table.names())?;
        Ok((table, Self { likelihood, prior, knowledge, sampling, seed, fingerprints }))
    }

    /// `turn` is the number of fits before this one, and that of all which share the progress.
    pub(crate) fn fit(
        &self,
        table: Prepared,
        control: &mut Control,
        turn: (usize, usize),
    ) -> Result<Fit> {
        let (started, sampling) = (Instant::now(), &self.sampling);
        let constraints = self.knowledge.constraints(table.data().variables())?;
        sampling.check(&self.prior, &constraints)?;
        let target = crate::target(&table, &self.likelihood, &self.prior, constraints)?;

        let mut run = Run { control, sampling, started, turn, records: Vec::new() };
        let seeds = Seeds::new(self.seed, 1);
        let is_whole = run.all_chains(&target, |number| seeds.chain(number, &self.fingerprints))?;
        let fit = Fit::pool(sampling, |visit| {
            run.records.iter().for_each(|(number, record)| visit(*number, record));
            Ok::<_, Error>(table.names().into_iter().map(Into::into).collect())
        })?;
        Ok(fit
            .with_equivalence(Equivalence::new(&table, &self.knowledge))
            .with_table(table)
            .with_likelihood(self.likelihood.clone())
            .cut_short(!is_whole))
    }
}

struct Run<'a, 'c> {
    control: &'a mut Control<'c>,
    sampling: &'a Sampling,
    started: Instant,
    turn: (usize, usize),
    /// Each with its chain's number.
    records: Vec<(usize, ChainRecord)>,
}

impl Run<'_, '_> {
    /// Says whether they all ran to their end.
    fn all_chains(
        &mut self,
        target: &Arc<Target>,
        seed: impl Fn(usize) -> u64 + Sync,
    ) -> Result<bool> {
        let (sampling, threads, cancelled) =
            (self.sampling, self.control.threads(), self.control.stopper());
        let at_once = if sampling.runs_in_stages() {
            sampling.chains
        } else {
            AT_ONCE.next_multiple_of(threads)
        };
        let mut numbers: Vec<_> = (1..=sampling.chains).collect();
        for numbers in numbers.chunks_mut(at_once) {
            // Setting up a chain can take seconds, so none is begun once the run is cancelled.
            let start = |&mut number: &mut usize| {
                let start =
                    || Chain::new(target.clone(), &sampling.options(number, threads), seed(number));
                (!cancelled.is_set()).then(|| start().map(|chain| (number, chain)))
            };
            let begun = self.control.map(numbers, start).into_iter().flatten();
            let (begun, mut chains): (Vec<_>, Vec<_>) = begun.collect::<Result<_, _>>()?;
            if begun.len() < numbers.len() {
                self.records.extend(begun.into_iter().zip(chains.iter_mut().map(Chain::record)));
                return Ok(false);
            }
            let Ok(ending) = watch_stages(&mut chains, &[], |chains, checks| {
                self.run_stage(chains, checks.map(Diagnostics::nearness));
                Ok::<_, Infallible>(())
            });
            let (latest, is_whole) =
                (chains.iter_mut().map(Chain::record).collect(), ending == Ending::Finished);
            let records = match ending {
                Ending::Finished => latest,
                Ending::Stopped(earlier) => the_fuller(latest, earlier),
            };
            self.records.extend(begun.into_iter().zip(records));
            if !is_whole {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// All the chains advance in each round, so that a cancelled run has something from every one.
    fn run_stage(&mut self, chains: &mut [Chain], nearness: Option<f64>) {
        while !self.control.stopper().is_set() {
            let mut left: Vec<_> = chains.iter_mut().filter(|chain| !chain.is_finished()).collect();
            if left.is_empty() {
                return;
            }
            let slice = ROUND / left.len().div_ceil(self.control.threads()) as u32;
            self.control.map(&mut left, |chain| chain.advance(u64::MAX, slice, |_, _| ()));
            self.control.report(|| {
                let done = self.records.iter().map(|(_, record)| record.iterations);
                let shares =
                    self.records.len() as f64 + chains.iter().map(Chain::progress).sum::<f64>();
                Progress {
                    share: (self.turn.0 as f64 + shares / self.sampling.chains as f64)
                        / self.turn.1 as f64,
                    iterations: done.chain(chains.iter().map(Chain::iterations)).sum(),
                    elapsed: self.started.elapsed(),
                    nearness,
                }
            });
        }
    }
}

/// A stage that was cut short may have fewer draws than the one before it, or none. The best graphs
/// are kept from stage to stage, so the latest always stand.
fn the_fuller(latest: Vec<ChainRecord>, mut earlier: Vec<ChainRecord>) -> Vec<ChainRecord> {
    let draws = |records: &[ChainRecord]| {
        records.iter().filter_map(|record| Some(record.iterations - record.burn_in()?)).min()
    };
    if draws(&latest) >= draws(&earlier) {
        return latest;
    }
    earlier.iter_mut().zip(latest).for_each(|(record, latest)| record.best = latest.best);
    earlier
}
