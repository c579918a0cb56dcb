//! The automatic model's links, against the enumeration of all graphs.

use hoppe_learn::model::{AdaptiveScores, Cpdag, Dag, Random, ScoreSource, all_dags};
use hoppe_learn::samplers::{Gibbs, SamplerSettings};
use hoppe_learn::{Column, Fit, Frame, Link, Settings, learn};

use crate::garden;

fn between<'a>(fit: &'a Fit, a: &str, b: &str) -> &'a Link {
    let ends = |link: &Link| [link.from, link.to].map(|node| fit.names()[node].as_str());
    fit.links().iter().find(|link| ends(link) == [a, b] || ends(link) == [b, a]).unwrap()
}

#[test]
fn samplers_give_the_exact_links_under_the_automatic_model() {
    // `gibbs` is slow to turn an edge round.
    for (sampler, iterations) in
        [(SamplerSettings::default(), 25_000), (Gibbs::default().into(), 250_000)]
    {
        let mut settings = Settings::auto().with_sampler(sampler).with_iterations(iterations);
        settings.sampling.draws = 10_000;
        let fit = learn(garden(30), &settings).unwrap();
        let mut scorer = AdaptiveScores::new(fit.table().unwrap().data().clone()).scorer();
        let (prior, dags) = (settings.prior.prior().on(4).unwrap(), all_dags(4));
        let mut weight = |dag: &Dag| {
            let families =
                (0..4).map(|node| scorer.family(node, &Vec::from_iter(dag.parents(node))));
            (families.sum::<f64>() + prior.log_density(dag)).exp()
        };
        let weights: Vec<_> = dags.iter().map(&mut weight).collect();
        let mass = |has: &dyn Fn(&Dag) -> bool| {
            dags.iter()
                .zip(&weights)
                .filter(|(dag, _)| has(dag))
                .map(|(_, weight)| weight)
                .sum::<f64>()
                / weights.iter().sum::<f64>()
        };
        assert_eq!(fit.links().len(), 6);
        for &Link { from, to, probability, direction, reversible, .. } in fit.links() {
            let is_free = |dag: &Dag, a, b| dag.has_edge(a, b) && !Cpdag::of(dag).is_directed(a, b);
            for (found, exact) in [
                (probability, mass(&|dag| dag.has_edge(from, to) || dag.has_edge(to, from))),
                (probability * direction, mass(&|dag| dag.has_edge(from, to))),
                (
                    probability * reversible.unwrap(),
                    mass(&|dag| is_free(dag, from, to) || is_free(dag, to, from)),
                ),
            ] {
                assert!((found - exact).abs() < 0.015, "{found} and {exact} for {from} and {to}");
            }
        }
    }
}

/// `a - b - c - d`, in which `c` is the opposite of `b`. `set` names `b` in rows where it is a coin.
fn chain(is_set: fn(usize) -> bool) -> Frame {
    let (mut random, mut last) = (Random::new(4), vec![false; 600]);
    let columns = [("a", 0.5), ("b", 0.15), ("c", 0.85), ("d", 0.15)].map(|(name, flips)| {
        for (row, value) in last.iter_mut().enumerate() {
            *value ^= random.unit() < if name == "b" && is_set(row) { 0.5 } else { flips };
        }
        Column::flags(name, last.clone())
    });
    let set = Column::text("set", (0..600).map(|row| is_set(row).then_some("b")));
    Frame::new(columns.into_iter().chain([set])).unwrap()
}

fn arrows(frame: Frame, change: impl FnOnce(&mut Settings)) -> (Fit, Vec<String>) {
    let mut settings = Settings::auto().with_iterations(2000);
    settings.preparation.interventions = Some("set".into());
    change(&mut settings);
    let fit = learn(frame, &settings).unwrap();
    let sure = fit.links().iter().filter(|link| link.probability > 0.5 && link.is_directed());
    let arrows = sure.map(|link| fit.names()[link.from].clone() + &fit.names()[link.to]).collect();
    (fit, arrows)
}

