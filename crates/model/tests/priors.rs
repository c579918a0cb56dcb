//! The priors against an independent implementation's values, and against enumeration.

use hoppe_model::{Beta, BlockModel, Dag, Formula, Prior, all_dags, all_layerings};

fn parse_edges(nodes: usize, text: &str) -> Dag {
    let node = |text: &str| text.parse::<usize>().unwrap() - 1;
    let edges = text.split_whitespace().map(|edge| edge.split_once('>').unwrap());
    Dag::from_edges(nodes, edges.map(|(from, to)| (node(from), node(to)))).unwrap()
}

fn models() -> Vec<BlockModel> {
    vec![
        BlockModel::default(),
        BlockModel::new(2.5, Beta::new(0.5, 3.0), Beta::new(0.25, 7.0)),
        BlockModel::new(0.5, Beta::new(1.0, 1.0), Beta::new(0.0, 1.0)),
        BlockModel::new(3.0, Beta::new(0.0, 1.0), Beta::new(2.0, 0.0)),
        BlockModel::new(1.0, Beta::new(1.0, 0.0), Beta::new(3e5, 1e6)),
    ]
}

#[test]
fn log_priors_match_the_reference_values() {
    let lines: Vec<_> = include_str!("fixtures/priors.csv").lines().skip(1).collect();
    assert_eq!(lines.len(), 30);
    for line in lines {
        let fields: Vec<_> = line.split(',').collect();
        let number = |at: usize| fields[at].parse::<f64>().unwrap();
        let dag = parse_edges(fields[0].parse().unwrap(), fields[1]);
        let model = BlockModel::new(
            number(2),
            Beta::new(number(3), number(4)),
            Beta::new(number(5), number(6)),
        );
        let priors = [
            Prior::Uniform,
            Prior::MinimalHoppeBeta(model.clone(), Formula::Corrected),
            Prior::HoppeBeta(model),
        ];
        for (prior, expected) in priors.iter().zip([number(7), number(8), number(9)]) {
            let found = prior.on(dag.nodes()).unwrap().log_density(&dag);
            assert!(
                found == expected || (found - expected).abs() < 1e-9,
                "{prior:?} gave {found} on {line}"
            );
        }
    }
}

#[test]
fn priors_over_graphs_sum_to_one() {
    for (nodes, count) in (1..=5).zip([1, 3, 25, 543, 29281]) {
        let dags = all_dags(nodes);
        assert_eq!(dags.len(), count);
        let minimal =
            models().into_iter().map(|model| Prior::MinimalHoppeBeta(model, Formula::Corrected));
        for prior in minimal.chain([Prior::Uniform]) {
            let density = prior.on(nodes).unwrap();
            let total: f64 = dags.iter().map(|dag| density.log_density(dag).exp()).sum();
            assert!((total - 1.0).abs() < 1e-9, "{prior:?} sums to {total} on {nodes} nodes");
        }
    }
}

#[test]
fn hoppe_beta_sums_to_one_over_graphs_and_classes() {
    for nodes in 1..=5 {
        let (dags, layerings) = (all_dags(nodes), all_layerings(nodes));
        let mut states = Vec::new();
        for dag in &dags {
            let edges: Vec<_> = dag.edges().collect();
            let fitting = layerings
                .iter()
                .filter(|z| edges.iter().all(|&(a, b)| z.as_slice()[a] < z.as_slice()[b]));
            states.extend(fitting.map(|layering| (dag, layering)));
        }
        for model in models() {
            let density = Prior::HoppeBeta(model).on(nodes).unwrap();
            let total: f64 =
                states.iter().map(|(dag, layering)| density.log_joint(dag, layering).exp()).sum();
            assert!((total - 1.0).abs() < 1e-9, "the sum is {total} on {nodes} nodes");
        }
    }
}

#[test]
fn the_printed_formula_is_not_a_distribution() {
    for (nodes, expected, undefined) in [(3, 1.4167, 0), (4, 1.7431, 12), (5, 2.5009, 650)] {
        let density =
            Prior::MinimalHoppeBeta(BlockModel::default(), Formula::Printed).on(nodes).unwrap();
        let values: Vec<_> =
            all_dags(nodes).iter().map(|dag| density.log_density(dag).exp()).collect();
        assert!((values.iter().sum::<f64>() - expected).abs() < 1e-4);
        assert_eq!(values.iter().filter(|&&value| value == 0.0).count(), undefined);
    }
}

#[test]
fn sparse_charges_for_each_edge() {
    let dag = parse_edges(5, "1>2 2>3 1>3");
    let log_density = |edge_weight| Prior::Sparse { edge_weight }.on(5).unwrap().log_density(&dag);
    assert!((log_density(None) - 3.0 * 0.2f64.ln()).abs() < 1e-12);
    assert!((log_density(Some(0.5)) - 3.0 * 0.5f64.ln()).abs() < 1e-12);
}

#[test]
fn blocks_larger_than_the_tables_follow_the_formula() {
    // 400 nodes below 400, each with one parent: the urn, Beta(2, 1) with no free edge, and the skeleton.
    let dag = Dag::from_edges(800, (0..400).map(|node| (node, node + 400))).unwrap();
    let absent = 400.0f64 * 399.0;
    let urn = 2.0 * libm::lgamma(400.0) - libm::lgamma(801.0) - 2f64.ln();
    let expected = urn + (2.0 / ((absent + 1.0) * (absent + 2.0))).ln() - 400.0 * 400f64.ln();
    assert!((Prior::default().on(800).unwrap().log_density(&dag) - expected).abs() < 1e-8);
}

#[test]
fn parameters_out_of_range_are_refused() {
    let flat = Beta::new(1.0, 1.0);
    for (alpha, beta) in
        [(0.0, flat), (f64::NAN, flat), (1.0, Beta::new(0.0, 0.0)), (1.0, Beta::new(-1.0, 1.0))]
    {
        assert!(Prior::HoppeBeta(BlockModel::new(alpha, flat, beta)).on(3).is_err());
    }
}
