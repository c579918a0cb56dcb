//! A column's distinct numbers in order, with their counts.

/// They ascend, and each has at least one case.
#[derive(Debug, Clone, Default)]
pub(crate) struct Levels {
    values: Vec<f64>,
    /// The cases that have each value or a lower one.
    up_to: Vec<u32>,
}

impl Levels {
    /// From one number for each case.
    pub fn of_numbers(numbers: impl Iterator<Item = f64>) -> Self {
        // As whole numbers in the same order, they sort twice as fast.
        let flipped = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
        let mut keys: Vec<_> =
            numbers.map(|number| flipped((number + 0.0).to_bits() as i64)).collect();
        keys.sort_unstable();
        let ends = (1..=keys.len()).filter(|&end| keys.get(end) != Some(&keys[end - 1]));
        let up_to = ends.map(|end| end as u32).collect();
        keys.dedup();
        keys.shrink_to_fit();
        let values = keys.into_iter().map(|key| f64::from_bits(flipped(key) as u64)).collect();
        Self { values, up_to }
    }

    /// From numbers with their counts, in any order.
    pub fn of_counts(counted: impl Iterator<Item = (f64, usize)>) -> Self {
        let (mut counted, mut levels, mut cases) = (Vec::from_iter(counted), Self::default(), 0);
        // This sort is quick on the long ascending runs that it usually gets.
        counted.sort_by(|a, b| a.0.total_cmp(&b.0));
        for same in counted.chunk_by(|a, b| a.0 == b.0) {
            cases += same.iter().map(|&(_, count)| count as u32).sum::<u32>();
            levels.values.push(same[0].0);
            levels.up_to.push(cases);
        }
        levels
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn cases(&self) -> usize {
        self.cases_below(self.len())
    }

    /// The cases in the levels before this place.
    pub fn cases_below(&self, at: usize) -> usize {
        at.checked_sub(1).map_or(0, |before| self.up_to[before] as usize)
    }

    pub fn count(&self, at: usize) -> usize {
        self.cases_below(at + 1) - self.cases_below(at)
    }

    /// The place of a value, or of the first one above it.
    pub fn place(&self, value: f64) -> usize {
        self.values.partition_point(|&level| level < value)
    }

    pub fn count_of(&self, value: f64) -> usize {
        let at = self.place(value);
        if self.values.get(at) == Some(&value) { self.count(at) } else { 0 }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (f64, usize)> + Clone {
        (0..self.len()).map(|at| (self.values[at], self.count(at)))
    }

    /// The place of the value of the case with this rank, from 0.
    pub fn place_of_rank(&self, rank: usize) -> usize {
        self.up_to.partition_point(|&cases| cases as usize <= rank)
    }

    /// A quantile of the cases whose levels have these places, of which there must be one.
    pub fn quantile(&self, places: std::ops::Range<usize>, share: f64) -> f64 {
        let [start, end] = [places.start, places.end].map(|at| self.cases_below(at));
        self.values[self.place_of_rank(start + (share * (end - start - 1) as f64) as usize)]
    }

    pub fn are_whole(&self) -> bool {
        self.values.iter().all(|value| value.fract() == 0.0)
    }
}
