//! Inference for a case in which some variables have one of several values.

use hoppe_model::inference::{Case, Limit, Local, Marginal, Outcome, Structure, infer};
use hoppe_model::{Random, log_sum};

const FEWEST_PARTICLES: usize = 16;

/// A case, which may stand for a mixture of others.
#[derive(Debug, Clone, Copy)]
pub(super) struct Evidence<'a> {
    /// With one of its values for each variable that has several.
    pub case: &'a Case,
    /// Each with the log of its weight. There are none if every variable has a single value.
    pub mixture: &'a [(Case, f64)],
}

impl<'a> From<&'a Case> for Evidence<'a> {
    fn from(case: &'a Case) -> Self {
        Self { case, mixture: &[] }
    }
}

impl Evidence<'_> {
    /// The nodes whose families bear on a `target`. In a mixture, that is also all that makes one case likelier.
    pub fn relevant(self, graph: &Structure, target: Option<usize>) -> Vec<usize> {
        let mut nodes = graph.relevant(self.case, target);
        if !self.mixture.is_empty() {
            nodes.extend(graph.relevant(self.case, None));
            nodes.sort_unstable();
            nodes.dedup();
        }
        nodes
    }

    pub fn infer(
        self,
        part: &[&Local],
        target: Option<usize>,
        limit: Limit,
        random: &mut Random,
    ) -> Outcome {
        if self.mixture.is_empty() {
            return infer(part, self.case, target, limit, random);
        }
        // The cases' sampling errors average out.
        let limit = Limit {
            particles: (limit.particles / self.mixture.len()).max(FEWEST_PARTICLES),
            ..limit
        };
        let mut all = Vec::from_iter(self.mixture.iter().map(|(case, weight)| {
            let outcome = infer(part, case, target, limit, random);
            Outcome { log_evidence: outcome.log_evidence + weight, ..outcome }
        }));
        let work = all.iter().map(|outcome| outcome.work).sum();
        all.retain(|outcome| outcome.log_evidence.is_finite());
        let log_evidence = log_sum(all.iter().map(|outcome| outcome.log_evidence));
        let (mut marginal, mut variance) = (Marginal::default(), None);
        for outcome in all {
            let share = libm::exp(outcome.log_evidence - log_evidence);
            marginal.add(share, &outcome.marginal);
            if let Some(error) = outcome.error {
                *variance.get_or_insert(0.0) += share * share * error * error;
            }
        }
        Outcome { log_evidence, marginal, error: variance.map(f64::sqrt), work }
    }
}
