//! The columns of each result table, beside the rows that fill them.

use hoppe_learn::keys::Values;
use hoppe_learn::priors::PriorSettings;
use hoppe_learn::samplers::SamplerSettings;
use hoppe_learn::{Arrow, Link};
use hoppe_model::Metrics;
use hoppe_report::cell::CellResult;
use hoppe_report::summary::{METRICS, metric_values};
use hoppe_sampler::{Diagnostics, ScoredGraph};
use hoppe_tables::escape::csv_line;

use super::mechanisms::{mechanisms, temperatures};
use super::settings_table::{cells, newer_columns};
use super::table::{Push, ResultTable};
use super::variables::{curves, equations, factors, variables};
use crate::experiment::Experiment;
use crate::fits;
use crate::store::Column::{self, Flag, Float, Int, Long, Text};
use crate::store::{Field, row};

/// `cells` and `summary` come first.
pub fn of(experiment: &Experiment) -> Vec<ResultTable> {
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
        tables.push(rates());
    }
    if experiment.output.draws() > 0 {
        tables.extend([draws(), draw_edges(), ancestors()]);
    }
    if experiment.grid.samplers().any(|sampler| matches!(sampler, SamplerSettings::Posterior(_))) {
        tables.extend([mechanisms(), temperatures()]);
    }
    if fits::measures_links(experiment) {
        tables.extend([variables(), equations(), curves()]);
    }
    let may_have_factors =
        |values: &Values| ["factors", "most_factors"].iter().any(|key| values.get(key).is_some());
    if experiment.grid.settings.iter().flatten().any(may_have_factors) {
        tables.push(factors());
    }
    tables
}

/// `summary.csv` is `cells` joined with `summary`. Both have an `ess`, so the likelihood's is renamed.
pub fn csv_header(tables: &[ResultTable]) -> String {
    let names = |at: usize| tables[at].columns.iter().map(|(name, _)| name.as_str());
    let settings = names(0).map(|name| if name == "ess" { "bdeu_ess" } else { name });
    csv_line(newer_keys_last(
        ["cell"].into_iter().chain(settings).chain(names(1)).collect(),
        tables,
    ))
}

pub fn csv_row(tables: &[ResultTable], experiment: &Experiment, result: &CellResult) -> String {
    let mut fields = vec![result.number.to_string()];
    for table in &tables[..2] {
        (table.rows)(experiment, result, &mut |row| {
            fields.extend(row.iter().map(Field::to_string))
        });
    }
    fields.resize(1 + tables[0].columns.len() + tables[1].columns.len(), String::new());
    csv_line(newer_keys_last(fields, tables))
}

/// No released column may move, since a script may read the file by position.
fn newer_keys_last<T>(mut fields: Vec<T>, tables: &[ResultTable]) -> Vec<T> {
    let newer = newer_columns();
    fields[1 + tables[0].columns.len() - newer..].rotate_left(newer);
    fields
}

