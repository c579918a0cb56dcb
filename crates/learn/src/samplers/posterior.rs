use std::sync::Arc;

use hoppe_sampler::{Mechanism, Method, Tuning};
use serde::{Deserialize, Serialize};

use super::{BURN_IN, SamplerKind, check_burn_in};
use crate::keys::{Key, Type};
use crate::words::listed;
use crate::{Error, Kind, Result};

/// Draws from the posterior over all DAGs, tuning itself during burn-in.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Posterior {
    /// The share of the budget whose draws are discarded.
    pub burn_in: f64,
    /// The [names](Mechanism::name) of the mechanisms that are switched off. There are none by default.
    #[serde(default)]
    pub switch_off: Vec<String>,
}

impl Posterior {
    /// The rates of its mechanisms. A name that is not a mechanism's is ignored here, and refused with the settings.
    pub fn tuning(&self) -> Tuning {
        self.switch_off
            .iter()
            .flat_map(|name| name.parse())
            .fold(Tuning::default(), Tuning::without)
    }
}

impl Kind for Posterior {
    const NAME: &'static str = "posterior";
    const KEYS: &'static [Key] = &[
        BURN_IN,
        Key::new(
            "switch_off",
            Type::Words,
            "Mechanisms that `posterior` does without, such as tempering or jumps",
        ),
    ];

    fn check(&self) -> Result<()> {
        if let Some(name) = self.switch_off.iter().find(|name| name.parse::<Mechanism>().is_err()) {
            let error =
                Error::bad_setting("switch_off", format!("`posterior` has no mechanism `{name}`"));
            return Err(error.with_help(format!("it has {}", listed(Mechanism::NAMES))));
        }
        check_burn_in(self.burn_in)
    }
}

impl SamplerKind for Posterior {
    fn method(&self) -> Arc<dyn Method> {
        Arc::new(self.tuning())
    }

    fn burn_in(&self) -> Option<f64> {
        Some(self.burn_in)
    }

    fn proposals(&self, nodes: f64, is_layered: bool) -> f64 {
        // A layered prior adds hot replicas and jumps. Stored shards rest on this guess, so it stays as it is.
        (if is_layered { 6.0 } else { 2.0 }) * nodes.max(24.0)
    }

    fn set_up_scores(&self, nodes: f64, iterations: f64) -> f64 {
        // Each round of burn-in tries 400 new families for each node, until there are none left.
        let rounds = (self.burn_in * iterations).ceil().clamp(1.0, 12.0);
        nodes * (nodes + (400.0 * rounds).min(8.0 * libm::exp2(nodes - 1.0)))
    }
}
