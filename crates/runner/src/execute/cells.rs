//! Data sets and targets, made when a chain first needs them and dropped when none does.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Instant;

use hoppe_learn::Equivalence;
use hoppe_sampler::Target;

use crate::error::Result;
use crate::experiment::{Cell, Inputs, Observed};
use crate::store::{CellFacts, Results, Truth};

pub struct ReadyCell {
    pub target: Arc<Target>,
    pub names: Arc<[String]>,
    pub facts: Arc<CellFacts>,
    /// Held so that the next cell on the same data finds it.
    _observed: Arc<Observed>,
}

pub struct Cells<'a> {
    results: &'a Results,
    inputs: &'a Inputs,
    observed: InUse<(usize, u32), Observed>,
    ready: InUse<usize, ReadyCell>,
}

impl<'a> Cells<'a> {
    pub fn new(results: &'a Results, inputs: &'a Inputs) -> Self {
        Self { results, inputs, observed: InUse(Mutex::default()), ready: InUse(Mutex::default()) }
    }

    pub fn get(&self, cell: &Cell) -> Result<Arc<ReadyCell>> {
        self.ready.get(cell.number, || self.prepare(cell).map(Arc::new))
    }

    fn prepare(&self, cell: &Cell) -> Result<ReadyCell> {
        let observed = self.observed.get((cell.picks[0], cell.replicate), || {
            self.inputs.observe(self.results.experiment(), cell)
        })?;
        let (table, constraints) = (&observed.table, self.inputs.constraints(cell).clone());
        let (started, augmented) = (Instant::now(), self.inputs.augmented(&observed, cell)?);
        let target =
            augmented.target(cell.likelihood(), self.inputs.prior(cell), constraints, started)?;
        if observed.truth.is_some() {
            // Scoring the truth would otherwise set the target up with no limit of time.
            self.results
                .experiment()
                .options(cell, 1, rayon::current_num_threads())
                .set_up(&target, &|| false);
        }
        let truth = observed.truth.as_ref().map(|dag| Truth {
            edges: dag.edges().collect(),
            log_prior: Some(target.prior().log_density(dag)).filter(|log| log.is_finite()),
            log_likelihood: target.log_likelihood(dag),
        });
        let variables: Vec<String> = table.names().into_iter().map(Into::into).collect();
        let names = variables.clone().into();
        let equivalence = Equivalence::new(table, self.inputs.knowledge(cell));
        let (rows, required) =
            (table.data().cases(), target.constraints().required().edges().collect());
        let (factors, screened_out) = (augmented.found.clone(), table.screened_out().into());
        let facts = Arc::new(CellFacts {
            rows,
            variables,
            truth,
            equivalence,
            required,
            factors,
            screened_out,
        });
        self.results.write_facts(cell.number, &facts)?;
        Ok(ReadyCell { target, names, facts, _observed: observed })
    }
}

type Slot<T> = Arc<Mutex<Weak<T>>>;

/// Values that someone still holds. Making one blocks only those who want the same.
struct InUse<K, T>(Mutex<HashMap<K, Slot<T>>>);

impl<K: Hash + Eq, T> InUse<K, T> {
    fn get(&self, key: K, make: impl FnOnce() -> Result<Arc<T>>) -> Result<Arc<T>> {
        let slot = {
            let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            slots.retain(|_, slot| {
                Arc::strong_count(slot) > 1
                    || slot.lock().is_ok_and(|value| value.strong_count() > 0)
            });
            slots.entry(key).or_default().clone()
        };
        let mut held = slot.lock().unwrap_or_else(PoisonError::into_inner);
        let value = held.upgrade().map_or_else(make, Ok)?;
        *held = Arc::downgrade(&value);
        Ok(value)
    }
}
