//! The columns of each result table, beside the rows that fill them.

use std::sync::LazyLock;

use arrow_array::RecordBatch;
use hoppe_model::Metrics;
use hoppe_sampler::{Diagnostics, ScoredGraph};

use super::cell::CellResult;
use crate::error::Result;
use crate::escape::csv_line;
use crate::experiment::sections::{AXES, data};
use crate::experiment::{Key, Section, Type};
use crate::store::Column::{self, Flag, Float, Int, Long, Text};
use crate::store::{Field, Rows};

type Push<'a> = &'a mut dyn FnMut(Vec<Field>);

pub struct Table {
    pub name: &'static str,
    /// All but the first, which is always `cell`.
    columns: Vec<(String, Column)>,
    rows: fn(&CellResult, Push),
}

macro_rules! row {
    ($($field:expr),+ $(,)?) => { vec![$(Field::from($field)),+] };
}

pub const METRICS: [(&str, Column); 8] = [
    ("tpr", Float),
    ("spc", Float),
    ("directed_tpr", Float),
    ("precision", Float),
    ("f1", Float),
    ("shd", Int),
    ("cpdag_shd", Int),
    ("layer_ari", Float),
];

pub fn metric_fields(metrics: Option<&Metrics>) -> Vec<Field<'static>> {
    metrics.map_or(vec![Field::Null; METRICS.len()], |m| {
        row![m.tpr, m.spc, m.directed_tpr, m.precision, m.f1, m.shd, m.cpdag_shd, m.layer_ari]
    })
}

pub fn all() -> &'static [Table] {
    static ALL: LazyLock<Vec<Table>> = LazyLock::new(|| {
        vec![cells(), summary(), chains(), graphs(), graph_edges(), edges(), layers(), true_edges()]
    });
    &ALL
}

impl Table {
    fn new(name: &'static str, columns: &[(&str, Column)], rows: fn(&CellResult, Push)) -> Self {
        Self {
            name,
            columns: columns.iter().map(|&(name, column)| (name.into(), column)).collect(),
            rows,
        }
    }

    pub fn batch(&self, cells: &[CellResult]) -> Result<RecordBatch> {
        let mut rows = Rows::new(&[&[("cell".into(), Int)], &self.columns[..]].concat());
        for result in cells {
            (self.rows)(result, &mut |mut row| {
                row.insert(0, result.cell.number.into());
                rows.push(&row);
            });
        }
        rows.into_batch()
    }
}

/// `summary.csv` is `cells` joined with `summary`. Both have an `ess`, so the likelihood's is renamed.
pub fn csv_header() -> String {
    let names = |at: usize| all()[at].columns.iter().map(|(name, _)| name.as_str());
    let settings = names(0).map(|name| if name == "ess" { "bdeu_ess" } else { name });
    csv_line(["cell"].into_iter().chain(settings).chain(names(1)))
}

pub fn csv_row(result: &CellResult) -> String {
    let mut fields = vec![result.cell.number.to_string()];
    for table in &all()[..2] {
        (table.rows)(result, &mut |row| fields.extend(row.iter().map(Field::to_string)));
    }
    fields.resize(
        1 + all()[..2].iter().map(|table| table.columns.len()).sum::<usize>(),
        String::new(),
    );
    csv_line(fields)
}

/// The keys that have no column among the first of `cells`, each with its axis.
fn settings() -> impl Iterator<Item = (usize, &'static Key)> {
    let keys = |(axis, section): (usize, &'static Section)| {
        section.keys.iter().map(move |key| (axis, key))
    };
    AXES.into_iter()
        .enumerate()
        .flat_map(keys)
        .filter(|(_, key)| !["kind", "rows", "replicates"].contains(&key.name))
}

