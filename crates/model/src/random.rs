use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// A xoshiro256++ stream.
///
/// Bits become numbers here and not in `rand`, which may change its values between releases. A seed
/// gives the same draws on every platform.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream of a seed.
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// The stream's position, for [`Random::from_state`].
    pub fn state(&self) -> [u8; 32] {
        self.0.state()
    }

    /// Continues a stream from its [`Random::state`].
    pub fn from_state(state: [u8; 32]) -> Self {
        Self(Xoshiro256PlusPlus::from_seed(state))
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on `0..bound`, with a bias below `bound / 2^64`.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// Uniform on the open interval (0, 1).
    #[inline]
    pub fn unit(&mut self) -> f64 {
        ((self.bits() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// True with probability `min(1, exp(log_ratio))`; never for NaN.
    #[inline]
    pub fn accepts(&mut self, log_ratio: f64) -> bool {
        if log_ratio >= 0.0 {
            return true;
        }
        // `unit` is never below exp(-37).
        if log_ratio < -37.0 {
            return false;
        }
        // 1 + x <= exp(x) <= 1 / (1 - x + x^2 / 2) settles most draws without an exponential.
        let (unit, x) = (self.unit(), log_ratio);
        unit * (1.0 - x + 0.5 * x * x) < 1.0 && (unit < 1.0 + x || unit < libm::exp(x))
    }

    /// An index drawn in proportion to `weights`, of which one at least must be positive.
    pub fn weighted(&mut self, weights: &[f64]) -> usize {
        self.pick(weights.iter().copied()).unwrap_or(0)
    }

    /// An index drawn in proportion to `weights`, or `None` if none is positive.
    #[inline]
    pub fn pick(&mut self, weights: impl Iterator<Item = f64> + Clone) -> Option<usize> {
        let mut left = self.unit() * weights.clone().sum::<f64>();
        let below_zero = weights.clone().position(|weight| {
            left -= weight;
            left < 0.0
        });
        // Rounding can leave a little over, which goes to the last positive weight.
        below_zero.or_else(|| {
            weights.enumerate().filter(|&(_, weight)| weight > 0.0).last().map(|(at, _)| at)
        })
    }

    /// A draw from a Dirichlet. A weight of 0 gets a share of 0; one at least must be positive.
    #[doc(hidden)]
    pub fn dirichlet(&mut self, weights: &[f64]) -> Vec<f64> {
        let logs: Vec<_> = weights.iter().map(|&weight| self.log_gamma(weight)).collect();
        let total = crate::special::log_sum(logs.iter().copied());
        logs.into_iter().map(|log| libm::exp(log - total)).collect()
    }

    /// The log of a Gamma draw, by Marsaglia and Tsang's method. A small shape would underflow otherwise.
    #[doc(hidden)]
    pub fn log_gamma(&mut self, shape: f64) -> f64 {
        if shape < 1.0 {
            return self.log_gamma(shape + 1.0) + libm::log(self.unit()) / shape;
        }
        let d = shape - 1.0 / 3.0;
        loop {
            let normal = self.gaussian();
            let root = 1.0 + normal / (9.0 * d).sqrt();
            let (cube, log_cube) = (root * root * root, 3.0 * libm::log(root));
            if root > 0.0
                && libm::log(self.unit()) < 0.5 * normal * normal + d * (1.0 - cube + log_cube)
            {
                return libm::log(d) + log_cube;
            }
        }
    }

    /// A standard normal number.
    #[doc(hidden)]
    pub fn gaussian(&mut self) -> f64 {
        (-2.0 * libm::log(self.unit())).sqrt() * libm::cos(std::f64::consts::TAU * self.unit())
    }

    /// Puts `items` in a uniformly drawn order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_gives_the_published_xoshiro_stream() {
        // SplitMix64 from seed 0, then xoshiro256++.
        let mut random = Random::new(0);
        assert_eq!([random.bits(), random.bits()], [5987356902031041503, 7051070477665621255]);
    }

    #[test]
    fn a_saved_state_continues_the_stream() {
        let mut random = Random::new(3);
        random.bits();
        assert_eq!(Random::from_state(random.state()).bits(), random.bits());
    }

    #[test]
    fn acceptance_has_the_stated_probability() {
        let mut random = Random::new(1);
        for log_ratio in [-0.05f64, -0.7, -3.0] {
            let share = (0..200_000).filter(|_| random.accepts(log_ratio)).count() as f64 / 2e5;
            assert!((share - log_ratio.exp()).abs() < 0.004, "{log_ratio}: {share}");
        }
        assert!(!random.accepts(f64::NAN) && !random.accepts(f64::NEG_INFINITY));
    }
}
