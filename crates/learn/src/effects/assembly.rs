//! From the findings under each reading to one [`Effect`].

use hoppe_model::effect::{Estimate, Findings};

use super::analysis::Analysis;
use super::answer::{Effect, EffectReading, GroupEffect, Interval, MISS, Response};
use super::estimated::Estimated;
use super::order::First;
use crate::words::listed;

impl Analysis<'_> {
    /// The chance that an interval of the planned contrast may miss, by Bonferroni's rule.
    pub fn miss(&self) -> f64 {
        MISS / self.picked_from as f64
    }

    pub fn effect(&self, readings: &[Estimated]) -> Effect {
        let (rows, main, levels) = (self.rows, &readings[0], &self.cause.levels);
        let (cause, outcome) = (rows.name(self.cause.node), rows.name(self.outcome.node));
        let is_ruled_out = self.standing.first == First::Outcome;
        // Where the interval has 0 in it anyway, the other direction is no further answer.
        let may_be_reversed = self.standing.first == First::Unknown
            && Interval::of(main.at(1), self.miss()).excludes_zero();
        let bound = if self.outcome.state.is_some() { 1.0 } else { f64::INFINITY };
        let spanning = |miss: f64, of: &dyn Fn(&Findings) -> Option<Estimate>| {
            let first = Interval::of(main.pooled(of)?, miss);
            Some(
                readings[1..]
                    .iter()
                    .filter_map(|reading| reading.pooled(of))
                    .fold(first, |all, other| all.covering(Interval::of(other, miss))),
            )
        };
        let contrast =
            |miss: f64, of: &dyn Fn(&Findings) -> Option<Estimate>| match spanning(miss, of) {
                _ if is_ruled_out => Some(Interval::default()),
                Some(interval) if may_be_reversed => Some(interval.covering(Interval::default())),
                interval => interval,
            };
        let change = |level: usize| {
            let miss = if level == 1 { self.miss() } else { MISS };
            contrast(miss, &|findings| Some(findings.differences[level]))
                .unwrap_or_default()
                .map(|end| end.clamp(-bound, bound))
        };
        let response = |level: usize| {
            let mean = spanning(MISS, &|findings| Some(findings.means[level])).unwrap_or_default();
            let mean = if bound == 1.0 { mean.map(|end| end.clamp(0.0, 1.0)) } else { mean };
            Response {
                level: levels[level].clone(),
                mean,
                change: if level == 0 { Interval::default() } else { change(level) },
            }
        };
        let mut in_order = Vec::from_iter((0..levels.len()).filter(|_| !is_ruled_out));
        in_order.sort_by(|&a, &b| self.cause.places[a].total_cmp(&self.cause.places[b]));

        let (groups, lacking) = self.groups(&|of| contrast(MISS, of), main);
        let size = change(1);
        let ratio = contrast(self.miss(), &|findings| findings.log_ratio)
            .filter(|_| bound == 1.0)
            .map(|log| log.map(libm::exp));
        let reading = |at: usize| EffectReading {
            condition: self.condition(readings, at),
            size: Interval::of(readings[at].at(1), self.miss()),
            adjusted_for: readings[at]
                .shares()
                .into_iter()
                .map(|(node, _)| rows.name(node).into())
                .collect(),
        };
        let reversed = may_be_reversed.then(|| EffectReading {
            condition: match self.standing.lacks_a_given_path() {
                true => format!("your graph is right, and {cause} is no cause of {outcome}"),
                false => format!("{outcome} comes before {cause}"),
            },
            size: Interval::default(),
            adjusted_for: Vec::new(),
        });
        let mut all = Vec::from_iter((0..readings.len()).map(reading).chain(reversed));
        all.truncate(if all.len() > 1 { all.len() } else { 0 });
        let (robustness, sensitivity) = self.sensitivity(main, size, ratio);
        let measured = |reading: &Estimated| {
            Vec::from_iter(
                reading.parts[0].1.iter().copied().filter(|node| !self.factors.contains(node)),
            )
        };
        let needs_an_order = !self.standing.lacks_a_given_path()
            && (may_be_reversed
                || readings[1..].iter().any(|other| measured(other) != measured(main)));
        let mut warnings = self.warnings(readings, needs_an_order);
        warnings.extend((may_be_reversed && self.standing.lacks_a_given_path()).then(|| {
            format!(
                "your graph has no path from {} to {}, but the rows show a link that it does not \
                explain",
                listed([cause]),
                listed([outcome])
            )
        }));
        warnings.extend((!lacking.is_empty()).then(|| {
            format!("there are too few rows to compare the two levels in {}", listed(lacking))
        }));
        Effect {
            outcome: outcome.into(),
            state: self.outcome.state.clone(),
            cause: cause.into(),
            horizon: self.horizon,
            from: levels[0].clone(),
            to: levels[1].clone(),
            size,
            ratio,
            curve: in_order.into_iter().map(response).collect(),
            groups,
            adjusted_for: main
                .shares()
                .into_iter()
                .map(|(node, share)| (rows.name(node).into(), share))
                .collect(),
            readings: all,
            robustness,
            sensitivity,
            cases: main.first().cases,
            is_weighted: rows.is_weighted,
            assumptions: self.assumptions(),
            warnings,
        }
    }

    /// With the states that have too few rows.
    fn groups(&self, contrast: &Spanning, main: &Estimated) -> (Vec<GroupEffect>, Vec<String>) {
        let (mut groups, mut lacking) = (Vec::new(), Vec::new());
        for (by, (at, state)) in self
            .by
            .iter()
            .flat_map(|by| std::iter::repeat(by).zip(by.states.iter().flatten().enumerate()))
        {
            let state = self.rows.data().variables()[by.node].states[*state].clone();
            let size = contrast(&|findings| Some(findings.groups.get(at)?.as_ref()?.effect));
            let difference =
                contrast(&|findings| Some(findings.groups.get(at)?.as_ref()?.beyond_first));
            match size.filter(|_| matches!(main.first().groups.get(at), Some(Some(_)))) {
                Some(size) => groups.push(GroupEffect {
                    state,
                    size,
                    difference: difference.filter(|_| !groups.is_empty()),
                }),
                None => lacking.push(state),
            }
        }
        (groups, lacking)
    }
}

/// Gives the interval of one of the findings, over all the readings.
type Spanning<'a> = dyn Fn(&dyn Fn(&Findings) -> Option<Estimate>) -> Option<Interval> + 'a;
