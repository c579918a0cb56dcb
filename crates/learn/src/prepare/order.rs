//! The order of a variable's states, where it has one.

use super::Coding;

/// Words whose order needs no declaring. Each scale ascends, and `|` joins words of equal rank.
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

/// The rank of each state of a variable that is ordinal, or `None` for one that is nominal. Labels that only look
/// like numbers are nominal, since a factor or a declared list holds them as codes. So is a variable with a state
/// for its missing values, which has no place in any order.
pub(super) fn ordinal_ranks(states: &[String], coding: &Coding) -> Option<Vec<u16>> {
    let ranks = match coding {
        Coding::Labels => ranks_of_words(states),
        Coding::OrderedLabels | Coding::Numbers(_) | Coding::Bins(_) => ranks(states, coding),
    };
    ranks?.into_iter().map(|rank| Some(rank? as u16)).collect()
}

/// Each state's place in any order that the states suggest. A state for missing values has none.
pub(super) fn ranks(states: &[String], coding: &Coding) -> Option<Vec<Option<f64>>> {
    match coding {
        Coding::OrderedLabels | Coding::Numbers(_) | Coding::Bins(_) => {
            rank_each(states, |at| Some(at as f64))
        }
        // Declared states and a network's may be numbers too.
        Coding::Labels => rank_each(states, |at| {
            states[at].parse().ok().filter(|number: &f64| number.is_finite())
        })
        .or_else(|| ranks_of_words(states)),
    }
}

fn ranks_of_words(states: &[String]) -> Option<Vec<Option<f64>>> {
    SCALES.iter().find_map(|scale| rank_each(states, |at| place(&states[at], scale)))
}

/// `None` unless every state has a rank, but for a last one that stands for missing values.
fn rank_each(states: &[String], rank: impl Fn(usize) -> Option<f64>) -> Option<Vec<Option<f64>>> {
    let is_missing =
        |at: usize| at + 1 == states.len() && states[at].trim_end_matches('\'') == "NA";
    (0..states.len())
        .map(|at| if is_missing(at) { Some(None) } else { rank(at).map(Some) })
        .collect()
}

fn place(label: &str, scale: &str) -> Option<f64> {
    let word = label.to_lowercase().replace([' ', '_', '-'], "");
    let is_it = |synonyms: &str| synonyms.split('|').any(|synonym| synonym == word);
    scale.split(' ').position(is_it).map(|at| at as f64)
}
