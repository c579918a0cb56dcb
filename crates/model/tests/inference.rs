//! Inference in one network, against sums over every configuration and against its own other ways.

use std::sync::Arc;

use hoppe_model::inference::{
    Blankets, Case, Conditional, Family, FamilyPosterior, Limit, Local, Marginal, Normal, Outcome,
    Parameters, Structure, infer,
};
use hoppe_model::{
    Dag, Dataset, MixedNetwork, MixedScores, Random, RandomTables, Scale, ScoreSource, Variable,
};

const NODES: usize = 7;
const EXACT: Limit = Limit { cells: usize::MAX, runs: 8, particles: 3000 };
const SAMPLED: Limit = Limit { cells: 0, ..EXACT };

struct Fitted {
    data: Arc<Dataset>,
    graph: Structure,
    parameters: Parameters,
    families: Vec<Family>,
}

impl Fitted {
    fn new(measured: f64, rows: usize, random: &mut Random) -> Self {
        let mut order = Vec::from_iter(0..NODES);
        random.shuffle(&mut order);
        let pairs = (0..NODES).flat_map(|to| (0..to).map(move |from| (from, to)));
        let edges =
            pairs.filter(|_| random.unit() < 0.4).map(|(from, to)| (order[from], order[to]));
        let dag = Dag::from_edges(NODES, Vec::from_iter(edges)).unwrap();
        let variable = |node: usize| {
            Variable::new(format!("x{node}"), ["a", "b", "c"][..2 + node % 2].to_vec())
        };
        let (variables, tables) =
            ((0..NODES).map(variable).collect(), RandomTables::new(1.0, random.bits()));
        let data = match measured > 0.0 {
            true => MixedNetwork::new(variables, dag.clone(), measured, tables.unwrap(), random)
                .unwrap()
                .sample(rows, random),
            false => tables.unwrap().sample(variables, &dag, rows, random),
        };
        let (data, graph) = (Arc::new(data.unwrap()), Structure::new(NODES, dag.edges()).unwrap());
        let parameters =
            Parameters::new(data.clone(), None, (measured > 0.0).then_some(Scale::Standard));
        let family = |node| parameters.family(node, &Vec::from_iter(graph.parents(node)));
        Self { families: (0..NODES).map(family).collect(), data, graph, parameters }
    }

    fn row(&self, row: usize) -> Vec<f64> {
        let value = |node| match self.data.measurement(node) {
            Some(values) => self.parameters.units().scaled(node, values[row]),
            None => self.data.column(node)[row].into(),
        };
        (0..NODES).map(value).collect()
    }

    /// Part of a row, with some of it set, and a target.
    fn case(&self, known: f64, random: &mut Random) -> (Case, usize) {
        let (mut values, target) = (self.row(random.below(self.data.rows())), random.below(NODES));
        (0..NODES)
            .filter(|&node| node == target || random.unit() > known)
            .for_each(|node| values[node] = f64::NAN);
        let set =
            (0..NODES).filter(|&node| !values[node].is_nan() && random.unit() < 0.2).collect();
        (Case { values, set }, target)
    }

    fn locals(&self, nodes: Vec<usize>) -> Vec<&Local> {
        nodes.into_iter().map(|node| self.families[node].mean()).collect()
    }

    fn infer(&self, case: &Case, target: Option<usize>, limit: Limit) -> Outcome {
        infer(
            &self.locals(self.graph.relevant(case, target)),
            case,
            target,
            limit,
            &mut Random::new(1),
        )
    }

    /// The probability of a case of categories, summed over all that it lacks.
    fn sum(&self, case: &Case) -> f64 {
        let Some(node) = (0..NODES).find(|&node| case.lacks(node)) else {
            let shown = self.locals((0..NODES).filter(|&node| case.shows(node)).collect());
            return shown
                .iter()
                .map(|local| local.log_density(&case.values, &mut Vec::new()))
                .sum::<f64>()
                .exp();
        };
        (0..self.families[node].mean().states())
            .map(|state| self.sum(&with(case, node, state as f64)))
            .sum()
    }
}

fn with(case: &Case, node: usize, value: f64) -> Case {
    let mut case = case.clone();
    case.values[node] = value;
    case
}

#[test]
fn pruning_and_elimination_give_the_whole_sum() {
    let mut random = Random::new(1);
    for _ in 0..200 {
        let fitted = Fitted::new(0.0, 60, &mut random);
        let (case, target) = fitted.case(0.4, &mut random);
        let whole = fitted.sum(&case);
        assert!((fitted.infer(&case, None, EXACT).log_evidence - whole.ln()).abs() < 1e-12);
        let outcome = fitted.infer(&case, Some(target), EXACT);
        assert_eq!(outcome.error, None);
        for (state, chance) in outcome.marginal.summary().into_iter().enumerate() {
            assert!(
                (chance - fitted.sum(&with(&case, target, state as f64)) / whole).abs() < 1e-12
            );
        }
    }
}

