//! Tables of weights over some categorical variables.

/// Each node, with its number of states. The last changes fastest.
pub(super) type Scope = Vec<(usize, usize)>;

#[derive(Debug, Clone)]
pub(super) struct Factor {
    pub scope: Scope,
    /// The largest is 1, unless all are 0, so that a long product does not underflow.
    pub weights: Vec<f64>,
    /// The log of what they were divided by.
    pub log_scale: f64,
}

/// Infinite sizes compare as they should.
pub(super) fn size(scope: &[(usize, usize)]) -> f64 {
    scope.iter().map(|&(_, states)| states as f64).product()
}

/// Visits each configuration of `scope`, which it writes into `values`.
pub(super) fn configurations(
    scope: &[(usize, usize)],
    values: &mut [f64],
    mut visit: impl FnMut(&[f64]),
) {
    scope.iter().for_each(|&(node, _)| values[node] = 0.0);
    loop {
        visit(values);
        let carries = |&(node, states): &(usize, usize)| {
            values[node] =
                if values[node] + 1.0 < states as f64 { values[node] + 1.0 } else { 0.0 };
            values[node] == 0.0
        };
        if scope.iter().rev().all(carries) {
            return;
        }
    }
}

impl Factor {
    pub fn new(scope: Scope, mut weights: Vec<f64>, log_scale: f64) -> Self {
        let top = weights.iter().fold(0.0, |top: f64, &weight| top.max(weight));
        if top > 0.0 {
            weights.iter_mut().for_each(|weight| *weight /= top);
        }
        Self { scope, weights, log_scale: log_scale + libm::log(top) }
    }

    pub fn of_logs(scope: Scope, mut logs: Vec<f64>) -> Self {
        let top = logs.iter().fold(f64::MIN, |top, &log| top.max(log));
        // A density is never 0, and what follows may outweigh it.
        logs.iter_mut().for_each(|log| *log = libm::exp((*log - top).max(-300.0)));
        Self { scope, weights: logs, log_scale: top }
    }

    pub fn one() -> Self {
        Self { scope: Vec::new(), weights: vec![1.0], log_scale: 0.0 }
    }

    pub fn has(&self, node: usize) -> bool {
        self.scope.iter().any(|&(member, _)| member == node)
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut scope = self.scope.clone();
        scope.extend(other.scope.iter().filter(|&&(node, _)| !self.has(node)));
        let repeats = size(&scope) as usize / self.weights.len();
        let repeated = self.weights.iter().flat_map(|weight| std::iter::repeat_n(weight, repeats));
        let weights = repeated
            .zip(other.places_in(&scope))
            .map(|(repeated, at)| repeated * other.weights[at]);
        let weights = weights.collect();
        Self::new(scope, weights, self.log_scale + other.log_scale)
    }

    /// The sums over all else, for a `scope` within its own.
    pub fn summed_to(&self, scope: Scope) -> Self {
        let mut sums = Self { weights: vec![0.0; size(&scope) as usize], scope, log_scale: 0.0 };
        for (at, weight) in sums.places_in(&self.scope).into_iter().zip(&self.weights) {
            sums.weights[at] += weight;
        }
        Self::new(sums.scope, sums.weights, self.log_scale)
    }

    /// For each configuration of a `larger` scope, the place of its own part of that.
    fn places_in(&self, larger: &[(usize, usize)]) -> Vec<usize> {
        let mut places = Vec::with_capacity(size(larger) as usize);
        places.push(0);
        for &(node, states) in larger.iter().rev() {
            let at = self.scope.iter().position(|&(member, _)| member == node);
            let stride = at.map_or(0, |at| size(&self.scope[at + 1..]) as usize);
            let block = places.len();
            (block..block * states).for_each(|at| places.push(places[at - block] + stride));
        }
        places
    }
}
