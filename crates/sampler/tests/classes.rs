//! Classes given a graph, against enumeration and against planted ones.

use hoppe_model::{Beta, BlockModel, Dag, Prior, Random, all_layerings};
use hoppe_sampler::Classes;

#[test]
fn classes_equal_enumeration_with_unobserved_pairs_summed_out() {
    let edges = [(0, 2), (1, 2), (2, 3)];
    let adjacent_only = BlockModel::new(2.0, Beta::new(1.0, 1.0), Beta::new(0.0, 1.0));
    for (model, unobserved) in [
        (BlockModel::default(), &[][..]),
        (BlockModel::default(), &[(0, 4), (4, 0), (1, 3)]),
        (adjacent_only, &[(4, 3)]),
    ] {
        let density = Prior::HoppeBeta(model.clone()).on(5).unwrap();
        let completions = (0..1 << unobserved.len()).filter_map(|chosen: usize| {
            let more = unobserved
                .iter()
                .enumerate()
                .filter(|(at, _)| chosen >> at & 1 == 1)
                .map(|(_, &pair)| pair);
            Dag::from_edges(5, edges.into_iter().chain(more)).ok()
        });
        let exact: Vec<_> = all_layerings(5)
            .into_iter()
            .map(|z| {
                (completions.clone().map(|dag| density.log_joint(&dag, &z).exp()).sum::<f64>(), z)
            })
            .collect();
        let chance = |holds: &dyn Fn(&[usize]) -> bool| {
            exact.iter().filter(|(_, z)| holds(z.as_slice())).map(|(weight, _)| weight).sum::<f64>()
        };

        let found =
            Classes::find(&Dag::from_edges(5, edges).unwrap(), unobserved, &model, 10_000, 1)
                .unwrap();
        for (a, b) in (0..25).map(|pair| (pair / 5, pair % 5)) {
            assert!(
                (found.together[a][b] - chance(&|z| z[a] == z[b]) / chance(&|_| true)).abs()
                    < 0.012
            );
            assert!(
                (found.probabilities[a].get(b).unwrap_or(&0.0)
                    - chance(&|z| z[a] == b) / chance(&|_| true))
                .abs()
                    < 0.012
            );
        }
        assert!(
            (found.best_log_joint
                - exact.iter().map(|(weight, _)| weight.ln()).fold(f64::MIN, f64::max))
            .abs()
                < 1e-9
        );
    }
}

#[test]
fn three_planted_classes_among_sixty_are_recovered() {
    let (mut random, class) = (Random::new(1), |node: usize| node % 3);
    let (mut edges, mut unobserved) = (Vec::new(), Vec::new());
    for (from, to) in (0..3600).map(|pair| (pair / 60, pair % 60)) {
        // The first nodes' parents are all hidden, so the minimal layering is not the answer.
        if random.below(10) == 0 || to < 2 {
            unobserved.push((from, to));
        } else if class(from) < class(to)
            && random.unit() < [0.0, 0.5, 0.1][class(to) - class(from)]
        {
            edges.push((from, to));
        }
    }
    let found = Classes::find(
        &Dag::from_edges(60, edges).unwrap(),
        &unobserved,
        &BlockModel::default(),
        300,
        1,
    )
    .unwrap();
    assert!(found.best.iter().copied().eq((0..60).map(class)));
    assert!(found.together[1][4] > 0.9 && found.together[0][1] < 0.1);
}
