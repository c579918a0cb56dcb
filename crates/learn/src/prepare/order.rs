//! The order of a variable's states, where it has one.

use super::Coding;

/// Words whose order needs no declaring. Those of one scale ascend, and those of one word are equal.
const SCALES: [&str; 8] = [
    "no|n|false|f|absent|negative|off yes|y|true|t|present|positive|on",
    "none|zero verylow low medium|mid|middle|moderate|normal|average|avg high veryhigh",
    "none|absent mild moderate severe",
    "small medium large",
    "young adult|middle old",
    "poor|bad fair good verygood excellent",
    "never rarely|seldom sometimes often always",
    "stronglydisagree disagree neutral agree stronglyagree",
];

/// Each state's place in the order. A state for gaps has none.
pub(super) fn ranks(states: &[String], coding: &Coding) -> Option<Vec<Option<f64>>> {
    let is_gap = |at: usize| at + 1 == states.len() && states[at].trim_end_matches('\'') == "NA";
    let each = |rank: &dyn Fn(usize) -> Option<f64>| {
        (0..states.len())
            .map(|at| if is_gap(at) { Some(None) } else { rank(at).map(Some) })
            .collect()
    };
    match coding {
        Coding::OrderedLabels | Coding::Numbers(_) | Coding::Bins(_) => each(&|at| Some(at as f64)),
        // Declared states and a network's may be numbers too.
        Coding::Labels => {
            each(&|at| states[at].parse().ok().filter(|number: &f64| number.is_finite()))
                .or_else(|| SCALES.iter().find_map(|scale| each(&|at| place(&states[at], scale))))
        }
    }
}

fn place(label: &str, scale: &str) -> Option<f64> {
    let word = label.to_lowercase().replace([' ', '_', '-'], "");
    scale.split(' ').position(|equals| equals.split('|').any(|own| own == word)).map(|at| at as f64)
}
