//! What `--auto` chooses, for settings that are given by name.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::keys::Section;
use crate::{Kind, Settings, likelihoods, priors, samplers};

/// The choices of one release. A results folder keeps those that it began with.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Auto {
    /// The exact posterior, with a fixed density for graphs without layers.
    Posterior,
    /// Bagged chains, with a learned one.
    #[default]
    Bagged,
}

impl Auto {
    /// The values that are chosen for a section in which the user names no kind, and sets `keys`. What the user
    /// sets wins, so the kind is the first that has all those keys: our choice, the usual default, or any other.
    pub fn choices(self, section: &Section, keys: &[&str]) -> Vec<(&'static str, Value)> {
        let auto = Settings::auto();
        let (choice, others) = match section.name {
            name if name == likelihoods::SECTION.name => {
                (auto.likelihood.name(), likelihoods::LikelihoodSettings::NAMES)
            }
            name if name == priors::SECTION.name => {
                (auto.prior.name(), priors::PriorSettings::NAMES)
            }
            name if name == samplers::SECTION.name && self == Self::Bagged => {
                (auto.sampling.sampler.name(), samplers::SamplerSettings::NAMES)
            }
            _ => return Vec::new(),
        };
        let has_all = |kind: &&str| {
            keys.iter().filter_map(|name| section.key(name)).all(|key| key.goes_with(kind))
        };
        // `mixed` has the keys of `bge`, and takes any table.
        let others = others.iter().copied().filter(|&kind| kind != likelihoods::Bge::NAME);
        let kind = [choice].into_iter().chain(others).find(has_all);
        let learns_density = self == Self::Bagged
            && kind == Some(priors::LearnedRates::NAME)
            && !keys.contains(&"learn_density");
        let density = learns_density.then(|| ("learn_density", true.into()));
        kind.map(|kind| ("kind", kind.into())).into_iter().chain(density).collect()
    }
}
