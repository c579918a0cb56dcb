//! What must hold for every likelihood, prior and sampler, including any that is added.

use std::collections::HashMap;

use hoppe_learn::keys::Values;
use hoppe_learn::likelihoods::{self, LikelihoodSettings};
use hoppe_learn::priors::{self, PriorSettings};
use hoppe_learn::sampler::Mechanism;
use hoppe_learn::samplers::{self, SamplerSettings};
use hoppe_learn::{Knowledge, Settings, learn};

use crate::{brief, garden};

fn of_kind(name: &str) -> Values {
    let mut values = Values::default();
    values.set("kind", name);
    values
}

/// Its best graph has the one strong link.
#[track_caller]
fn assert_learns(settings: Settings) {
    let fit = learn(garden(300), &settings).unwrap();
    let best: Vec<_> = fit.named_edges(fit.best().unwrap()).collect();
    assert!(best.contains(&("hose", "wet")) || best.contains(&("wet", "hose")), "{settings:?}");
}

#[test]
fn every_kind_runs_with_its_defaults() {
    for &name in LikelihoodSettings::NAMES {
        let kind = LikelihoodSettings::parse(&of_kind(name)).unwrap();
        assert_eq!(kind.name(), name);
        assert_learns(brief().with_likelihood(kind));
    }
    for &name in SamplerSettings::NAMES {
        let kind = SamplerSettings::parse(&of_kind(name)).unwrap();
        assert_eq!(kind.name(), name);
        assert_learns(brief().with_sampler(kind));
    }
    // `concordance` has no default, and no sampler takes `ordered`.
    for &name in
        PriorSettings::NAMES.iter().filter(|name| !["concordance", "ordered"].contains(name))
    {
        let kind = PriorSettings::parse(&of_kind(name)).unwrap();
        assert_eq!(kind.name(), name);
        assert_learns(brief().with_prior(kind));
    }
}

#[test]
fn every_key_has_a_flag_of_its_own_and_a_default_that_it_accepts() {
    let mut flags = HashMap::new();
    for section in [likelihoods::SECTION, priors::SECTION, samplers::SECTION, Knowledge::SECTION] {
        for key in section.keys() {
            assert_eq!(flags.insert(section.label(key.name), section.name), None, "{}", key.name);
            assert_eq!(key.default.is_some(), key.default_value().is_some(), "{}", key.name);
        }
    }
}

#[test]
fn a_mechanism_of_posterior_can_be_switched_off_and_each_chain_counts_the_others() {
    let jumps = |off: &[&str]| {
        let mut kind = samplers::Posterior::default();
        kind.switch_off = off.iter().map(|&name| name.into()).collect();
        let fit = learn(garden(300), &brief().with_sampler(kind))?;
        let statistics = fit.chains()[0].statistics.as_ref().unwrap();
        Ok::<_, hoppe_learn::Error>(statistics.of(Mechanism::Jumps).unwrap().cold.proposed)
    };
    assert!(jumps(&[]).unwrap() > 0 && jumps(&["reorder"]).unwrap() > 0);
    assert_eq!(jumps(&["reorder", "jumps"]).unwrap(), 0);
    assert!(jumps(&["leaps"]).unwrap_err().to_string().contains("`leaps`"));
}
