//! A categorical variable given all of its Markov blanket, in many networks at once.

use super::local::chance_of;
use super::{Case, Local};

/// A product of many small factors is scaled up when it falls below this.
const SMALL: f64 = 1e-100;

/// The distinct Markov blankets of one categorical variable. A family that several of them have is worked out once.
#[derive(Debug)]
pub struct Blankets<'a> {
    target: usize,
    states: usize,
    locals: Vec<&'a Local>,
    /// Each with its weight, and its places in `locals`: the target's own, and its children's.
    parts: Vec<(f64, Vec<usize>)>,
}

impl<'a> Blankets<'a> {
    /// The `target` has so many `states`. Each of the `parts` has a weight, and places in `locals`.
    pub fn new(
        (target, states): (usize, usize),
        locals: Vec<&'a Local>,
        parts: Vec<(f64, Vec<usize>)>,
    ) -> Self {
        Self { target, states, locals, parts }
    }

    /// The weighted sum of the target's distributions in those blankets that the case has in full, and
    /// which those are.
    pub fn sum(&self, case: &Case) -> (Vec<f64>, Vec<bool>) {
        let (mut values, mut scratch) = (case.values.clone(), Vec::new());
        let mut factors = vec![f64::NAN; self.locals.len() * self.states];
        for (local, factor) in self.locals.iter().zip(factors.chunks_mut(self.states)) {
            if case.set.contains(&local.child()) {
                factor.fill(1.0);
            } else if local.nodes().all(|node| node == self.target || !case.lacks(node)) {
                self.weigh(local, &mut values, &mut scratch, factor);
            }
        }
        let (mut sums, mut product) = (vec![0.0; self.states], vec![0.0; self.states]);
        let add = |(weight, places): &(f64, Vec<usize>)| {
            product.fill(1.0);
            let mut total = 1.0;
            for &at in places {
                let pairs = product.iter_mut().zip(&factors[at * self.states..]);
                let scale = if total < SMALL { 1.0 / total } else { 1.0 };
                total = pairs.fold(0.0, |total, (term, factor)| {
                    *term *= scale * factor;
                    total + *term
                });
            }
            // A missing value leaves NaN, and an impossible case 0.
            let is_whole = total > 0.0;
            if is_whole {
                sums.iter_mut()
                    .zip(&product)
                    .for_each(|(sum, term)| *sum += term * (weight / total));
            }
            is_whole
        };
        let is_whole = self.parts.iter().map(add).collect();
        (sums, is_whole)
    }

    /// What one family says for each of the target's states.
    fn weigh(&self, local: &Local, values: &mut [f64], scratch: &mut Vec<f64>, out: &mut [f64]) {
        if local.child() == self.target {
            local.chances(values, scratch);
            return out.copy_from_slice(scratch);
        }
        for (state, factor) in out.iter_mut().enumerate() {
            values[self.target] = state as f64;
            *factor = match local.states() {
                0 => local.log_density(values, scratch),
                _ => {
                    local.chances(values, scratch);
                    chance_of(scratch, values[local.child()])
                }
            };
        }
        if local.states() == 0 {
            let top = out.iter().fold(f64::MIN, |top, &log| top.max(log));
            out.iter_mut().for_each(|log| *log = libm::exp((*log - top).max(-300.0)));
        }
    }
}
