//! Missing values that another column foretells, as when a survey skips a question.

use hoppe_model::Dataset;

use super::{Note, NoteKind};
use crate::words::listed;

/// Fewer missing values can follow any column by chance.
const FEWEST_MISSING: usize = 10;
/// The share of the doubt about whether a cell is blank that the other column must remove.
const STRONG: f64 = 0.5;

/// One warning for each column that foretells others' missing values.
pub(super) fn warn(data: &Dataset, notes: &mut Vec<Note>) {
    let (nodes, name) = (0..data.variables().len(), |node: usize| &data.variables()[node].name);
    let totals: Vec<_> = nodes.clone().map(|node| data.state_counts(node)).collect();
    let mut found = Vec::new();
    for node in nodes.clone().filter(|&node| data.gaps(node).len() >= FEWEST_MISSING) {
        let shares =
            nodes.clone().map(|other| (foretold(data, node, other, &totals[other]), other));
        let best = shares.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(share, _)| share >= STRONG);
        found.extend(best.map(|(_, other)| (other, node)));
    }
    found.sort_unstable();
    for group in found.chunk_by(|a, b| a.0 == b.0) {
        let text = format!(
            "whether there is a gap in {} depends strongly on `{}`; if a blank means that a \
             question was \
             skipped or does not apply, there is no value to sample, so use --missing state",
            listed(group.iter().map(|&(_, node)| name(node))),
            name(group[0].0)
        );
        notes.push(Note::new(NoteKind::GapsFollowAColumn, Some(name(group[0].0)), &text));
    }
}

/// How well `other` foretells whether a value is missing: the share of that entropy which it removes, in the rows
/// where it was seen, less what chance would remove.
fn foretold(data: &Dataset, node: usize, other: usize, totals: &[usize]) -> f64 {
    let mut gaps = vec![0; totals.len()];
    for row in
        data.gaps(node).iter().map(|&row| row as usize).filter(|&row| !data.is_gap(other, row))
    {
        gaps[usize::from(data.column(other)[row])] += 1;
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
