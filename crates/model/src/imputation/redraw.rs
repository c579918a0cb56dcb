//! Imputes one row anew, given a graph and all other rows.

use super::adaptive::AdaptiveCounts;
use super::counts::FamilyCounts;
use super::terms::Term;
use crate::gaussian::{Design, Moments, sets};
use crate::likelihood::AdaptiveFamilies;
use crate::{Dag, Dataset, Layering, Likelihood, Random};

/// A continuous variable is proposed from Student's t with two degrees of freedom, whose tails are heavier than the
/// true density's, so that no value is stuck in them. At this scale it is nearest to a standard normal.
const PROPOSAL_SCALE: f64 = 0.85;
/// The Gaussian terms take the square of a variable's states for each state that they judge. With more states than
/// this, they judge only some candidates.
const MOST_JUDGED: usize = 16;
const CANDIDATES: usize = 6;

pub(super) struct Row<'a> {
    pub number: usize,
    pub data: &'a mut Dataset,
    pub design: Option<&'a Design>,
    /// The design's columns.
    pub numbers: &'a mut [f64],
    /// The variable and the present value of each of its missing cells.
    pub nodes: &'a [usize],
    pub values: &'a mut [f64],
}

impl Row<'_> {
    fn is_continuous(&self, node: usize) -> bool {
        self.design.is_some_and(|design| design.is_continuous(node))
    }

    #[inline]
    pub fn write(&mut self, cell: usize, value: f64) {
        let node = self.nodes[cell];
        self.values[cell] = value;
        match self.design {
            Some(design) if design.is_continuous(node) => {
                return self.numbers[design.columns(node).start] = value;
            }
            Some(design) => self.numbers[design.columns(node)]
                .copy_from_slice(design.contrasts(node, value as usize)),
            None => (),
        }
        self.data.set_state(node, self.number, value as u16);
    }

    /// What a new value would add to the design's columns of a missing cell.
    fn shift(&self, cell: usize, value: f64, out: &mut Vec<f64>) {
        let (Some(design), node) = (self.design, self.nodes[cell]) else { return };
        let new = if design.is_continuous(node) {
            &[value]
        } else {
            design.contrasts(node, value as usize)
        };
        out.clear();
        out.extend(new.iter().zip(&self.numbers[design.columns(node)]).map(|(new, old)| new - old));
    }
}

/// The factors that a variable is in.
#[derive(Debug, Default, Clone)]
struct Blanket {
    /// Its children that are categorical variables, each with its stride in their table.
    tables: Vec<(usize, u64)>,
    /// The Gaussian terms that it is in, each with where its columns start there.
    terms: Vec<(usize, usize)>,
}

#[derive(Debug, Default)]
pub(super) struct Redrawing {
    /// One for each categorical variable. They outlast a pass, and are remade only for new parents.
    pub tables: Vec<Option<FamilyCounts>>,
    /// Under the adaptive score, one for each of those families that has missing values; otherwise empty.
    pub adaptive: Vec<Option<AdaptiveCounts>>,
    /// The variables that a proposal changes, with their old states; and the children of their families.
    changed: (Vec<(usize, u16)>, Vec<usize>),
    terms: Vec<Term>,
    blankets: Vec<Blanket>,
    layers: Vec<usize>,
    /// For the tables and for the terms: whether the present row is taken out of each; and lists of those that it is
    /// out of.
    is_out: [Vec<bool>; 2],
    out: [Vec<usize>; 2],
    weights: Vec<f64>,
    logs: Vec<f64>,
    shift: Vec<f64>,
    by_layer: Vec<usize>,
    /// Missing values that move together, with their old values; and the tables and terms that judge them.
    block: Vec<(usize, f64)>,
    judges: [Vec<usize>; 2],
}

