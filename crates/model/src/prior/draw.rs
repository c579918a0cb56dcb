//! Exact, independent draws from priors.

use std::collections::BTreeSet;

use super::learned::outside_weight;
use super::outpoints::Outpoints;
use crate::error::require;
use crate::{BlockModel, Custom, Dag, Formula, Layering, LearnedRates, ModelError, Prior, Random};

/// Draws graphs from a [`Prior`].
#[derive(Debug, Clone)]
pub struct GraphSource {
    nodes: usize,
    method: Method,
}

#[derive(Debug, Clone)]
enum Method {
    Outpoints(Outpoints),
    Ordered(f64),
    Blocks { model: BlockModel, is_minimal: bool },
    Learned(LearnedRates, Vec<Outpoints>),
    Custom(Custom),
}

impl Prior {
    /// Fails for the printed formula and for `Concordance`, which have no exact method.
    pub fn source(&self, nodes: usize) -> Result<GraphSource, ModelError> {
        self.validate(nodes)?;
        let method = match self {
            Self::Uniform => Method::Outpoints(Outpoints::new(nodes, 1.0)?),
            Self::Sparse { edge_weight } => {
                Method::Outpoints(Outpoints::new(nodes, super::edge_weight(*edge_weight, nodes))?)
            }
            Self::Ordered { edge_probability } => {
                Method::Ordered(super::edge_probability(*edge_probability, nodes))
            }
            Self::HoppeBeta(model) => Method::Blocks { model: model.clone(), is_minimal: false },
            Self::MinimalHoppeBeta(model, Formula::Corrected) => {
                Method::Blocks { model: model.clone(), is_minimal: true }
            }
            Self::MinimalHoppeBeta(..) => {
                return Err(ModelError::Inconsistent(
                    "the printed formula is not a distribution, so it cannot be drawn from".into(),
                ));
            }
            Self::LearnedRates(rates) => {
                let sparse = rates
                    .edge_weights(nodes)
                    .into_iter()
                    .map(|weight| Outpoints::new(nodes, weight.0));
                Method::Learned(*rates, sparse.collect::<Result<_, _>>()?)
            }
            Self::Custom(custom) => {
                custom.0.on(nodes)?;
                let draws = custom.0.draw(nodes, &mut Random::new(0)).is_some();
                require(draws, || "there is no exact way to draw from this prior".into())?;
                Method::Custom(custom.clone())
            }
            Self::Concordance(_) => {
                return Err(ModelError::Inconsistent(
                    "there is no exact way to draw from a concordance prior".into(),
                ));
            }
        };
        Ok(GraphSource { nodes, method })
    }
}

impl GraphSource {
    /// A graph, with its classes under `HoppeBeta` and otherwise its minimal layering.
    pub fn draw(&self, random: &mut Random) -> (Dag, Layering) {
        let mut dag = Dag::empty(self.nodes);
        let mut order: Vec<_> = (0..self.nodes).collect();
        random.shuffle(&mut order);
        match &self.method {
            Method::Outpoints(outpoints) => outpoints.connect(&order, &mut dag, random),
            Method::Ordered(probability) => {
                for (at, &to) in order.iter().enumerate() {
                    order[..at].iter().for_each(|&from| {
                        dag.set_edge_unchecked(from, to, random.unit() < *probability)
                    });
                }
            }
            Method::Custom(Custom(prior)) => dag = prior.draw(self.nodes, random).unwrap_or(dag),
            Method::Learned(rates, sparse) if rates.learn_density => {
                dag = self.draw_with_a_learned_density(rates, sparse, &order, random)
            }
            Method::Learned(rates, sparse) => match random.weighted(&rates.shares(self.nodes)) {
                0 => (),
                1 => sparse.iter().for_each(|sparse| sparse.connect(&order, &mut dag, random)),
                _ => drop(connect_blocks(&rates.draw(random), true, &mut dag, random)),
            },
            Method::Blocks { model, is_minimal } => {
                let classes = connect_blocks(model, *is_minimal, &mut dag, random);
                return (dag, Layering::of_classes(&classes));
            }
        }
        let layering = Layering::minimal(&dag);
        (dag, layering)
    }

    /// A layered graph with an isolated node is rejected, and everything is drawn again.
    fn draw_with_a_learned_density(
        &self,
        rates: &LearnedRates,
        sparse: &[Outpoints],
        order: &[usize],
        random: &mut Random,
    ) -> Dag {
        let (outside, mut dag) =
            (Vec::from_iter((0..self.nodes).map(outside_weight)), Dag::empty(self.nodes));
        let mut shares = rates.shares(self.nodes);
        shares[2] *= outside.iter().sum::<f64>();
        loop {
            match random.weighted(&shares) {
                0 => return dag,
                1 => {
                    let chances = rates.edge_weights(self.nodes).into_iter().map(|weight| weight.1);
                    sparse[random.weighted(&Vec::from_iter(chances))]
                        .connect(order, &mut dag, random);
                    return dag;
                }
                _ => {
                    let mut inner = Dag::empty(self.nodes - random.weighted(&outside));
                    connect_blocks(&rates.draw(random), true, &mut inner, random);
                    let linked =
                        BTreeSet::from_iter(inner.edges().flat_map(|(from, to)| [from, to]));
                    if linked.len() == inner.nodes() {
                        inner.edges().for_each(|(from, to)| {
                            dag.set_edge_unchecked(order[from], order[to], true)
                        });
                        return dag;
                    }
                }
            }
        }
    }

    /// The log probability of the empty graph, where the method gives it.
    pub(super) fn log_empty(&self) -> Option<f64> {
        match &self.method {
            Method::Outpoints(outpoints) => Some(-outpoints.log_total()),
            Method::Ordered(probability) => {
                Some(super::pairs(self.nodes) * libm::log1p(-probability))
            }
            Method::Blocks { .. } | Method::Learned(..) | Method::Custom(_) => None,
        }
    }
}

/// The paper's four steps; without the third if the classes are free.
fn connect_blocks(
    model: &BlockModel,
    is_minimal: bool,
    dag: &mut Dag,
    random: &mut Random,
) -> Vec<Vec<usize>> {
    let (mut classes, mut class_of) = (Vec::<Vec<usize>>::new(), Vec::new());
    for node in 0..dag.nodes() {
        let ball = (random.unit() * (node as f64 + model.alpha)) as usize;
        let class = class_of.get(ball).copied().unwrap_or(classes.len());
        classes.resize(classes.len().max(class + 1), Vec::new());
        classes[class].push(node);
        class_of.push(class);
    }
    random.shuffle(&mut classes);
    for pair in classes.windows(2).filter(|_| is_minimal) {
        pair[1]
            .iter()
            .for_each(|&to| dag.set_edge_unchecked(pair[0][random.below(pair[0].len())], to, true));
    }
    for (upper, children) in classes.iter().enumerate() {
        for (lower, parents) in classes[..upper].iter().enumerate() {
            let beta = model.beta(lower, upper);
            let rate = random.dirichlet(&[beta.beta1, beta.beta2])[0];
            for &to in children {
                parents
                    .iter()
                    .filter(|_| random.unit() < rate)
                    .for_each(|&from| dag.set_edge_unchecked(from, to, true));
            }
        }
    }
    classes
}