#[test]
fn a_chain_has_signs_and_no_arrows_and_its_consensus_has_no_collider() {
    let (fit, arrows) = arrows(chain(|_| false), |_| ());
    assert!(arrows.is_empty());
    for (a, b, sign) in [("a", "b", 1), ("b", "c", -1), ("c", "d", 1)] {
        let strength = between(&fit, a, b).strength.unwrap();
        assert!((strength.size - 0.7).abs() < 0.07 && strength.sign == Some(sign), "{strength:?}");
    }
    let consensus = fit.consensus();
    assert!(consensus.edge_count() == 3 && (0..4).all(|node| consensus.parents(node).count() < 2));
}

#[test]
fn knowledge_and_interventions_settle_directions_and_what_follows_from_them() {
    let edge = |from: &str, to: &str| vec![(from.to_string(), to.to_string())];
    let known = |change: &dyn Fn(&mut Settings)| arrows(chain(|_| false), change).1;
    assert_eq!(known(&|all| all.knowledge.required = edge("b", "c")), ["bc", "cd"]);
    assert_eq!(known(&|all| all.knowledge.forbidden = edge("b", "c")), ["ba", "cb"]);
    assert_eq!(
        known(&|all| all.knowledge.tiers = vec![vec!["a".into()], vec!["b".into()]]),
        ["ab", "bc", "cd"]
    );
    assert_eq!(arrows(chain(|row| row % 3 == 0), |_| ()).1, ["ab", "bc", "cd"]);
}

#[test]
fn independent_columns_get_no_link() {
    let mut random = Random::new(5);
    for (rows, states) in [(60, 2), (60, 5), (200, 3), (2000, 4)] {
        let column = |node: usize| {
            Column::numbers(&node.to_string(), (0..rows).map(|_| random.below(states) as f64))
        };
        let frame = Frame::new((0..15).map(column)).unwrap();
        let fit = learn(frame, &Settings::auto().with_iterations(1000)).unwrap();
        assert_eq!(fit.consensus().edge_count(), 0, "{rows} rows of {states} states");
    }
}

#[test]
fn a_conditioned_variable_is_a_parent_and_no_part_of_the_prior() {
    let mut settings = Settings::auto().with_iterations(400);
    // The data alone would make `wet` the child of both its links.
    settings.knowledge.conditioned = vec!["wet".into()];
    let fit = learn(garden(400), &settings).unwrap();
    assert!(fit.edges().all(|edge| edge.to != "wet"));
    let of_wet: Vec<_> =
        fit.links().iter().filter(|link| link.from == 0 && link.probability > 0.9).collect();
    assert!(
        of_wet.len() == 2
            && of_wet.iter().all(|link| link.arrow == Some(hoppe_learn::Arrow::Knowledge))
    );
    assert!(fit.layers().all(|place| (place.layer == 0) == (place.variable == "wet")));

    // Its prior's settings are those that the same graphs give without the conditioned variable.
    let rates = hoppe_learn::priors::LearnedRates::default();
    let rest = fit.draws().iter().map(|draw| {
        let edges =
            draw.graph.edges().filter(|&(from, _)| from > 0).map(|(from, to)| (from - 1, to - 1));
        hoppe_learn::model::Dag::from_edges(3, edges).unwrap()
    });
    assert_eq!(fit.rates(&rates), hoppe_learn::model::LearnedRates::default().posterior(3, rest));

    let refusal = |change: &dyn Fn(&mut hoppe_learn::Knowledge)| {
        let mut settings = settings.clone();
        change(&mut settings.knowledge);
        learn(garden(50), &settings).unwrap_err().to_string()
    };
    assert!(
        refusal(&|known| known.required.push(("rain".into(), "wet".into()))).contains("no parents")
    );
    assert!(refusal(&|known| known.conditioned.push("batch".into())).contains("`batch`"));
    assert!(
        refusal(&|known| known.conditioned.extend(["rain", "coin", "hose"].map(Into::into)))
            .contains("modelled")
    );
}