impl Redrawing {
    pub fn prepare(
        &mut self,
        dag: &Dag,
        data: &Dataset,
        likelihood: Likelihood,
        model: Option<(&Design, &Moments)>,
    ) {
        let is_categorical =
            |&node: &usize| model.is_none_or(|(design, _)| !design.is_continuous(node));
        self.tables.resize_with(dag.nodes(), || None);
        self.blankets = vec![Blanket::default(); dag.nodes()];
        self.terms.clear();
        for (child, table) in self.tables.iter_mut().enumerate() {
            let parents: Vec<_> = dag.parents(child).collect();
            if is_categorical(&child) {
                let categorical: Vec<_> = parents.iter().copied().filter(is_categorical).collect();
                table.take_if(|table| {
                    !table.parents.iter().map(|(parent, _)| parent).eq(&categorical)
                });
                for &(parent, stride) in &table
                    .get_or_insert_with(|| FamilyCounts::new(data, child, &categorical, likelihood))
                    .parents
                {
                    self.blankets[parent].tables.push((child, stride));
                }
            }
            let Some(model @ (design, _)) = model else { continue };
            for set in sets(design, child, &parents) {
                let mut start = 1;
                for &node in &set.0 {
                    self.blankets[node].terms.push((self.terms.len(), start));
                    start += design.columns(node).len();
                }
                self.terms.push(Term::new(model, child, &set));
            }
        }
        self.layers = Layering::minimal(dag).as_slice().into();
        self.is_out = [vec![false; dag.nodes()], vec![false; self.terms.len()]];
    }

    /// Makes the next pass exact under the adaptive score. It must follow [`Redrawing::prepare`].
    pub fn prepare_adaptive(
        &mut self,
        data: &Dataset,
        scores: &mut AdaptiveFamilies,
        is_incomplete: impl Fn(usize) -> bool,
    ) {
        self.adaptive.resize_with(self.tables.len(), || None);
        for (child, (counts, table)) in self.adaptive.iter_mut().zip(&self.tables).enumerate() {
            let Some(table) = table else { continue };
            let parents: Vec<_> = table.parents.iter().map(|&(parent, _)| parent).collect();
            counts.take_if(|counts| counts.parents() != parents);
            if parents.iter().copied().chain([child]).any(&is_incomplete) {
                let counts =
                    counts.get_or_insert_with(|| AdaptiveCounts::new(data, child, &parents));
                counts.reset_weights(data, scores);
            }
        }
    }

    /// Whether the adaptive score, if it is in use, accepts the new values that the row has for `block`.
    fn passes_correction(&mut self, row: &Row, random: &mut Random) -> bool {
        if self.adaptive.is_empty() {
            return true;
        }
        let (old, children) = &mut self.changed;
        old.clear();
        children.clear();
        for &(cell, state) in self.block.iter().filter(|&&(cell, state)| row.values[cell] != state)
        {
            let node = row.nodes[cell];
            old.push((node, state as u16));
            for child in self.blankets[node].tables.iter().map(|&(child, _)| child).chain([node]) {
                if self.is_out[0][child] && !children.contains(&child) {
                    children.push(child);
                }
            }
        }
        let propose = |&child: &usize| {
            Some(self.adaptive[child].as_mut()?.propose(row.data, row.number, old))
        };
        let is_accepted = random.accepts(children.iter().filter_map(propose).sum());
        for &child in children.iter().filter(|_| is_accepted) {
            self.adaptive[child].iter_mut().for_each(AdaptiveCounts::accept);
        }
        is_accepted
    }

    /// Whether a variable is categorical, and in no Gaussian term.
    pub fn is_only_counted(&self, node: usize) -> bool {
        self.tables[node].is_some() && self.blankets[node].terms.is_empty()
    }

    /// The children of the tables that a categorical variable is in.
    pub fn tables_of(&self, node: usize) -> impl Iterator<Item = usize> {
        self.blankets[node].tables.iter().map(|&(child, _)| child).chain([node])
    }

    pub fn redraw(&mut self, mut row: Row, dag: &Dag, random: &mut Random) {
        self.take_out(&row);
        for cell in 0..row.nodes.len() {
            match row.is_continuous(row.nodes[cell]) {
                true => self.redraw_continuous(&mut row, cell, random),
                false => self.redraw_categorical(&mut row, cell, random),
            }
        }
        if row.nodes.len() > 1 {
            self.redraw_blocks(&mut row, dag, random);
        }
        for child in self.out[0].drain(..) {
            self.tables[child].iter_mut().for_each(|table| table.add(1));
            self.is_out[0][child] = false;
        }
        for at in self.out[1].drain(..) {
            self.terms[at].put_back();
            self.is_out[1][at] = false;
        }
    }