fn cells() -> Table {
    let first = [
        ("data", Text),
        ("rows", Int),
        ("replicate", Int),
        ("prior", Text),
        ("likelihood", Text),
        ("sampler", Text),
    ];
    let mut table = Table::new("cells", &first, |result, push| {
        let cell = &result.cell;
        let rows =
            result.facts.as_ref().map(|facts| facts.rows as u64).or(cell.data().count("rows"));
        let mut row = row![
            data::name(cell.data()),
            rows,
            u64::from(cell.replicate),
            cell.prior().kind(),
            cell.likelihood().kind(),
            cell.sampler().kind()
        ];
        for (axis, key) in settings() {
            let (settings, name) = (cell.axis(axis), key.name);
            row.extend(match key.holds {
                Type::Count(..) => row![settings.count(name)],
                Type::Positive | Type::Share => row![settings.number(name)],
                Type::Beta => row![
                    settings.beta(name).map(|beta| beta.beta1),
                    settings.beta(name).map(|beta| beta.beta2)
                ],
                _ => row![settings.get(name).map(|_| settings.shown(name))],
            });
        }
        push(row);
    });
    for (_, key) in settings() {
        let name = key.name.to_string();
        table.columns.extend(match key.holds {
            Type::Count(..) => vec![(name, Long)],
            Type::Positive | Type::Share => vec![(name, Float)],
            Type::Beta => vec![(format!("{name}_beta1"), Float), (format!("{name}_beta2"), Float)],
            _ => vec![(name, Text)],
        });
    }
    table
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
        let mut row = row![result.best().map(ScoredGraph::log_score)];
        row.extend([tpr, spc].into_iter().flat_map(|spread| {
            row![spread.map(|spread| spread.mean), spread.and_then(|spread| spread.sd)]
        }));
        let checks = result.pooled.diagnostics.as_ref();
        let figure = |figure: fn(&Diagnostics) -> Option<f64>| checks.and_then(figure);
        row.extend(row![
            figure(|checks| checks.rhat),
            figure(|checks| checks.ess),
            figure(|checks| checks.max_edge_gap),
            checks.map(Diagnostics::converged)
        ]);
        row.extend(row![
            result.chains.len(),
            true_log_score,
            figure(|checks| Some(checks.max_edge_error)),
            result.pooled.chains_at_best
        ]);
        if !result.chains.is_empty() {
            push(row);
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
        for chain in &result.chains {
            push(row![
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
        for (at, graph) in result.pooled.graphs.iter().enumerate() {
            let row = row![
                at + 1,
                graph.log_prior,
                graph.log_likelihood,
                graph.log_score(),
                graph.edges().len(),
                graph.layers()
            ];
            push([row, metric_fields(result.metrics.get(at))].concat());
        }
    })
}

fn graph_edges() -> Table {
    Table::new("graph_edges", &[("rank", Int), ("from", Text), ("to", Text)], |result, push| {
        let names = result.names();
        for (at, graph) in result.pooled.graphs.iter().enumerate() {
            graph.edges().for_each(|(from, to)| push(row![at + 1, &*names[from], &*names[to]]));
        }
    })
}

fn edges() -> Table {
    Table::new(
        "edges",
        &[("from", Text), ("to", Text), ("probability", Float), ("mcse", Float)],
        |result, push| {
            let names = result.names();
            result.pooled.edges.iter().for_each(|edge| {
                push(row![&*names[edge.from], &*names[edge.to], edge.probability, edge.error])
            });
        },
    )
}

fn layers() -> Table {
    Table::new(
        "layers",
        &[("variable", Text), ("layer", Int), ("probability", Float)],
        |result, push| {
            let names = result.names();
            result.pooled.layers.iter().for_each(|place| {
                push(row![&*names[place.node], place.layer + 1, place.probability])
            });
        },
    )
}

fn true_edges() -> Table {
    Table::new("true_edges", &[("from", Text), ("to", Text)], |result, push| {
        let (names, truth) = (result.names(), result.facts.iter().flat_map(|facts| &facts.truth));
        truth
            .flat_map(|truth| &truth.edges)
            .for_each(|&(from, to)| push(row![&*names[from], &*names[to]]));
    })
}
