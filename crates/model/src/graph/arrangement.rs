//! The order of the nodes within fixed layers, for a drawing with few crossings, and their places.
//!
//! A long edge gets a point in each layer that it passes. Orders from many starts are improved by sweeps of
//! barycentres and then by sifting, and the best is kept. Work is counted, so no result depends on a clock.

use crate::Random;

/// For each edge, the starts that may fail to do better before the search ends.
const PATIENCE: usize = 4;
/// How far one sifting can move an item.
const REACH: usize = 40;
const SWEEPS: usize = 6;
const ROUNDS_OF_PLACING: usize = 60;

/// Its items are the nodes, and after them the points of long edges.
#[derive(Debug, Clone)]
pub struct Arrangement {
    /// Each layer's items in order.
    pub rows: Vec<Vec<usize>>,
    /// Each edge's items from its lower layer to its higher one. Empty for an edge within a layer.
    pub chains: Vec<Vec<usize>>,
    nodes: usize,
    /// Each item's neighbours in the layer before, and in the one after.
    neighbours: Vec<[Vec<usize>; 2]>,
    places: Vec<usize>,
    /// The pairs of edges that may still be compared.
    work: usize,
}

impl Arrangement {
    /// A node without a layer is left out, and may have no edge. A million of `work` takes about 10 ms.
    pub fn new(layers: &[Option<usize>], edges: &[(usize, usize)], work: usize) -> Self {
        let (nodes, depth) =
            (layers.len(), layers.iter().flatten().max().map_or(0, |last| last + 1));
        let (mut rows, mut neighbours) =
            (vec![Vec::new(); depth], vec![[Vec::new(), Vec::new()]; nodes]);
        (0..nodes).for_each(|node| layers[node].into_iter().for_each(|at| rows[at].push(node)));
        let chain = |&(a, b): &(usize, usize)| {
            let (first, last) = if layers[a] < layers[b] { (a, b) } else { (b, a) };
            let Some((low, high)) = layers[first].zip(layers[last]).filter(|(a, b)| a < b) else {
                return Vec::new();
            };
            let mut chain = vec![first];
            for row in &mut rows[low + 1..high] {
                row.push(neighbours.len());
                chain.push(neighbours.len());
                neighbours.push(Default::default());
            }
            chain.push(last);
            for pair in chain.windows(2) {
                neighbours[pair[0]][1].push(pair[1]);
                neighbours[pair[1]][0].push(pair[0]);
            }
            chain
        };
        let chains = edges.iter().map(chain).collect();
        let mut whole =
            Self { rows, chains, nodes, places: vec![0; neighbours.len()], neighbours, work };
        whole.search();
        whole
    }

    fn search(&mut self) {
        let (mut random, mut best, mut idle) = (Random::new(1), (usize::MAX, Vec::new()), 0);
        while best.0 > 0 && idle <= PATIENCE * self.chains.len() && self.work > 0 {
            // Most starts shake the best order, and the others begin afresh.
            match idle % 4 == 3 || best.1.is_empty() {
                true => self.start_afresh(&mut random),
                false => self.shake(&best.1, &mut random),
            }
            let mut crossings = usize::MAX;
            while self.work > 0 {
                (0..self.rows.len()).for_each(|layer| self.sift(layer, &mut random));
                if std::mem::replace(&mut crossings, self.crossings()) == crossings {
                    break;
                }
            }
            let crossings = self.crossings();
            idle = if crossings < best.0 { 0 } else { idle + 1 };
            if crossings <= best.0 {
                best = (crossings, self.rows.clone());
            }
        }
        self.take(&best.1);
    }

    fn take(&mut self, rows: &[Vec<usize>]) {
        self.rows = rows.into();
        rows.iter()
            .flat_map(|row| row.iter().enumerate())
            .for_each(|(at, &item)| self.places[item] = at);
    }

