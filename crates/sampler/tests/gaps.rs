//! Gaps and measurements, against the sum over every graph and every way to fill the gaps.

mod common;

use std::sync::Arc;
use std::time::Duration;

use common::sums::{NODES, Sums, product};
use hoppe_model::{
    AdaptiveScores, Dag, Dataset, FamilyScore, FlexibleModel, Gaps, Incomplete, Likelihood,
    MixedNetwork, MixedScores, Prior, Random, RandomTables, Scale, ScoreSource, Scorer, Variable,
};
use hoppe_sampler::{Budget, Chain, ChainOptions, ExpectedScores, Pooled, Sampler, Target};

const BDEU: Likelihood = Likelihood::Bdeu { ess: 2.0 };

fn drawn(measured: f64, rows: usize, seed: u64) -> Dataset {
    let mut random = Random::new(seed);
    let variable = |node: usize| {
        Variable::new(node.to_string(), ["a", "b", "c"].into_iter().take(2 + node % 2))
    };
    let dag = Dag::from_edges(NODES, [(0, 1), (1, 2), (3, 2)]).unwrap();
    let tables = RandomTables::new(0.4, seed).unwrap();
    let network =
        MixedNetwork::new((0..NODES).map(variable).collect(), dag, measured, tables, &mut random);
    network.unwrap().sample(rows, &mut random).unwrap()
}

#[test]
fn gaps_among_categories_give_the_sum_over_all_fillings() {
    // Row 1 is all gaps but for one cell. In row 5, a variable is set from outside.
    let set: Vec<_> = (0..20).map(|row| (row == 5).then_some(2)).collect();
    let whole = drawn(0.0, 20, 4).with_interventions(&set).unwrap();
    let data =
        whole.clone().with_gaps(vec![vec![1, 2], vec![1, 2, 5], vec![1, 7], vec![9]]).unwrap();
    // `gibbs` turns an edge round only if it is weak, as large pseudo-counts make them all.
    for likelihood in [BDEU, Likelihood::CooperHerskovits { gamma: 5.0 }] {
        let table = Incomplete::new(Arc::new(data.clone()), likelihood, None).unwrap();
        let states = |(_, node): (usize, usize)| (0..2 + node as u8 % 2).map(f64::from).collect();
        let mut sums = Sums::new();
        for values in product(&Vec::from_iter(table.cells().map(states))) {
            let mut columns: Vec<_> = (0..NODES).map(|node| whole.column(node).to_vec()).collect();
            table
                .cells()
                .zip(values)
                .for_each(|((row, node), value)| columns[node][row] = value as u16);
            let filled = Dataset::new(whole.variables().into(), columns)
                .unwrap()
                .with_interventions(&set)
                .unwrap();
            sums.add(&mut Scorer::new(Arc::new(filled), likelihood).unwrap());
        }
        let source = Arc::new(ExpectedScores::new(table));
        if likelihood != BDEU {
            sums.assert_reached(source.clone(), &Prior::Uniform, Sampler::Gibbs, 150_000);
        }
        for (_, prior) in common::priors().into_iter().take(if likelihood == BDEU { 4 } else { 1 })
        {
            sums.assert_reached(source.clone(), &prior, Sampler::Posterior, 50_000);
        }
    }
}

/// Few rows, in which the second and third variables nearly copy the first. Small sample sizes then suit some of the
/// tables and large ones others, so no single BDeu gives the adaptive score's answers.
fn near_copies(gaps: Vec<Vec<u32>>) -> (Arc<Incomplete>, Vec<Vec<f64>>, Vec<AdaptiveScores>) {
    let columns = ["0011001101010011", "0022002202020122", "0011001101011011", "0120210112021100"];
    let columns =
        columns.map(|column| Vec::from_iter(column.bytes().map(|digit| u16::from(digit - b'0'))));
    let variables = drawn(0.0, 1, 1).variables().to_vec();
    // Row 2 sets a variable from outside, and the last row stands for three cases.
    let set: Vec<_> = (0..16).map(|row| (row == 2).then_some(2)).collect();
    let of = |columns: &[Vec<u16>]| {
        let data = Dataset::new(variables.clone(), columns.into()).unwrap();
        data.with_interventions(&set).unwrap().with_counts([vec![1; 15], vec![3]].concat()).unwrap()
    };
    let table = Incomplete::adaptive(Arc::new(of(&columns).with_gaps(gaps).unwrap()), None);
    let states = |(_, node): (usize, usize)| (0..2 + node as u8 % 2).map(f64::from).collect();
    let imputations = product(&Vec::from_iter(table.cells().map(states)));
    let completed = |values: &Vec<f64>| {
        let mut columns = columns.clone();
        table
            .cells()
            .zip(values)
            .for_each(|((row, node), &value)| columns[node][row] = value as u16);
        AdaptiveScores::new(Arc::new(of(&columns)))
    };
    let completed = imputations.iter().map(completed).collect();
    (table, imputations, completed)
}

