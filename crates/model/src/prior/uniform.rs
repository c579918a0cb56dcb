//! The number of labelled DAGs.

use std::f64::consts::LN_2;

use crate::special::log_factorial;

/// `ln a_d`, by Robinson's recurrence.
///
/// For `b_n = a_n / (n! 2^C(n,2))` it reads `b_n = Σ_k (-1)^(k+1) b_(n-k) / (k! 2^C(k,2))`, whose
/// terms shrink so fast that the alternating signs cost no precision. `b_n` itself would
/// underflow, so we keep the ratios `b_(n-1) / b_n`.
pub(super) fn log_dag_count(nodes: usize) -> f64 {
    let mut ratios: Vec<f64> = Vec::with_capacity(nodes);
    for _ in 0..nodes {
        let (mut term, mut sum) = (1.0, 1.0);
        for (ratio, k) in ratios.iter().rev().zip(2..24) {
            term *= -ratio / (f64::from(k) * f64::from(1 << (k - 1)));
            sum += term;
        }
        ratios.push(1.0 / sum);
    }
    let pairs = (nodes * (nodes - 1) / 2) as f64;
    log_factorial(nodes) + pairs * LN_2 - ratios.into_iter().map(libm::log).sum::<f64>()
}
