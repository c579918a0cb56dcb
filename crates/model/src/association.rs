//! How strongly two variables go together, within the strata of some others.

use std::collections::HashMap;

use crate::Dataset;

/// Each state's place in an order; `None` for a state outside it, such as a gap.
pub type Ranks<'a> = &'a [Option<f64>];

/// A description of the data, which rests on no prior.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Association {
    /// Cramér's V, from 0 to 1, of the strata's summed chi-squares less what chance would give.
    pub size: f64,
    /// The partial correlation of the states' ranks, or 0 if there are none.
    pub trend: f64,
    /// That trend in standard errors, by Mantel's (1963) test.
    pub trend_errors: f64,
}

/// The rows with one state of the parent and one of the child.
type Cell = (usize, usize, f64);

#[derive(Default)]
struct Sums {
    excess: f64,
    /// What `excess` would be if one variable decided the other.
    most_excess: f64,
    products: f64,
    squares: [f64; 2],
    variance: f64,
}

impl Association {
    /// That of a parent and its child, given `others`. Rows in which the child was set are left out.
    pub fn new(
        data: &Dataset,
        (parent, child): (usize, usize),
        others: &[usize],
        ranks: Option<(Ranks, Ranks)>,
    ) -> Self {
        let strata = strata(data, others);
        let key = |row: usize| {
            strata[row] << 32
                | u64::from(data.column(parent)[row]) << 16
                | u64::from(data.column(child)[row])
        };
        let rows = (0..data.rows()).filter(|&row| !data.was_set(child, row) && data.count(row) > 0);
        let mut keys: Vec<_> = rows.map(|row| (key(row), data.count(row))).collect();
        keys.sort_unstable_by_key(|&(key, _)| key);
        let mut sums = Sums::default();
        for stratum in keys.chunk_by(|a, b| a.0 >> 32 == b.0 >> 32) {
            let cell = |same: &[(u64, u32)]| {
                let cases: u32 = same.iter().map(|&(_, count)| count).sum();
                ((same[0].0 >> 16) as u16 as usize, same[0].0 as u16 as usize, f64::from(cases))
            };
            let cells: Vec<Cell> = stratum.chunk_by(|a, b| a.0 == b.0).map(cell).collect();
            sums.add_chi_square(&cells, cells.iter().map(|cell| cell.2).sum());
            ranks.into_iter().for_each(|ranks| sums.add_trend(&cells, ranks));
        }
        let over = |top: f64, bottom: f64| if bottom > 0.0 { top / bottom } else { 0.0 };
        Self {
            size: over(sums.excess, sums.most_excess).clamp(0.0, 1.0).sqrt(),
            trend: over(sums.products, (sums.squares[0] * sums.squares[1]).sqrt()),
            trend_errors: over(sums.products, sums.variance.sqrt()),
        }
    }
}

/// Each row's configuration of `nodes`, as a number below 2^32.
pub(crate) fn strata(data: &Dataset, nodes: &[usize]) -> Vec<u64> {
    let (mut strata, mut range) = (vec![0; data.rows()], 1);
    for &node in nodes {
        let states = data.states(node) as u64;
        strata
            .iter_mut()
            .zip(data.column(node))
            .for_each(|(own, &state)| *own = *own * states + u64::from(state));
        range *= states;
        if range > u32::MAX.into() {
            let mut numbers = HashMap::new();
            for own in &mut strata {
                let next = numbers.len() as u64;
                *own = *numbers.entry(*own).or_insert(next);
            }
            range = numbers.len() as u64;
        }
    }
    strata
}

impl Sums {
    fn add_chi_square(&mut self, cells: &[Cell], rows: f64) {
        let margin = |state: fn(&Cell) -> usize| {
            let mut totals = vec![0.0; cells.iter().map(state).max().map_or(0, |last| last + 1)];
            cells.iter().for_each(|cell| totals[state(cell)] += cell.2);
            (totals.iter().filter(|&&total| total > 0.0).count() as f64 - 1.0, totals)
        };
        let ((across, parents), (down, children)) = (margin(|cell| cell.0), margin(|cell| cell.1));
        if across * down > 0.0 {
            let ratios: f64 =
                cells.iter().map(|&(a, b, count)| count * count / (parents[a] * children[b])).sum();
            let by_chance = across * down * rows / (rows - 1.0);
            self.excess += rows * (ratios - 1.0) - by_chance;
            self.most_excess += rows * across.min(down) - by_chance;
        }
    }

    fn add_trend(&mut self, cells: &[Cell], (of_parent, of_child): (Ranks, Ranks)) {
        let ranked = || {
            cells.iter().filter_map(|&(a, b, count)| Some(([of_parent[a]?, of_child[b]?], count)))
        };
        let sum = |term: &dyn Fn([f64; 2]) -> f64| {
            ranked().map(|(ranks, count)| count * term(ranks)).sum::<f64>()
        };
        let rows = sum(&|_| 1.0);
        if rows > 1.0 {
            let means = [0, 1].map(|side| sum(&|ranks| ranks[side]) / rows);
            let moment =
                |a: usize, b: usize| sum(&|ranks| (ranks[a] - means[a]) * (ranks[b] - means[b]));
            let squares = [moment(0, 0), moment(1, 1)];
            self.products += moment(0, 1);
            self.squares = [0, 1].map(|side| self.squares[side] + squares[side]);
            self.variance += squares[0] * squares[1] / (rows - 1.0);
        }
    }
}
