//! The frequency at which a series has its sharpest peak.

use std::f64::consts::TAU;

/// A season must recur at least so often.
const FEWEST_CYCLES: f64 = 2.5;
/// A peak is compared with the median of about so many frequencies round it.
const NEIGHBOURS: usize = 64;
/// The transform is padded to at least so many times the length.
const PADDING: usize = 2;
const REFINEMENTS: usize = 16;

/// In cycles for each step. `None` if the series is too short for any.
pub(super) fn sharpest_peak(values: &[f64]) -> Option<f64> {
    let (length, size) = (values.len() as f64, (PADDING * values.len()).next_power_of_two());
    let first = (FEWEST_CYCLES * size as f64 / length).ceil() as usize;
    let power = Vec::from_iter(
        transform(values, size).into_iter().take(size / 2 + 1).map(|(a, b)| a * a + b * b),
    );
    let mut best = None;
    for (start, band) in (first..).step_by(NEIGHBOURS).zip(power.get(first..)?.chunks(NEIGHBOURS)) {
        let mut around = power[start.saturating_sub(NEIGHBOURS / 2)
            ..(start + band.len() + NEIGHBOURS / 2).min(power.len())]
            .to_vec();
        let middle = around.len() / 2;
        let floor = around.select_nth_unstable_by(middle, f64::total_cmp).1.max(f64::MIN_POSITIVE);
        for (at, height) in (start..).zip(band) {
            best = best.filter(|&(_, most)| most >= height / floor).or(Some((at, height / floor)));
        }
    }
    let (mut frequency, mut reach) = (best?.0 as f64 / size as f64, 0.5 / size as f64);
    for _ in 0..REFINEMENTS {
        let nearby = [-reach, reach].map(|shift| (frequency + shift).min(0.5));
        frequency = if power_at(values, nearby[0]) > power_at(values, nearby[1]) {
            frequency - reach / 2.0
        } else {
            (frequency + reach / 2.0).min(0.5)
        };
        reach *= 0.6;
    }
    // Most seasons are a whole number of steps, which forecasts far better than an estimate near it.
    let whole = 1.0 / (1.0 / frequency).round();
    Some(if power_at(values, whole) > 0.97 * power_at(values, frequency) {
        whole
    } else {
        frequency
    })
}

fn power_at(values: &[f64], frequency: f64) -> f64 {
    // Goertzel's recurrence.
    let factor = 2.0 * libm::cos(TAU * frequency);
    let (last, before) = values
        .iter()
        .fold((0.0, 0.0), |(last, before), value| (value + factor * last - before, last));
    last * last + before * before - factor * last * before
}

/// Cooley and Tukey's transform, of the values padded with zeros to a `size` that is a power of 2. Its sines come from
/// libm, so that no processor finds another season.
fn transform(values: &[f64], size: usize) -> Vec<(f64, f64)> {
    let reversed = |at: usize| at.reverse_bits() >> (usize::BITS - size.ilog2());
    let mut all =
        Vec::from_iter((0..size).map(|at| (values.get(reversed(at)).copied().unwrap_or(0.0), 0.0)));
    for half in (0..size.ilog2()).map(|level| 1 << level) {
        let turns =
            Vec::from_iter((0..half).map(|at| libm::sincos(-TAU * at as f64 / (2 * half) as f64)));
        for (evens, odds) in all.chunks_mut(2 * half).map(|pair| pair.split_at_mut(half)) {
            for ((even, odd), (sine, cosine)) in evens.iter_mut().zip(odds).zip(&turns) {
                let turned = (odd.0 * cosine - odd.1 * sine, odd.0 * sine + odd.1 * cosine);
                (*even, *odd) = (
                    (even.0 + turned.0, even.1 + turned.1),
                    (even.0 - turned.0, even.1 - turned.1),
                );
            }
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn the_transform_is_the_plain_sum_and_finds_a_season() {
        let mut random = Random::new(1);
        let values = Vec::from_iter(
            (0..300).map(|at| random.gaussian() + libm::sin(TAU * f64::from(at) / 12.0)),
        );
        for (at, (real, imaginary)) in transform(&values, 1024).into_iter().enumerate() {
            assert!(
                (real * real + imaginary * imaginary - power_at(&values, at as f64 / 1024.0)).abs()
                    < 1e-4
            );
        }
        assert_eq!(sharpest_peak(&values), Some(1.0 / 12.0));
    }
}
