//! Rank-normalised split R-hat and bulk ESS, after Vehtari et al. (2021).

use std::cell::Cell;

use hoppe_model::normal_quantile;

/// The fewest draws in each chain that the estimates need.
const FEWEST: usize = 12;

/// The larger of the bulk and the folded R-hat. `None` if the chains are short or all constant.
pub(super) fn rhat(chains: &[Vec<f64>]) -> Option<f64> {
    let basic = |value: &dyn Fn(f64) -> f64| {
        let (within, total) = variances(&normalised_halves(chains, value)?);
        Some((total / within).sqrt())
    };
    let bulk = basic(&|x| x)?;
    let median = median(chains.concat());
    Some(basic(&|x| (x - median).abs()).map_or(bulk, |tail| bulk.max(tail)))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0
}

/// Autocorrelations are summed in pairs, for as long as those are positive and falling (Geyer).
pub(super) fn ess(chains: &[Vec<f64>]) -> Option<f64> {
    let mut halves = normalised_halves(chains, |x| x)?;
    let (within, total) = variances(&halves);
    for half in &mut halves {
        let centre = mean(half);
        half.iter_mut().for_each(|x| *x -= centre);
    }
    let length = halves[0].len();
    let draws = (length * halves.len()) as f64;
    let correlation = |lag: usize| {
        let covariance = halves.iter().map(|half| dot(half, &half[lag..])).sum::<f64>() / draws;
        if lag == 0 { 1.0 } else { 1.0 - (within - covariance) / total }
    };
    let (mut time, mut ceiling) = (-1.0, f64::INFINITY);
    for lag in (0..).step_by(2) {
        let even = correlation(lag);
        let pair = even + correlation(lag + 1);
        if pair <= 0.0 || lag + 5 >= length {
            time += if pair >= 0.0 { even } else { even.max(0.0) };
            break;
        }
        ceiling = ceiling.min(pair);
        time += 2.0 * ceiling;
    }
    Some(draws / time.max(1.0 / libm::log10(draws)))
}

/// Each chain's two halves, with every draw replaced by the normal score of its `value`'s rank.
fn normalised_halves(chains: &[Vec<f64>], value: impl Fn(f64) -> f64) -> Option<Vec<Vec<f64>>> {
    let half = chains.first().filter(|chain| chain.len() >= FEWEST)?.len() / 2;
    let mut halves: Vec<Vec<f64>> = chains
        .iter()
        .flat_map(|chain| [&chain[..half], &chain[chain.len() - half..]])
        .map(|draws| draws.iter().map(|&x| value(x)).collect())
        .collect();
    let mut order: Vec<&Cell<f64>> = Vec::with_capacity(halves.len() * half);
    for draws in &mut halves {
        order.extend(Cell::from_mut(&mut draws[..]).as_slice_of_cells());
    }
    order.sort_unstable_by(|a, b| a.get().total_cmp(&b.get()));
    let mut below = 0;
    while let Some(first) = order.get(below).map(|draw| draw.get()) {
        let tied = 1 + order[below + 1..].iter().take_while(|draw| draw.get() == first).count();
        if tied == order.len() {
            return None;
        }
        let rank = below as f64 + (tied + 1) as f64 / 2.0;
        let score = normal_quantile((rank - 0.375) / (order.len() as f64 + 0.25));
        order[below..][..tied].iter().for_each(|draw| draw.set(score));
        below += tied;
    }
    Some(halves)
}

/// The mean variance within chains, and the estimate that adds the variance between them.
fn variances(chains: &[Vec<f64>]) -> (f64, f64) {
    let length = chains[0].len() as f64;
    let within = mean(&chains.iter().map(|chain| variance(chain)).collect::<Vec<_>>());
    let between = variance(&chains.iter().map(|chain| mean(chain)).collect::<Vec<_>>());
    (within, within * (length - 1.0) / length + between)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|x| (x - centre) * (x - centre)).sum::<f64>() / (values.len() - 1) as f64
}

/// Over the length of `b`, in eight sums so that it vectorises.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a[..b.len()].as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    a.iter().zip(b).for_each(|(a, b)| (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]));
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Autoregressive chains from a Lehmer generator, as `scripts/diagnostics_reference.R` makes them.
    fn series(
        chains: usize,
        length: usize,
        memory: f64,
        shift: f64,
        stretch: f64,
        grain: f64,
    ) -> Vec<Vec<f64>> {
        let mut seed = 1u64;
        let mut chain = |number: usize| {
            let mut x = 0.0;
            let draw = |_| {
                seed = seed * 16807 % 2147483647;
                x = memory * x + seed as f64 / 2147483647.0 - 0.5;
                ((x * (1.0 + stretch * number as f64) + shift * number as f64) / grain).floor()
            };
            (0..length).map(draw).collect()
        };
        (0..chains).map(&mut chain).collect()
    }

    #[test]
    fn values_match_the_r_package_posterior() {
        let lines: Vec<_> =
            include_str!("../../tests/fixtures/diagnostics.csv").lines().skip(1).collect();
        assert_eq!(lines.len(), 8);
        for line in lines {
            let row: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
            let chains = series(row[0] as usize, row[1] as usize, row[2], row[3], row[4], row[5]);
            assert!(
                (rhat(&chains).unwrap() / row[6] - 1.0).abs() < 1e-9,
                "{line}: {:?}",
                rhat(&chains)
            );
            assert!(
                (ess(&chains).unwrap() / row[7] - 1.0).abs() < 1e-9,
                "{line}: {:?}",
                ess(&chains)
            );
        }
    }

    #[test]
    fn constant_chains_have_no_value_unless_they_differ() {
        assert_eq!((rhat(&vec![vec![1.0; 50]; 2]), ess(&vec![vec![1.0; 50]; 2])), (None, None));
        assert!(rhat(&[vec![1.0; 50], vec![2.0; 50]]).unwrap() > 100.0);
    }
}
