//! A table in memory, and what a fit says of it.

use hoppe_learn::model::Random;
use hoppe_learn::{Column, Frame, Settings};

fn main() -> hoppe_learn::Result<()> {
    // A cough mostly comes from smoking or from flu.
    let mut random = Random::new(1);
    let mut coins = |chance: f64| (0..300).map(|_| random.unit() < chance).collect::<Vec<_>>();
    let (smokes, flu, noise) = (coins(0.3), coins(0.4), coins(0.05));
    let cough = (0..300).map(|row| (smokes[row] | flu[row]) ^ noise[row]).collect::<Vec<_>>();

    let columns = [("smokes", smokes), ("flu", flu), ("cough", cough)];
    let frame = Frame::new(columns.map(|(name, values)| Column::flags(name, values)))?;
    let fit = hoppe_learn::learn(frame, &Settings::auto())?;
    for edge in fit.edges().filter(|edge| edge.probability > 0.5) {
        println!("{} -> {}: {:.2}", edge.from, edge.to, edge.probability);
    }
    println!("converged: {}", fit.converged());
    Ok(())
}
