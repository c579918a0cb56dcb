//! Patterns of missing values: those that another column foretells, and columns that are never seen together.

use hoppe_model::Dataset;

use super::{Note, NoteKind};
use crate::words::listed;

/// Fewer missing values can follow any column by chance.
const FEWEST_MISSING: usize = 10;
/// The share of the doubt about whether a cell is blank that the other column must remove.
const STRONG: f64 = 0.5;
/// In a wide table, each column is compared with its neighbours alone, in about so many steps in all.
const MOST_STEPS: usize = 100_000_000;
/// A warning names no more pairs of columns than this.
const MOST_NAMED: usize = 5;

/// One warning for all the columns that foretell others' missing values.
pub(super) fn warn_if_foretold(data: &Dataset, notes: &mut Vec<Note>) {
    let (nodes, name) = (data.variables().len(), |node: usize| &data.variables()[node].name);
    let totals: Vec<_> = (0..nodes).map(|node| data.state_counts(node)).collect();
    let tested = Vec::from_iter((0..nodes).filter(|&node| data.gaps(node).len() >= FEWEST_MISSING));
    // A comparison takes a step for each missing value, and some more for its logarithms.
    let steps: usize = tested.iter().map(|&node| data.gaps(node).len() + 200).sum();
    let (reach, mut found) = ((MOST_STEPS / (2 * steps.max(1))).max(5), Vec::new());
    for node in tested {
        let near = node.saturating_sub(reach)..nodes.min(node + reach + 1);
        let shares = near.map(|other| (foretold(data, node, other, &totals[other]), other));
        let best = shares.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(share, _)| share >= STRONG);
        found.extend(best.map(|(_, other)| (other, node)));
    }
    found.sort_unstable();
    let groups: Vec<_> = found.chunk_by(|a, b| a.0 == b.0).collect();
    let Some(first) = groups.first() else { return };
    let clause = |group: &&[(usize, usize)]| {
        format!(
            "in {} depends strongly on `{}`",
            listed(group.iter().map(|&(_, node)| name(node))),
            name(group[0].0)
        )
    };
    let text = format!(
        "whether there is a gap {}{}; if a blank means that a question was skipped or does not apply, there is no \
         value to sample, so use --missing state",
        Vec::from_iter(groups.iter().take(MOST_NAMED).map(clause)).join(", and "),
        if groups.len() > MOST_NAMED { ", and so on" } else { "" }
    );
    let only = (groups.len() == 1).then(|| name(first[0].0).as_str());
    notes.push(Note::new(NoteKind::GapsFollowAColumn, only, &text));
}

/// Whether no row has a value of both.
pub(crate) fn are_apart(data: &Dataset, a: usize, b: usize) -> bool {
    let (rows, [of_a, of_b]) = (data.rows(), [data.gaps(a), data.gaps(b)]);
    let (mut of_a, mut of_b) = (of_a.iter().peekable(), of_b.iter().peekable());
    rows > 0
        && of_a.len() + of_b.len() >= rows
        && (0..rows as u32)
            .all(|row| of_a.next_if_eq(&&row).is_some() | of_b.next_if_eq(&&row).is_some())
}

pub(super) fn warn_if_apart(data: &Dataset, notes: &mut Vec<Note>) {
    let (nodes, name) =
        (0..data.variables().len(), |node: usize| data.variables()[node].name.as_str());
    // One of such a pair lacks at least half of its values.
    let is_sparse = |node: usize| 2 * data.gaps(node).len() >= data.rows();
    let pairs =
        nodes.clone().filter(|&a| is_sparse(a)).flat_map(|a| nodes.clone().map(move |b| (a, b)));
    let pairs = pairs.filter(|&(a, b)| (a < b || !is_sparse(b)) && are_apart(data, a, b));
    let mut pairs: Vec<_> =
        pairs.take(MOST_NAMED + 1).map(|(a, b)| listed([a.min(b), a.max(b)].map(name))).collect();
    if pairs.is_empty() {
        return;
    }
    pairs.iter_mut().skip(MOST_NAMED).for_each(|last| *last = "of some other pairs".into());
    let text = format!(
        "no row has both {}, so the data cannot tell how they are related, and the lack of a link means nothing; if \
         they measure the same thing, join them into one column",
        pairs.join(", or both ")
    );
    notes.push(Note::new(NoteKind::NeverTogether, None, &text));
}

/// How well `other` foretells whether a value is missing: the share of that entropy which it removes, in the rows
/// where it was seen, less what chance would remove.
fn foretold(data: &Dataset, node: usize, other: usize, totals: &[usize]) -> f64 {
    let mut gaps = vec![0; totals.len()];
    let mut unseen = data.gaps(other).iter().peekable();
    for row in data.gaps(node) {
        while unseen.next_if(|&other| other < row).is_some() {}
        gaps[usize::from(data.column(other)[*row as usize])] +=
            usize::from(unseen.peek() != Some(&row));
    }
    let entropy = |(&gaps, &all): (&usize, &usize)| {
        let part = |count: usize| {
            if count > 0 { count as f64 * libm::log(all as f64 / count as f64) } else { 0.0 }
        };
        part(gaps) + part(all - gaps)
    };
    let count = gaps.iter().sum();
    let whole = entropy((&count, &totals.iter().sum()));
    if count < FEWEST_MISSING || whole == 0.0 {
        return 0.0;
    }
    (whole - gaps.iter().zip(totals).map(entropy).sum::<f64>() - 0.5 * totals.len() as f64) / whole
}
