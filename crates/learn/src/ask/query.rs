//! One question: its answer, and how far that can be trusted.

use hoppe_model::Random;
use hoppe_model::inference::{Case, Marginal, Normal};

use super::average::{Effort, Outcomes};
use super::mixture::Evidence;
use super::readings::RestsOn;
use super::{Answer, Distribution, Predictor, Question};
use crate::error::{Error, ErrorKind, Result};
use crate::words::listed;
use crate::{Control, Factor};

/// Without factors and with them; and then without arrows from the data, and with them.
const ASSUMPTIONS: [[&str; 2]; 2] = [
    [
        "This assumes no hidden common cause, and that any order that you gave is right.",
        "This assumes no hidden common cause. It also rests on arrows that the data only suggest, and on real tables \
         those can point the wrong way. If you know what comes first, say so with --tiers.",
    ],
    [
        "This assumes no hidden common cause but the factors, and that any order that you gave is right.",
        "This assumes no hidden common cause but the factors. It also rests on arrows that the data only suggest, \
         and on real tables those can point the wrong way. If you know what comes first, say so with --tiers.",
    ],
];
/// How each warning of a misfit starts. One is enough.
const SUITS_BADLY: &str = "the model suits ";
const NO_ARROW: &str = "the data cannot tell what this intervention does: the answer rests on links that have \
    no arrow, and its interval may not cover their going the other way. Say what comes first with --tiers";
/// The share of the posterior below an interval, and above it.
pub(super) const TAIL: f64 = 0.025;
/// Networks are drawn for an interval so many at a time: twice at least, and while the budget lasts.
const BATCH: usize = 100;
const MOST_BATCHES: usize = 20;
/// What drawing one family's parameters costs.
const WORK_FOR_A_DRAW: usize = 600;
/// A mixture of so many normals is as good as the whole for a quantile.
pub(super) const NORMALS: usize = 32;

impl Predictor {
    /// The distribution of a target, given what is seen and what is set.
    pub fn query(&self, question: &Question, control: &Control) -> Result<Answer> {
        let mut warnings = self.doubts.clone();
        let (target, (case, mixture)) =
            (self.node(&question.target)?, self.case(question, &mut warnings)?);
        match self.series()? {
            Some(timed) if mixture.is_empty() => {
                return self.look_ahead(timed, (question, &case), warnings, control);
            }
            Some(_) => {
                return Err(Error::new(
                    ErrorKind::BadEvidence,
                    "a question about a series takes no range",
                )
                .with_help("give single values"));
            }
            None if question.horizon > 0 => return Err(Error::no_horizon()),
            None => (),
        }
        let evidence = Evidence { case: &case, mixture: &mixture };
        let (networks, mut random) =
            (self.networks_for(evidence, target), Random::new(question.seed));
        let effort = if networks.draws.len() == 1 { Effort::ONE_GRAPH } else { Effort::QUERY };
        let mut outcomes = |target| {
            let part = |graph: &super::networks::Member| graph.part(evidence, target);
            let graphs =
                networks.draws_for(&case).iter().take_while(|_| control.stopper().check().is_ok());
            networks.outcomes(graphs, part, (evidence, target), effort, &mut random)
        };
        // Only a network from a file has zeros, which pruning could hide.
        let whole = networks.is_given().then(|| outcomes(None));
        let (outcomes, mut mean) = (outcomes(Some(target)), Marginal::default());
        control.stopper().check()?;
        let impossible = whole
            .iter()
            .chain([&outcomes])
            .find(|found| !found.add_to(&mut Marginal::default(), 1.0));
        if let Some(outcomes) = impossible {
            let how = match outcomes.distinct[0].error {
                Some(_) => "impossible in this network, or too rare to be sampled",
                None => "impossible in this network",
            };
            return Err(Error::new(ErrorKind::BadEvidence, format!("the evidence is {how}"))
                .with_help("leave some of it out"));
        }
        outcomes.add_to(&mut mean, 1.0);
        let centre = self.summary(target, &mean);
        let [low, high] =
            self.interval(&centre, (evidence, target), effort, &mut random, control)?;
        let distribution = match mean {
            Marginal::Category(probability) => Distribution::Category {
                states: self.states(target).into(),
                probability,
                low,
                high,
            },
            Marginal::Measurement(mixture) => {
                let [mean, spread] = self.units.moments(target, &mixture);
                let mixture = Normal::thinned(mixture, 8 * NORMALS);
                let range =
                    [TAIL, 1.0 - TAIL].map(|share| self.units.quantile(target, &mixture, share));
                warnings.extend(
                    self.misfit(target, &case).or_else(|| self.overreach(target, range, spread)),
                );
                Distribution::Measurement { mean, low: low[0], high: high[0], spread, range }
            }
        };
        if !warnings.iter().any(|warning| warning.starts_with(SUITS_BADLY)) {
            warnings.extend(self.missed_rows(target, &case));
        }
        let is_causal = !case.set.is_empty();
        let (readings, rests_on) = match is_causal && !networks.is_given() {
            true => self.readings((evidence, target), &outcomes, &distribution, &mut random),
            false => Default::default(),
        };
        warnings.extend((rests_on == RestsOn::LinksWithoutArrows).then(|| NO_ARROW.into()));
        warnings.extend(self.hidden_causes(&case, target));
        Ok(Answer {
            readings,
            distribution,
            graphs: outcomes.graphs.len(),
            error: self.error(target, &centre, (&outcomes, networks.offered)),
            assumptions: is_causal.then_some(match networks.is_given() {
                true => "This assumes no hidden common cause, and that every arrow is a cause.",
                false => {
                    ASSUMPTIONS[usize::from(!self.factors.is_empty())]
                        [usize::from(rests_on == RestsOn::ArrowsFromData)]
                }
            }),
            warnings,
        })
    }

