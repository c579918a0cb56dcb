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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rising_factorials_equal_their_products() {
        for base in [1e-90, 0.25, 3.0, 9999.0, 1e4, 1e12] {
            let product: f64 = (0..40).map(|k| (base + f64::from(k)).ln()).sum();
            assert!((log_rising(base, base.ln(), 40.0) - product).abs() < 1e-9, "{base}");
        }
    }
}
