use std::f64::consts::FRAC_PI_2;

use crate::{Dag, Network, Random, Variable};

/// The children of nodes 1 to 8, numbered as in the paper.
const CHILDREN: [[usize; 3]; 8] = [
    [5, 6, 7],
    [6, 7, 8],
    [5, 6, 8],
    [5, 7, 8],
    [9, 11, 12],
    [10, 11, 12],
    [9, 10, 11],
    [9, 10, 12],
];

impl Network {
    /// The paper's network: binary variables `x1` to `x12` in three layers of four, with 24 edges.
    /// Each probability is drawn from Beta(0.5, 0.5) and clamped to between 0.1 and 0.9.
    pub fn layered_12(random: &mut Random) -> Self {
        let mut dag = Dag::empty(12);
        for (parent, children) in CHILDREN.iter().enumerate() {
            children.iter().for_each(|child| dag.set_edge_unchecked(parent, child - 1, true));
        }
        let mut row = |_| {
            // Beta(0.5, 0.5) is the arcsine law.
            let sine = libm::sin(FRAC_PI_2 * random.unit());
            let p = (sine * sine).clamp(0.1, 0.9);
            [1.0 - p, p]
        };
        let tables = (0..12)
            .map(|node| (0..1 << dag.parents(node).count()).flat_map(&mut row).collect())
            .collect();
        let variables =
            (1..=12).map(|number| Variable::new(format!("x{number}"), ["0", "1"])).collect();
        Self { variables, dag, tables }
    }
}
