//! Signs that a table's rows are not independent, where the user has not said so.

use std::collections::HashSet;

use crate::Dataset;
use crate::gaussian::{add_scaled, dot};

/// So many rows from the start are looked at, and no table with fewer than the second.
const MOST_ROWS: usize = 20_000;
const FEWEST_ROWS: usize = 30;
const MOST_VARIABLES: usize = 500;
/// A variable follows the row before if their correlation is this large, and so many standard errors.
const LEAST_CORRELATION: f64 = 0.3;
const ERRORS: f64 = 4.5;
/// A table is sorted by a variable whose neighbours in the file correlate this much, and that ascends or descends
/// in this share of the steps.
const SORTED: f64 = 0.97;
/// Or by a categorical variable that has fewer than so many runs for each state.
const RUNS_FOR_A_STATE: usize = 3;
const MOST_SORTING_STATES: usize = 32;
/// A table of counts that was written out has about one run of each distinct row, and at most so many.
const RUNS_FOR_A_CELL: f64 = 1.1;
/// Subjects differ in a variable if they account for this share of its variance.
const LEAST_SHARE: f64 = 0.1;

/// A variable's mid-ranks about their mean, in the first rows. A missing value is 0.
fn centred_ranks(data: &Dataset, node: usize) -> Vec<f64> {
    let rows = data.rows().min(MOST_ROWS);
    let value = |row: usize| match (data.measurement(node), data.ranks(node)) {
        (Some(values), _) => values[row],
        (None, Some(ranks)) => ranks[usize::from(data.column(node)[row])].into(),
        (None, None) => data.column(node)[row].into(),
    };
    let mut order = Vec::from_iter(
        data.seen_rows(node).take_while(|&row| row < rows).map(|row| (value(row), row)),
    );
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut ranks, mut below) = (vec![0.0; rows], 0);
    for ties in order.chunk_by(|a, b| a.0 == b.0) {
        ties.iter().for_each(|&(_, row)| {
            ranks[row] = (below as f64 + ties.len() as f64 / 2.0) / order.len() as f64 - 0.5
        });
        below += ties.len();
    }
    ranks
}

/// The variables in which each row follows the one before, beyond what sorting the table by others would do.
pub fn follow_in_order(data: &Dataset) -> Vec<usize> {
    let nodes = 0..data.variables().len();
    if data.rows() < FEWEST_ROWS || nodes.len() > MOST_VARIABLES || is_written_out(data) {
        return Vec::new();
    }
    let correlation =
        |values: &[f64]| dot(&values[1..], values) / dot(values, values).max(f64::MIN_POSITIVE);
    let least = LEAST_CORRELATION.max(ERRORS / (data.rows().min(MOST_ROWS) as f64).sqrt());
    let mut columns = Vec::from_iter(nodes.map(|node| (node, centred_ranks(data, node))));
    columns.retain(|(_, ranks)| correlation(ranks) >= least);
    let mut basis = Vec::<Vec<f64>>::new();
    let take_out = |values: &mut Vec<f64>, basis: &[Vec<f64>]| {
        basis.iter().for_each(|column| {
            let along = dot(values, column);
            add_scaled(values, -along, column);
        })
    };
    for (node, ranks) in columns
        .extract_if(.., |(node, ranks)| sorts_the_table(data, *node, ranks))
        .collect::<Vec<_>>()
    {
        let states = data.variables()[node].states.len();
        let of_state = |state: usize| {
            Vec::from_iter(
                data.column(node)[..ranks.len()]
                    .iter()
                    .map(|&other| f64::from(usize::from(other) == state)),
            )
        };
        let powers = (0..=5).map(|power| {
            Vec::from_iter(ranks.iter().map(|rank| (0..power).map(|_| rank).product::<f64>()))
        });
        for mut column in
            powers.chain((0..states).take_while(|_| states <= MOST_SORTING_STATES).map(of_state))
        {
            take_out(&mut column, &basis);
            let length = dot(&column, &column).sqrt();
            basis.extend(
                (length > 1e-6).then(|| column.iter().map(|value| value / length).collect()),
            );
        }
    }
    columns.retain_mut(|(_, ranks)| {
        let before = dot(ranks, ranks);
        take_out(ranks, &basis);
        correlation(ranks) >= least && dot(ranks, ranks) > 0.05 * before
    });
    columns.into_iter().map(|(node, _)| node).collect()
}

/// Whether it is a contingency table, with the cases of each cell together.
fn is_written_out(data: &Dataset) -> bool {
    let (nodes, rows) = (0..data.variables().len(), data.rows().min(MOST_ROWS));
    let cell = |row: usize| {
        let value = |node| data.measurement(node).map(|values| values[row].to_bits());
        Vec::from_iter(nodes.clone().map(|node| (data.column(node)[row], value(node))))
    };
    let mut runs = Vec::from_iter((0..rows).map(cell));
    runs.dedup();
    2 * runs.len() <= rows
        && runs.len() as f64 <= RUNS_FOR_A_CELL * HashSet::<_>::from_iter(&runs).len() as f64
}

fn sorts_the_table(data: &Dataset, node: usize, ranks: &[f64]) -> bool {
    let steps =
        Vec::from_iter(ranks.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step != 0.0));
    let rising = steps.iter().filter(|&&step| step > 0.0).count() as f64 / steps.len() as f64;
    let states = data.variables()[node].states.len();
    let has_few_runs = data.measurement(node).is_none()
        && states <= MOST_SORTING_STATES
        && steps.len() < RUNS_FOR_A_STATE * states;
    has_few_runs || rising.max(1.0 - rising) >= SORTED
}

/// The variables in which these groups of rows differ.
pub fn differ_by(data: &Dataset, groups: &[usize]) -> Vec<usize> {
    let differs = |node: &usize| {
        let (ranks, mut sums) = (
            centred_ranks(data, *node),
            vec![(0.0, 0.0); groups.iter().max().map_or(0, |last| last + 1)],
        );
        for (&group, rank) in groups.iter().zip(&ranks) {
            sums[group] = (sums[group].0 + rank, sums[group].1 + 1.0);
        }
        sums.retain(|sum| sum.1 > 0.0);
        let explained = sums.iter().map(|(sum, rows)| sum * sum / rows).sum::<f64>()
            / dot(&ranks, &ranks).max(f64::MIN_POSITIVE);
        let by_chance = (sums.len() as f64 - 1.0) / (ranks.len() as f64 - 1.0);
        let error = (2.0 * by_chance * (1.0 - by_chance) / ranks.len() as f64).sqrt();
        explained - by_chance >= (LEAST_SHARE * (1.0 - by_chance)).max(ERRORS * error)
    };
    (0..data.variables().len().min(MOST_VARIABLES)).filter(differs).collect()
}