#[test]
fn sampling_agrees_with_exact_inference_within_the_error_that_it_shows() {
    let (mut random, mut gaps) = (Random::new(2), Vec::new());
    for measured in [0.0, 0.5, 1.0].repeat(50) {
        let fitted = Fitted::new(measured, 200, &mut random);
        let (case, target) = fitted.case(0.5, &mut random);
        let [exact, sampled] =
            [EXACT, SAMPLED].map(|limit| fitted.infer(&case, Some(target), limit));
        let pairs = exact.marginal.summary().into_iter().zip(sampled.marginal.summary());
        let gap = pairs.fold(0.0, |most: f64, (a, b)| most.max((a - b).abs()));
        assert!(
            gap < 0.05 && (exact.log_evidence - sampled.log_evidence).abs() < 0.1,
            "{exact:?} {sampled:?}"
        );
        if let (Marginal::Measurement(a), Marginal::Measurement(b)) =
            (&exact.marginal, &sampled.marginal)
        {
            assert!((Normal::merged(a).spread / Normal::merged(b).spread - 1.0).abs() < 0.06);
        }
        gaps.extend(sampled.error.filter(|_| exact.error.is_none()).map(|error| gap / error));
    }
    let size = (gaps.iter().map(|gap| gap * gap).sum::<f64>() / gaps.len() as f64).sqrt();
    assert!(gaps.len() > 80 && (0.7..1.6).contains(&size), "{size} over {}", gaps.len());
}

#[test]
fn a_lone_unknown_measurement_is_its_integral() {
    let (mut random, mut count) = (Random::new(3), 0);
    for _ in 0..100 {
        let fitted = Fitted::new(0.5, 200, &mut random);
        let (case, target) = fitted.case(1.0, &mut random);
        let outcome = fitted.infer(&case, Some(target), EXACT);
        let Marginal::Measurement(mixture) = &outcome.marginal else { continue };
        let point = |step: i32| {
            let mean = f64::from(step) / 200.0;
            Normal { weight: fitted.sum(&with(&case, target, mean)) / 200.0, mean, spread: 0.0 }
        };
        let (whole, found) =
            (Normal::merged(&Vec::from_iter((-1600..1600).map(point))), Normal::merged(mixture));
        assert!(
            (found.mean - whole.mean).abs() < 1e-3
                && (found.spread / whole.spread - 1.0).abs() < 0.05
        );
        assert!((fitted.infer(&case, None, EXACT).log_evidence - whole.weight.ln()).abs() < 1e-3);
        count += usize::from(outcome.error.is_none());
    }
    assert!(count > 30);
}

#[test]
fn blankets_agree_with_elimination() {
    let (mut random, mut whole) = (Random::new(4), 0);
    for measured in [0.0, 0.5].repeat(100) {
        let fitted = Fitted::new(measured, 100, &mut random);
        let (case, target) = fitted.case(0.9, &mut random);
        let (states, part) = (
            fitted.families[target].mean().states(),
            fitted.graph.children(target).chain([target]),
        );
        if states > 0 {
            let blankets = Blankets::new(
                (target, states),
                fitted.locals((0..NODES).collect()),
                vec![(1.0, part.collect())],
            );
            let ((sums, is_whole), exact) =
                (blankets.sum(&case), fitted.infer(&case, Some(target), EXACT));
            let wanted = exact
                .marginal
                .summary()
                .into_iter()
                .map(|chance| if is_whole[0] { chance } else { 0.0 });
            assert!(sums.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-12));
            whole += usize::from(is_whole[0]);
        }
    }
    assert!((80..150).contains(&whole), "{whole}");
}

/// What one more row adds to a family's score is that row's predictive density.
#[test]
fn parameters_belong_to_the_score_that_chose_the_graph() {
    let mut random = Random::new(5);
    for _ in 0..12 {
        let mut fitted = Fitted::new(0.5, 40, &mut random);
        let once = Dataset::clone(&fitted.data).with_counts(vec![1; 40]).unwrap();
        let twice = once.clone().with_counts([vec![2], vec![1; 39]].concat()).unwrap();
        // Without scaling, the row moves nothing but the mean, about which the prior is centred.
        fitted.parameters = Parameters::new(fitted.data.clone(), None, Some(Scale::None));
        let scores = [once, twice].map(|data| MixedScores::new(data.into(), Scale::None).unwrap());
        for node in (0..NODES).filter(|&node| fitted.data.measurement(node).is_some()) {
            let parents = Vec::from_iter(fitted.graph.parents(node));
            let [before, after] =
                scores.each_ref().map(|source| source.scorer().family(node, &parents));
            let (family, values) = (fitted.parameters.family(node, &parents), fitted.row(0));
            let density = |_| family.draw(&mut random).log_density(&values, &mut Vec::new()).exp();
            let mean = (0..4000).map(density).sum::<f64>() / 4000.0;
            assert!(
                (mean.ln() - (after - before)).abs() < 0.08,
                "{} {}",
                mean.ln(),
                after - before
            );
        }
    }
}

