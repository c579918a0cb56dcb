//! The columns of each result table, beside the rows that fill them.

use hoppe_learn::priors::PriorSettings;
use hoppe_learn::{Arrow, Link};
use hoppe_sampler::{Diagnostics, ScoredGraph};

use super::cell::CellResult;
use super::metrics::{METRICS, metric_fields};
use super::settings_table::{cells, newer_columns};
use super::table::{Push, Table};
use crate::escape::csv_line;
use crate::experiment::Experiment;
use crate::store::Column::{Flag, Float, Int, Long, Text};
use crate::store::{Field, row};

/// `cells` and `summary` come first.
pub fn of(experiment: &Experiment) -> Vec<Table> {
    let mut tables = vec![
        cells(),
        summary(),
        chains(),
        graphs(),
        graph_edges(),
        edges(),
        links(),
        layers(),
        true_edges(),
    ];
    if experiment.grid.priors().iter().any(|prior| matches!(prior, PriorSettings::LearnedRates(_)))
    {
        tables.push(super::rates::table());
    }
    if experiment.output.draws() > 0 {
        tables.extend([draws(), draw_edges(), ancestors()]);
    }
    tables
}

/// `summary.csv` is `cells` joined with `summary`. Both have an `ess`, so the likelihood's is renamed.
pub fn csv_header(tables: &[Table]) -> String {
    let names = |at: usize| tables[at].columns.iter().map(|(name, _)| name.as_str());
    let settings = names(0).map(|name| if name == "ess" { "bdeu_ess" } else { name });
    csv_line(newer_keys_last(
        ["cell"].into_iter().chain(settings).chain(names(1)).collect(),
        tables,
    ))
}

pub fn csv_row(tables: &[Table], result: &CellResult) -> String {
    let mut fields = vec![result.cell.number.to_string()];
    for table in &tables[..2] {
        (table.rows)(result, &mut |row| fields.extend(row.iter().map(Field::to_string)));
    }
    fields.resize(1 + tables[0].columns.len() + tables[1].columns.len(), String::new());
    csv_line(newer_keys_last(fields, tables))
}

/// No released column may move, since a script may read the file by position.
fn newer_keys_last<T>(mut fields: Vec<T>, tables: &[Table]) -> Vec<T> {
    let newer = newer_columns();
    fields[1 + tables[0].columns.len() - newer..].rotate_left(newer);
    fields
}

fn summary() -> Table {
    let columns = [
        ("best_log_score", Float),
        ("tpr_mean", Float),
        ("tpr_sd", Float),
        ("spc_mean", Float),
        ("spc_sd", Float),
        ("rhat", Float),
        ("ess", Float),
        ("max_edge_gap", Float),
        ("converged", Flag),
        ("chains", Int),
        ("true_log_score", Float),
        ("max_edge_mcse", Float),
        ("chains_at_best", Int),
    ];
    Table::new("summary", &columns, |result, push| {
        let (tpr, spc) =
            (result.spread(|metrics| metrics.tpr), result.spread(|metrics| metrics.spc));
        let truth = result.facts.as_ref().and_then(|facts| facts.truth.as_ref());
        let true_log_score =
            truth.map(|truth| truth.log_prior.unwrap_or(f64::NEG_INFINITY) + truth.log_likelihood);
        let mut row = row![result.best().map(ScoredGraph::log_score)].to_vec();
        row.extend([tpr, spc].into_iter().flat_map(|spread| {
            row![spread.map(|spread| spread.mean), spread.and_then(|spread| spread.sd)]
        }));
        let checks = result.fit.pooled().diagnostics.as_ref();
        let figure = |figure: fn(&Diagnostics) -> Option<f64>| checks.and_then(figure);
        row.extend(row![
            figure(|checks| checks.rhat),
            figure(|checks| checks.ess),
            figure(|checks| checks.max_edge_gap),
            checks.map(Diagnostics::converged)
        ]);
        row.extend(row![
            result.fit.chains().len(),
            true_log_score,
            figure(|checks| Some(checks.max_edge_error)),
            result.fit.pooled().chains_at_best
        ]);
        if !result.fit.chains().is_empty() {
            push(&row);
        }
    })
}

fn chains() -> Table {
    let columns = [
        ("chain", Int),
        ("seed", Text),
        ("iterations", Long),
        ("seconds", Float),
        ("acceptance_rate", Float),
        ("best_log_score", Float),
        ("burn_in", Long),
        ("proposals", Long),
    ];
    Table::new("chains", &columns, |result, push| {
        for chain in result.fit.chains() {
            push(&row![
                chain.number,
                result.experiment.chain_seed(&result.cell, chain.number).to_string(),
                chain.iterations,
                chain.seconds,
                chain.acceptance_rate,
                chain.best_log_score,
                chain.burn_in,
                chain.proposals
            ]);
        }
    })
}

