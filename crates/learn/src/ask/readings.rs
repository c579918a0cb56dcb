//! Where graphs disagree on what an intervention does.

use std::collections::BTreeSet;

use hoppe_model::Random;
use hoppe_model::inference::{Case, Structure};

use super::average::{Effort, Outcomes};
use super::equivalents::Class;
use super::mixture::Evidence;
use super::{Distribution, Predictor, Reading, turned};
use crate::Arrow;

/// Graphs disagree if a probability differs by this much, or a mean by twice as many standard deviations.
const DIFFERENCE: f64 = 0.05;
/// Fewer of the graphs are no reading, and show only in the interval.
const LEAST_SHARE: f64 = 0.03;
const MOST_READINGS: usize = 4;
/// The equivalent graphs that are tried.
const MOST_ROOTS: usize = 12;

/// What a graph can say of a variable that is set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    /// It is a cause of the target.
    Acts(usize),
    /// The first is a parent of the second.
    Edge(usize, usize),
}

/// The least sure kind of link whose direction changes an intervention's answer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum RestsOn {
    /// None, or only those that knowledge or interventions direct.
    #[default]
    WhatIsKnown,
    ArrowsFromData,
    LinksWithoutArrows,
}

/// A graph's claims, and its answer.
type Voice = (BTreeSet<Claim>, Vec<f64>);

struct Group<'a> {
    /// Each claim that it was split by, and whether it holds here.
    claims: Vec<(Claim, bool)>,
    voices: Vec<&'a Voice>,
}

impl Predictor {
    /// The draws are split by the claims that matter most. Then come graphs that are equivalent to the best
    /// and say something else again, since the likelihood or the prior may have passed over them; and last
    /// those that turn links without an arrow round. It also says what the answer rests on.
    pub(super) fn readings(
        &self,
        (evidence, target): (Evidence, usize),
        outcomes: &Outcomes,
        whole: &Distribution,
        random: &mut Random,
    ) -> (Vec<Reading>, RestsOn) {
        let case = evidence.case;
        let least = match whole {
            Distribution::Category { .. } => DIFFERENCE,
            Distribution::Measurement { spread, .. } => 2.0 * DIFFERENCE * spread,
        };
        let answers =
            outcomes.graphs.iter().map(|&(graph, place)| (graph, &outcomes.distinct[place]));
        let voices: Vec<_> = answers
            .filter(|(_, outcome)| outcome.log_evidence.is_finite())
            .map(|(graph, outcome)| {
                (claims(&graph.structure, case, target), self.summary(target, &outcome.marginal))
            })
            .collect();
        let reading = |group: &Group| Reading {
            condition: self.in_words(&group.claims, target),
            share: Some(group.voices.len() as f64 / voices.len() as f64),
            values: mean(&group.voices),
        };
        let mut readings: Vec<_> = split(&voices, least).iter().map(reading).collect();
        readings.sort_by(|a, b| b.share.unwrap_or(0.0).total_cmp(&a.share.unwrap_or(0.0)));

        let mut voice = |graph: &Structure| -> Voice {
            let fit = |node| self.networks.other_family(node, &Vec::from_iter(graph.parents(node)));
            let families: Vec<_> =
                evidence.relevant(graph, Some(target)).into_iter().map(fit).collect();
            let part: Vec<_> = families.iter().map(|family| family.mean()).collect();
            let outcome = evidence.infer(&part, Some(target), Effort::QUERY.limit, random);
            (claims(graph, case, target), self.summary(target, &outcome.marginal))
        };
        let best = voice(&self.networks.best);
        let turned = |stays: fn(Arrow) -> bool| {
            let stays = move |edge| self.shown.arrow(edge, &self.equivalence).is_some_and(stays);
            let roots = case.set.iter().copied().chain([target]).take(MOST_ROOTS);
            roots.filter_map(move |root| turned::out_of(&self.networks.best, root, stays))
        };
        let mut rests_on = RestsOn::WhatIsKnown;
        for (claims, values) in self
            .equivalents(&case.set)
            .into_iter()
            .chain(turned(|_| true))
            .map(|graph| voice(&graph))
        {
            // With the same claims, it differs only by the dependences that turning has lost.
            if claims == best.0 {
                continue;
            }
            if distance(&best.1, &values) >= least {
                rests_on = RestsOn::LinksWithoutArrows;
            }
            let known = readings.iter().map(|reading| &reading.values).chain([&best.1]);
            if readings.len() > MOST_READINGS || { known }
                .any(|other| distance(other, &values) < least)
            {
                continue;
            }
            let mut differing: Vec<_> = claims
                .symmetric_difference(&best.0)
                .map(|claim| (*claim, claims.contains(claim)))
                .collect();
            // As few claims as tell it from the other readings.
            let is_new = |count: &usize| {
                let words = self.in_words(&differing[..*count], target);
                readings.iter().all(|reading| reading.condition != words)
            };
            let fewest = if matches!(differing.first(), Some((Claim::Acts(_), _))) { 1 } else { 2 };
            let Some(count) = (fewest.min(differing.len())..=differing.len()).find(is_new) else {
                continue;
            };
            differing.truncate(count);
            if let [only] = &mut readings[..] {
                let claims: Vec<_> =
                    differing.iter().map(|&(claim, holds)| (claim, !holds)).collect();
                let fits = |voice: &&Voice| {
                    claims.iter().all(|(claim, holds)| voice.0.contains(claim) == *holds)
                };
                let voices = Vec::from_iter(voices.iter().filter(fits));
                if differing.is_empty() || voices.is_empty() {
                    continue;
                }
                *only = reading(&Group { claims, voices });
            }
            readings.push(Reading {
                condition: self.in_words(&differing, target),
                share: None,
                values,
            });
        }
        let differs = |graph: Structure| {
            let (claims, values) = voice(&graph);
            claims != best.0 && distance(&best.1, &values) >= least
        };
        if rests_on == RestsOn::WhatIsKnown && turned(|arrow| arrow != Arrow::Data).any(differs) {
            rests_on = RestsOn::ArrowsFromData;
        }
        (if readings.len() > 1 { readings } else { Vec::new() }, rests_on)
    }

