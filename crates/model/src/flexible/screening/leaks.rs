//! The dependence that a coarse variable lets through.
//!
//! A five-point scale, or a value that is cut off at a limit, shows only part of the quantity behind it. So two
//! variables that are independent given that quantity stay a little dependent given the column, and enough rows would
//! link them.

use super::survey::Survey;
use crate::flexible::coding::Coding;
use crate::flexible::fit::truncated;
use crate::special::normal_quantile;

/// No link must pass a larger partial correlation than this.
const LARGEST_LEAK: f64 = 0.25;

impl Survey<'_> {
    /// For each pair of variables, the largest partial correlation that one coarse variable between them would leave.
    /// `None` if none is coarse.
    pub fn leaks(&self) -> Option<Vec<Vec<f32>>> {
        let nodes = self.codings.len();
        let (mut leaks, mut has_any) = (vec![vec![0.0f32; nodes]; nodes], false);
        for between in 0..nodes {
            let Some(lost) = self.variance_lost(between) else { continue };
            let correlations =
                Vec::from_iter((0..nodes).map(|other| self.correlation(between, other).abs()));
            // A column can go with no other more closely than with its own quantity.
            let reliability = correlations.iter().fold(1.0 - lost, |most, &other| most.max(other));
            let odds =
                Vec::from_iter(correlations.iter().map(|r| r / (1.0 - r * r).max(1e-6).sqrt()));
            for (row, first) in leaks.iter_mut().zip(&odds) {
                for (leak, second) in row.iter_mut().zip(&odds) {
                    *leak = leak
                        .max((first * second * (1.0 / reliability - 1.0)).min(LARGEST_LEAK) as f32);
                }
            }
            has_any = true;
        }
        has_any.then_some(leaks)
    }

    /// That of two other variables' main columns. It is 0 unless each has just one.
    fn correlation(&self, a: usize, b: usize) -> f64 {
        let (ours, theirs, diagonal) =
            (self.features.mains(a), self.features.mains(b), &self.moments.of(a).diagonal);
        match a != b && ours.len() == 1 && theirs.len() == 1 {
            true => {
                self.moments.of(a).row(ours.start)[theirs.start]
                    / (diagonal[ours.start] * diagonal[theirs.start]).sqrt()
            }
            false => 0.0,
        }
    }

    /// The share of a normal quantity's variance that lies within a variable's levels or piles, if it has those.
    fn variance_lost(&self, node: usize) -> Option<f64> {
        let within = |low: f64, high: f64| {
            let cut = |share: f64| normal_quantile(share.clamp(1e-9, 1.0 - 1e-9));
            (high - low) * truncated([cut(low), cut(high)]).1
        };
        match &self.codings[node] {
            Coding::Continuous(coding) => coding
                .bounds
                .has_a_pile()
                .then(|| coding.bounds.piles.iter().map(|&share| within(0.0, share)).sum()),
            Coding::Categorical(coding) if coding.is_ordered => {
                let mut counts =
                    Vec::from_iter(coding.levels.iter().zip(self.data.state_counts(node)));
                counts.sort_unstable();
                let (total, mut below) =
                    (counts.iter().map(|level| level.1).sum::<usize>().max(1) as f64, 0.0);
                let of_level = |(_, count): (_, usize)| {
                    below += count as f64 / total;
                    within(below - count as f64 / total, below)
                };
                Some(counts.into_iter().map(of_level).sum())
            }
            Coding::Categorical(_) => None,
        }
    }
}