fn graphs() -> Table {
    let columns = [
        ("rank", Int),
        ("log_prior", Float),
        ("log_likelihood", Float),
        ("log_score", Float),
        ("edges", Int),
        ("layers", Int),
    ];
    Table::new("graphs", &[&columns[..], &METRICS].concat(), |result, push| {
        for (at, graph) in result.fit.pooled().graphs.iter().enumerate() {
            let row = row![
                at + 1,
                graph.log_prior,
                graph.log_likelihood,
                graph.log_score(),
                graph.edges().len(),
                graph.layers()
            ];
            push(&[&row[..], &metric_fields(result.metrics.get(at))].concat());
        }
    })
}

fn graph_edges() -> Table {
    Table::new("graph_edges", &[("rank", Int), ("from", Text), ("to", Text)], |result, push| {
        push_edges(result, result.fit.graphs().iter(), push);
    })
}

fn edges() -> Table {
    Table::new(
        "edges",
        &[("from", Text), ("to", Text), ("probability", Float), ("mcse", Float)],
        |result, push| {
            result
                .fit
                .edges()
                .for_each(|edge| push(&row![edge.from, edge.to, edge.probability, edge.error]));
        },
    )
}

fn links() -> Table {
    let columns = [
        ("from", Text),
        ("to", Text),
        ("probability", Float),
        ("direction", Float),
        ("reversible", Float),
        ("strength", Float),
        ("sign", Int),
        ("settled", Flag),
        ("arrow", Text),
        ("mcse", Float),
    ];
    Table::new("links", &columns, |result, push| {
        for &Link {
            from,
            to,
            probability,
            direction,
            reversible,
            strength,
            settled,
            arrow,
            error,
            ..
        } in result.fit.links()
        {
            let [from, to] = [from, to].map(|node| result.names()[node].as_str());
            let sign = strength
                .and_then(|own| own.sign)
                .map_or(Field::Null, |sign| Field::Whole(sign.into()));
            push(&row![
                from,
                to,
                probability,
                direction,
                reversible,
                strength.map(|own| own.size),
                sign,
                settled,
                arrow.map(Arrow::name),
                error
            ]);
        }
    })
}

fn layers() -> Table {
    Table::new(
        "layers",
        &[("variable", Text), ("layer", Int), ("probability", Float)],
        |result, push| {
            result
                .fit
                .layers()
                .for_each(|place| push(&row![place.variable, place.layer + 1, place.probability]));
        },
    )
}

fn true_edges() -> Table {
    Table::new("true_edges", &[("from", Text), ("to", Text)], |result, push| {
        let (names, truth) = (result.names(), result.facts.iter().flat_map(|facts| &facts.truth));
        truth
            .flat_map(|truth| &truth.edges)
            .for_each(|&(from, to)| push(&row![&*names[from], &*names[to]]));
    })
}

fn draws() -> Table {
    let columns = [
        ("draw", Int),
        ("chain", Int),
        ("iteration", Long),
        ("log_prior", Float),
        ("log_likelihood", Float),
        ("log_score", Float),
    ];
    Table::new("draws", &columns, |result, push| {
        for (at, draw) in result.fit.draws().iter().enumerate() {
            let graph = &draw.graph;
            push(&row![
                at + 1,
                draw.chain,
                draw.iteration,
                graph.log_prior,
                graph.log_likelihood,
                graph.log_score()
            ]);
        }
    })
}

fn draw_edges() -> Table {
    Table::new("draw_edges", &[("draw", Int), ("from", Text), ("to", Text)], |result, push| {
        push_edges(result, result.fit.draws().iter().map(|draw| &draw.graph), push);
    })
}

fn ancestors() -> Table {
    let columns = [("from", Text), ("to", Text), ("probability", Float)];
    Table::new("ancestors", &columns, |result, push| {
        for pair in result.fit.ancestors() {
            push(&row![&*result.names()[pair.from], &*result.names()[pair.to], pair.probability]);
        }
    })
}

/// Each graph's edges, after its number from 1.
fn push_edges<'a>(result: &CellResult, graphs: impl Iterator<Item = &'a ScoredGraph>, push: Push) {
    for (graph, number) in graphs.zip(1usize..) {
        result
            .fit
            .named_edges(graph)
            .for_each(|(from, to)| push(&[number.into(), from.into(), to.into()]));
    }
}
