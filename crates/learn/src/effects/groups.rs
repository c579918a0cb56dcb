//! The groups between which an effect may differ.

use super::levels::refusal;
use super::order::Standing;
use super::rows::Rows;
use crate::error::Result;

const MOST_GROUPS: usize = 20;

pub(super) struct Groups {
    pub node: usize,
    /// Each group's state. `None` is for the rows that lack one.
    pub states: Vec<Option<usize>>,
    pub of_rows: Vec<usize>,
}

impl Groups {
    pub fn new(rows: &Rows, name: &str, standing: &Standing) -> Result<Self> {
        let node = rows.node(name)?;
        if standing.is_surely_after[node] {
            let what = "does not come before the cause, so it cannot group the cases: the cause may change who \
                is in which group";
            return Err(refusal(
                rows.name(node),
                what,
                "group by a variable that comes before the cause, or that is in the same tier",
            ));
        }
        let (tallies, ranks, of_rows) =
            (rows.tallies(node), rows.table().ranks(node), rows.states(node));
        let mut seen = Vec::from_iter((0..tallies.len()).filter(|&state| tallies[state] > 0.0));
        if !(2..=MOST_GROUPS).contains(&seen.len()) {
            let what = format!(
                "makes {} groups of the rows that count, and there must be 2 to {MOST_GROUPS}",
                seen.len()
            );
            return Err(refusal(
                rows.name(node),
                &what,
                "group by another variable, or make a coarser one",
            ));
        }
        let rank =
            |state: usize| ranks.as_ref().and_then(|ranks| ranks[state]).unwrap_or(state as f64);
        seen.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
        let mut states = Vec::from_iter(seen.into_iter().map(Some));
        let of_rows =
            Vec::from_iter(of_rows.iter().map(|state| {
                states.iter().position(|other| other == state).unwrap_or(states.len())
            }));
        states.extend(of_rows.contains(&states.len()).then_some(None));
        Ok(Self { node, states, of_rows })
    }
}
