//! Scores a given list of families on a given CSV file, uncached, for `scripts/bench/peers.py`.
//!
//! It also gives each instruction set's share of its limit: the popcounts that it makes in a second
//! when the planes are long and in the first-level cache, so that nothing else costs anything.

use std::collections::BTreeSet;
use std::error::Error;
use std::hint::black_box;
use std::sync::Arc;
use std::time::Instant;

use hoppe_model::{Dataset, Likelihood, Random, Scorer, Simd, Variable};

fn read(text: &str) -> Result<Dataset, Box<dyn Error>> {
    let rows: Vec<Vec<_>> = text.lines().map(|line| line.split(',').collect()).collect();
    let column = |node: usize| {
        let labels = || rows[1..].iter().map(|row| row[node]);
        let states: Vec<_> = labels().collect::<BTreeSet<_>>().into_iter().collect();
        let codes = labels()
            .map(|label| states.partition_point(|&state| state < label) as u16)
            .collect::<Vec<_>>();
        (Variable::new(rows[0][node], states), codes)
    };
    let (variables, columns) = (0..rows[0].len()).map(column).unzip();
    Ok(Dataset::new(variables, columns)?)
}

/// Families and 512-bit popcounts a second, and the sum of the scores. A family is a child and its parents.
fn rates(
    data: &Arc<Dataset>,
    families: &[Vec<usize>],
    simd: Simd,
) -> Result<[f64; 3], Box<dyn Error>> {
    let mut scorer = Scorer::with_simd(data.clone(), Likelihood::Bdeu { ess: 1.0 }, simd)?;
    let mut all = || {
        families.iter().map(|family| scorer.family(family[0], black_box(&family[1..]))).sum::<f64>()
    };
    // The fastest round is the one that other programs disturbed least.
    let (sum, started, mut rounds) = (all(), Instant::now(), 0.0);
    while started.elapsed().as_secs_f64() < 0.5 {
        let round = Instant::now();
        black_box(all());
        rounds = f64::max(rounds, 1.0 / round.elapsed().as_secs_f64());
    }
    // One pass for each cell, but for those under a configuration of the outer parents that never occurs.
    let passes = |family: &Vec<usize>| {
        let (outer, last) = family[1..].split_at(family.len().saturating_sub(2));
        let seen: BTreeSet<_> = (0..data.rows())
            .map(|row| {
                outer.iter().fold(0, |key, &node| key << 16 | u64::from(data.column(node)[row]))
            })
            .collect();
        seen.len()
            * last
                .iter()
                .chain(&family[..1])
                .map(|&node| data.variables()[node].states.len())
                .product::<usize>()
    };
    let popcounts = families.iter().map(passes).sum::<usize>() * data.rows().div_ceil(512);
    Ok([rounds * families.len() as f64, rounds * popcounts as f64, sum])
}

fn main() -> Result<(), Box<dyn Error>> {
    let files: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let [data, families] = &files[..] else { return Ok(()) };
    let data = Arc::new(read(&std::fs::read_to_string(data)?)?);
    let families = std::fs::read_to_string(families)?;
    let families: Vec<Vec<usize>> = families
        .lines()
        .map(|line| line.split(' ').map(str::parse).collect())
        .collect::<Result<_, _>>()?;

    let mut random = Random::new(1);
    let columns = (0..2).map(|_| (0..16_000).map(|_| random.below(4) as u16).collect()).collect();
    let long = Arc::new(Dataset::new(
        ["a", "b"].map(|name| Variable::new(name, ["0", "1", "2", "3"])).into(),
        columns,
    )?);
    for simd in Simd::available() {
        let ([rate, popcounts, sum], [_, limit, _]) =
            (rates(&data, &families, simd)?, rates(&long, &vec![vec![0, 1]; 2000], simd)?);
        println!(
            "hoppe, {}\t{rate:.0}\tsum {sum:.4}; {:.0}% of {:.2} billion popcounts a second",
            simd.name(),
            100.0 * popcounts / limit,
            limit / 1e9
        );
    }
    Ok(())
}
