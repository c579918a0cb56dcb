//! Variables that are one and the same under other labels.

use std::collections::BTreeMap;

use hoppe_model::Dataset;

use super::{Note, NoteKind};
use crate::frame::Levels;
use crate::words::listed;

/// Most columns differ within this many rows, and need not be read further.
const GLANCE: usize = 256;
/// Columns with fewer cases than this outside their commonest state are often equal by chance.
const FEWEST_TELLING: usize = 5;
/// The warning names no more further groups than this.
const MOST_NAMED: usize = 10;

pub(super) fn warn(data: &Dataset, notes: &mut Vec<Note>) {
    let all: Vec<_> = (0..data.variables().len()).collect();
    let mut groups: Vec<_> =
        alike(data, &all, GLANCE).flat_map(|nodes| alike(data, &nodes, usize::MAX)).collect();
    groups = groups.into_iter().flat_map(|nodes| with_the_same_order(data, nodes)).collect();
    groups.sort_unstable();
    groups.retain(|nodes| {
        let counts = data.state_counts(nodes[0]);
        let repeated: usize = counts.iter().filter(|&&count| count > 1).sum();
        repeated.saturating_sub(counts.into_iter().max().unwrap_or(0)) >= FEWEST_TELLING
    });
    let mut named =
        groups.iter().map(|nodes| listed(nodes.iter().map(|&node| &data.variables()[node].name)));
    let Some(first) = named.next() else { return };
    let others: String =
        named.by_ref().take(MOST_NAMED).map(|names| format!(", as are {names}")).collect();
    let more = named.next().map_or("", |_| ", and some more");
    let text = format!(
        "{first} are copies of each other{others}{more}, so which gets an edge is arbitrary; keep one, and leave out \
         the rest with --drop"
    );
    notes.push(Note::new(NoteKind::Copies, None, &text));
}

/// Two measurements can share their bins and differ within them. They are copies only if each decides the other.
fn with_the_same_order(data: &Dataset, nodes: Vec<usize>) -> Vec<Vec<usize>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for node in nodes {
        let ranks = data.measurement(node).map(|values| {
            let seen: Vec<_> = data.seen_rows(node).map(|row| values[row]).collect();
            let levels = Levels::of_numbers(seen.iter().copied());
            let up: Vec<_> = seen.iter().map(|&value| levels.place(value)).collect();
            let down = up.iter().map(|&place| levels.len() - 1 - place).collect();
            up.min(down)
        });
        groups.entry(ranks).or_default().push(node);
    }
    groups.into_values().filter(|group| group.len() > 1).collect()
}

/// The groups of `nodes` that part the first `rows` in the same way.
fn alike<'a>(
    data: &'a Dataset,
    nodes: &[usize],
    rows: usize,
) -> impl Iterator<Item = Vec<usize>> + use<'a> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for &node in nodes {
        let (mut numbers, mut met) = (vec![None; data.variables()[node].states.len()], 0);
        let in_order_met = |&state: &u16| {
            *numbers[usize::from(state)].get_or_insert_with(|| {
                met += 1;
                met
            })
        };
        let seen = data.seen_rows(node).take(rows).map(|row| &data.column(node)[row]);
        let pattern: Vec<u16> = seen.map(in_order_met).collect();
        groups.entry((pattern, data.gaps(node))).or_default().push(node);
    }
    groups.into_values().filter(|group| group.len() > 1)
}