    fn take_out(&mut self, row: &Row) {
        for &node in row.nodes {
            let blanket = &self.blankets[node];
            for child in blanket.tables.iter().map(|&(child, _)| child).chain([node]) {
                if let Some(table) = &mut self.tables[child]
                    && !row.data.was_set(child, row.number)
                    && !std::mem::replace(&mut self.is_out[0][child], true)
                {
                    table.locate(row.data, row.number);
                    table.add(-1);
                    self.out[0].push(child);
                }
            }
            for &(at, _) in &blanket.terms {
                if !row.data.was_set(self.terms[at].child, row.number)
                    && !std::mem::replace(&mut self.is_out[1][at], true)
                {
                    self.terms[at].take_out(row.numbers);
                    self.out[1].push(at);
                }
            }
        }
    }

    /// The terms that a variable is in and that count this row, each with where its columns start.
    fn terms_of(&self, node: usize) -> impl Iterator<Item = (&Term, usize)> {
        let terms = self.blankets[node].terms.iter().filter(|&&(at, _)| self.is_out[1][at]);
        terms.map(|&(at, start)| (&self.terms[at], start))
    }

    fn log_density_after(&self, node: usize) -> f64 {
        self.terms_of(node).map(|(term, start)| term.log_density_after(start, &self.shift)).sum()
    }

    /// Sets `weights` to a categorical variable's chances given its parents alone.
    #[inline]
    fn weigh_by_parents(&mut self, row: &Row, node: usize) {
        self.weights.resize(row.data.states(node), 0.0);
        self.tables[node].iter().for_each(|table| table.weigh_child(&mut self.weights));
    }

    /// Draws a categorical value from its full conditional under the Dirichlet likelihood.
    fn redraw_categorical(&mut self, row: &mut Row, cell: usize, random: &mut Random) {
        let node = row.nodes[cell];
        self.weigh_by_parents(row, node);
        for &(child, stride) in
            self.blankets[node].tables.iter().filter(|&&(child, _)| self.is_out[0][child])
        {
            self.tables[child].iter().for_each(|table| {
                table.weigh_parent(stride, row.values[cell] as u64, &mut self.weights)
            });
            if self.weights.iter().all(|&weight| weight < 1e-100) {
                self.weights.iter_mut().for_each(|weight| *weight *= 1e100);
            }
        }
        let (old, is_in_a_term) = (row.values[cell], self.terms_of(node).next().is_some());
        let new = match is_in_a_term {
            false => random.weighted(&self.weights),
            true if self.weights.len() <= MOST_JUDGED => {
                self.judge(row, cell, |state| state, random)
            }
            true => {
                // The old state competes with draws from the tables, which leaves the full conditional invariant.
                let draw = |at| if at == 0 { old as usize } else { random.weighted(&self.weights) };
                let candidates: [usize; CANDIDATES] = std::array::from_fn(draw);
                self.weights.clear();
                self.weights.resize(CANDIDATES, 1.0);
                self.judge(row, cell, |at| candidates[at], random)
            }
        } as f64;
        if new != old {
            self.set(row, cell, new);
            self.block.clear();
            self.block.push((cell, old));
            if !self.passes_correction(row, random) {
                self.set(row, cell, old);
            }
        }
    }

    /// Draws the `state` of one of the `weights`, once each is multiplied by that state's Gaussian terms.
    #[inline]
    fn judge(
        &mut self,
        row: &Row,
        cell: usize,
        state: impl Fn(usize) -> usize,
        random: &mut Random,
    ) -> usize {
        self.logs.clear();
        for at in 0..self.weights.len() {
            row.shift(cell, state(at) as f64, &mut self.shift);
            self.logs.push(libm::log(self.weights[at]) + self.log_density_after(row.nodes[cell]));
        }
        let top = self.logs.iter().copied().fold(f64::MIN, f64::max);
        self.weights
            .iter_mut()
            .zip(&self.logs)
            .for_each(|(weight, log)| *weight = libm::exp(log - top));
        state(random.weighted(&self.weights))
    }

