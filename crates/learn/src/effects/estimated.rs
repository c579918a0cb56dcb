//! The findings under one reading, pooled over graphs and imputations.

use std::collections::BTreeMap;

use hoppe_model::effect::{Estimate, Findings};

/// The findings under one reading, for each of its sets to adjust for.
pub(super) struct Estimated {
    /// Each with its number of draws.
    pub parts: Vec<(usize, Vec<usize>, Findings)>,
    /// Whether it compares rows whose confounders were imputed, where the first reading does not.
    pub imputes_confounders: bool,
}

impl Estimated {
    pub fn of(parts: Vec<(usize, Vec<usize>, Findings)>) -> Self {
        Self { parts, imputes_confounders: false }
    }

    pub fn pooled(&self, of: impl Fn(&Findings) -> Option<Estimate>) -> Option<Estimate> {
        let parts = self.parts.iter().map(|(draws, _, findings)| Some((*draws, of(findings)?)));
        Some(Estimate::pooled(&parts.collect::<Option<Vec<_>>>()?))
    }

    pub fn at(&self, level: usize) -> Estimate {
        Estimate::pooled(&Vec::from_iter(
            self.parts.iter().map(|(draws, _, findings)| (*draws, findings.differences[level])),
        ))
    }

    pub fn first(&self) -> &Findings {
        &self.parts[0].2
    }

    /// Each variable that is adjusted for, ascending, with the share of the draws in which it is.
    pub fn shares(&self) -> Vec<(usize, f64)> {
        let (total, mut draws) =
            (self.parts.iter().map(|part| part.0).sum::<usize>(), BTreeMap::new());
        for (count, set, _) in &self.parts {
            set.iter().for_each(|&node| *draws.entry(node).or_insert(0) += count);
        }
        draws.into_iter().map(|(node, count)| (node, count as f64 / total as f64)).collect()
    }
}