#[test]
fn the_adaptive_score_gives_the_sum_over_all_imputations() {
    let (table, _, completed) = near_copies(vec![vec![1, 2], vec![1, 2, 5], vec![1, 7], vec![9]]);
    let mut sums = Sums::new();
    completed.iter().for_each(|scores| sums.add(&mut scores.scorer()));
    let source = Arc::new(ExpectedScores::new(table));
    for prior in [Prior::Uniform, Prior::default()] {
        sums.assert_reached(source.clone(), &prior, Sampler::Posterior, 50_000);
    }
}

#[test]
fn adaptive_imputations_have_their_exact_distribution_in_one_graph() {
    let (table, imputations, completed) = near_copies(vec![vec![1], vec![1, 2], vec![1], vec![]]);
    let dag = Dag::from_edges(NODES, [(0, 1), (0, 2), (1, 2), (3, 2), (1, 3)]).unwrap();
    let log_score = |scorer: &mut dyn FamilyScore| -> f64 {
        (0..NODES).map(|node| scorer.family(node, &Vec::from_iter(dag.parents(node)))).sum()
    };
    let logs: Vec<_> = completed.iter().map(|scores| log_score(&mut scores.scorer())).collect();
    let (mut random, mut counts, passes) = (Random::new(1), vec![0.0; logs.len()], 100_000);
    let mut filling = table.filling(&mut random);
    for _ in 0..passes {
        filling.redraw(&dag, &mut random);
        let at = imputations.iter().position(|values| values == filling.values()).unwrap();
        assert_eq!(log_score(&mut filling), logs[at]);
        counts[at] += 1.0;
    }
    let total: f64 = logs.iter().map(|log| (log - logs[0]).exp()).sum();
    for (count, log) in counts.into_iter().zip(&logs) {
        let (found, exact) = (count / f64::from(passes), (log - logs[0]).exp() / total);
        assert!((found - exact).abs() < 0.001 + 0.015 * exact.sqrt(), "{found} for {exact}");
    }
}

#[test]
fn measurements_give_the_sum_over_all_graphs() {
    for measured in [1.0, 0.5] {
        let source =
            Arc::new(MixedScores::new(Arc::new(drawn(measured, 40, 1)), Scale::Standard).unwrap());
        let mut sums = Sums::new();
        sums.add(&mut source.scorer());
        for (_, prior) in common::priors() {
            sums.assert_reached(source.clone(), &prior, Sampler::Posterior, 40_000);
        }
    }
}

#[test]
fn gaps_among_measurements_give_the_integral_over_all_fillings() {
    for (measured, seed) in [(1.0, 1), (0.5, 2), (0.25, 3)] {
        let whole = drawn(measured, 14, seed);
        let is_measured = |node: usize| whole.measurement(node).is_some();
        // In the first row, all categories and the last one or two measurements are missing.
        let missing: Vec<_> = (0..NODES)
            .rev()
            .filter(|&node| is_measured(node))
            .take(1 + measured as usize)
            .collect();
        let gaps =
            |node| Vec::from_iter((!is_measured(node) || missing.contains(&node)).then_some(0));
        let data = whole.clone().with_gaps((0..NODES).map(gaps).collect()).unwrap();
        let table = Incomplete::new(Arc::new(data), BDEU, Some(Scale::Standard)).unwrap();
        // Under a rare state, a measurement has long tails.
        let steps = if measured < 1.0 { 120 } else { 24 };
        let grid = |(_, node): (usize, usize)| match is_measured(node) {
            true => (-steps..=steps).map(|step| 0.25 * f64::from(step)).collect(),
            false => (0..2 + node as u8 % 2).map(f64::from).collect(),
        };
        let (mut sums, mut filling) = (Sums::new(), table.filling(&mut Random::new(1)));
        for values in product(&Vec::from_iter(table.cells().map(grid))) {
            assert!(filling.restore(&values));
            sums.add(&mut filling);
        }
        sums.assert_reached(
            Arc::new(ExpectedScores::new(table)),
            &Prior::Uniform,
            Sampler::Posterior,
            50_000,
        );
    }
}

