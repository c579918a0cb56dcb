//! A fitted network, in the formats of other tools.

pub mod bif;
pub mod hugin;
pub mod xdsl;

use hoppe_model::{Layering, Network};

use crate::escape;

fn identifiers(network: &Network) -> Vec<String> {
    escape::identifiers(
        &network.variables().iter().map(|variable| &variable.name).collect::<Vec<_>>(),
    )
}

/// Each node with its place on a screen, layer by layer from the top, so that parents come first.
fn laid_out(network: &Network) -> Vec<(usize, [usize; 2])> {
    let layering = Layering::minimal(network.dag());
    let mut nodes: Vec<_> = layering.as_slice().iter().copied().zip(0..).collect();
    nodes.sort_unstable();
    let rows = nodes.chunk_by(|a, b| a.0 == b.0).zip(0..);
    rows.flat_map(|(members, row)| {
        members
            .iter()
            .zip(0..)
            .map(move |(&(_, node), place)| (node, [20 + 140 * place, 20 + 110 * row]))
    })
    .collect()
}

fn numbers(row: &[f64]) -> String {
    row.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")
}
