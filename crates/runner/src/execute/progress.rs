//! A bar on a terminal, and a plain line now and then anywhere else.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use hoppe_learn::words::counted;
use hoppe_sampler::Diagnostics;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::heartbeat::Heartbeat;
use crate::watch::Watch;

const STEPS_PER_CHAIN: u64 = 1000;

pub(super) struct Progress {
    bar: Option<ProgressBar>,
    watch: Option<Arc<Watch>>,
    chains: u64,
    steps: Arc<AtomicU64>,
    started: Instant,
    lines: Mutex<Option<Heartbeat>>,
    /// How near the cell that was checked last is to convergence, in words.
    nearness: Arc<Mutex<String>>,
}

impl Progress {
    pub fn start(chains: usize, of_all: usize, watch: Option<Arc<Watch>>) -> Self {
        let others = if chains < of_all { format!(" of {of_all}") } else { String::new() };
        tracing::info!(
            "running {}{others} on {}",
            counted(chains, "chain"),
            counted(rayon::current_num_threads(), "thread")
        );
        let has_bar = watch.is_none()
            && std::io::stderr().is_terminal()
            && !crate::logging::is_json()
            && tracing::enabled!(tracing::Level::INFO)
            && !tracing::enabled!(tracing::Level::DEBUG);
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left{msg}")
            .ok()
            .filter(|_| has_bar);
        let bar =
            style.map(|style| ProgressBar::new(chains as u64 * STEPS_PER_CHAIN).with_style(style));
        bar.iter().for_each(|bar| bar.enable_steady_tick(Duration::from_secs(1)));
        let (chains, steps, nearness) =
            (chains as u64, Arc::<AtomicU64>::default(), Arc::<Mutex<String>>::default());
        let lines = bar.is_none().then(|| {
            let (steps, nearness) = (steps.clone(), nearness.clone());
            Heartbeat::new(move |elapsed, _| {
                in_words(steps.load(Ordering::Relaxed), chains, elapsed, &nearness)
            })
        });
        Self {
            bar,
            watch,
            chains,
            steps,
            started: Instant::now(),
            lines: Mutex::new(lines),
            nearness,
        }
    }

    /// Notes that a chain has spent `share` of its budget; `shown` is what it has reported so far.
    pub fn advance(&self, shown: &mut u64, share: f64) {
        let gained = ((share * STEPS_PER_CHAIN as f64) as u64).saturating_sub(*shown);
        *shown += gained;
        let steps = self.steps.fetch_add(gained, Ordering::Relaxed) + gained;
        if let Some(bar) = &self.bar {
            return bar.inc(gained);
        }
        if let Some(watch) = self.watch.as_ref().filter(|_| gained > 0) {
            watch.news().progress =
                Some(in_words(steps, self.chains, self.started.elapsed(), &self.nearness));
        }
    }

    /// Notes the checks that a cell's chains have just failed.
    pub fn note_checks(&self, cell: usize, checks: &Diagnostics) {
        let words = format!(
            " at most; cell {cell} is {:.0}% of the way to convergence",
            100.0 * checks.nearness()
        );
        self.bar.iter().for_each(|bar| bar.set_message(words.clone()));
        *locked(&self.nearness) = words;
    }

    pub fn finish(&self) {
        locked(&self.lines).take();
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
        tracing::info!("ran for {:.1} s", self.started.elapsed().as_secs_f64());
    }
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn in_words(steps: u64, chains: u64, elapsed: Duration, nearness: &Mutex<String>) -> String {
    if steps == 0 {
        return format!("setting up the chains: {} s so far", elapsed.as_secs());
    }
    let done = steps as f64 / (chains * STEPS_PER_CHAIN) as f64;
    let left = HumanDuration(elapsed.mul_f64((1.0 - done).max(0.0) / done));
    format!("{:.0}% done, about {left} left{}", 100.0 * done, locked(nearness))
}