    fn in_words(&self, claims: &[(Claim, bool)], target: usize) -> String {
        let names = self.table.names();
        let words = |&(claim, holds): &(Claim, bool)| match (claim, holds) {
            (Claim::Acts(node), true) => format!("{} is a cause of {}", names[node], names[target]),
            (Claim::Acts(node), false) => {
                format!("{} is no cause of {}", names[node], names[target])
            }
            (Claim::Edge(from, to), true) => format!("{} -> {}", names[from], names[to]),
            (Claim::Edge(from, to), false) => format!("not {} -> {}", names[from], names[to]),
        };
        claims.iter().map(words).collect::<Vec<_>>().join(", and ")
    }

    /// Graphs that are equivalent to the best, in which all that can flows out of a variable that is `set`,
    /// or out of one of its neighbours.
    fn equivalents(&self, set: &[usize]) -> Vec<Structure> {
        let Some(class) = Class::of(&self.networks.best, &self.equivalence) else {
            return Vec::new();
        };
        let is_open = |node: &&usize| class.open(**node).next().is_some();
        let roots =
            set.iter().filter(is_open).flat_map(|&node| [node].into_iter().chain(class.open(node)));
        roots
            .take(MOST_ROOTS)
            .filter_map(|root| class.member(|node| (node == root).into()))
            .collect()
    }
}

fn claims(graph: &Structure, case: &Case, target: usize) -> BTreeSet<Claim> {
    let is_above = graph.reach(target, false, |_, to| !case.set.contains(&to));
    let of = |&node: &usize| {
        let edges = graph.parents(node).map(move |parent| Claim::Edge(parent, node));
        edges.chain(is_above[node].then_some(Claim::Acts(node)))
    };
    case.set.iter().flat_map(of).collect()
}

/// Splits again and again by the claim that accounts for the most variance. Whether a variable is a cause at all
/// goes first, since it says more than any edge.
fn split(voices: &[Voice], least: f64) -> Vec<Group<'_>> {
    let mut groups = vec![Group { claims: Vec::new(), voices: voices.iter().collect() }];
    let claims: BTreeSet<_> = voices.iter().flat_map(|(claims, _)| claims).copied().collect();
    while groups.len() < MOST_READINGS {
        let halves = |at: usize, claim: Claim| -> [Vec<&Voice>; 2] {
            let (with, without) =
                groups[at].voices.iter().partition(|voice| voice.0.contains(&claim));
            [with, without]
        };
        let gain = |(at, claim): (usize, Claim)| {
            let [with, without] = halves(at, claim);
            let sizes = [&with, &without].map(|half| half.len() as f64);
            let difference = distance(&mean(&with), &mean(&without));
            let gain = difference * difference * sizes[0] * sizes[1] / (sizes[0] + sizes[1]);
            (difference >= least && sizes[0].min(sizes[1]) >= LEAST_SHARE * voices.len() as f64)
                .then_some((matches!(claim, Claim::Acts(_)), gain, at, claim))
        };
        let all = (0..groups.len()).flat_map(|at| claims.iter().map(move |&claim| (at, claim)));
        let best = all.filter_map(gain).max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let Some((.., at, claim)) = best else { break };
        let (halves, earlier) = (halves(at, claim), groups.remove(at).claims);
        for (voices, holds) in halves.into_iter().zip([true, false]) {
            groups.push(Group { claims: [&earlier[..], &[(claim, holds)]].concat(), voices });
        }
    }
    groups
}

fn mean(voices: &[&Voice]) -> Vec<f64> {
    let of = |at: usize| voices.iter().map(|voice| voice.1[at]).sum::<f64>() / voices.len() as f64;
    (0..voices.first().map_or(0, |voice| voice.1.len())).map(of).collect()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |most, (a, b)| most.max((a - b).abs()))
}