fn summary() -> ResultTable {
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
    ResultTable::new("summary", &columns, |_, result, push| {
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

fn chains() -> ResultTable {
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
    ResultTable::new("chains", &columns, |experiment, result, push| {
        for chain in result.fit.chains() {
            push(&row![
                chain.number,
                experiment
                    .chain_seed(&experiment.grid.cell(result.number), chain.number)
                    .to_string(),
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

fn graphs() -> ResultTable {
    let columns = [
        ("rank", Int),
        ("log_prior", Float),
        ("log_likelihood", Float),
        ("log_score", Float),
        ("edges", Int),
        ("layers", Int),
    ];
    ResultTable::new("graphs", &[&columns[..], &metric_columns()].concat(), |_, result, push| {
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

fn graph_edges() -> ResultTable {
    ResultTable::new(
        "graph_edges",
        &[("rank", Int), ("from", Text), ("to", Text)],
        |_, result, push| {
            push_edges(result, result.fit.graphs().iter(), push);
        },
    )
}

fn edges() -> ResultTable {
    ResultTable::new(
        "edges",
        &[("from", Text), ("to", Text), ("probability", Float), ("mcse", Float)],
        |_, result, push| {
            result
                .fit
                .edges()
                .for_each(|edge| push(&row![edge.from, edge.to, edge.probability, edge.error]));
        },
    )
}

fn links() -> ResultTable {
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
        ("confounded", Flag),
        ("lag", Int),
    ];
    ResultTable::new("links", &columns, |_, result, push| {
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
            is_confounded,
            lag,
            ..
        } in result.fit.links()
        {
            let Some(from) = result.fit.variable_of(from) else { continue };
            let [from, to] = [from, to].map(|node| result.names()[node].as_str());
            let sign = strength
                .and_then(|strength| strength.sign)
                .map_or(Field::Null, |sign| Field::Whole(sign.into()));
            push(&row![
                from,
                to,
                probability,
                direction,
                reversible,
                strength.map(|strength| strength.size),
                sign,
                settled,
                arrow.map(Arrow::name),
                error,
                is_confounded,
                lag
            ]);
        }
    })
}

fn layers() -> ResultTable {
    ResultTable::new(
        "layers",
        &[("variable", Text), ("layer", Int), ("probability", Float)],
        |_, result, push| {
            result
                .fit
                .layers()
                .for_each(|place| push(&row![place.variable, place.layer + 1, place.probability]));
        },
    )
}

fn true_edges() -> ResultTable {
    ResultTable::new("true_edges", &[("from", Text), ("to", Text)], |_, result, push| {
        let (names, truth) = (result.names(), result.facts.iter().flat_map(|facts| &facts.truth));
        truth
            .flat_map(|truth| &truth.edges)
            .for_each(|&(from, to)| push(&row![&*names[from], &*names[to]]));
    })
}

fn draws() -> ResultTable {
    let columns = [
        ("draw", Int),
        ("chain", Int),
        ("iteration", Long),
        ("log_prior", Float),
        ("log_likelihood", Float),
        ("log_score", Float),
    ];
    ResultTable::new("draws", &columns, |_, result, push| {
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

fn draw_edges() -> ResultTable {
    ResultTable::new(
        "draw_edges",
        &[("draw", Int), ("from", Text), ("to", Text)],
        |_, result, push| {
            push_edges(result, result.fit.draws().iter().map(|draw| &draw.graph), push);
        },
    )
}

fn ancestors() -> ResultTable {
    let columns = [("from", Text), ("to", Text), ("probability", Float)];
    ResultTable::new("ancestors", &columns, |_, result, push| {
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

fn rates() -> ResultTable {
    let columns = [
        ("setting", Text),
        ("value", Float),
        ("beta1", Float),
        ("beta2", Float),
        ("probability", Float),
    ];
    ResultTable::new("rates", &columns, |_, result, push| {
        let Some(rates) = result.rates() else { return };
        for (value, chance) in [(0.0, 1.0 - rates.layered), (1.0, rates.layered)] {
            push(&row!["layered", value, None::<f64>, None::<f64>, chance]);
        }
        for &(alpha, chance) in &rates.alpha {
            push(&row!["alpha", alpha, None::<f64>, None::<f64>, chance]);
        }
        for (name, betas) in [("adjacent", &rates.adjacent), ("distant", &rates.distant)] {
            for &(beta, chance) in betas {
                push(&row![name, beta.mean(), beta.beta1, beta.beta2, chance]);
            }
        }
    })
}

fn metric_columns() -> [(&'static str, Column); METRICS.len()] {
    METRICS.map(|(name, is_count)| (name, if is_count { Int } else { Float }))
}

pub fn metric_fields(metrics: Option<&Metrics>) -> Vec<Field<'static>> {
    let field = |((_, is_count), value): ((_, bool), Option<f64>)| match is_count {
        true => value.map(|count| count as u64).into(),
        false => value.into(),
    };
    METRICS.into_iter().zip(metrics.map(metric_values).unwrap_or_default()).map(field).collect()
}
