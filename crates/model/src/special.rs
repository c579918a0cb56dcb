//! Special functions, through libm so that every platform gets the same bits.

use libm::{lgamma, log, log1p};

/// `ln Γ(base + count) - ln Γ(base)`. `log_base` is given apart because `base` may have underflowed.
pub(crate) fn log_rising(base: f64, log_base: f64, count: f64) -> f64 {
    if count == 0.0 {
        0.0
    } else if base < 1e4 {
        log_base + (lgamma(base + count) - lgamma(base + 1.0))
    } else {
        // Stirling's series, differenced by hand: two huge log-gammas would cancel.
        let top = base + count;
        (base - 0.5) * log1p(count / base) + count * log(top) - count
            + (1.0 / top - 1.0 / base) / 12.0
    }
}

pub(crate) fn log_factorial(n: usize) -> f64 {
    lgamma(n as f64 + 1.0)
}

pub(crate) fn log_sum(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = values.clone().fold(f64::NEG_INFINITY, f64::max);
    top + log(values.filter(|&x| x > top - 45.0).map(|x| libm::exp(x - top)).sum())
}

/// The largest of `logs`, and the sum of their exponentials over its. The loops have no branch and no
/// call, so they are vectorised, and every lane's arithmetic is the same on any processor.
#[inline(always)]
pub(crate) fn top_and_sum<const N: usize>(logs: [f64; N]) -> (f64, f64) {
    let top = logs.into_iter().fold(f64::MIN, |top, log| if log > top { log } else { top });
    let mut terms = logs;
    terms.iter_mut().for_each(|term| *term = exp_of_negative(*term - top));
    (top, terms.into_iter().sum())
}

/// Good to a part in 10^13, and to 10^-26 far below 0.
#[inline(always)]
fn exp_of_negative(x: f64) -> f64 {
    // Adding this leaves the nearest whole number in the lowest bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    const TAYLOR: [f64; 12] = {
        let (mut terms, mut at) = ([1.0; 12], 1);
        while at < terms.len() {
            terms[at] = terms[at - 1] / at as f64;
            at += 1;
        }
        terms
    };
    let x = if x > -60.0 { x } else { -60.0 };
    let halvings = x * std::f64::consts::LOG2_E + ROUNDER;
    let rest = x - (halvings - ROUNDER) * std::f64::consts::LN_2;
    let square = rest * rest;
    // Even and odd terms apart, so that neither waits for the other.
    let series = |first: usize| {
        (0..5).rev().fold(TAYLOR[first + 10], |sum, at| sum * square + TAYLOR[first + 2 * at])
    };
    (series(0) + rest * series(1)) * f64::from_bits(halvings.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_exponential_is_the_usual_one() {
        for x in (0..7000).map(|step| f64::from(step) * -0.0101).chain([-1e300]) {
            assert!((exp_of_negative(x) - x.exp()).abs() < 1e-13 * x.exp() + 1e-26, "{x}");
        }
    }

    #[test]
    fn rising_factorials_equal_their_products() {
        for base in [1e-90, 0.25, 3.0, 9999.0, 1e4, 1e12] {
            let product: f64 = (0..40).map(|k| (base + f64::from(k)).ln()).sum();
            assert!((log_rising(base, base.ln(), 40.0) - product).abs() < 1e-9, "{base}");
        }
    }
}
