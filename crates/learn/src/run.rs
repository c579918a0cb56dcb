//! The whole road, in memory.

use std::sync::Arc;
use std::time::{Duration, Instant};

use hoppe_model::Prior;
use hoppe_sampler::{Chain, ChainRecord, Target};

use crate::control::Stopper;
use crate::driver::{Keeper, drive};
use crate::error::{Error, Result};
use crate::keys::Seeds;
use crate::likelihoods::LikelihoodSettings;
use crate::{
    Augmented, Control, Ending, Equivalence, Fit, Frame, Knowledge, Prepared, Progress, Sampling,
    Settings,
};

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
        knowledge.follow(table.layout());
        let table = table.between(choices, unused);
        let prior = prior.prior_on(&knowledge.modelled(&table.names())?)?;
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
        let augmented = Arc::new(Augmented::new(&table, &self.likelihood, &self.knowledge)?);
        let target = augmented.target(&self.likelihood, &self.prior, constraints, started)?;

        let keeper = InMemory {
            model: self,
            target,
            threads: control.threads(),
            cancelled: control.stopper(),
        };
        let (records, is_whole) = keeper.run(control, |progress| Progress {
            share: (turn.0 as f64 + progress.share) / turn.1 as f64,
            elapsed: started.elapsed(),
            ..progress
        })?;
        let fit = Fit::pool(sampling, |visit| {
            records.iter().for_each(|(number, record)| visit(*number, record));
            Ok::<_, Error>(table.names().into_iter().map(Into::into).collect())
        })?;
        Ok(fit
            .with_equivalence(Equivalence::new(&table, &self.knowledge))
            .with_table(table)
            .with_augmented(augmented)
            .with_likelihood(self.likelihood.clone())
            .cut_short(!is_whole))
    }
}

/// Keeps nothing but the chains themselves.
struct InMemory<'a> {
    model: &'a Model,
    target: Arc<Target>,
    threads: usize,
    cancelled: Stopper<'a>,
}

impl Keeper for InMemory<'_> {
    type Kept = Chain;
    type Error = Error;

    fn set_up(&self) {
        self.model.sampling.options(1, self.threads).set_up(&self.target, &|| self.is_stopped());
    }

    fn start(&self, number: usize) -> Result<Chain> {
        let Model { sampling, seed, fingerprints, .. } = self.model;
        let seed = Seeds::new(*seed, 1).chain(number, fingerprints);
        Ok(Chain::new(self.target.clone(), &sampling.options(number, self.threads), seed)?)
    }

    fn advance(&self, chain: &mut Chain, time: Duration) -> Result<()> {
        chain.advance(u64::MAX, time, |_, _| ());
        Ok(())
    }

    fn is_stopped(&self) -> bool {
        self.cancelled.is_set()
    }
}

impl InMemory<'_> {
    /// Each chain's number and record, and whether they all ran to their end.
    fn run(
        &self,
        control: &mut Control,
        overall: impl Fn(Progress) -> Progress,
    ) -> Result<(Vec<(usize, ChainRecord)>, bool)> {
        let (sampling, mut records) = (&self.model.sampling, Vec::<(usize, ChainRecord)>::new());
        let at_once = if sampling.runs_in_stages() {
            sampling.chains
        } else {
            AT_ONCE.next_multiple_of(self.threads)
        };
        for numbers in Vec::from_iter(1..=sampling.chains).chunks(at_once) {
            let done: u64 = records.iter().map(|(_, record)| record.iterations).sum();
            let (chains, ending) = drive(self, numbers, &[], control, |progress| {
                let shares = records.len() as f64 + progress.share * numbers.len() as f64;
                overall(Progress {
                    share: shares / sampling.chains as f64,
                    iterations: done + progress.iterations,
                    ..progress
                })
            })?;
            let (begun, latest): (Vec<_>, Vec<_>) =
                chains.into_iter().map(|(number, mut chain)| (number, chain.record())).unzip();
            let Ending::Stopped(earlier) = ending else {
                records.extend(begun.into_iter().zip(latest));
                continue;
            };
            records.extend(begun.into_iter().zip(the_fuller(latest, earlier)));
            return Ok((records, false));
        }
        Ok((records, true))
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
