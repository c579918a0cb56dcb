//! Data in memory, two chains and their edge probabilities, with no files and no command line.

use std::error::Error;
use std::sync::Arc;

use hoppe_model::{Dataset, Likelihood, Prior, Random, Variable};
use hoppe_sampler::{Budget, Chain, ChainOptions, Pooled, Sampler, Target};

fn main() -> Result<(), Box<dyn Error>> {
    // The grass is mostly wet after rain or the sprinkler.
    let mut random = Random::new(1);
    let mut coins =
        |chance: f64| (0..300).map(|_| u16::from(random.unit() < chance)).collect::<Vec<_>>();
    let (rain, sprinkler, noise) = (coins(0.3), coins(0.4), coins(0.05));
    let wet = (0..300).map(|row| (rain[row] | sprinkler[row]) ^ noise[row]).collect();

    let names = ["rain", "sprinkler", "wet"];
    let variables = names.map(|name| Variable::new(name, ["no", "yes"])).into();
    let data = Arc::new(Dataset::new(variables, vec![rain, sprinkler, wet])?);
    let target = Arc::new(Target::new(data, Likelihood::default(), &Prior::default())?);

    let options = ChainOptions::new(Sampler::Posterior, Budget::Iterations(5000));
    let records =
        [Chain::new(target.clone(), &options, 1)?.run(), Chain::new(target, &options, 2)?.run()];
    let pooled = Pooled::new(&records, 10);
    for edge in pooled.edges.iter().filter(|edge| edge.probability > 0.5) {
        println!("{} -> {}: {:.2}", names[edge.from], names[edge.to], edge.probability);
    }
    println!("converged: {}", pooled.diagnostics.is_some_and(|checks| checks.converged()));
    Ok(())
}
