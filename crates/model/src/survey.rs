//! A survey's rows as a sample of its population, in which every case has the same weight.
//!
//! The sample has about as many cases as the weighted rows are worth, and each row's share of them is rounded to whole
//! copies. The rounding is balanced, as in Deville and Tillé (2004), so that it adds little to the sampling error of
//! the variables' means and products.

use crate::gaussian::{add_scaled, dot};
use crate::{Dataset, ModelError, Random};

/// The products of so many columns are balanced, or of fewer where the rows times their square would pass the second.
const MOST_BALANCED: usize = 150;
const MOST_WORK: usize = 150_000_000;
const PASSES: usize = 4;
/// A nominal variable's commonest states are balanced.
const MOST_STATES: usize = 12;
/// A standardised value counts as no larger, so that no one row decides a product.
const MOST_SIZE: f64 = 4.0;
/// Rounding may add this share to the variance before the sample is made smaller to allow for it.
const TOLERATED_NOISE: f64 = 0.05;

impl Dataset {
    /// The row of each case in such a sample, ascending. There must be no counts, and a positive weight.
    #[doc(hidden)]
    pub fn balanced_sample(&self, weights: &[f64]) -> Vec<usize> {
        let sum: f64 = weights.iter().sum();
        let effective = sum * sum / dot(weights, weights);
        let (features, is_whole) = self.features(weights);
        let sample = |cases: f64| {
            let wanted = Vec::from_iter(weights.iter().map(|weight| weight * cases / sum));
            round(&wanted, &features, is_whole)
        };
        let (mut copies, noise) = sample(effective);
        if noise > TOLERATED_NOISE {
            copies = sample(effective * (1.0 - noise).max(0.5)).0;
        }
        copies
            .into_iter()
            .enumerate()
            .flat_map(|(row, copies)| std::iter::repeat_n(row, copies as usize))
            .collect()
    }

    /// All its variables in these rows, which may recur.
    #[doc(hidden)]
    pub fn in_rows(&self, rows: &[usize]) -> Result<Self, ModelError> {
        self.part(&Vec::from_iter(0..self.variables().len()), rows)
    }

    /// For each row, a constant and the standardised columns to balance; and whether those are all its columns.
    fn features(&self, weights: &[f64]) -> (Vec<Vec<f64>>, bool) {
        let (rows, sum) = (self.rows(), weights.iter().sum::<f64>());
        let most = MOST_BALANCED.min((MOST_WORK / rows).isqrt());
        let columns = (0..self.variables().len()).flat_map(|node| {
            let counts = self.state_counts(node);
            let mut states = Vec::from_iter((0..counts.len()).filter(|&state| counts[state] > 0));
            states.sort_by_key(|&state| std::cmp::Reverse(counts[state]));
            let states = match self.measurement(node) {
                Some(_) => vec![None],
                None => states.into_iter().take(MOST_STATES).skip(1).map(Some).collect(),
            };
            states.into_iter().map(move |state| (node, state))
        });
        let (columns, mut features) =
            (Vec::from_iter(columns.take(most + 1)), vec![vec![1.0]; rows]);
        for &(node, state) in columns.iter().take(most) {
            let value = |row: usize| match self.measurement(node) {
                Some(values) => values[row],
                None => f64::from(state == Some(self.column(node)[row].into())),
            };
            let mean = self.seen_rows(node).map(|row| weights[row] * value(row)).sum::<f64>()
                / self.seen_rows(node).map(|row| weights[row]).sum::<f64>().max(f64::MIN_POSITIVE);
            let mut centred = vec![0.0; rows];
            self.seen_rows(node).for_each(|row| centred[row] = value(row) - mean);
            let squares: f64 =
                centred.iter().zip(weights).map(|(value, weight)| weight * value * value).sum();
            let spread = (squares / sum).sqrt().max(f64::MIN_POSITIVE);
            for (of_row, value) in features.iter_mut().zip(centred) {
                of_row.push((value / spread).clamp(-MOST_SIZE, MOST_SIZE));
            }
        }
        (features, columns.len() <= most)
    }
}

/// Rounds each number up or down, so that the sums of the features' products change little. With the result comes the
/// variance that it adds, as a share of the sampling variance.
fn round(wanted: &[f64], features: &[Vec<f64>], is_whole: bool) -> (Vec<f64>, f64) {
    let (width, mut random) = (features[0].len(), Random::new(0));
    let mut order = Vec::from_iter(0..wanted.len());
    random.shuffle(&mut order);
    let (mut copies, mut errors) = (wanted.to_vec(), vec![0.0; width * width]);
    for _ in 0..PASSES {
        for &row in &order {
            let (of_row, mut before) = (&features[row], copies[row]);
            let pull: f64 = errors
                .chunks(width)
                .zip(of_row)
                .map(|(line, value)| value * dot(line, of_row))
                .sum();
            let size = dot(of_row, of_row);
            let best = before - pull / (size * size);
            let (down, up) = (wanted[row].floor(), wanted[row].ceil());
            // The first choice is by chance, or else all light rows would tend to be dropped together.
            let cut = if before.fract() == 0.0 { 0.5 } else { random.unit() };
            copies[row] = if best - down > cut { up } else { down };
            before -= copies[row];
            if before != 0.0 {
                errors
                    .chunks_mut(width)
                    .zip(of_row)
                    .for_each(|(line, value)| add_scaled(line, -before * value, of_row));
            }
        }
    }
    let sum = |term: &dyn Fn(usize) -> f64| (0..wanted.len()).map(term).sum::<f64>();
    let noise = match is_whole {
        true => {
            dot(&errors, &errors)
                / sum(&|row| wanted[row] * dot(&features[row], &features[row]).powi(2))
        }
        false => {
            sum(&|row| (copies[row] - wanted[row]) * (copies[row] - wanted[row]))
                / sum(&|row| wanted[row])
        }
    };
    (copies, noise)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Variable;

    #[test]
    fn the_sample_has_the_weighted_moments_and_the_effective_size() {
        let (mut random, rows) = (Random::new(1), 3000);
        let columns =
            Vec::from_iter((0..8).map(|_| Vec::from_iter((0..rows).map(|_| random.gaussian()))));
        let weights = Vec::from_iter(columns[0].iter().map(|value| libm::exp(0.7 * value)));
        let variables = (0..8).map(|node| Variable::new(node.to_string(), ["all"])).collect();
        let mut data = Dataset::new(variables, vec![vec![0; rows]; 8]).unwrap();
        for (node, values) in columns.iter().enumerate() {
            data = data.with_measurement(node, values.clone()).unwrap();
        }
        let (sample, sum) = (data.balanced_sample(&weights), weights.iter().sum::<f64>());
        let effective = sum * sum / dot(&weights, &weights);
        assert!(
            (sample.len() as f64 / effective - 1.0).abs() < 0.02,
            "{} for {effective}",
            sample.len()
        );
        for (a, b) in (0..8).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let product = |row: usize| columns[a][row] * (1.0 + columns[b][row]);
            let wanted = (0..rows).map(|row| weights[row] * product(row)).sum::<f64>() / sum;
            let found = sample.iter().map(|&row| product(row)).sum::<f64>() / sample.len() as f64;
            // A third of a standard error.
            assert!(
                (found - wanted).abs() < 0.5 / effective.sqrt(),
                "{a}, {b}: {found} for {wanted}"
            );
        }
    }
}
