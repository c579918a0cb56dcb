#![allow(dead_code)]

pub mod sums;

use std::sync::Arc;

use hoppe_model::{BlockModel, Dataset, Likelihood, Network, Prior, Random, Variable};
use hoppe_sampler::{Repair, Sampler, Target};

pub const SEARCH: Sampler =
    Sampler::StochasticSearch { proposal_alpha: 1.0, repair: Repair::Relayer };
pub const SEARCH_ADDING_EDGES: Sampler =
    Sampler::StochasticSearch { proposal_alpha: 1.0, repair: Repair::AddEdges };
pub const SAMPLERS: [Sampler; 5] =
    [SEARCH, SEARCH_ADDING_EDGES, Sampler::Gibbs, Sampler::Posterior, Sampler::Map];

pub fn priors() -> [(&'static str, Prior); 4] {
    [
        ("uniform", Prior::Uniform),
        ("sparse", Prior::Sparse { edge_weight: None }),
        ("hoppe-beta", Prior::HoppeBeta(BlockModel::default())),
        ("minimal-hoppe-beta", Prior::default()),
    ]
}

/// 80 rows of the variables `a` to `e`.
pub fn five() -> Arc<Dataset> {
    let rows: Vec<Vec<u16>> = (include_str!("../fixtures/five.csv").lines().skip(1))
        .map(|line| line.split(',').map(|field| field.parse().unwrap()).collect())
        .collect();
    let columns: Vec<Vec<u16>> =
        (0..5).map(|node| rows.iter().map(|row| row[node]).collect()).collect();
    let variable = |(name, column): (char, &Vec<u16>)| {
        Variable::new(name, (0..=*column.iter().max().unwrap()).map(|state| state.to_string()))
    };
    Arc::new(Dataset::new("abcde".chars().zip(&columns).map(variable).collect(), columns).unwrap())
}

pub fn twelve() -> Arc<Dataset> {
    let mut random = Random::new(1);
    Arc::new(Network::layered_12(&mut random).sample(200, &mut random).unwrap())
}

pub fn target(data: &Arc<Dataset>, prior: &Prior) -> Arc<Target> {
    Arc::new(Target::new(data.clone(), Likelihood::default(), prior).unwrap())
}