    /// In the order of a random depth-first search, which keeps each tree and each component together.
    fn start_afresh(&mut self, random: &mut Random) {
        let (mut open, mut ranks) = (self.rows.concat(), vec![usize::MAX; self.places.len()]);
        random.shuffle(&mut open);
        for rank in 0.. {
            let Some(item) = open.pop() else { break };
            if ranks[item] == usize::MAX {
                ranks[item] = rank;
                let start = open.len();
                open.extend(self.neighbours[item].iter().flatten());
                random.shuffle(&mut open[start..]);
            }
        }
        let mut rows = self.rows.clone();
        rows.iter_mut().for_each(|row| row.sort_by_key(|&item| ranks[item]));
        self.take(&rows);
        let mut best = (self.crossings(), rows);
        for sweep in 0..SWEEPS * (1 + self.nodes / 200) {
            let last = self.rows.len().saturating_sub(1);
            (1..=last)
                .for_each(|at| self.follow(if sweep % 2 == 0 { at } else { last - at }, sweep % 2));
            let crossings = self.crossings();
            if crossings < best.0 {
                best = (crossings, self.rows.clone());
            }
        }
        self.take(&best.1);
    }

    /// Moves a few neighbours, with their long edges and their leaves, to the same height in every layer.
    /// Sifting moves one item at a time, and could not.
    fn shake(&mut self, rows: &[Vec<usize>], random: &mut Random) {
        self.take(rows);
        let chain = &self.chains[random.below(self.chains.len())];
        let (mut moved, mut next, most) = (chain.clone(), 0, chain.len() + random.below(12));
        while let Some(&item) = moved.get(next) {
            for &other in self.neighbours[item].iter().flatten() {
                let is_light =
                    other >= self.nodes || self.neighbours[other].iter().flatten().count() == 1;
                if !moved.contains(&other) && (is_light || moved.len() < most) {
                    moved.push(other);
                }
            }
            next += 1;
        }
        let (height, mut rows) = (1.2 * random.unit() - 0.1, self.rows.clone());
        for row in &mut rows {
            let own: Vec<_> = row.extract_if(.., |item| moved.contains(item)).collect();
            let at = ((height * row.len() as f64).round() as usize).min(row.len());
            row.splice(at..at, own);
        }
        self.take(&rows);
    }

    /// Sorts a layer by the mean place of each item's neighbours on one `side`. Those with none stay put.
    fn follow(&mut self, layer: usize, side: usize) {
        let (row, places) = (&mut self.rows[layer], &mut self.places);
        let pull = |item: usize| {
            let own = &self.neighbours[item][side];
            own.iter().map(|&other| places[other] as f64).sum::<f64>() / own.len() as f64
        };
        let mut pulled: Vec<_> = row.iter().map(|&item| (pull(item), item)).collect();
        pulled.retain(|own| !own.0.is_nan());
        pulled.sort_by(|a, b| a.0.total_cmp(&b.0));
        let slots = row.iter_mut().filter(|item| !self.neighbours[**item][side].is_empty());
        slots.zip(pulled).for_each(|(slot, (_, item))| *slot = item);
        row.iter().enumerate().for_each(|(at, &item)| places[item] = at);
    }

    /// Each item goes to the place with the fewest crossings. Ties are settled by chance, to cross plateaus.
    fn sift(&mut self, layer: usize, random: &mut Random) {
        for item in self.rows[layer].clone() {
            let (from, length) = (self.places[item], self.rows[layer].len());
            let (mut best, mut ties, mut to) = (0, 1, from);
            for step in [-1isize, 1] {
                let mut change = 0;
                let places =
                    (1..=REACH as isize).map_while(|far| from.checked_add_signed(step * far));
                for at in places.take_while(|&at| at < length) {
                    change += step * self.cost_of_passing(item, self.rows[layer][at]);
                    ties = if change < best { 1 } else { ties + usize::from(change == best) };
                    if change < best || (change == best && random.below(ties) == 0) {
                        (best, to) = (change, at);
                    }
                }
            }
            let row = &mut self.rows[layer];
            if to > from {
                row[from..=to].rotate_left(1)
            } else {
                row[to..=from].rotate_right(1)
            }
            (from.min(to)..=from.max(to)).for_each(|at| self.places[row[at]] = at);
        }
    }

    /// The crossings that are added if `item` goes from before `other` to after it.
    fn cost_of_passing(&mut self, item: usize, other: usize) -> isize {
        let mut change = 0;
        for (own, theirs) in self.neighbours[item].iter().zip(&self.neighbours[other]) {
            for &a in own {
                change += theirs
                    .iter()
                    .map(|&b| self.places[b].cmp(&self.places[a]) as isize)
                    .sum::<isize>();
            }
            self.work = self.work.saturating_sub(1 + own.len() * theirs.len());
        }
        change
    }

