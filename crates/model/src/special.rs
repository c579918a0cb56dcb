//! Special functions, through libm so that every platform gets the same bits.

use std::f64::consts::{SQRT_2, TAU};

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

/// The log of the sum of the exponentials of `values`, without overflow.
pub fn log_sum(values: impl Iterator<Item = f64> + Clone) -> f64 {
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

/// The inverse of the normal distribution function, for a probability between 0 and 1.
///
/// It starts from Abramowitz and Stegun's formula 26.2.22, which is good to 0.003. Each step of Halley's method
/// triples the correct digits, so two are enough.
pub fn normal_quantile(probability: f64) -> f64 {
    let tail = probability.min(1.0 - probability);
    let t = (-2.0 * log(tail)).sqrt();
    let mut x = (2.30753 + 0.27061 * t) / (1.0 + t * (0.99229 + 0.04481 * t)) - t;
    for _ in 0..2 {
        let step = (0.5 * libm::erfc(-x / SQRT_2) - tail) * TAU.sqrt() * libm::exp(x * x / 2.0);
        x -= step / (1.0 + x * step / 2.0);
    }
    if probability < 0.5 { x } else { -x }
}

/// The quantile of Student's t, by Abramowitz and Stegun's formula 26.7.5. From 3 degrees of freedom it is good to 1%
/// as far out as 0.995.
pub(crate) fn student_quantile(probability: f64, freedom: f64) -> f64 {
    let x = normal_quantile(probability);
    let polynomial = |terms: &[f64]| x * terms.iter().fold(0.0, |sum, term| sum * x * x + term);
    let corrections = [
        polynomial(&[79.0, 776.0, 1482.0, -1920.0, -945.0]) / 92160.0,
        polynomial(&[3.0, 19.0, 17.0, -15.0]) / 384.0,
        polynomial(&[5.0, 16.0, 3.0]) / 96.0,
        polynomial(&[1.0, 1.0]) / 4.0,
    ];
    x + corrections.iter().fold(0.0, |sum, term| (sum + term) / freedom)
}

/// The log of a positive, normal number to about twelve digits, in steps that the compiler can vectorise.
#[inline(always)]
pub(crate) fn quick_log(x: f64) -> f64 {
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let shifted = x.to_bits() + (1f64.to_bits() - std::f64::consts::FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(TWO_TO_52.to_bits() | shifted >> 52) - (TWO_TO_52 + 1023.0);
    let mantissa =
        f64::from_bits((shifted & ((1 << 52) - 1)) + std::f64::consts::FRAC_1_SQRT_2.to_bits());
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let series = [11.0, 9.0, 7.0, 5.0, 3.0, 1.0]
        .iter()
        .fold(1.0 / 13.0, |sum, power| sum * (ratio * ratio) + 1.0 / power);
    exponent * std::f64::consts::LN_2 + 2.0 * ratio * series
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

    #[test]
    fn normal_quantiles_are_those_of_the_tables() {
        for (share, point) in [
            (0.5, 0.0),
            (0.975, 1.959963984540054),
            (0.3, -0.5244005127080407),
            (1e-9, -5.997807015007686),
        ] {
            assert!((normal_quantile(share) - point).abs() < 1e-11, "{share}");
        }
    }

    #[test]
    fn student_quantiles_are_those_of_the_tables() {
        for (share, freedom, point) in
            [(0.975, 3.0, 3.182), (0.975, 10.0, 2.228), (0.995, 5.0, 4.032)]
        {
            assert!((student_quantile(share, freedom) / point - 1.0).abs() < 0.002, "{freedom}");
        }
    }

    #[test]
    fn the_quick_log_is_near_the_slow_one() {
        for x in (-3000..3000).map(|step| libm::exp(f64::from(step) * 0.0731)) {
            assert!((quick_log(x) - libm::log(x)).abs() < 1e-11, "{x}");
        }
    }
}