#[test]
fn paths_are_counted_as_a_search_finds_them() {
    let (mut random, nodes) = (Random::new(6), 150);
    let edges: Vec<_> = (0..300)
        .map(|_| (random.below(nodes), random.below(nodes)))
        .filter(|(a, b)| a > b)
        .collect();
    let graph = Structure::new(nodes, edges.into_iter()).unwrap();
    for first in (0..nodes).step_by(Structure::AT_ONCE) {
        let mut counts = vec![[0; Structure::AT_ONCE]; nodes];
        graph.count_paths_from(first, &mut counts);
        for from in first..nodes.min(first + Structure::AT_ONCE) {
            assert!(counts.iter().map(|of_node| of_node[from - first] == 1).eq(graph.reach(
                from,
                true,
                |_, _| true
            )));
        }
    }
}

/// A table or a line, hidden behind the traits by which other likelihoods give their families.
#[derive(Debug, Clone)]
struct Opaque(Local);

impl Conditional for Opaque {
    fn given(&self, values: &[f64]) -> Marginal {
        if self.0.states() == 0 {
            return Marginal::Measurement(vec![self.0.normal(values)]);
        }
        let mut probabilities = Vec::new();
        self.0.chances(values, &mut probabilities);
        Marginal::Category(probabilities)
    }
}

impl FamilyPosterior for Opaque {
    fn draw(&self, _: &mut Random) -> Arc<dyn Conditional> {
        Arc::new(self.clone())
    }
}

#[test]
fn families_of_any_form_give_the_answers_of_tables_and_lines() {
    let (mut random, mut sampled) = (Random::new(7), 0);
    for (measured, known) in [(0.0, 0.4), (0.5, 0.6), (0.5, 1.0), (1.0, 1.0)].repeat(25) {
        let mut fitted = Fitted::new(measured, 200, &mut random);
        let (case, target) = fitted.case(known, &mut random);
        let wanted = fitted.infer(&case, Some(target), EXACT);
        for family in fitted.families.iter_mut().filter(|_| random.unit() < 0.6) {
            let local = family.mean().clone();
            *family =
                Family::new(local.child(), local.parents(), local.states(), Opaque(local.clone()));
        }
        let found = fitted.infer(&case, Some(target), EXACT);
        // Only two unknown variables, one of them continuous, call for particles.
        assert!(found.error.is_none() || (measured > 0.0 && known < 1.0));
        let tolerance = if found.error.is_some() { 0.1 } else { 1e-3 };
        let mut pairs = wanted.marginal.summary().into_iter().zip(found.marginal.summary());
        assert!(pairs.all(|(a, b)| (a - b).abs() < tolerance), "{wanted:?} {found:?}");
        assert!((wanted.log_evidence - found.log_evidence).abs() < tolerance);
        sampled += usize::from(found.error.is_some());
    }
    assert!(sampled > 5, "{sampled}");
}

/// Variable 0 is near -1 or near 1, and variable 1 is its square with this much noise.
#[derive(Debug, Clone)]
struct Square(Option<f64>);

impl Conditional for Square {
    fn given(&self, values: &[f64]) -> Marginal {
        Marginal::Measurement(match self.0 {
            Some(spread) => vec![Normal { weight: 1.0, mean: values[0] * values[0], spread }],
            None => [(0.25, -1.0), (0.75, 1.0)]
                .map(|(weight, mean)| Normal { weight, mean, spread: 0.5 })
                .into(),
        })
    }
}

impl FamilyPosterior for Square {
    fn draw(&self, _: &mut Random) -> Arc<dyn Conditional> {
        Arc::new(self.clone())
    }
}

#[test]
fn two_modes_keep_their_weights_however_narrow_they_are() {
    for (noise, is_on_a_grid) in [(0.2, true), (0.01, false)] {
        let families =
            [Family::new(0, &[], 0, Square(None)), Family::new(1, &[0], 0, Square(Some(noise)))];
        let case = Case { values: vec![f64::NAN, 1.0], set: Vec::new() };
        let part = families.each_ref().map(Family::mean);
        let found = infer(&part, &case, Some(0), EXACT, &mut Random::new(1));
        assert_eq!(found.error.is_none(), is_on_a_grid);
        assert!(
            (found.marginal.summary()[0] - 0.5).abs() < 0.03 + 3.0 * found.error.unwrap_or(0.0),
            "{found:?}"
        );
    }
}
