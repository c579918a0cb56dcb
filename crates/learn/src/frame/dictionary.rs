//! A column's distinct labels, each with a code and a count.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// So many labels are compared one by one, which is quicker than hashing for most columns.
const USUAL_LABELS: usize = 6;

/// Codes count from 0 in the order in which the labels were met.
#[derive(Debug, Clone, Default)]
pub(crate) struct Dictionary {
    /// All the labels, end to end.
    text: String,
    ends: Vec<usize>,
    /// The cases that have each label.
    pub(super) counts: Vec<u32>,
    codes: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Dictionary {
    /// The number of labels, of which some may be in no row.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn label(&self, code: usize) -> &str {
        label_in(&self.text, &self.ends, code)
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|code| self.label(code))
    }

    /// The code, the text and the count of each label that some row has.
    pub fn used(&self) -> impl Iterator<Item = (usize, &str, usize)> + Clone {
        let codes = (0..self.len()).filter(|&code| self.counts[code] > 0);
        codes.map(|code| (code, self.label(code), self.counts[code] as usize))
    }

    #[inline]
    pub(super) fn find(&self, label: &str) -> Option<u32> {
        if self.len() > USUAL_LABELS {
            let is_it = |&code: &u32| self.label(code as usize) == label;
            return self.codes.find(self.hasher.hash_one(label), is_it).copied();
        }
        // Labels are so short that a call of `memcmp` would cost more than the comparison.
        let mut start = 0;
        let is_it = |&end: &usize| {
            let known = &self.text.as_bytes()[std::mem::replace(&mut start, end)..end];
            known.len() == label.len() && known.iter().zip(label.bytes()).all(|(&a, b)| a == b)
        };
        self.ends.iter().position(is_it).map(|code| code as u32)
    }

    /// The label's code, which is new if the label is.
    pub(super) fn code(&mut self, label: &str) -> u32 {
        self.find(label).unwrap_or_else(|| {
            let Self { text, ends, counts, codes, hasher } = self;
            let code = ends.len() as u32;
            text.push_str(label);
            ends.push(text.len());
            counts.push(0);
            let hash = |&code: &u32| hasher.hash_one(label_in(text, ends, code as usize));
            codes.insert_unique(hash(&code), code, hash);
            code
        })
    }
}

#[inline]
fn label_in<'a>(text: &'a str, ends: &[usize], code: usize) -> &'a str {
    &text[code.checked_sub(1).map_or(0, |before| ends[before])..ends[code]]
}
