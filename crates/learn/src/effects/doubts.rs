//! What an effect rests on, in words.

use hoppe_model::effect::Covariate;

use super::analysis::Analysis;
use super::answer::Interval;
use super::estimated::Estimated;
use super::order::First;
use crate::Coding;
use crate::words::{counted, either, listed};

/// The rows hardly overlap if so large a share of them almost never has one of the two levels, or if the covariates
/// explain so much of a dose's variance.
const SEPARATED: f64 = 0.1;
const DETERMINED: f64 = 0.9;
/// A smaller share of missing outcomes and causes could hardly move the answer.
const MANY_MISSING: f64 = 0.05;
/// With fewer degrees of freedom, the interval rests on a handful of rows.
const FEW_ROWS: f64 = 8.0;

pub(super) const ASSUMPTION: &str = "This assumes that no unmeasured variable acts on both the cause and the \
    outcome, and that any order that you gave is right.";
pub(super) const RESTS_ON_DATA: &str = " It also rests on arrows that the data only suggest, and on real \
    tables those can point the wrong way. If you know what comes first, say so with --tiers.";

impl Analysis<'_> {
    fn quoted(&self) -> [String; 2] {
        [self.cause.node, self.outcome.node].map(|node| listed([self.rows.name(node)]))
    }

    pub fn assumptions(&self) -> String {
        [ASSUMPTION, if self.standing.rests_on_data { RESTS_ON_DATA } else { "" }].concat()
    }

    /// What sets one of the `readings` apart from the others.
    pub fn condition(&self, readings: &[Estimated], at: usize) -> String {
        if readings[at].imputes_confounders {
            return "the outcome affects which confounders are missing".into();
        }
        let readings = &readings
            [..readings.len() - usize::from(readings[readings.len() - 1].imputes_confounders)];
        let sets = Vec::from_iter(readings.iter().map(|reading| &reading.parts[0].1));
        let is_in_dispute = |node: &usize| {
            sets.iter().any(|set| set.contains(node)) && !sets.iter().all(|set| set.contains(node))
        };
        let disputed =
            Vec::from_iter((0..self.rows.data().variables().len()).filter(is_in_dispute));
        // The variables that are not linked to the cause are named only if nothing else tells the readings apart.
        let is_near =
            |node: &usize| self.standing.open.contains(node) || self.factors.contains(node);
        let near = Vec::from_iter(disputed.iter().copied().filter(is_near));
        let is_alike =
            |a: &[usize], b: &[usize]| near.iter().all(|node| a.contains(node) == b.contains(node));
        let has_a_twin =
            (0..sets.len()).any(|other| other != at && is_alike(sets[at], sets[other]));
        let (before, after): (Vec<_>, Vec<_>) = (if has_a_twin { disputed } else { near })
            .into_iter()
            .partition(|node| sets[at].contains(node));
        let (cause, mut clauses) = (self.rows.name(self.cause.node), Vec::new());
        for (nodes, side) in [(before, "before"), (after, "after")]
            .into_iter()
            .filter(|(nodes, _)| !nodes.is_empty())
        {
            let names = briefly(&Vec::from_iter(nodes.iter().map(|&node| self.rows.name(node))));
            clauses.push(format!(
                "{names} {} {side} {cause}",
                if nodes.len() == 1 { "comes" } else { "come" }
            ));
        }
        if clauses.is_empty() {
            clauses.push(format!("{cause} comes before {}", self.rows.name(self.outcome.node)));
        }
        clauses.join("; ")
    }

    /// The one figure for unmeasured confounding, and its sentence.
    pub fn sensitivity(
        &self,
        main: &Estimated,
        size: Interval,
        ratio: Option<Interval>,
    ) -> (Option<f64>, String) {
        let [cause, outcome] = self.quoted();
        if !size.excludes_zero() {
            return (
                None,
                "The interval includes 0, so it takes no unmeasured confounder to explain the \
                estimate away."
                    .into(),
            );
        }
        let start = "To explain the estimate away, an unmeasured confounder would have to";
        if let Some(ratio) = ratio {
            let ratio = ratio.estimate.max(1.0 / ratio.estimate);
            let value = ratio + (ratio * (ratio - 1.0)).sqrt();
            return (
                Some(value),
                format!(
                    "{start} go with both {cause} and {outcome} by a risk ratio of {value:.1} (the E-value)."
                ),
            );
        }
        let value = main.at(1).robustness(main.first().cases);
        let percent = (100.0 * value).clamp(1.0, 99.0);
        let sentence = format!(
            "{start} account for {percent:.0}% of the unexplained variance of both {cause} and {outcome} (the \
             robustness value)."
        );
        (Some(value), sentence)
    }

    /// A warning if the cases with the two levels hardly overlap.
    pub fn overlap(&self, main: &Estimated) -> Option<String> {
        let ([cause, _], levels, share) =
            (self.quoted(), &self.cause.levels, main.first().separation);
        let percent = (100.0 * share).floor();
        match self.cause.range {
            None if share >= SEPARATED => Some(format!(
                "the rows with {cause} at {} and at {} hardly overlap: {percent}% of the cases are of a kind \
                 that almost never has one of the two. For them the answer extrapolates, so its interval may be too \
                 narrow",
                levels[0], levels[1]
            )),
            Some(_) if share >= DETERMINED => Some(format!(
                "rows with a low and a high {cause} hardly overlap: what is adjusted for explains {percent}% \
                 of its variance. The answer extrapolates from the rest, so its interval may be too narrow"
            )),
            _ => None,
        }
    }

    pub fn hidden_factor(&self) -> Option<String> {
        let [cause, outcome] = self.quoted();
        let number = self.factors.first()? - self.rows.whole.measured() + 1;
        Some(format!(
            "hidden factor {number} moves both {cause} and {outcome}. The estimate adjusts for it as far as \
             the other variables show it, which rests on the model of the factor. If {cause} acts on that factor, the \
             estimate leaves out that part of its effect"
        ))
    }

    /// All the warnings of one effect, but for those about the whole table.
    pub fn warnings(&self, readings: &[Estimated], needs_an_order: bool) -> Vec<String> {
        let ([cause, outcome], main, rows) = (self.quoted(), &readings[0], self.rows);
        if self.standing.first == First::Outcome {
            return vec![format!(
                "{outcome} is known to come before {cause}, so this effect is 0 by that order, whatever the data say"
            )];
        }
        let mut warnings = Vec::new();
        warnings.extend(needs_an_order.then(|| {
            format!(
                "the data cannot tell what comes before {cause}, and the effect depends on it, so the interval spans \
                 all the readings. Learn again with the order, as in --tiers \"earlier,variables;{};*\"",
                rows.name(self.cause.node)
            )
        }));
        warnings.extend(
            [
                self.overlap(main),
                self.hidden_factor(),
                self.cause.doubt(rows.name(self.cause.node)),
            ]
            .into_iter()
            .flatten(),
        );
        warnings.extend((self.picked_from > 1).then(|| {
            format!("{} was picked from {} as the one that most surely differs, and the interval is widened \
                for that; --to names another",
                listed([&self.cause.levels[1]]), counted(self.picked_from, "state"))
        }));
        warnings.extend((main.first().differences[1].freedom < FEW_ROWS).then(|| {
            "the comparison rests on a handful of rows, so its interval is only a rough guide"
                .into()
        }));
        let lacking = rows
            .states(self.cause.node)
            .iter()
            .zip(&self.outcome.values)
            .filter(|(state, value)| state.is_none() || value.is_nan())
            .count();
        let is_series = rows.table().layout().is_some() || self.of_subjects.is_some();
        let are_many = lacking as f64 >= MANY_MISSING * rows.weights.len() as f64;
        warnings.extend((are_many && !is_series).then(|| {
            format!("{} lack {cause} or {outcome}. The answer is right only if what is adjusted for explains \
                which rows those are", counted(lacking, "row"))
        }));
        let by = self
            .by
            .as_ref()
            .map(|groups| groups.node)
            .filter(|&node| !self.standing.is_before(node));
        warnings.extend(by.map(|node| {
            format!(
                "{} is not known to come before {cause}; if it comes after, the \
            groups' effects are wrong",
                listed([rows.name(node)])
            )
        }));
        let [needed, imputed] = self
            .incomplete
            .each_ref()
            .map(|nodes| Vec::from_iter(nodes.iter().map(|&node| rows.name(node))));
        warnings.extend((!needed.is_empty()).then(|| {
            format!(
                "rows that lack the confounder {} are not compared, which is right unless {outcome} affects \
                 whether it is missing",
                either(needed)
            )
        }));
        warnings.extend((!imputed.is_empty()).then(|| {
            format!("too many rows lack the confounder {} to leave them out, so the answer rests on its \
                imputations", either(imputed))
        }));
        warnings.extend(self.is_screened().then(|| {
            format!("there are too many variables to adjust for them all, so only those that go most with \
                {cause} or {outcome} are used; what the others confound is left in the answer")
        }));
        warnings.extend(
            self.standing.is_experiment.then(|| {
                format!("only the rows in which {cause} was set from outside are compared")
            }),
        );
        let is_binned = |&node: &usize| {
            matches!(rows.table().codings()[node], Coding::Bins(_))
                && rows.data().measurement(node).is_none()
        };
        let binned = Vec::from_iter(
            main.shares()
                .into_iter()
                .map(|(node, _)| node)
                .filter(is_binned)
                .map(|node| rows.name(node)),
        );
        warnings.extend((!binned.is_empty()).then(|| {
            format!(
                "the fit has only the bins of {}, so confounding within a bin is left, and the answer may be \
                 far off. Learn again with --missing sample, and without it in --categories",
                listed(binned)
            )
        }));
        let has_many_states = |&node: &usize| {
            rows.data().variables()[node].states.len() > Covariate::MOST_STATES
                && rows.values(node, None).is_nominal
        };
        let coarse = Vec::from_iter(
            main.shares()
                .into_iter()
                .map(|(node, _)| node)
                .filter(has_many_states)
                .map(|node| rows.name(node)),
        );
        warnings.extend((!coarse.is_empty()).then(|| {
            format!(
                "only the commonest {} states of {} are adjusted for one by one",
                Covariate::MOST_STATES,
                either(coarse)
            )
        }));
        warnings
    }
}

/// A few names, for a cell of a table.
fn briefly(names: &[&str]) -> String {
    match names {
        [first, second, third, rest @ ..] if rest.len() > 1 => {
            format!("{first}, {second}, {third} and {} others", rest.len())
        }
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}
