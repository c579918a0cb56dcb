//! Which labels are one state.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;

use super::{Note, NoteKind};
use crate::words::listed;

/// Yes, no, true and false are the same in any case. Other labels are not: `Aa` is not `AA`.
pub(super) fn identity(label: &str) -> &str {
    ["yes", "no", "true", "false"]
        .into_iter()
        .find(|word| word.eq_ignore_ascii_case(label))
        .unwrap_or(label)
}

/// What a label means if it is a way to write true or false.
pub(super) fn flag(label: &str) -> Option<bool> {
    let is_among = |words: [&str; 6]| words.iter().any(|word| word.eq_ignore_ascii_case(label));
    let (is_true, is_false) = (
        is_among(["1", "1.0", "true", "t", "yes", "y"]),
        is_among(["0", "0.0", "false", "f", "no", "n"]),
    );
    (is_true || is_false).then_some(is_true)
}

/// The states in order, and each label's state.
pub(super) fn text_states(
    name: &str,
    labels: &[&str],
    notes: &mut Vec<Note>,
) -> (Vec<String>, Vec<usize>) {
    let mut spellings = BTreeMap::<_, Vec<_>>::new();
    labels.iter().for_each(|&label| spellings.entry(identity(label)).or_default().push(label));
    let identities: Vec<_> = spellings.keys().copied().collect();
    let mut states = Vec::new();
    for (identity, mut spellings) in spellings {
        spellings.sort_unstable();
        spellings.dedup();
        if spellings.len() > 1 {
            let text = format!("in `{name}`, {} are one state", listed(&spellings));
            notes.push(Note::new(NoteKind::Merged, Some(name), &text));
        }
        states.push(if spellings.len() > 1 { identity } else { spellings[0] }.to_string());
    }
    warn_of_lookalikes(name, &identities, notes);
    (
        states,
        labels
            .iter()
            .map(|label| identities.partition_point(|&other| other < identity(label)))
            .collect(),
    )
}

fn warn_of_lookalikes(name: &str, states: &[&str], notes: &mut Vec<Note>) {
    let mut alike = BTreeMap::<_, Vec<_>>::new();
    for state in states {
        let folded = state.nfkc().collect::<String>().to_lowercase();
        let words = folded
            .trim_end_matches(['.', ',', ';'])
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        alike
            .entry(super::numbers::parse(state, '.').map_or(words, |number| number.to_string()))
            .or_default()
            .push(state);
    }
    if let Some(group) = alike.values().find(|group| group.len() > 1) {
        let text = format!(
            "in `{name}`, {} differ only in case or spelling, and stay different states",
            listed(group)
        );
        notes.push(Note::new(NoteKind::Lookalikes, Some(name), &text));
    }
}
