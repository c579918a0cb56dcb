//! The effect of one treatment on one outcome, given the covariates to adjust for.
//!
//! It is augmented inverse probability weighting (Robins, Rotnitzky and Zhao 1994), with penalised regressions for
//! the treatment and the outcome. So it is right if either of those is. No graph comes into it.

mod covariate;
mod estimate;
mod linear;
mod means;
mod regression;
mod selection;
mod shape;
mod study;
#[cfg(test)]
mod tests;
mod treatment;

pub use covariate::Covariate;
pub use estimate::Estimate;
pub use linear::association;
pub use study::{Study, Treatment};

use means::{Mean, Means};
use regression::{Link, Regression};
use selection::Selection;
use treatment::Assignment;

/// What a [`Study`] shows. Each list of levels follows those of its [`Treatment`].
#[derive(Debug, Clone)]
pub struct Findings {
    /// The mean outcome if everyone had each level.
    pub means: Vec<Estimate>,
    /// Each of those, less the first.
    pub differences: Vec<Estimate>,
    /// For a binary outcome, the log of the second mean over the first. `None` if either has no event.
    pub log_ratio: Option<Estimate>,
    /// For each group, the difference between the first two levels. `None` if it lacks rows for that.
    pub groups: Vec<Option<GroupFindings>>,
    /// For arms, the share of the population that hardly ever has one of the first two. For doses, the share of the
    /// treatment's variance that the covariates explain.
    pub separation: f64,
    /// For each covariate, about how many standard errors the contrast would move without it.
    pub confounding: Vec<f64>,
    /// The number of equally weighted cases that are worth as much as the rows that were compared.
    pub cases: f64,
}

/// The effect in one group.
#[derive(Debug, Clone)]
pub struct GroupFindings {
    /// The difference between the first two levels.
    pub effect: Estimate,
    /// That, less the same in the first group that has one.
    pub beyond_first: Estimate,
}

impl Study<'_> {
    /// Fits both models, and compares the levels. At least two rows must have each of the first two.
    pub fn run(&self) -> Findings {
        let (weights, cases) = self.fitting_weights();
        let (outcome, [centre, unit]) = self.scaled_outcome(&weights);
        let assignment = Assignment::fit(self, &weights);
        let link = if self.is_binary { Link::Logit } else { Link::Identity };
        let (regression, of_outcome) = Selection::new(
            self.covariates,
            Regression::new(&outcome, &weights, link),
        )
        .of_outcome(&assignment.basis, self.groups, &assignment.predictors.shapes);
        let means = Means::new(self, &regression, &assignment);

        let everyone = assignment.population(self, None);
        let all =
            Vec::from_iter((0..self.treatment.levels()).map(|level| means.at(level, &everyone)));
        let in_units = |mean: &Mean| means.estimate(mean).scaled(unit);
        let group = |group: usize| {
            let population = assignment.population(self, Some(group));
            self.can_compare(&weights, group)
                .then(|| means.at(1, &population).less(&means.at(0, &population)))
        };
        let groups = Vec::from_iter((0..self.group_count()).map(group));
        let first = groups.iter().flatten().next();
        let findings = |effect: &Option<Mean>| {
            let effect = effect.as_ref()?;
            Some(GroupFindings {
                effect: in_units(effect),
                beyond_first: in_units(&effect.less(first?)),
            })
        };
        let has_ratio =
            self.is_binary && self.has_events() && all[0].value > 0.0 && all[1].value > 0.0;
        let strengths = assignment.predictors.strengths.iter().zip(of_outcome.strengths);
        Findings {
            means: all.iter().map(|mean| in_units(mean).shifted(centre)).collect(),
            differences: all.iter().map(|mean| in_units(&mean.less(&all[0]))).collect(),
            log_ratio: has_ratio.then(|| means.estimate(&all[1].log().less(&all[0].log()))),
            groups: groups.iter().map(findings).collect(),
            separation: assignment.separation(&everyone),
            confounding: strengths.map(|(first, second)| (first * second / cases).sqrt()).collect(),
            cases,
        }
    }
}
