//! A network as BIF that the strictest readers take. They allow only plain names, so any other is
//! respelled, and a comment keeps the original.

use std::fmt::Write;

use hoppe_model::Network;

use crate::escape;

pub fn write(network: &Network) -> Result<String, std::fmt::Error> {
    let (variables, dag) = (network.variables(), network.dag());
    let names = super::identifiers(network);
    // Strict readers want two states, so a constant gets a second. It has no edge, so only its own table grows.
    let padded = |states: &[String]| {
        states
            .iter()
            .cloned()
            .chain((states.len() == 1).then(|| format!("not_{}", states[0])))
            .collect::<Vec<_>>()
    };
    let states: Vec<_> =
        variables.iter().map(|variable| escape::labels(&padded(&variable.states))).collect();
    let mut out = String::from("network best {\n}\n");
    for (node, variable) in variables.iter().enumerate() {
        if names[node] != variable.name || states[node] != variable.states {
            writeln!(
                out,
                "// {}",
                escape::terminal(&format!("{}: {}", variable.name, variable.states.join(", ")))
            )?;
        }
        writeln!(
            out,
            "variable {} {{\n  type discrete [ {} ] {{ {} }};\n}}",
            names[node],
            states[node].len(),
            states[node].join(", ")
        )?;
    }
    for node in 0..variables.len() {
        let parents: Vec<_> = dag.parents(node).collect();
        let given =
            parents.iter().map(|&parent| names[parent].as_str()).collect::<Vec<_>>().join(", ");
        writeln!(
            out,
            "probability ( {}{}{given} ) {{",
            names[node],
            if parents.is_empty() { "" } else { " | " }
        )?;
        let table =
            if variables[node].states.len() == 1 { &[1.0, 0.0] } else { network.table(node) };
        for (mut index, row) in table.chunks(states[node].len()).enumerate() {
            let mut labels = vec![""; parents.len()];
            for (label, &parent) in labels.iter_mut().zip(&parents).rev() {
                (*label, index) =
                    (&states[parent][index % states[parent].len()], index / states[parent].len());
            }
            let head = if parents.is_empty() {
                "table".into()
            } else {
                format!("({})", labels.join(", "))
            };
            writeln!(
                out,
                "  {head} {};",
                row.iter().map(f64::to_string).collect::<Vec<_>>().join(", ")
            )?;
        }
        out += "}\n";
    }
    Ok(out)
}
