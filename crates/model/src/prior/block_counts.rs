use crate::Dag;

const ONE: f64 = (1u64 << 40) as f64;

/// All that the Hoppe-Beta priors need to know of a graph in layers, kept up to date edit by edit.
///
/// Everything is an integer, so the counts depend on the graph and not on the way to it.
///
/// Nodes that are conditioned on have layer 0 to themselves. Edits name layers with that one included, while all
/// that a prior reads leaves it out, along with its edges.
#[derive(Debug, Clone)]
pub struct BlockCounts {
    /// The layers that there is room for. It grows when a graph is deeper than any before.
    room: usize,
    /// The lowest layer of modelled nodes: 1 if any node is conditioned on, and otherwise 0.
    floor: usize,
    layers: usize,
    sizes: Vec<u32>,
    /// Edges from layer `a` to layer `b`, at `b * room + a`.
    edges: Vec<u32>,
    /// `Σ ln k_v`, with `k_v` the parents of `v` in the layer just below its own.
    log_skeletons: i64,
    logs: Vec<i64>,
    /// The edges at each node, and the nodes without any.
    degrees: Vec<u32>,
    isolated: usize,
}

impl BlockCounts {
    /// The counts of the empty graph.
    pub fn new(nodes: usize) -> Self {
        let room = (2 * nodes + 8).min(32);
        let logs =
            (0..=nodes).map(|k| libm::round(libm::log(k.max(1) as f64) * ONE) as i64).collect();
        let mut sizes = vec![0; room];
        sizes[0] = nodes as u32;
        Self {
            room,
            floor: 0,
            layers: 1,
            sizes,
            edges: vec![0; room * room],
            log_skeletons: 0,
            logs,
            degrees: vec![0; nodes],
            isolated: nodes,
        }
    }

    /// Room for the counts of a graph with conditioned nodes, which must be [recounted](Self::recount) before use.
    pub(super) fn above_conditioned(nodes: usize) -> Self {
        Self { floor: 1, ..Self::new(nodes) }
    }

    /// The lowest layer of modelled nodes.
    #[doc(hidden)]
    #[inline]
    pub fn floor(&self) -> usize {
        self.floor
    }

    /// The number of edges from conditioned nodes, of which there must be some.
    pub(super) fn conditioned_edges(&self) -> u32 {
        (1..self.layers).map(|upper| self.edges[upper * self.room]).sum()
    }

    /// Counts afresh, with node `v` in `layer[v]`.
    pub fn recount(&mut self, dag: &Dag, layer: &[usize]) {
        self.sizes[..self.layers].fill(0);
        self.edges[..self.layers * self.room].fill(0);
        self.layers = layer.iter().max().map_or(1, |top| top + 1);
        self.make_room(self.layers);
        self.log_skeletons = 0;
        self.degrees.fill(0);
        self.isolated = self.degrees.len();
        for (node, &upper) in layer.iter().enumerate() {
            self.sizes[upper] += 1;
            let mut just_below = 0;
            for parent in dag.parents(node) {
                self.edges[upper * self.room + layer[parent]] += 1;
                if layer[parent] >= self.floor {
                    self.join([parent, node]);
                    just_below += usize::from(layer[parent] + 1 == upper);
                }
            }
            self.log_skeletons += self.logs[just_below];
        }
    }

    /// The number of layers, up to the highest that has a node.
    #[inline]
    pub fn layers(&self) -> usize {
        self.layers - self.floor
    }

    /// The number of nodes in each layer.
    #[inline]
    pub fn sizes(&self) -> &[u32] {
        &self.sizes[self.floor..self.layers]
    }

    /// The number of edges into layer `upper` from each layer below it.
    #[inline]
    pub fn edges_into(&self, upper: usize) -> &[u32] {
        &self.edges[(upper + self.floor) * self.room + self.floor..][..upper]
    }

    /// Counts one more edge between two layers.
    #[inline]
    pub fn add_edge(&mut self, from_layer: usize, to_layer: usize) {
        self.edges[to_layer * self.room + from_layer] += 1;
    }

    /// Counts one edge less between two layers.
    #[inline]
    pub fn remove_edge(&mut self, from_layer: usize, to_layer: usize) {
        self.edges[to_layer * self.room + from_layer] -= 1;
    }

    /// Notes one more edge between two modelled nodes, which only [`Self::isolated`] needs.
    #[inline]
    pub fn join(&mut self, ends: [usize; 2]) {
        for node in ends {
            self.isolated -= usize::from(self.degrees[node] == 0);
            self.degrees[node] += 1;
        }
    }

    /// Notes one less.
    #[inline]
    pub fn part(&mut self, ends: [usize; 2]) {
        for node in ends {
            self.degrees[node] -= 1;
            self.isolated += usize::from(self.degrees[node] == 0);
        }
    }

    /// The number of nodes without any edge.
    #[inline]
    pub fn isolated(&self) -> usize {
        self.isolated - self.floor * self.sizes[0] as usize
    }

    /// Moves a node, but not its edges, to another layer.
    #[inline]
    pub fn move_node(&mut self, old_layer: usize, new_layer: usize) {
        self.make_room(new_layer + 1);
        self.sizes[old_layer] -= 1;
        self.sizes[new_layer] += 1;
        self.layers = self.layers.max(new_layer + 1);
        while self.sizes[self.layers - 1] == 0 {
            self.layers -= 1;
        }
    }

    /// Notes a change in the number of parents that a node has in the layer just below its own.
    #[inline]
    pub fn change_parents_just_below(&mut self, old: usize, new: usize) {
        self.log_skeletons += self.logs[new] - self.logs[old];
    }

    /// The log of the ways to pick, for each node above layer 0, one parent in the layer just below.
    #[inline]
    pub fn log_skeletons(&self) -> f64 {
        self.log_skeletons as f64 / ONE
    }

    #[inline]
    fn make_room(&mut self, layers: usize) {
        if layers > self.room {
            self.grow(2 * layers);
        }
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        let mut edges = vec![0; room * room];
        for (old, new) in self.edges.chunks(self.room).zip(edges.chunks_mut(room)) {
            new[..self.room].copy_from_slice(old);
        }
        self.sizes.resize(room, 0);
        (self.edges, self.room) = (edges, room);
    }
}