#[test]
fn a_variable_of_many_states_is_imputed_from_its_full_conditional() {
    const STATES: usize = 20;
    let mut random = Random::new(1);
    let states: Vec<_> =
        (0..200).map(|_| random.below(STATES).min(random.below(STATES)) as u16).collect();
    let values = states.iter().map(|&state| f64::from(state % 4) + 3.0 * random.unit()).collect();
    let variables = vec![
        Variable::new("a", (0..STATES).map(|state| state.to_string())),
        Variable::new("b", ["0"]),
    ];
    let data = Dataset::new(variables, vec![states, vec![0; 200]])
        .unwrap()
        .with_measurement(1, values)
        .unwrap();
    let table = Incomplete::new(
        Arc::new(data.with_gaps(vec![vec![0], vec![]]).unwrap()),
        BDEU,
        Some(Scale::Standard),
    );
    let (mut filling, dag) =
        (table.unwrap().filling(&mut random), Dag::from_edges(2, [(0, 1)]).unwrap());
    let logs: [f64; STATES] = std::array::from_fn(|state| {
        filling.restore(&[state as f64]);
        filling.family(0, &[]) + filling.family(1, &[0])
    });
    let (total, mut shares) = (hoppe_model::log_sum(logs.into_iter()), [0.0; STATES]);
    for _ in 0..40_000 {
        filling.redraw(&dag, &mut random);
        shares[filling.values()[0] as usize] += 1.0 / 40_000.0;
    }
    assert!(
        shares.iter().zip(logs).all(|(share, log)| (share - (log - total).exp()).abs() < 0.008),
        "{shares:?}"
    );
}

#[test]
fn imputations_that_have_no_time_still_stand_for_all_the_rows() {
    let data = Arc::new(drawn(0.0, 6000, 1).blanked(0.1, &mut Random::new(1)).unwrap());
    let [whole, hurried] = [f64::INFINITY, 1e-9].map(|seconds| {
        let scores = ExpectedScores::new(Incomplete::new(data.clone(), BDEU, None).unwrap());
        scores.set_up(seconds, &|| false);
        scores.scorer().family(0, &[])
    });
    assert!(whole != hurried && (hurried / whole - 1.0).abs() < 0.3, "{whole}, {hurried}");
}

#[test]
fn states_that_were_never_seen_do_not_draw_a_gap_far_out() {
    let whole = drawn(0.5, 200, 2);
    assert!([1, 3].iter().all(|&node| whole.state_counts(node).contains(&0)));
    let data = whole.with_gaps(vec![vec![], vec![0], vec![0], vec![0]]).unwrap();
    let table = Incomplete::new(Arc::new(data), BDEU, Some(Scale::Standard)).unwrap();
    let mut filling = table.filling(&mut Random::new(1));
    let mut mass_at = |measurement: f64| {
        let (mut sums, states) = (Sums::new(), vec![0.0, 1.0, 2.0]);
        for values in product(&[states.clone(), vec![measurement], states]) {
            assert!(filling.restore(&values));
            sums.add(&mut filling);
        }
        sums.0.iter().map(|graph| graph.2).sum::<f64>().ln() + sums.1.unwrap()
    };
    assert!(mass_at(20.0) < mass_at(0.0) - 20.0);
}

/// They alone move the chain here.
#[test]
fn joint_moves_leave_the_posterior_invariant() {
    let set: Vec<_> = (0..16).map(|row| (row == 2).then_some(2)).collect();
    let whole = drawn(0.0, 16, 5).with_interventions(&set).unwrap();
    let data = whole.with_gaps(vec![vec![0, 1, 2], vec![0, 2, 3], vec![0, 4], vec![0]]).unwrap();
    assert_joint_moves_are_exact(
        Incomplete::new(Arc::new(data.clone()), BDEU, None).unwrap(),
        false,
    );
    assert_joint_moves_are_exact(Incomplete::adaptive(Arc::new(data), None), false);
}

/// Single draws keep counts of their own, which a joint move must not leave stale.
#[test]
fn joint_moves_and_single_draws_can_take_turns() {
    let (table, ..) = near_copies(vec![vec![0, 1, 2], vec![0, 2, 3], vec![0, 4], vec![0]]);
    assert_joint_moves_are_exact(table, true);
}