    /// Between neighbouring layers.
    pub fn crossings(&self) -> usize {
        let mut count = 0;
        for row in &self.rows {
            let mut ends: Vec<usize> = Vec::new();
            for &item in row {
                let own = || self.neighbours[item][1].iter().map(|&other| self.places[other]);
                count += own()
                    .map(|end| ends.len() - ends.partition_point(|&at| at <= end))
                    .sum::<usize>();
                own().for_each(|end| ends.insert(ends.partition_point(|&at| at <= end), end));
            }
        }
        count
    }

    /// Each item's centre along its layer, from 0, when it takes so much `room`. Edges are as straight as the
    /// order allows, and long ones most of all.
    pub fn centres(&self, room: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut centres = vec![0.0; self.places.len()];
        for round in 0..ROUNDS_OF_PLACING {
            for layer in 0..self.rows.len() {
                let row =
                    &self.rows[if round % 2 == 0 { layer } else { self.rows.len() - 1 - layer }];
                // Pooling adjacent violators gives the nearest places that keep the order and the room.
                let (mut blocks, mut used) = (Vec::<(f64, f64, usize)>::new(), 0.0);
                for &item in row {
                    // A slight pull to the middle keeps the drawing compact.
                    let (mut sum, mut weight) = (0.0, 0.03);
                    for &other in self.neighbours[item].iter().flatten() {
                        let own = [1.0, 2.0, 8.0]
                            [usize::from(item >= self.nodes) + usize::from(other >= self.nodes)];
                        (sum, weight) = (sum + own * centres[other], weight + own);
                    }
                    let mut block = (sum - weight * (used + room(item) / 2.0), weight, 1);
                    used += room(item);
                    while let Some(last) = blocks.pop_if(|last| last.0 * block.1 > block.0 * last.1)
                    {
                        block = (block.0 + last.0, block.1 + last.1, block.2 + last.2);
                    }
                    blocks.push(block);
                }
                let shifts =
                    blocks.iter().flat_map(|own| std::iter::repeat_n(own.0 / own.1, own.2));
                used = 0.0;
                for (&item, shift) in row.iter().zip(shifts) {
                    centres[item] = shift + used + room(item) / 2.0;
                    used += room(item);
                }
            }
        }
        let starts = self.rows.iter().flatten().map(|&item| centres[item] - room(item) / 2.0);
        let start = starts.fold(0.0, f64::min);
        centres.into_iter().map(|centre| centre - start).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crossings_are_counted_rightly_and_nothing_overlaps() {
        let mut random = Random::new(1);
        for _ in 0..20 {
            let layers: Vec<_> = (0..16).map(|_| Some(random.below(4))).collect();
            let edges: Vec<_> = (0..24).map(|_| (random.below(16), random.below(16))).collect();
            let found = Arrangement::new(&layers, &edges, 100_000);
            let centres = found.centres(|item| 1.0 + (item % 3) as f64);
            let layer = |item| found.rows.iter().position(|row| row.contains(&item));
            let steps: Vec<_> = found.chains.iter().flat_map(|chain| chain.windows(2)).collect();
            let crosses = |a: &[usize], b: &[usize]| {
                layer(a[0]) == layer(b[0])
                    && centres[a[0]] < centres[b[0]]
                    && centres[a[1]] > centres[b[1]]
            };
            let count = steps.iter().map(|a| steps.iter().filter(|b| crosses(a, b)).count());
            assert_eq!(found.crossings(), count.sum::<usize>());
            for pair in found.rows.iter().flat_map(|row| row.windows(2)) {
                let room = 1.0 + (pair[0] % 3 + pair[1] % 3) as f64 / 2.0;
                assert!(centres[pair[1]] - centres[pair[0]] > room - 1e-9);
            }
        }
    }

    #[test]
    fn a_planar_drawing_is_found() {
        // Neighbours in a zigzag, under shuffled numbers.
        let mut names = Vec::from_iter(0..40);
        Random::new(2).shuffle(&mut names);
        let mut layers = vec![None; 40];
        (0..40).for_each(|at| layers[names[at]] = Some([0, 3, 1, 2][at % 4]));
        let edges: Vec<_> = names.windows(2).map(|pair| (pair[0], pair[1])).collect();
        assert_eq!(Arrangement::new(&layers, &edges, 4_000_000).crossings(), 0);
    }
}
