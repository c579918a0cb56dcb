//! The BDeu likelihood of a set's joint table, at several equivalent sample sizes at once.

use super::cache::hash;
use super::terms::{PseudoCount, Terms, to_float};
use crate::count::{Counter, Counts, Family};
use crate::{Dataset, Simd};

/// The equivalent sample sizes. They range from tables that are all but deterministic to those that are all but
/// uniform. A finer or a wider grid gave no fewer errors.
pub(crate) const SIZES: [f64; 4] = [1.0, 4.0, 16.0, 64.0];
/// The entries of a cache, which take 7 MB. A small table is counted about as fast as it is found in a larger one.
pub(super) const USUAL_ENTRIES: usize = 1 << 17;
/// For an imputed table, of which a chain holds a dozen or more.
pub(super) const ENTRIES_IF_IMPUTED: usize = 1 << 15;

/// A log likelihood for each of [`SIZES`].
pub(super) type Logs = [f64; SIZES.len()];

/// Scores sets of variables, and remembers them: neighbouring families share most of their sets.
#[derive(Debug)]
pub(super) struct JointScorer {
    counter: Counter,
    terms: Terms,
    /// The two halves of an exact key, which is never 0; the set's revision; and then the logs' bits.
    entries: Vec<[u64; 3 + SIZES.len()]>,
    bits_per_node: u32,
}

impl JointScorer {
    pub fn new(data: &Dataset, most_entries: usize) -> Self {
        let nodes = data.variables().len();
        Self {
            counter: Counter::new(data, Simd::best()),
            terms: Terms::new(data.cases(), SIZES.len() * (nodes * nodes + 1)),
            entries: vec![Default::default(); most_entries.min(4 << nodes.min(20))],
            bits_per_node: nodes.ilog2() + 1,
        }
    }

    /// The log likelihoods of the ascending `set`, in the rows in which `rows_of` was not set from outside.
    pub fn logs(&mut self, data: &Dataset, set: &[usize], rows_of: usize) -> Logs {
        if set.is_empty() {
            return Logs::default();
        }
        if (set.len() as u32 + 1) * self.bits_per_node > u128::BITS {
            return self.compute(data, set, rows_of);
        }
        let append = |key: u128, code: usize| key << self.bits_per_node | code as u128;
        let rows = if data.was_ever_set(rows_of) { rows_of + 1 } else { 0 };
        let key = append(set.iter().fold(0, |key, node| append(key, node + 1)), rows);
        let (low, high) = (key as u64, (key >> 64) as u64);
        let at = hash(low, high) & (self.entries.len() - 1);
        let revision = data.revision(set);
        if self.entries[at][..3] != [low, high, revision] {
            let [a, b, c, d] = self.compute(data, set, rows_of).map(f64::to_bits);
            self.entries[at] = [low, high, revision, a, b, c, d];
        }
        std::array::from_fn(|size| f64::from_bits(self.entries[at][3 + size]))
    }

    fn compute(&mut self, data: &Dataset, set: &[usize], rows_of: usize) -> Logs {
        let states = || set.iter().map(|&node| data.states(node) as f64);
        let cells: f64 = states().product();
        let tables = SIZES.map(|size| match cells {
            ..1e200 => self.terms.table(size / cells),
            _ => PseudoCount::unstored(libm::log(size) - states().map(libm::log).sum::<f64>()),
        });
        let mut sums = Sums { terms: &mut self.terms, tables, totals: Default::default(), rows: 0 };
        self.counter.count(
            data,
            Family { child: set[0], parents: &set[1..], rows_of },
            cells,
            &mut sums,
        );
        let Sums { totals, rows, .. } = sums;
        std::array::from_fn(|at| {
            let whole = self.terms.table(SIZES[at]);
            to_float(totals[at] - self.terms.term(&whole, rows))
        })
    }
}

struct Sums<'a> {
    terms: &'a mut Terms,
    tables: [PseudoCount; SIZES.len()],
    totals: [i128; SIZES.len()],
    rows: u32,
}

impl Counts for Sums<'_> {
    #[inline(always)]
    fn configuration(&mut self, rows: u32) {
        self.rows += rows;
    }

    #[inline(always)]
    fn cell(&mut self, rows: u32) {
        if rows > 0 {
            for (total, table) in self.totals.iter_mut().zip(&self.tables) {
                *total += self.terms.term(table, rows);
            }
        }
    }
}
