//! How a graph differs from the truth, as named figures.

use hoppe_model::Metrics;

/// Each name, and whether it is that of a count.
pub const METRICS: [(&str, bool); 8] = [
    ("tpr", false),
    ("spc", false),
    ("directed_tpr", false),
    ("precision", false),
    ("f1", false),
    ("shd", true),
    ("cpdag_shd", true),
    ("layer_ari", false),
];

/// In the order of [`METRICS`]. A ratio may be undefined.
pub fn metric_values(metrics: &Metrics) -> [Option<f64>; METRICS.len()] {
    let &Metrics { tpr, spc, directed_tpr, precision, f1, shd, cpdag_shd, layer_ari, .. } = metrics;
    [
        tpr,
        spc,
        directed_tpr,
        precision,
        f1,
        Some(shd as f64),
        Some(cpdag_shd as f64),
        layer_ari.into(),
    ]
}

pub fn describe_metrics(metrics: &Metrics) -> impl Iterator<Item = (&'static str, String)> {
    METRICS.into_iter().zip(metric_values(metrics)).map(|((name, is_count), value)| {
        let digits = if is_count { 0 } else { 4 };
        (name, value.map_or("undefined".into(), |value| format!("{value:.digits$}")))
    })
}