fn assert_joint_moves_are_exact(table: Arc<Incomplete>, also_redraws: bool) {
    let mut random = Random::new(1);
    let states = |(_, node): (usize, usize)| (0..2 + node as u8 % 2).map(f64::from).collect();
    let (mut sums, mut filling) = (Sums::new(), table.filling(&mut random));
    for values in product(&Vec::from_iter(table.cells().map(states))) {
        assert!(filling.restore(&values));
        sums.add(&mut filling);
    }
    let edges = [(0, 1), (1, 2), (0, 2), (3, 2)];
    let (mut dag, mut counts, steps) = (Dag::empty(NODES), [0.0; 4], 120_000);
    for _ in 0..steps {
        let (from, to) = edges[random.below(edges.len())];
        if filling.toggle(&dag, (from, to), 0.0, &mut random) {
            dag.set_edge_unchecked(from, to, !dag.has_edge(from, to));
        }
        if also_redraws && random.below(3) == 0 {
            filling.redraw(&dag, &mut random);
        }
        counts
            .iter_mut()
            .zip(edges)
            .for_each(|(count, (from, to))| *count += f64::from(dag.has_edge(from, to)));
    }
    sums.0.retain(|(dag, ..)| dag.edges().all(|edge| edges.contains(&edge)));
    let total: f64 = sums.0.iter().map(|graph| graph.2).sum();
    for (count, (from, to)) in counts.into_iter().zip(edges) {
        let exact: f64 = sums
            .0
            .iter()
            .filter(|graph| graph.0.has_edge(from, to))
            .map(|graph| graph.2 / total)
            .sum();
        assert!((count / f64::from(steps) - exact).abs() < 0.01, "{count} for {exact}");
    }
}

/// With gaps in one column only, the likelihood of what was seen has a closed form.
#[test]
fn a_large_table_does_not_hold_a_doubtful_edge_in_place() {
    let (rows, seen, ess) = (1500, 750, 4.0);
    let case = |seed| {
        let mut random = Random::new(seed);
        let first: Vec<_> = (0..rows).map(|_| random.below(5) as u16).collect();
        let copy = |&state: &u16| if random.unit() < 0.19 { state } else { random.below(5) as u16 };
        let columns = vec![first.clone(), first.iter().map(copy).collect()];
        let variables =
            (0..2).map(|node| Variable::new(node.to_string(), ["a", "b", "c", "d", "e"])).collect();
        let data = Dataset::new(variables, columns)
            .unwrap()
            .with_gaps(vec![vec![], (seen..rows).collect()])
            .unwrap();
        let mut scorer =
            Scorer::new(Arc::new(data.complete_part(&[0, 1]).unwrap()), Likelihood::Bdeu { ess })
                .unwrap();
        let odds = 2.0 * (scorer.family(1, &[0]) - scorer.family(1, &[])).exp();
        (data, odds / (1.0 + odds))
    };
    let (data, exact) = (0..1000).map(case).find(|(_, exact)| (0.3..0.7).contains(exact)).unwrap();

    let table = Incomplete::new(Arc::new(data), Likelihood::Bdeu { ess }, None).unwrap();
    let target = Target::of_scores(Arc::new(ExpectedScores::new(table)), &Prior::Uniform).unwrap();
    let options = ChainOptions::new(Sampler::Posterior, Budget::Iterations(6000));
    let pooled = Pooled::new(&[Chain::new(Arc::new(target), &options, 1).unwrap().run()], 1);
    let found = pooled.probability((0, 1)) + pooled.probability((1, 0));
    assert!((found - exact).abs() < 0.1, "{found} for {exact}");
}

#[test]
fn copies_that_are_missing_together_still_change() {
    let column: Vec<_> = (0..4000).map(|row| row % 2).collect();
    let variables = (0..3).map(|node| Variable::new(node.to_string(), ["a", "b"])).collect();
    let data =
        Dataset::new(variables, vec![column; 3]).unwrap().with_gaps(vec![vec![0]; 3]).unwrap();
    let (dag, mut random) = (Dag::from_edges(3, [(0, 1), (1, 2)]).unwrap(), Random::new(1));
    let mut filling = Incomplete::new(Arc::new(data), BDEU, None).unwrap().filling(&mut random);
    let draw = |_| {
        filling.redraw(&dag, &mut random);
        filling.values()[2]
    };
    let changes =
        Vec::from_iter((0..200).map(draw)).windows(2).filter(|pair| pair[0] != pair[1]).count();
    assert!((70..130).contains(&changes), "{changes}");
}

