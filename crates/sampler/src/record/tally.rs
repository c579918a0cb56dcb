//! How often each edge and each layer occurred among a chain's draws.

use crate::View;
use crate::codec::{Codec, Decoded};

/// Draws are counted in 16 to 32 equal batches, whose spread shows the Monte Carlo error.
const BATCHES: usize = 32;
/// Scores are thinned to between half of this many and this many, enough for an ESS far
/// above what the checks ask.
const SCORES: usize = 1 << 14;

/// A chain's draws, in the form that is saved and pooled.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Draws {
    pub count: u64,
    pub batch_length: u64,
    /// Each edge seen, ascending, with its count in each batch. The last batch may be short.
    pub edges: Vec<((usize, usize), Vec<u32>)>,
    /// Each `(node, layer)` seen, with its count.
    pub layers: Vec<((usize, usize), u64)>,
    pub score_stride: u64,
    /// The log score of every `score_stride`th draw.
    pub scores: Vec<f64>,
    pub is_confined: bool,
    /// Under a bagged sampler, the draws of each member. A batch then holds whole members.
    pub member_draws: Option<u64>,
}

/// `member_draws` is not among its bytes: a record adds it, and a chain has it from its sampler.
impl Codec for Draws {
    fn put(&self, out: &mut Vec<u8>) {
        (self.count, self.batch_length).put(out);
        self.edges.put(out);
        self.layers.put(out);
        self.score_stride.put(out);
        self.scores.put(out);
        self.is_confined.put(out);
    }

    fn take(bytes: &mut &[u8]) -> Decoded<Self> {
        let ((count, batch_length), (edges, layers)) = Codec::take(bytes)?;
        let ((score_stride, scores), is_confined) = Codec::take(bytes)?;
        let member_draws = None;
        Ok(Self {
            count,
            batch_length,
            edges,
            layers,
            score_stride,
            scores,
            is_confined,
            member_draws,
        })
    }
}

#[derive(Debug)]
pub(crate) struct Tally {
    nodes: usize,
    member_draws: Option<u64>,
    count: u64,
    batch_length: u64,
    /// At `to * nodes + from`: one more than the edge's place in `edges`, or 0 if never seen.
    places: Vec<u32>,
    edges: Vec<((usize, usize), [u32; BATCHES])>,
    /// At `layer * nodes + node`.
    layers: Vec<u64>,
    score_stride: u64,
    scores: Vec<f64>,
}

impl Tally {
    pub fn new(nodes: usize, member_draws: Option<u64>) -> Self {
        Self {
            nodes,
            member_draws,
            count: 0,
            batch_length: member_draws.unwrap_or(1),
            places: vec![0; nodes * nodes],
            edges: Vec::with_capacity(nodes * nodes.min(128)),
            layers: Vec::with_capacity(nodes * nodes.min(128)),
            score_stride: member_draws.unwrap_or(1),
            scores: Vec::with_capacity(SCORES),
        }
    }

    /// Undoes [`Tally::summary`].
    pub fn restore(&mut self, draws: Draws) {
        (self.count, self.batch_length, self.score_stride) =
            (draws.count, draws.batch_length, draws.score_stride);
        self.scores.extend(draws.scores);
        for (edge, counts) in draws.edges {
            self.batches(edge).iter_mut().zip(counts).for_each(|(batch, count)| *batch = count);
        }
        for ((node, layer), count) in draws.layers {
            self.layers.resize(self.layers.len().max((layer + 1) * self.nodes), 0);
            self.layers[layer * self.nodes + node] = count;
        }
    }

    pub fn draws(&self) -> u64 {
        self.count
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.nodes, self.member_draws);
    }

    /// The share of the draws that have an edge.
    pub fn share(&self, from: usize, to: usize) -> f64 {
        let place = self.places[to * self.nodes + from].checked_sub(1);
        place.map_or(0.0, |place| {
            self.edges[place as usize].1.iter().copied().map(f64::from).sum::<f64>()
                / self.count as f64
        })
    }

    pub fn add(&mut self, view: &View) {
        if self.count == self.batch_length * BATCHES as u64 {
            self.batch_length *= 2;
            for (_, batches) in &mut self.edges {
                *batches = std::array::from_fn(|at| batches.iter().skip(2 * at).take(2).sum());
            }
        }
        let batch = (self.count / self.batch_length) as usize;
        view.dag.edges().for_each(|edge| self.batches(edge)[batch] += 1);

        if self.layers.len() < view.layers * self.nodes {
            self.layers.resize(view.layers * self.nodes, 0);
        }
        for (node, &layer) in view.layer.iter().enumerate() {
            self.layers[layer * self.nodes + node] += 1;
        }

        if self.count.is_multiple_of(self.score_stride) {
            if self.scores.len() == SCORES {
                self.score_stride *= 2;
                (0..SCORES / 2).for_each(|at| self.scores[at] = self.scores[2 * at]);
                self.scores.truncate(SCORES / 2);
            }
            self.scores.push(view.log_prior + view.log_likelihood);
        }
        self.count += 1;
    }

    pub fn summary(&self, is_confined: bool) -> Draws {
        let used = self.count.div_ceil(self.batch_length) as usize;
        let mut edges: Vec<_> =
            self.edges.iter().map(|(edge, batches)| (*edge, batches[..used].to_vec())).collect();
        edges.sort_unstable();
        let seen = self.layers.iter().enumerate().filter(|&(_, &count)| count > 0);
        Draws {
            count: self.count,
            batch_length: self.batch_length,
            edges,
            layers: seen.map(|(at, &count)| ((at % self.nodes, at / self.nodes), count)).collect(),
            score_stride: self.score_stride,
            scores: self.scores.clone(),
            is_confined,
            member_draws: self.member_draws,
        }
    }

    #[inline]
    fn batches(&mut self, (from, to): (usize, usize)) -> &mut [u32; BATCHES] {
        let place = &mut self.places[to * self.nodes + from];
        if *place == 0 {
            self.edges.push(((from, to), [0; BATCHES]));
            *place = self.edges.len() as u32;
        }
        &mut self.edges[*place as usize - 1].1
    }
}
