//! How a graph differs from the truth, as columns.

use hoppe_model::Metrics;

use crate::store::Column::{self, Float, Int};
use crate::store::{Field, row};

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
            .to_vec()
    })
}

pub fn describe_metrics(metrics: &Metrics) -> impl Iterator<Item = (&'static str, String)> {
    let shown = |field| match field {
        Field::Null => "undefined".into(),
        Field::Float(value) => format!("{value:.4}"),
        Field::Whole(_) | Field::Text(_) | Field::Flag(_) => field.to_string(),
    };
    METRICS
        .into_iter()
        .map(|(name, _)| name)
        .zip(metric_fields(Some(metrics)).into_iter().map(shown))
}
