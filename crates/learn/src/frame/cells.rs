//! How a column holds its values: as codes of labels, or as numbers with a few labels among them.
//!
//! Numbers take a fraction of the time and the memory that labels of them would. Any column can still be
//! [spelled](Cells::spelled) as labels alone, which is the slow reference for all that is done with its numbers.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use super::codes::{Codes, retain};
use super::dictionary::Dictionary;
use super::levels::Levels;
use super::plain::{LARGEST, Plain, Spelling};
use crate::words::tidied;

/// Text is held as numbers once it has had more distinct ones than this, and those are most of its labels.
const MOST_NUMBERS_AS_LABELS: usize = 64;

#[derive(Debug, Clone, Default)]
pub(crate) struct Cells {
    /// All its labels, or those that are no numbers if it has [`Cells::numbers`].
    pub labels: Dictionary,
    rows: Rows,
    /// How many of the labels are plain numbers.
    numeric_labels: usize,
}

#[derive(Debug, Clone)]
enum Rows {
    Codes(Codes),
    Numbers(Numbers),
}

impl Default for Rows {
    fn default() -> Self {
        Self::Codes(Codes::Narrow(Vec::new()))
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Numbers {
    /// For each row, a number or a label's code, as its spelling says.
    values: Vec<f64>,
    spellings: Vec<Spelling>,
    /// The decimal mark of those that came as text. A number with the other mark is a label.
    pub mark: Option<char>,
    /// Whether that mark is somewhere that a separator of thousands could not be.
    pub is_mark_certain: bool,
    levels: OnceLock<Arc<Levels>>,
    spelled: OnceLock<Box<Cells>>,
}

impl Numbers {
    /// Those of the rows that hold a number.
    pub fn levels(&self) -> &Arc<Levels> {
        self.levels.get_or_init(|| {
            let numbers = self.rows().filter(|&(_, spelling)| spelling != Spelling::LABEL);
            Arc::new(Levels::of_numbers(numbers.map(|(value, _)| value)))
        })
    }

    fn rows(&self) -> impl Iterator<Item = (f64, Spelling)> {
        self.values.iter().copied().zip(self.spellings.iter().copied())
    }

    #[inline]
    fn push(&mut self, value: f64, spelling: Spelling) {
        self.forget();
        self.values.push(value);
        self.spellings.push(spelling);
    }

    /// Says whether it has taken the number.
    #[inline]
    fn push_plain(&mut self, plain: Plain) -> bool {
        if let Some(mark) = plain.mark {
            if *self.mark.get_or_insert(mark) != mark {
                return false;
            }
            self.is_mark_certain |= !plain.may_be_grouped;
        }
        self.push(plain.value, plain.spelling);
        true
    }

    #[inline]
    fn forget(&mut self) {
        self.levels.take();
        self.spelled.take();
    }
}

impl Cells {
    pub fn rows(&self) -> usize {
        match &self.rows {
            Rows::Codes(codes) => codes.len(),
            Rows::Numbers(numbers) => numbers.values.len(),
        }
    }

    pub fn numbers(&self) -> Option<&Numbers> {
        match &self.rows {
            Rows::Codes(_) => None,
            Rows::Numbers(numbers) => Some(numbers),
        }
    }

    /// The same values as labels alone.
    pub fn spelled(&self) -> &Self {
        let Some(numbers) = self.numbers() else { return self };
        numbers.spelled.get_or_init(|| {
            let (mut spelled, mut known) = (Box::<Self>::default(), HashMap::new());
            for (row, (value, spelling)) in numbers.rows().enumerate() {
                let code = known.entry((value.to_bits(), spelling));
                let code = *code.or_insert_with(|| spelled.labels.code(&self.text(row)));
                spelled.push_code(code);
            }
            spelled
        })
    }

    /// Each row's code among the labels of [`Cells::spelled`].
    pub fn codes(&self) -> impl Iterator<Item = usize> {
        let spelled = self.spelled();
        (0..self.rows()).filter_map(|row| spelled.get(row).err())
    }

    /// A row's number, or else its label's code.
    #[inline]
    pub fn get(&self, row: usize) -> Result<f64, usize> {
        match &self.rows {
            Rows::Codes(codes) => Err(codes.get(row)),
            Rows::Numbers(Numbers { values, spellings, .. })
                if spellings[row] == Spelling::LABEL =>
            {
                Err(values[row] as usize)
            }
            Rows::Numbers(numbers) => Ok(numbers.values[row] + 0.0),
        }
    }

    /// For each row, what its label's code or its number stands for.
    pub fn map<T: Copy>(
        &self,
        of_code: &[T],
        of_number: impl Fn(f64) -> T,
    ) -> impl Iterator<Item = T> {
        (0..self.rows()).map(move |row| self.get(row).map_or_else(|code| of_code[code], &of_number))
    }

    /// Equal in the rows that have the same number or label.
    #[inline]
    pub fn key(&self, row: usize) -> u64 {
        // No number has the bits of a NaN.
        self.get(row).map_or_else(|code| !(code as u64), f64::to_bits)
    }

    pub fn text(&self, row: usize) -> Cow<'_, str> {
        match (self.get(row), self.numbers()) {
            (Err(code), _) => self.labels.label(code).into(),
            (Ok(_), numbers) => numbers
                .map(|numbers| numbers.spellings[row].write(numbers.values[row], numbers.mark))
                .unwrap_or_default()
                .into(),
        }
    }

    #[inline]
    pub(super) fn push(&mut self, field: &str) {
        if let Rows::Numbers(numbers) = &mut self.rows
            && Plain::parse(field).is_some_and(|plain| numbers.push_plain(plain))
        {
            return;
        }
        // An apostrophe at the start may be a spreadsheet's, even if a label starts with one.
        match self.labels.find(field).filter(|_| !field.starts_with('\'')) {
            Some(code) => self.push_code(code),
            None => self.push_tidy(&tidied(field)),
        }
    }

    fn push_tidy(&mut self, label: &str) {
        let (plain, known) = (Plain::parse(label), self.labels.len());
        if let Rows::Numbers(numbers) = &mut self.rows
            && plain.is_some_and(|plain| numbers.push_plain(plain))
        {
            return;
        }
        let code = self.labels.code(label);
        self.push_code(code);
        self.numeric_labels += usize::from(plain.is_some() && self.labels.len() > known);
        if self.numeric_labels > MOST_NUMBERS_AS_LABELS.max(self.labels.len() / 2) {
            self.hold_numbers();
        }
    }

    #[inline]
    fn push_code(&mut self, code: u32) {
        self.labels.counts[code as usize] += 1;
        match &mut self.rows {
            Rows::Codes(codes) => codes.push(code),
            Rows::Numbers(numbers) => numbers.push(code.into(), Spelling::LABEL),
        }
    }

    /// NaN is a missing value. An infinity is a label, as it is in text.
    #[inline]
    pub(super) fn push_number(&mut self, value: f64, is_float: bool) {
        self.hold_numbers();
        match &mut self.rows {
            Rows::Numbers(numbers) if value.abs() < LARGEST => {
                numbers.push(value, if is_float { Spelling::FLOAT } else { Spelling::SHORTEST })
            }
            _ => {
                let label = if value.is_nan() { String::new() } else { format!("{value:?}") };
                let code = self.labels.code(&label);
                self.push_code(code);
            }
        }
    }

    #[inline]
    fn hold_numbers(&mut self) {
        if self.numbers().is_none() {
            let numbers = Self { rows: Rows::Numbers(Numbers::default()), ..Self::default() };
            let old = std::mem::replace(self, numbers);
            (0..old.rows()).for_each(|row| self.push_tidy(&old.text(row)));
        }
    }

    pub(super) fn push_same_as(&mut self, row: usize) {
        match (self.get(row), &mut self.rows) {
            (Ok(_), Rows::Numbers(numbers)) => {
                numbers.push(numbers.values[row], numbers.spellings[row])
            }
            (value, _) => value.err().into_iter().for_each(|code| self.push_code(code as u32)),
        }
    }

    pub(super) fn keep_rows(&mut self, keep: &[bool]) {
        for row in (0..self.rows()).filter(|&row| keep.get(row) != Some(&true)) {
            if let Err(code) = self.get(row) {
                self.labels.counts[code] = self.labels.counts[code].saturating_sub(1);
            }
        }
        match &mut self.rows {
            Rows::Codes(codes) => codes.keep_rows(keep),
            Rows::Numbers(numbers) => {
                numbers.forget();
                retain(&mut numbers.values, keep);
                retain(&mut numbers.spellings, keep);
            }
        }
    }

    /// Makes the labels' counts ones of cases. Only labels have counts, so any numbers are spelled.
    pub(super) fn weigh(&mut self, cases: &[u32]) {
        if self.numbers().is_some() {
            *self = self.spelled().clone();
        }
        let mut counts = vec![0; self.labels.len()];
        self.codes().zip(cases).for_each(|(code, cases)| counts[code] += cases);
        self.labels.counts = counts;
    }
}
