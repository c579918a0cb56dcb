//! The order of a variable's states, where it has one.

use hoppe_model::Variable;

use super::column::Contents;
use super::options::is_among;
use super::{Coding, Note, NoteKind, Preparation, labels};
use crate::ColumnType;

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

/// Whether a categorical column has three or more states that are in an order.
pub(super) fn is_ordinal(contents: &Contents, options: &Preparation) -> bool {
    let (column, name) = (contents.column, contents.name());
    let has_an_order = || match contents.holds_numbers() {
        true => {
            column.levels().is_none()
                && !options.declares_states(column)
                && !is_among(name, &options.categories)
        }
        false => SCALES
            .iter()
            .any(|scale| contents.labels().iter().all(|label| place(label, scale).is_some())),
    };
    contents.distinct() > 2
        && (is_among(name, &options.ordinal)
            || column.holds() == ColumnType::OrderedCategory
            || has_an_order())
}

/// The ranks of a variable that is said to be ordinal, and has no order of its own. They go by the numbers in its
/// labels, as in `18-24`; or else by a factor's `levels`, or by the alphabet. A note says what the order is.
pub(super) fn guessed(
    variable: &Variable,
    levels: Option<&[String]>,
    notes: &mut Vec<Note>,
) -> Vec<u16> {
    let Variable { name, states, .. } = variable;
    let level = |state: &String| {
        levels?.iter().position(|level| labels::identity(level) == labels::identity(state))
    };
    let by_number = states.iter().map(|state| first_number(state)).collect::<Option<Vec<_>>>();
    let is_sure = by_number.is_some();
    let by_level =
        || states.iter().map(|state| level(state).map(|at| at as f64)).collect::<Option<Vec<_>>>();
    let keys = by_number.or_else(by_level).unwrap_or_else(|| vec![0.0; states.len()]);
    let mut order = Vec::from_iter(0..states.len());
    order.sort_by(|&a, &b| {
        keys[a]
            .total_cmp(&keys[b])
            .then_with(|| states[a].to_lowercase().cmp(&states[b].to_lowercase()))
    });
    let listed = Vec::from_iter(order.iter().map(|&state| states[state].as_str()));
    let text = format!(
        "`{name}` is taken to ascend as {}; if that is wrong, give its order with --states '{name}=...'",
        listed.join(" < ")
    );
    notes.push(Note::new(NoteKind::Ordered, Some(name), &text).warning_if(!is_sure));
    let mut ranks = vec![0; states.len()];
    order.into_iter().zip(0..).for_each(|(state, rank)| ranks[state] = rank);
    ranks
}

/// That of `<18` or `under 18` is just below that of `18-24`.
fn first_number(label: &str) -> Option<f64> {
    let start = label.find(|c: char| c.is_ascii_digit())?;
    let digits = label[start..].split(|c: char| !c.is_ascii_digit() && !".,".contains(c)).next()?;
    let is_grouped = digits.split(',').skip(1).all(|group| group.len() == 3);
    let digits =
        if is_grouped { digits.replace(',', "") } else { digits.split(',').next()?.into() };
    let (number, before) =
        (digits.trim_end_matches('.').parse::<f64>().ok()?, label[..start].to_lowercase());
    let has = |words: &[&str]| words.iter().any(|word| before.contains(word));
    let number = if before.trim_start_matches(['(', '[']) == "-" { -number } else { number };
    Some(match (has(&["<", "under", "less", "below"]), has(&[">", "over", "more", "above"])) {
        (true, _) => number.next_down(),
        (_, true) => number.next_up(),
        _ => number,
    })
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
