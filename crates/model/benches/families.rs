//! Uncached family scores a second, on each instruction set.
#![allow(missing_docs)]

use std::hint::black_box;
use std::sync::Arc;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use hoppe_model::{Dataset, Likelihood, Random, Scorer, Simd, Variable};

const NODES: usize = 40;

/// Independent variables of 2 to 4 states, so that no configuration is skipped for being empty.
fn data(rows: usize, random: &mut Random) -> Arc<Dataset> {
    let states = |node: usize| 2 + node % 3;
    let variables = (0..NODES).map(|node| {
        Variable::new(node.to_string(), (0..states(node)).map(|state| state.to_string()))
    });
    let columns =
        (0..NODES).map(|node| (0..rows).map(|_| random.below(states(node)) as u16).collect());
    Arc::new(
        Dataset::new(variables.collect(), columns.collect())
            .expect("the columns fit their variables"),
    )
}

fn families(criterion: &mut Criterion) {
    let mut random = Random::new(1);
    let mut nodes: Vec<_> = (0..NODES).collect();
    let family = |at: usize| {
        random.shuffle(&mut nodes);
        nodes[..=at % 4].to_vec()
    };
    let families: Vec<_> = (0..1000).map(family).collect();
    let mut group = criterion.benchmark_group("families of 0 to 3 parents");
    group.throughput(Throughput::Elements(families.len() as u64)).sample_size(20);
    for rows in [1_000, 10_000, 100_000, 1_000_000] {
        let data = data(rows, &mut random);
        for simd in Simd::available() {
            let mut scorer = Scorer::with_simd(data.clone(), Likelihood::Bdeu { ess: 1.0 }, simd)
                .expect("1 is a valid ess");
            group.bench_function(BenchmarkId::new(simd.name(), rows), |bencher| {
                bencher.iter(|| {
                    families
                        .iter()
                        .map(|family| scorer.family(family[0], black_box(&family[1..])))
                        .sum::<f64>()
                });
            });
        }
    }
}

criterion_group!(benches, families);
criterion_main!(benches);
