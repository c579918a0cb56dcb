use std::sync::atomic::{AtomicBool, Ordering};

use hoppe_learn::model::{Dag, Likelihood, Prior, Scorer, all_dags};
use hoppe_learn::samplers::Map;
use hoppe_learn::{Control, Fit, Settings, learn, learn_with};

use crate::{brief, garden};

fn exact_edges(fit: &Fit) -> [[f64; 4]; 4] {
    let mut scorer =
        Scorer::new(fit.table().unwrap().data().clone(), Likelihood::default()).unwrap();
    let prior = Prior::default().on(4).unwrap();
    let dags: Vec<Dag> = all_dags(4).into_iter().collect();
    let scores: Vec<_> =
        dags.iter().map(|dag| scorer.graph(dag) + prior.log_density(dag)).collect();
    let total: f64 = scores.iter().map(|score| (score - scores[0]).exp()).sum();
    let mut edges = [[0.0; 4]; 4];
    for (dag, score) in dags.iter().zip(&scores) {
        dag.edges().for_each(|(from, to)| edges[from][to] += (score - scores[0]).exp() / total);
    }
    edges
}

#[test]
fn the_defaults_give_the_exact_posterior_and_a_sample_of_it() {
    let fit = learn(garden(40), &Settings::default()).unwrap();
    assert!(fit.converged() && !fit.was_cancelled());
    let (exact, draws) = (exact_edges(&fit), fit.draws());
    assert_eq!((fit.pooled().edges.len(), draws.len()), (12, 1000));
    for (edge, named) in fit.pooled().edges.iter().zip(fit.edges()) {
        assert_eq!([named.from, named.to], [edge.from, edge.to].map(|node| &fit.names()[node]));
        assert!((named.probability - exact[edge.from][edge.to]).abs() < 0.02, "{named:?}");
        let has_it =
            |draw: &&hoppe_learn::Draw| draw.graph.edges().any(|pair| pair == (edge.from, edge.to));
        let share = draws.iter().filter(has_it).count() as f64 / 1000.0;
        assert!((share - exact[edge.from][edge.to]).abs() < 0.06, "{named:?}: {share}");
    }
    for chain in fit.chains() {
        let of_chain = draws.iter().filter(|draw| draw.chain == chain.number);
        assert_eq!(of_chain.filter(|draw| Some(draw.iteration) > chain.burn_in).count(), 250);
    }
}

#[test]
fn iterations_give_the_same_bits_on_any_threads_and_another_seed_does_not() {
    let mut settings = brief();
    settings.sampling.chains = 11;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let alone = learn(garden(40), &settings).unwrap();
    let pooled = learn_with(garden(40), &settings, Control::default().on(&pool)).unwrap();
    assert!(alone.pooled() == pooled.pooled() && alone.draws() == pooled.draws());
    assert_eq!(alone.draws().len(), 1000);
    assert!(alone.draws() != learn(garden(40), &settings.with_seed(2)).unwrap().draws());
}

#[test]
fn knowledge_holds_in_every_draw() {
    let mut settings = brief();
    settings.knowledge.required = vec![("wet".into(), "coin".into())];
    settings.knowledge.forbidden = vec![("rain".into(), "wet".into())];
    let fit = learn(garden(200), &settings).unwrap();
    assert!(!fit.draws().is_empty());
    for draw in fit.draws() {
        let edges: Vec<_> = fit.named_edges(&draw.graph).collect();
        assert!(edges.contains(&("wet", "coin")) && !edges.contains(&("rain", "wet")));
    }
}

#[test]
fn an_optimiser_gives_the_best_graph_and_no_draws() {
    let fit = learn(garden(500), &Settings::default().with_sampler(Map::default())).unwrap();
    let best: Vec<_> = fit.named_edges(fit.best().unwrap()).collect();
    assert!(best.contains(&("rain", "wet")) && best.contains(&("hose", "wet")), "{best:?}");
    assert!(fit.draws().is_empty() && !fit.converged());
}

#[test]
fn progress_rises_to_the_whole_budget() {
    let mut seen = Vec::new();
    let control = Control::default().with_progress(|progress| seen.push(progress));
    learn_with(garden(40), &brief(), control).unwrap();
    assert!(seen.is_sorted_by_key(|progress| progress.iterations));
    assert_eq!(seen.last().map(|last| (last.share, last.iterations)), Some((1.0, 1200)));
}

/// Cancels once the chains have made so many iterations in all.
fn cancelled(settings: &Settings, iterations: u64) -> Fit {
    let stop = AtomicBool::new(iterations == 0);
    let control = Control::default().cancelled_by(&stop).with_progress(|progress| {
        stop.store(progress.iterations >= iterations, Ordering::Relaxed);
    });
    let fit = learn_with(garden(40), settings, control).unwrap();
    assert!(fit.was_cancelled());
    fit
}

#[test]
fn a_cancelled_run_returns_what_it_has() {
    let endless = Settings::default().with_iterations(1 << 35);
    let fit = cancelled(&endless, 0);
    assert!(fit.best().is_none() && fit.chains().is_empty() && fit.names().len() == 4);

    // In burn-in there are good graphs, and nothing that could pass for a probability.
    let fit = cancelled(&endless, 1);
    assert!(fit.best().is_some() && fit.edges().len() == 0 && !fit.converged());
    assert!(fit.links().is_empty() && fit.rates(&Default::default()).is_none());

    let mut sampler = hoppe_learn::samplers::Posterior::default();
    sampler.burn_in = 1e-9;
    let fit = cancelled(&endless.with_sampler(sampler), 40_000);
    let exact = exact_edges(&fit);
    assert_eq!((fit.edges().len(), fit.chains().len()), (12, 4));
    for edge in &fit.pooled().edges {
        assert!((edge.probability - exact[edge.from][edge.to]).abs() < 0.1);
    }
    assert!(fit.draws().len() > 500);
}
