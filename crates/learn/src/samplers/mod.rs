//! The samplers. Each starts as its `default()`, whose fields can then be set.

use std::sync::Arc;

use hoppe_sampler::{Budget, Method};
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::keys::{Key, Section, Type, Values};

crate::kinds::kinds! {
    /// A sampler with its settings.
    enum SamplerSettings: SamplerKind in SECTION("How each chain moves", &BUDGETS) {
        posterior::Posterior,
        map::Map,
        gibbs::Gibbs,
        stochastic_search::StochasticSearch,
        bagged::Bagged,
    }
}

/// The keys of `[sampler]`.
pub const SECTION: Section = Section::new("sampler", SamplerSettings::keys, |values| {
    budget(values).and_then(|_| SamplerSettings::parse(values).map(drop))
});

/// About as long as someone waits at a prompt.
const UNTIL_CONVERGED: Budget = Budget::Stages(60.0);

const BUDGETS: [Key; 2] = [
    Key::new(
        "iterations",
        Type::Count(1, Budget::MAX_ITERATIONS),
        "Iterations of each chain. Without a budget, `bagged`, `posterior` and `map` run until \
         their checks pass, for about a minute at most",
    ),
    Key::new("seconds", Type::Positive, "Seconds for each chain, in place of iterations"),
];

const BURN_IN: Key =
    Key::new("burn_in", Type::Share, "The share of the budget whose draws are discarded")
        .default("0.3");

/// What a sampler does.
pub trait SamplerKind {
    /// How its chains move.
    fn method(&self) -> Arc<dyn Method>;

    /// Its budget, if the user gives none.
    fn usual_budget(&self) -> Budget {
        UNTIL_CONVERGED
    }

    /// The share of the budget that passes before draws count, if that is a setting.
    fn burn_in(&self) -> Option<f64> {
        None
    }

    /// A guess at the work of one iteration, in proposals. Stored folders' shards rest on it.
    fn proposals(&self, nodes: f64, _is_layered: bool) -> f64 {
        2.0 * nodes.max(24.0)
    }

    /// A guess at the family scores that a chain computes whatever its length. Shards rest on it too.
    fn set_up_scores(&self, nodes: f64, _iterations: f64) -> f64 {
        nodes * nodes
    }

    /// Whether its chains are meant to end at one best score.
    fn seeks_the_best(&self) -> bool {
        false
    }

    /// What to do if its chains have not converged, where more time is not the answer.
    fn advice(&self) -> Option<&'static str> {
        None
    }
}

/// The budget among the values of `[sampler]`, if one is given.
pub fn budget(values: &Values) -> Result<Option<Budget>> {
    #[derive(Deserialize)]
    struct Given {
        iterations: Option<u64>,
        seconds: Option<f64>,
    }
    match values.typed()? {
        Given { iterations: Some(_), seconds: Some(_) } => {
            Err(Error::bad_setting("seconds", "give `iterations` or `seconds`, not both"))
        }
        Given { iterations, seconds } => {
            Ok(iterations.map(Budget::Iterations).or(seconds.map(Budget::Seconds)))
        }
    }
}

fn check_burn_in(share: f64) -> Result<()> {
    match share < 1.0 {
        true => Ok(()),
        false => Err(Error::bad_setting(
            "burn_in",
            "`burn_in` must be below 1, or no draw would be kept",
        )),
    }
}