#[test]
fn every_sampler_resumes_to_the_bit() {
    for (measured, share, is_adaptive) in
        [(0.0, 0.2, false), (0.0, 0.2, true), (0.5, 0.2, false), (1.0, 0.0, false)]
    {
        let data = Arc::new(drawn(measured, 600, 1).blanked(share, &mut Random::new(1)).unwrap());
        let source: Arc<dyn ScoreSource> = match data.has_gaps() {
            true if is_adaptive => Arc::new(ExpectedScores::new(Incomplete::adaptive(data, None))),
            true => Arc::new(ExpectedScores::new(
                Incomplete::new(data, BDEU, Some(Scale::Standard)).unwrap(),
            )),
            false => Arc::new(MixedScores::new(data, Scale::Standard).unwrap()),
        };
        let target = Arc::new(Target::of_scores(source, &Prior::default()).unwrap());
        for sampler in common::SAMPLERS {
            let options = ChainOptions::new(sampler, Budget::Iterations(400));
            let mut chain = Chain::new(target.clone(), &options, 1).unwrap();
            while !chain.is_finished() {
                chain.advance(17, Duration::MAX, |_, _| ());
                chain = Chain::resume(target.clone(), &options, &chain.checkpoint()).unwrap();
            }
            let (calm, resumed) =
                (Chain::new(target.clone(), &options, 1).unwrap().run(), chain.record());
            // The best graphs are ranked by scores that no filling changes.
            let best = &calm.best[0];
            assert_eq!(best.log_likelihood, target.log_likelihood(&best.dag().unwrap()));
            assert_eq!(Pooled::new(&[resumed], 5), Pooled::new(&[calm], 5), "{sampler:?}");
        }
    }
}

/// So few rows that the graph is in doubt. The last variable has a weak curve of the second, and a product of the
/// first two. The first may be binary, and the third ordinal.
fn curved(are_categorical: [bool; 2]) -> Dataset {
    let mut random = Random::new(7);
    let mut draw = |value: &dyn Fn(usize) -> f64| {
        Vec::from_iter((0..70).map(|row| value(row) + random.gaussian()))
    };
    let (a, b) = (draw(&|_| 0.0), draw(&|_| 0.0));
    let c = draw(&|row| 0.4 * a[row]);
    let d = draw(&|row| 0.5 * b[row] * (b[row] + a[row]));
    let cut = |values: &[f64], cuts: &[f64]| {
        Vec::from_iter(values.iter().map(|value| cuts.partition_point(|cut| cut < value) as u16))
    };
    let columns = vec![cut(&a, &[0.0]), vec![0; 70], cut(&c, &[-0.5, 0.5]), vec![0; 70]];
    let variable = |(node, states): (usize, usize)| {
        Variable::new(node.to_string(), (0..states).map(|state| state.to_string()))
    };
    let data = Dataset::new([2, 1, 3, 1].into_iter().enumerate().map(variable).collect(), columns)
        .unwrap();
    let numbers = [a, b, c, d]
        .into_iter()
        .enumerate()
        .filter(|&(node, _)| node % 2 == 1 || !are_categorical[node / 2]);
    numbers.fold(data.with_ranks(2, vec![0, 1, 2]).unwrap(), |data, (node, values)| {
        data.with_measurement(node, values).unwrap()
    })
}

#[test]
fn the_flexible_score_gives_the_sum_over_all_graphs() {
    for are_categorical in [[false; 2], [true; 2]] {
        let source = FlexibleModel::new(&curved(are_categorical), Scale::Standard)
            .unwrap()
            .scores()
            .unwrap();
        assert!(are_categorical[0] || source.scorer().joint_parents(3).contains(&[0, 1]));
        let mut sums = Sums::new();
        sums.add(&mut source.scorer());
        for prior in [Prior::Uniform, Prior::default()] {
            sums.assert_reached(source.clone(), &prior, Sampler::Posterior, 40_000);
        }
    }
}

/// Its imputations come from fitted families, and so are only near those that its scores define. That they are near
/// enough shows in the graphs.
#[test]
fn the_flexible_score_gives_the_integral_over_all_imputations() {
    let data = curved([true; 2]).with_gaps(vec![vec![0, 1], vec![2], vec![3], vec![4]]).unwrap();
    let imputer = FlexibleModel::new(&data, Scale::Standard).unwrap().imputer();
    let grid = |(_, node): (usize, usize)| match node {
        0 | 2 => (0..2 + node as u8 / 2).map(f64::from).collect(),
        _ => (-10..=10).map(|step| 0.4 * f64::from(step)).collect(),
    };
    let (mut sums, mut imputation) = (Sums::new(), imputer.clone().start(&mut Random::new(1)));
    for values in product(&Vec::from_iter(data.missing_cells().into_iter().map(grid))) {
        assert!(imputation.restore(&values));
        sums.add(&mut imputation);
    }
    sums.assert_within(
        0.02,
        Arc::new(ExpectedScores::of(imputer)),
        &Prior::Uniform,
        (Sampler::Posterior, 15_000),
    );
}
