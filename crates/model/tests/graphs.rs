//! Layerings, cycles, equivalence classes and metrics against slow definitions.

use std::collections::{BTreeMap, BTreeSet};

use hoppe_model::{Cpdag, Dag, Layering, Metrics, Random, all_dags};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn each_node_sits_just_above_its_highest_parent(
        nodes in prop_oneof![1usize..8, 60usize..70, 120usize..200], seed: u64
    ) {
        let mut random = Random::new(seed);
        let mut dag = Dag::empty(nodes);
        for _ in 0..3 * nodes {
            let (from, to) = (random.below(nodes), random.below(nodes));
            if let Err(cycle) = dag.add_edge(from, to) {
                prop_assert_eq!(cycle.path.first(), cycle.path.last());
                prop_assert!(cycle.path.windows(2).all(|step| step == [from, to] || dag.has_edge(step[0], step[1])));
                prop_assert!(Dag::from_edges(nodes, dag.edges().chain([(from, to)])).is_err());
            }
        }
        prop_assert_eq!(dag.edges().count(), dag.edge_count());
        let layering = Layering::minimal(&dag);
        let layer = layering.as_slice();
        for node in 0..nodes {
            prop_assert_eq!(layer[node], dag.parents(node).map(|parent| layer[parent] + 1).max().unwrap_or(0));
        }
        prop_assert_eq!(layering.layers(), layer.iter().max().unwrap() + 1);
    }
}

#[test]
fn a_long_path_has_one_layer_for_each_node() {
    let dag = Dag::from_edges(5000, (1..5000).map(|node| (node, node - 1))).unwrap();
    assert_eq!(Layering::minimal(&dag).layers(), 5000);
}

#[test]
fn an_edge_is_directed_exactly_when_its_whole_class_agrees() {
    let mut classes = BTreeMap::<_, Vec<Dag>>::new();
    for dag in all_dags(5) {
        let skeleton: BTreeSet<_> = dag.edges().map(|(a, b)| (a.min(b), a.max(b))).collect();
        let colliders: BTreeSet<_> =
            (dag.edges().flat_map(|(a, child)| dag.parents(child).map(move |b| (a, b, child))))
                .filter(|&(a, b, _)| a < b && !skeleton.contains(&(a, b)))
                .collect();
        classes.entry((skeleton, colliders)).or_default().push(dag);
    }
    assert_eq!(classes.len(), 8782);
    for members in classes.values() {
        for dag in members {
            let class = Cpdag::of(dag);
            for (from, to) in dag.edges() {
                assert_eq!(
                    class.is_directed(from, to),
                    members.iter().all(|other| other.has_edge(from, to))
                );
            }
            assert_eq!(class.distance(&Cpdag::of(&members[0])), 0);
        }
    }
}

#[test]
fn metrics_of_a_worked_example() {
    let truth = Dag::from_edges(5, [(0, 2), (1, 2), (2, 3), (3, 4)]).unwrap();
    // One edge right, one reversed, one false, two missed.
    let found = Dag::from_edges(5, [(0, 2), (2, 1), (0, 4)]).unwrap();
    let metrics = Metrics::new(&found, &truth);
    assert_eq!(
        (metrics.tpr, metrics.spc, metrics.directed_tpr),
        (Some(0.5), Some(0.8), Some(0.25))
    );
    assert_eq!((metrics.precision, metrics.f1), (Some(2.0 / 3.0), Some(4.0 / 7.0)));
    assert_eq!((metrics.shd, metrics.cpdag_shd), (4, 5));
    // The layerings have 2 and 1 of 10 pairs together, and share none.
    assert!((metrics.layer_ari - (0.0 - 0.2) / (1.5 - 0.2)).abs() < 1e-12);
}

#[test]
fn ratios_without_a_denominator_are_absent() {
    let metrics = Metrics::new(&Dag::empty(3), &Dag::empty(3));
    assert_eq!(
        (metrics.tpr, metrics.precision, metrics.shd, metrics.layer_ari),
        (None, None, 0, 1.0)
    );
}

#[test]
fn a_class_that_keeps_some_edges_is_directed_where_all_its_members_agree() {
    let (dags, mut random) = (hoppe_model::all_dags(5), Random::new(1));
    let classes: Vec<_> = dags.iter().map(Cpdag::of).collect();
    // Dense graphs are where the third and fourth rules apply.
    let dense = dags.iter().zip(&classes).filter(|(dag, _)| dag.edge_count() >= 7);
    for (dag, class) in dense.step_by(17) {
        let is_member = |(other, own): &(&Dag, &Cpdag)| {
            other.edge_count() == dag.edge_count() && own.distance(class) == 0
        };
        let members: Vec<_> =
            dags.iter().zip(&classes).filter(is_member).map(|(member, _)| member).collect();
        for _ in 0..10 {
            let kept: Vec<_> = dag.edges().filter(|_| random.below(4) == 0).collect();
            let found = Cpdag::keeping(dag, |from, to| kept.contains(&(from, to)));
            let left = members
                .iter()
                .filter(|member| kept.iter().all(|&(from, to)| member.has_edge(from, to)));
            for (from, to) in dag.edges() {
                let agree = left.clone().all(|member| member.has_edge(from, to));
                assert_eq!(found.is_directed(from, to), agree, "{dag:?} keeping {kept:?}");
            }
        }
    }
}
