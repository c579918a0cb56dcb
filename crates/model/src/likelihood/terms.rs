//! Log-gamma terms from tables, in fixed point.
//!
//! Integers add up to the same total in any order. So a score does not depend on the counting path,
//! the instruction set, or the order of rows and states.

use crate::special::log_rising;

const ONE: f64 = (1u64 << 40) as f64;
/// Larger counts are few, and computed when met. At this length a term fits an `i64`.
const LONGEST_TABLE: usize = 1 << 14;
const SLOTS: usize = 2048;
const MOST_TABLES: usize = SLOTS / 2;

pub(super) fn to_float(fixed: i128) -> f64 {
    // The first branch is the same value, without a call into the runtime.
    i64::try_from(fixed).map_or_else(|_| fixed as f64, |small| small as f64) / ONE
}

/// Where to find `ln Γ(base + n) - ln Γ(base)` for one pseudo-count.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct PseudoCount {
    base: f64,
    log_base: f64,
    start: usize,
    length: usize,
}

impl PseudoCount {
    /// A pseudo-count whose terms are not kept.
    pub fn unstored(log_base: f64) -> Self {
        Self { base: libm::exp(log_base), log_base, start: 0, length: 0 }
    }
}

/// One table for each pseudo-count met, filled as it is read.
#[derive(Debug)]
pub(super) struct Terms {
    /// A hash table by pseudo-count; a free slot has length 0.
    tables: Vec<PseudoCount>,
    /// Each term with its lowest bit set, or 0 where not yet computed. It grows within the memory
    /// reserved, so that tables never met cost nothing.
    values: Vec<i64>,
    most_values: usize,
    length: usize,
}

impl Terms {
    pub fn new(rows: usize, bases: usize) -> Self {
        let length = (rows + 1).min(LONGEST_TABLE);
        let tables = bases.min(MOST_TABLES);
        let slots = (2 * tables).next_power_of_two();
        Self {
            tables: vec![PseudoCount::default(); slots],
            values: Vec::with_capacity(tables * length),
            most_values: tables * length,
            length,
        }
    }

    #[inline]
    pub fn table(&mut self, base: f64) -> PseudoCount {
        let last = self.tables.len() - 1;
        let mut slot = (base.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOTS.ilog2()))
            as usize
            & last;
        while self.tables[slot].length != 0 {
            if self.tables[slot].base == base {
                return self.tables[slot];
            }
            slot = (slot + 1) & last;
        }
        let mut table =
            PseudoCount { base, log_base: libm::log(base), start: self.values.len(), length: 0 };
        if table.start < self.most_values {
            table.length = self.length;
            self.values.resize(table.start + self.length, 0);
            self.tables[slot] = table;
        }
        table
    }

    #[inline(always)]
    pub fn term(&mut self, table: &PseudoCount, count: u32) -> i128 {
        let count = count as usize;
        match if count < table.length { self.values[table.start + count] } else { 0 } {
            0 => self.compute(table, count),
            stored => i128::from(stored >> 1),
        }
    }

    #[cold]
    #[inline(never)]
    fn compute(&mut self, table: &PseudoCount, count: usize) -> i128 {
        let term = libm::round(log_rising(table.base, table.log_base, count as f64) * ONE) as i128;
        if let (true, Ok(marked)) = (count < table.length, i64::try_from(term << 1 | 1)) {
            self.values[table.start + count] = marked;
        }
        term
    }
}
