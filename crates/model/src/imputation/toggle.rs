//! Adding or removing an edge between categorical variables, while its family's missing values are imputed anew.
//!
//! The rows with such missing values are taken out, and put back one by one under the new graph, each drawn given
//! those before it (Kong, Liu and Wong, 1994). The Hastings ratio then holds each row's chance with its missing
//! values summed out, so the old values hardly count.

use super::Filling;
use super::counts::FamilyCounts;
use crate::{Dag, Random};

/// The most missing cells of one row that are redrawn. Every combination of their states is weighed.
const MOST_SUMMED: usize = 2;

/// A row whose missing values are drawn anew.
struct Redrawn {
    /// Its place among the rows with a missing value.
    at: usize,
    /// Those missing values' places in the row, with their variables and their old values.
    cells: Vec<(usize, usize, f64)>,
    /// The children of the tables that it leaves.
    tables: Vec<usize>,
}

impl Filling {
    pub(super) fn toggle_and_reimpute(
        &mut self,
        dag: &Dag,
        (from, to): (usize, usize),
        log_prior: f64,
        random: &mut Random,
    ) -> bool {
        let others: Vec<_> = dag.parents(to).filter(|&parent| parent != from).collect();
        let members = [&[to, from], &others[..]].concat();
        if members.iter().any(|&node| self.source.is_measured(node)) {
            return false;
        }
        let mut parents = if dag.has_edge(from, to) { others } else { members[1..].into() };
        parents.sort_unstable();
        self.prepare(dag);
        let rows = self.rows_to_redraw(&members);
        let mut log_ratio = log_prior + self.categories.dirichlet.family(to, &parents)
            - self.categories.dirichlet.family(to, &Vec::from_iter(dag.parents(to)));
        let mut other =
            FamilyCounts::new(self.categories.data(), to, &parents, self.source.dirichlet());

        let mut children: Vec<_> =
            rows.iter().flat_map(|row| &row.tables).copied().chain([to]).collect();
        children.sort_unstable();
        children.dedup();
        log_ratio -= self.adaptive_excess(&children);

        let mut weights = Vec::new();
        for row in rows.iter().rev() {
            self.count(row, -1);
            let number = self.source.rows[row.at].0;
            let mut ratio = 1.0 / self.weigh(row, &mut weights);
            if let Some(old) =
                self.redrawing.tables[to].as_ref().filter(|_| row.tables.contains(&to))
            {
                other.locate(self.categories.data(), number);
                other.add(-1);
                ratio *= old.chance() / other.chance();
            }
            log_ratio += libm::log(ratio);
        }
        let old = self.redrawing.tables[to].replace(other);
        for row in &rows {
            self.count(row, 0);
            log_ratio += libm::log(self.weigh(row, &mut weights));
            let mut pick = random.weighted(&weights);
            for &(cell, node, _) in &row.cells {
                let states = self.source.data.states(node);
                self.row(row.at).0.write(cell, (pick % states) as f64);
                pick /= states;
            }
            self.count(row, 1);
        }
        log_ratio += self.adaptive_excess(&children);
        // A probability that underflowed says nothing.
        if log_ratio.is_finite() && random.accepts(log_ratio) {
            for &child in &children {
                self.redrawing.adaptive.get_mut(child).map(Option::take);
            }
            self.sum_moments();
            return true;
        }
        rows.iter().for_each(|row| self.count(row, -1));
        self.redrawing.tables[to] = old;
        for row in &rows {
            row.cells.iter().for_each(|&(cell, _, value)| self.row(row.at).0.write(cell, value));
            self.count(row, 1);
        }
        false
    }

    /// By how much the adaptive scores of these children's families exceed those of the surrogate that the move is
    /// made under; 0 under any other likelihood.
    fn adaptive_excess(&mut self, children: &[usize]) -> f64 {
        if self.categories.adaptive.is_none() {
            return 0.0;
        }
        let excess = |&child: &usize| {
            let parents = self.redrawing.tables[child].iter().flat_map(|table| &table.parents);
            let parents: Vec<_> = parents.map(|&(parent, _)| parent).collect();
            self.categories.family(child, &parents)
                - self.categories.dirichlet.family(child, &parents)
        };
        children.iter().map(excess).sum()
    }

    /// The rows in which one of a family's `members` is missing. The members include the edge's parent, so the rows
    /// are the same for adding the edge and for removing it.
    fn rows_to_redraw(&self, members: &[usize]) -> Vec<Redrawn> {
        let summed: Vec<_> =
            members.iter().copied().filter(|&node| self.redrawing.is_only_counted(node)).collect();
        let redrawn = |(at, &(number, [start, end])): (usize, &(usize, [usize; 2]))| {
            let find = |&node: &usize| {
                let cell = self.source.nodes[start..end].binary_search(&node).ok()?;
                Some((cell, node, self.values[start + cell]))
            };
            let cells: Vec<_> = summed.iter().filter_map(find).take(MOST_SUMMED).collect();
            cells.first()?;
            let mut tables: Vec<_> =
                cells.iter().flat_map(|&(_, node, _)| self.redrawing.tables_of(node)).collect();
            tables.push(members[0]);
            tables.retain(|&child| !self.source.data.was_set(child, number));
            tables.sort_unstable();
            tables.dedup();
            Some(Redrawn { at, cells, tables })
        };
        self.source.rows.iter().enumerate().filter_map(redrawn).collect()
    }

    /// Locates the row in its tables, and adds it so many times.
    fn count(&mut self, row: &Redrawn, times: i32) {
        for &child in &row.tables {
            if let Some(table) = &mut self.redrawing.tables[child] {
                table.locate(self.categories.data(), self.source.rows[row.at].0);
                table.add(times);
            }
        }
    }

    /// The chance of a located row with each combination of its missing values' states, the first changing
    /// fastest; and their sum.
    fn weigh(&mut self, row: &Redrawn, weights: &mut Vec<f64>) -> f64 {
        let (data, number) = (self.categories.data(), self.source.rows[row.at].0);
        weights.clear();
        weights.resize(row.cells.iter().map(|&(_, node, _)| data.states(node)).product(), 1.0);
        for &child in &row.tables {
            let Some(table) = &mut self.redrawing.tables[child] else { continue };
            let mut states = [0; MOST_SUMMED];
            for &(_, node, _) in &row.cells {
                table.move_any(node, [data.column(node)[number].into(), 0]);
            }
            for weight in weights.iter_mut() {
                *weight *= table.chance();
                for (&(_, node, _), state) in row.cells.iter().zip(&mut states) {
                    let next = if *state + 1 == data.states(node) as u64 { 0 } else { *state + 1 };
                    table.move_any(node, [std::mem::replace(state, next), next]);
                    if next > 0 {
                        break;
                    }
                }
            }
            row.cells.iter().for_each(|&(_, node, _)| {
                table.move_any(node, [0, data.column(node)[number].into()])
            });
        }
        weights.iter().sum()
    }
}
