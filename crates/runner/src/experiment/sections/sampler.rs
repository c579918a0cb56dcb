use hoppe_sampler::{Budget, ChainOptions, Repair, Sampler};

use crate::experiment::key::Misfit;
use crate::experiment::{Key, Section, Settings, Type};

/// For a cell without a budget.
const MOST_SECONDS: f64 = 60.0;
const SEARCH: &[&str] = &["stochastic-search"];

pub const SAMPLER: Section = Section {
    name: "sampler",
    keys: &[
        Key::new(
            "kind",
            Type::Choice(&["posterior", "map", "gibbs", "stochastic-search"]),
            "How each chain moves",
        )
        .default("posterior"),
        Key::new(
            "iterations",
            Type::Count(1, Budget::MAX_ITERATIONS),
            "Iterations of each chain. Without a budget, `posterior` and `map` run until their checks pass, for about a minute at most",
        ),
        Key::new("seconds", Type::Positive, "Seconds for each chain, in place of iterations"),
        Key::new("burn_in", Type::Share, "The share of the budget whose draws are discarded")
            .default("0.3")
            .only(&["posterior", "gibbs"]),
        Key::new("proposal_alpha", Type::Positive, "The weight of a new layer in a proposal")
            .default("1")
            .only(SEARCH),
        Key::new(
            "repair",
            Type::Choice(&["relayer", "add-edges"]),
            "How a proposal makes its layering minimal",
        )
        .default("relayer")
        .only(SEARCH),
    ],
    check,
};

fn check(sampler: &Settings) -> Result<(), Misfit> {
    if sampler.get("iterations").is_some() && sampler.get("seconds").is_some() {
        return Err(("seconds", "give `iterations` or `seconds`, not both".into()));
    }
    if sampler.number("burn_in") == Some(1.0) {
        return Err(("burn_in", "`burn_in` must be below 1, or no draw would be kept".into()));
    }
    Ok(())
}

pub fn build(settings: &Settings) -> ChainOptions {
    let (sampler, usual_budget) = match settings.kind() {
        "stochastic-search" => {
            let repair = if settings.text("repair") == Some("add-edges") {
                Repair::AddEdges
            } else {
                Repair::Relayer
            };
            let proposal_alpha = settings.number("proposal_alpha").unwrap_or(1.0);
            (Sampler::StochasticSearch { proposal_alpha, repair }, Budget::Iterations(5000))
        }
        "gibbs" => (Sampler::Gibbs, Budget::Iterations(1000)),
        "map" => (Sampler::Map, Budget::Stages(MOST_SECONDS)),
        _ => (Sampler::Posterior, Budget::Stages(MOST_SECONDS)),
    };
    let budget = settings
        .count("iterations")
        .map(Budget::Iterations)
        .or(settings.number("seconds").map(Budget::Seconds));
    let mut options = ChainOptions::new(sampler, budget.unwrap_or(usual_budget));
    options.burn_in = settings.number("burn_in").unwrap_or(options.burn_in);
    options
}
