//! Hugin's NET language.

use std::fmt::{self, Write};

use hoppe_model::Network;

use crate::escape::terminal;

/// `labels` are the variables' names as people read them.
pub fn write(network: &Network, labels: &[String]) -> Result<String, fmt::Error> {
    let (ids, variables, places) =
        (super::identifiers(network), network.variables(), super::laid_out(network));
    // Few readers know escapes.
    let quoted =
        |text: &String| format!("\"{}\"", terminal(text).replace('"', "'").replace('\\', "/"));
    let bottom = places.last().map_or(0, |(_, [_, top])| *top);
    let mut out = String::from("net\n{\n  node_size = (110 50);\n}\n");
    for &(node, [left, top]) in &places {
        let states = variables[node].states.iter().map(quoted).collect::<Vec<_>>().join(" ");
        writeln!(
            out,
            "node {}\n{{\n  states = ({states});\n  label = {};",
            ids[node],
            quoted(&labels[node])
        )?;
        writeln!(out, "  position = ({left} {});\n}}", bottom - top)?;
    }
    for &(node, _) in &places {
        let parents: Vec<_> = network.dag().parents(node).collect();
        let given: String = parents.iter().map(|&parent| format!(" {}", ids[parent])).collect();
        let rows = network.table(node).chunks(variables[node].states.len());
        let mut rows: Vec<_> = rows.map(|row| format!("({})", super::numbers(row))).collect();
        for &parent in parents.iter().rev() {
            rows = rows
                .chunks(variables[parent].states.len())
                .map(|rows| format!("({})", rows.join("\n    ")))
                .collect();
        }
        let bar = if parents.is_empty() { "" } else { " |" };
        writeln!(
            out,
            "potential ({}{bar}{given})\n{{\n  data = {};\n}}",
            ids[node],
            rows.concat()
        )?;
    }
    Ok(out)
}
