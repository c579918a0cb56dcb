//! A network as BIF that the strictest readers take. They allow only plain names, so any other is
//! respelled, and a comment keeps the original.

use std::collections::HashSet;
use std::fmt::Write;

use hoppe_model::Network;

use crate::escape;

const KEYWORDS: [&str; 8] =
    ["network", "variable", "probability", "property", "type", "discrete", "default", "table"];

pub fn write(network: &Network) -> Result<String, std::fmt::Error> {
    let (variables, dag) = (network.variables(), network.dag());
    let names =
        plain(&variables.iter().map(|variable| variable.name.clone()).collect::<Vec<_>>(), false);
    // Those readers also want two states. A constant has no edge, so only its own table grows.
    let padded = |states: &[String]| {
        states
            .iter()
            .cloned()
            .chain((states.len() == 1).then(|| format!("not_{}", states[0])))
            .collect::<Vec<_>>()
    };
    let states: Vec<_> =
        variables.iter().map(|variable| plain(&padded(&variable.states), true)).collect();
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

/// Distinct identifiers; labels may also be whole numbers. Those that are plain already stay so.
fn plain(texts: &[String], are_labels: bool) -> Vec<String> {
    let respell = |text: &String| {
        let spelled =
            text.replace("<=", "le_").replace(">=", "ge_").replace('<', "lt_").replace('>', "gt_");
        let word: String = spelled
            .chars()
            .map(|c| if c.is_ascii_alphanumeric() || c == '.' { c } else { '_' })
            .collect();
        let is_whole =
            are_labels && word.parse::<u32>().is_ok_and(|number| number.to_string() == word);
        let is_identifier = word.starts_with(|c: char| c.is_ascii_alphabetic())
            && !KEYWORDS.contains(&word.as_str());
        if is_whole || is_identifier { word } else { format!("x{word}") }
    };
    let mut taken: HashSet<_> =
        texts.iter().filter(|&text| respell(text) == *text).cloned().collect();
    let distinct = |text: &String| {
        let word = respell(text);
        let mut candidates =
            [word.clone()].into_iter().chain((2..).map(|number| format!("{word}_{number}")));
        if word == *text {
            word.clone()
        } else {
            candidates.find(|candidate| taken.insert(candidate.clone())).unwrap_or_default()
        }
    };
    texts.iter().map(distinct).collect()
}
