//! Inference by sampling: a particle filter that runs down the graph.
//!
//! Each seen variable weighs the particles as soon as its parents are drawn, and they are resampled when few
//! carry the weight. So much evidence does not leave a single particle, as it does in likelihood weighting.

use super::{Case, Limit, Local, Marginal, Normal, Outcome};
use crate::Random;
use crate::special::log_sum;

/// The numbers that the particles of one run hold: 32 MB.
const MOST_HELD: usize = 1 << 22;
/// A continuous variable's particles become a mixture of about so many normals, none narrower than this share of all.
const NORMALS: usize = 16;
const NARROWEST: f64 = 0.2;

pub(super) fn infer(
    part: &[&Local],
    case: &Case,
    target: Option<usize>,
    limit: Limit,
    random: &mut Random,
) -> Outcome {
    let steps = schedule(part, case, target);
    let count = limit.particles.min(MOST_HELD / part.len()).max(2);
    let runs: Vec<_> = (0..limit.runs).map(|_| run(&steps, case, target, count, random)).collect();
    let work = 8 * limit.runs * count * part.len();
    let possible = || runs.iter().filter(|(log, _)| log.is_finite());
    if possible().next().is_none() {
        let marginal = Marginal::default();
        return Outcome { log_evidence: f64::NEG_INFINITY, marginal, error: Some(1.0), work };
    }
    let (total, mut marginal) = (log_sum(possible().map(|run| run.0)), Marginal::default());
    possible().for_each(|(log, of_run)| marginal.add(libm::exp(log - total), of_run));
    // The runs count alike here. If one has all the weight, that is a reason for doubt.
    let whole = marginal.summary();
    let mut squares = vec![0.0; whole.len()];
    for (_, of_run) in possible() {
        let deviations =
            of_run.summary().into_iter().zip(&whole).map(|(of_run, whole)| of_run - whole);
        squares
            .iter_mut()
            .zip(deviations)
            .for_each(|(sum, deviation)| *sum += deviation * deviation);
    }
    let weights: f64 = possible().map(|(log, _)| libm::exp(2.0 * (log - total))).sum();
    let error = match possible().count() {
        1 => 1.0,
        runs => (weights * squares.into_iter().fold(0.0, f64::max) / (runs - 1) as f64).sqrt(),
    };
    Outcome {
        log_evidence: total - libm::log(runs.len() as f64),
        marginal,
        error: Some(error),
        work,
    }
}

/// Parents come first, and no sooner than they are needed. The target and what is seen below it come last,
/// since each resampling thins out the values that were drawn before.
fn schedule<'a>(part: &[&'a Local], case: &Case, target: Option<usize>) -> Vec<&'a Local> {
    let mut locals = vec![None; case.values.len()];
    part.iter().for_each(|&local| locals[local.child()] = Some(local));
    let ordered = |wanted: &[&'a Local]| {
        let (mut waiting, mut steps) = (locals.clone(), Vec::new());
        let mut open: Vec<_> = wanted.iter().rev().map(|&local| (local, false)).collect();
        while let Some((local, is_ready)) = open.pop() {
            if is_ready {
                steps.push(local);
            } else if waiting[local.child()].take().is_some() {
                let parents = local.parents().iter().filter(|&&parent| case.lacks(parent));
                open.push((local, true));
                open.extend(parents.filter_map(|&parent| Some((waiting[parent]?, false))));
            }
        }
        steps
    };
    let mut is_below = vec![false; locals.len()];
    for local in ordered(part) {
        let passes_it_on = |&parent: &usize| case.lacks(parent) && is_below[parent];
        is_below[local.child()] =
            Some(local.child()) == target || local.parents().iter().any(passes_it_on);
    }
    let mut wanted = part.to_vec();
    wanted.sort_by_key(|local| (case.lacks(local.child()), is_below[local.child()]));
    ordered(&wanted)
}

/// The log probability of what is seen, and the target's distribution.
fn run(
    steps: &[&Local],
    case: &Case,
    target: Option<usize>,
    count: usize,
    random: &mut Random,
) -> (f64, Marginal) {
    let (mut values, mut row) = (case.values.clone(), Vec::new());
    let mut columns = vec![Vec::new(); values.len()];
    let (mut logs, mut log_evidence) = (vec![-libm::log(count as f64); count], 0.0);
    for (done, local) in steps.iter().enumerate() {
        let child = local.child();
        let unknown: Vec<_> =
            local.parents().iter().filter(|&&parent| case.lacks(parent)).collect();
        // A target that comes last need not be drawn, and its mean distribution has less error than draws have.
        if Some(child) == target && done + 1 == steps.len() && !local.is_table_or_line() {
            let mut marginal = Marginal::default();
            for (at, &log) in logs.iter().enumerate() {
                unknown.iter().for_each(|&&parent| values[parent] = columns[parent][at]);
                marginal.add(libm::exp(log), &local.given(&values));
            }
            if let Marginal::Measurement(mixture) = &mut marginal {
                *mixture = Normal::thinned(std::mem::take(mixture), 2 * NORMALS);
            }
            return (log_evidence, marginal);
        }
        for (at, log) in logs.iter_mut().enumerate() {
            unknown.iter().for_each(|&&parent| values[parent] = columns[parent][at]);
            match case.lacks(child) {
                true => columns[child].push(local.sample(&values, &mut row, random)),
                false => *log += local.log_density(&values, &mut row),
            }
        }
        if case.lacks(child) {
            continue;
        }
        if !logs.iter().any(|log| log.is_finite()) {
            return (f64::NEG_INFINITY, Marginal::default());
        }
        let total = log_sum(logs.iter().copied());
        log_evidence += total;
        logs.iter_mut().for_each(|log| *log -= total);
        let effective = 1.0 / logs.iter().map(|log| libm::exp(2.0 * log)).sum::<f64>();
        if 2.0 * effective < count as f64 && done + 1 < steps.len() {
            resample(&mut logs, &mut columns, random);
        }
    }
    let Some(family) = steps.iter().find(|local| Some(local.child()) == target) else {
        return (log_evidence, Marginal::default());
    };
    let particles = logs.iter().map(|&log| libm::exp(log)).zip(&columns[family.child()]);
    if family.states() > 0 {
        let mut chances = vec![0.0; family.states()];
        particles.for_each(|(weight, &state)| chances[state as usize] += weight);
        return (log_evidence, Marginal::Category(chances));
    }
    let points = particles.map(|(weight, &mean)| Normal { weight, mean, spread: 0.0 }).collect();
    let mut normals = Normal::thinned(points, NORMALS);
    let least = (NARROWEST * Normal::merged(&normals).spread).max(1e-9);
    normals.iter_mut().for_each(|normal| normal.spread = normal.spread.max(least));
    (log_evidence, Marginal::Measurement(normals))
}

/// Systematic resampling.
fn resample(logs: &mut [f64], columns: &mut [Vec<f64>], random: &mut Random) {
    let (count, mut picks, mut reached) = (logs.len(), Vec::new(), -random.unit());
    for (at, &log) in logs.iter().enumerate() {
        reached += count as f64 * libm::exp(log);
        picks.resize(picks.len().max(reached.ceil() as usize), at);
    }
    picks.resize(count, picks[0]);
    for column in columns.iter_mut().filter(|column| !column.is_empty()) {
        *column = picks.iter().map(|&at| column[at]).collect();
    }
    logs.fill(-libm::log(count as f64));
}