    /// What the fit knows of unmeasured causes that bear on an intervention.
    fn hidden_causes(&self, case: &Case, target: usize) -> Vec<String> {
        let (names, graph) = (self.names(), &self.networks.best);
        let mut warnings = Vec::new();
        for &node in &case.set {
            let moves_both = |factor: &Factor| {
                [node, target].iter().all(|&end| factor.loadings[end].abs() >= Factor::SALIENT)
            };
            let (set, target_name) = (listed([names[node]]), listed([names[target]]));
            warnings.extend(self.factors.iter().position(moves_both).map(|at| {
                format!(
                    "hidden factor {} moves both {set} and {target_name}, and the answer leaves out what they share \
                     through it. If {set} acts on that factor, this is too small; learn again with {set} in an \
                     earlier tier than the variables that the factor moves, or with --factors 0",
                    at + 1
                )
            }));
        }
        let is_above = graph.reach(target, false, |_, to| !case.set.contains(&to));
        let is_on_the_way = |&(from, to): &(usize, usize)| {
            is_above[from]
                && is_above[to]
                && !case.set.contains(&to)
                && case.set.iter().any(|&node| graph.reach(node, true, |_, _| true)[from])
        };
        let mut confounded = graph.edges().filter(|&edge| self.shown.is_confounded(edge));
        warnings.extend(confounded.find(is_on_the_way).map(|(from, to)| {
            format!(
                "the answer follows the link between {}, though the table suggests that neither causes the other. If \
                 so, the answer is wrong",
                listed([names[from], names[to]])
            )
        }));
        warnings
    }

    /// The probabilities, or the mean in the table's own units.
    pub(super) fn summary(&self, target: usize, marginal: &Marginal) -> Vec<f64> {
        match marginal {
            Marginal::Category(chances) => chances.clone(),
            Marginal::Measurement(mixture) => vec![self.units.moments(target, mixture)[0]],
        }
    }

    /// The quantiles of the answers of whole networks drawn from the posterior. They always hold the `centre`.
    fn interval(
        &self,
        centre: &[f64],
        (evidence, target): (Evidence, usize),
        effort: Effort,
        random: &mut Random,
        control: &Control,
    ) -> Result<[Vec<f64>; 2]> {
        let (networks, mut answers, mut work) =
            (self.networks_for(evidence, target), Vec::new(), 0);
        // Every one of these networks is new, so none may take a single graph's budget.
        let (limit, stop) = (Effort::QUERY.limit, control.stopper());
        for batch in (0..MOST_BATCHES).take_while(|_| !networks.is_given()) {
            if batch >= 2 && work > effort.work {
                break;
            }
            let draws =
                (batch * BATCH..).take(BATCH).map(|at| (at % networks.draws.len(), random.bits()));
            let found = control.map(&mut Vec::from_iter(draws), |&mut (at, seed)| {
                stop.check().ok()?;
                let (part, mut random) = (
                    networks.draws_for(evidence.case)[at].part(evidence, Some(target)),
                    Random::new(seed),
                );
                let locals: Vec<_> =
                    part.iter().map(|&number| networks.family(number).draw(&mut random)).collect();
                let outcome =
                    evidence.infer(&Vec::from_iter(&locals), Some(target), limit, &mut random);
                let work = outcome.work + WORK_FOR_A_DRAW * part.len();
                outcome
                    .log_evidence
                    .is_finite()
                    .then(|| (self.summary(target, &outcome.marginal), work))
            });
            stop.check()?;
            work += found.iter().flatten().map(|answer| answer.1).sum::<usize>();
            answers.extend(found.into_iter().flatten().map(|answer| answer.0));
        }
        let ends = |(at, &centre): (usize, &f64)| {
            let mut values: Vec<_> = answers.iter().map(|answer| answer[at]).collect();
            values.sort_by(f64::total_cmp);
            let beyond = ((TAIL * (values.len() + 1) as f64).round() as usize).saturating_sub(1);
            let end = |value: Option<&f64>| value.copied().unwrap_or(centre);
            (end(values.get(beyond)).min(centre), end(values.iter().rev().nth(beyond)).max(centre))
        };
        let (low, high) = centre.iter().enumerate().map(ends).unzip();
        Ok([low, high])
    }

    /// The Monte Carlo error of an answer, from sampling within graphs and from using only some of the draws. `None`
    /// if it has neither.
    fn error(
        &self,
        target: usize,
        centre: &[f64],
        (outcomes, offered): (&Outcomes, usize),
    ) -> Option<f64> {
        let (used, all) = (outcomes.graphs.len() as f64, offered as f64);
        let each = || outcomes.graphs.iter().map(|&(_, place)| &outcomes.distinct[place]);
        if used == all && each().all(|outcome| outcome.error.is_none()) {
            return None;
        }
        let (mut within, mut between) = (0.0, vec![0.0; centre.len()]);
        for outcome in each().filter(|outcome| outcome.log_evidence.is_finite()) {
            let slope = match &outcome.marginal {
                Marginal::Category(_) => 1.0,
                Marginal::Measurement(mixture) => {
                    self.units.slope(target, Normal::merged(mixture).mean)
                }
            };
            within += (slope * outcome.error.unwrap_or(0.0)).powi(2);
            let deviations = self.summary(target, &outcome.marginal).into_iter().zip(centre);
            between
                .iter_mut()
                .zip(deviations)
                .for_each(|(sum, (value, centre))| *sum += (value - centre).powi(2));
        }
        let between = between.into_iter().fold(0.0, f64::max) * (1.0 - used / all);
        Some((within + between).sqrt() / used)
    }
}
