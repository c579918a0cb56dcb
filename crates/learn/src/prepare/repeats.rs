//! Rows that repeat an earlier one, as after a join or a file that was appended twice.

use std::hash::{BuildHasher, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};
use hoppe_model::Dataset;

use super::{Note, NoteKind};
use crate::Column;
use crate::frame::Levels;

/// With fewer repeats than this share of the rows, links are hardly surer than they should be.
const MANY: f64 = 0.2;
/// Repeats are no accident if independent continuous variables would give less than this share of them.
const BY_CHANCE: f64 = 0.01;
/// Or if there are so many distinct rows, and each occurs a multiple of the same number of times.
const FEWEST_DISTINCT: usize = 40;

/// For each of so many rows, the first that has the same `key` in each of so many columns.
fn firsts(
    (rows, columns): (usize, usize),
    key: impl Fn(usize, usize) -> u64,
) -> impl Iterator<Item = usize> {
    let (hasher, mut seen) = (DefaultHashBuilder::default(), HashTable::<u32>::new());
    (0..rows).map(move |row| {
        let hash = |&row: &u32| {
            let mut state = hasher.build_hasher();
            (0..columns).for_each(|column| state.write_u64(key(row as usize, column)));
            state.finish()
        };
        let is_same = |&other: &u32| {
            (0..columns).all(|column| key(row, column) == key(other as usize, column))
        };
        *seen.entry(hash(&(row as u32)), is_same, hash).or_insert(row as u32).get() as usize
    })
}

/// For each row, whether no earlier one has the same values.
pub(super) fn are_new(columns: &[&Column]) -> Vec<bool> {
    let size = (columns.first().map_or(0, |column| column.rows()), columns.len());
    firsts(size, |row, at| columns[at].cells().key(row))
        .enumerate()
        .map(|(row, first)| row == first)
        .collect()
}

/// What the continuous variables so far say of repeats.
#[derive(Debug, Default)]
pub(super) struct Rarity {
    /// The logarithm of the chance that two rows agree in all of them, if they are independent.
    log_agreement: f64,
    /// The largest share of a variable's values that are distinct.
    most_distinct: f64,
}

impl Rarity {
    pub fn add(&mut self, levels: &Levels) {
        let squares: f64 = levels.iter().map(|(_, count)| (count as f64).powi(2)).sum();
        self.log_agreement += libm::log(squares / (levels.cases() as f64).powi(2));
        self.most_distinct = self.most_distinct.max(levels.len() as f64 / levels.cases() as f64);
    }

    pub fn warn(&self, data: &Dataset, notes: &mut Vec<Note>) {
        let (rows, columns) = (data.rows(), data.variables().len());
        let is_rare = self.log_agreement + libm::log(rows as f64 / 2.0) < libm::log(BY_CHANCE);
        if self.most_distinct > 1.0 - MANY || columns < 2 {
            return;
        }
        let key = |row: usize, node: usize| match data.measurement(node) {
            Some(values) => values[row].to_bits(),
            None => data.column(node)[row].into(),
        };
        let mut times = vec![0usize; rows];
        firsts((rows, columns), key).for_each(|first| times[first] += 1);
        times.retain(|&count| count > 0);
        let (repeats, least) = (rows - times.len(), times.iter().copied().min().unwrap_or(1));
        // A full design has each combination of states equally often.
        let combinations =
            data.variables().iter().map(|variable| variable.states.len() as f64).product::<f64>();
        let is_multiplied = least > 1
            && times.len() >= FEWEST_DISTINCT
            && (times.len() as f64) < combinations
            && times.iter().all(|count| count % least == 0);
        let advice = match is_rare {
            true if repeats as f64 >= MANY * rows as f64 => "use --drop-repeats".into(),
            // Categories repeat by chance too, and those repeats must stay.
            _ if is_multiplied => {
                format!("each is there {least} times, so remove the copies from the table")
            }
            _ => return,
        };
        let text = format!(
            "{repeats} of the {rows} rows repeat an earlier one in every variable, which makes links and intervals \
             look surer than they are; if they are not separate cases, {advice}"
        );
        notes.push(Note::doubt(NoteKind::RepeatedRows, &[], &text));
    }
}