    /// Redraws a continuous value by Metropolis-Hastings, with a proposal near its full conditional.
    fn redraw_continuous(&mut self, row: &mut Row, cell: usize, random: &mut Random) {
        let (node, old) = (row.nodes[cell], row.values[cell]);
        let normals = self.terms_of(node).map(|(term, start)| term.normal(start));
        let (precision, pull) = normals
            .fold((0.0, 0.0), |(sum, pull), (part, offset)| (sum + part, pull + part * offset));
        // Terms that are taken away can outweigh the others, in a row far from the rest.
        let (mean, scale) = match precision > 0.0 {
            true => (old + pull / precision, PROPOSAL_SCALE / precision.sqrt()),
            false => (0.0, 1.0),
        };
        let spread = |value: f64| 2.0 * scale * scale + (value - mean) * (value - mean);
        let unit = random.unit();
        let new = mean + scale * (2.0 * unit - 1.0) / (2.0 * unit * (1.0 - unit)).sqrt();
        row.shift(cell, new, &mut self.shift);
        let gain = self.log_density_after(node)
            - self.terms_of(node).map(|(term, _)| term.log_density()).sum::<f64>();
        if new.is_finite() && random.accepts(gain + 1.5 * libm::log(spread(new) / spread(old))) {
            self.set(row, cell, new);
        }
    }

    /// Categorical variables that all but decide each other cannot change one at a time. So each missing value is
    /// also proposed together with those below it, from their parents down, and judged by their other children.
    fn redraw_blocks(&mut self, row: &mut Row, dag: &Dag, random: &mut Random) {
        let nodes = row.nodes;
        self.by_layer.clear();
        self.by_layer.extend((0..nodes.len()).filter(|&cell| !row.is_continuous(nodes[cell])));
        self.by_layer.sort_unstable_by_key(|&cell| (self.layers[nodes[cell]], cell));
        for first in 0..self.by_layer.len() {
            let node = nodes[self.by_layer[first]];
            if !self.blankets[node]
                .tables
                .iter()
                .any(|(child, _)| nodes.binary_search(child).is_ok())
            {
                continue;
            }
            self.block.clear();
            for &cell in &self.by_layer[first..] {
                if self.block.is_empty()
                    || self.block.iter().any(|&(above, _)| dag.has_edge(nodes[above], nodes[cell]))
                {
                    self.block.push((cell, row.values[cell]));
                }
            }
            self.find_judges(nodes);
            let before = self.judgement();
            for at in 0..self.block.len() {
                let cell = self.block[at].0;
                self.weigh_by_parents(row, nodes[cell]);
                self.set(row, cell, random.weighted(&self.weights) as f64);
            }
            let has_moved = self.block.iter().any(|&(cell, old)| row.values[cell] != old);
            if has_moved
                && !(random.accepts(self.judgement() - before)
                    && self.passes_correction(row, random))
            {
                (0..self.block.len())
                    .for_each(|at| self.set(row, self.block[at].0, self.block[at].1));
            }
        }
    }

    fn find_judges(&mut self, nodes: &[usize]) {
        let blankets = || self.block.iter().map(|&(cell, _)| &self.blankets[nodes[cell]]);
        self.judges.iter_mut().for_each(Vec::clear);
        let children = blankets().flat_map(|blanket| &blanket.tables).map(|&(child, _)| child);
        self.judges[0].extend(
            children.filter(|&child| self.block.iter().all(|&(cell, _)| nodes[cell] != child)),
        );
        self.judges[1].extend(blankets().flat_map(|blanket| &blanket.terms).map(|&(at, _)| at));
        for (judges, is_out) in self.judges.iter_mut().zip(&self.is_out) {
            judges.retain(|&at| is_out[at]);
            judges.sort_unstable();
            judges.dedup();
        }
    }

    fn judgement(&self) -> f64 {
        let tables = self.judges[0].iter().flat_map(|&child| &self.tables[child]);
        tables.map(|table| libm::log(table.chance())).sum::<f64>()
            + self.judges[1].iter().map(|&at| self.terms[at].log_density()).sum::<f64>()
    }

    #[inline]
    fn set(&mut self, row: &mut Row, cell: usize, value: f64) {
        let (node, old) = (row.nodes[cell], row.values[cell]);
        if value == old {
            return;
        }
        self.tables[node].iter_mut().for_each(|table| table.move_child(value as u64));
        let blanket = &self.blankets[node];
        for &(child, stride) in &blanket.tables {
            self.tables[child]
                .iter_mut()
                .for_each(|table| table.move_parent(stride, [old as u64, value as u64]));
        }
        row.shift(cell, value, &mut self.shift);
        for &(at, start) in blanket.terms.iter().filter(|&&(at, _)| self.is_out[1][at]) {
            self.terms[at].shift(start, &self.shift);
        }
        row.write(cell, value);
    }
}
