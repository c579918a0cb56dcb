//! What a prior implies about its graphs: exactly where a formula exists, and else from draws.

use crate::error::require;
use crate::{Beta, BlockModel, LearnedRates, ModelError, Prior, Random};

/// A figure, exact or from Monte Carlo.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The figure.
    pub value: f64,
    /// Its standard error; `None` if it is exact.
    pub error: Option<f64>,
}

impl Estimate {
    fn exact(value: f64) -> Self {
        Self { value, error: None }
    }

    fn mean(values: impl ExactSizeIterator<Item = f64> + Clone) -> Self {
        let count = values.len() as f64;
        let value = values.clone().sum::<f64>() / count;
        let squares: f64 = values.map(|x| (x - value) * (x - value)).sum();
        // Draws that are all alike cannot rule out a chance of about one in their number.
        Self { value, error: Some((squares.max(1.0 - 1.0 / count) / (count - 1.0) / count).sqrt()) }
    }
}

/// A prior's graphs in figures. For `HoppeBeta`, layers are its classes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PriorProperties {
    /// The expected number of layers.
    pub expected_layers: Estimate,
    /// The probability of 1, 2, ... layers.
    pub layers: Vec<Estimate>,
    /// The probability of the graph without edges.
    pub empty: Estimate,
    /// The expected number of edges.
    pub expected_edges: Estimate,
    /// The paper's sparsity index: the expected edges over the `d (d - 1) / 2` that a DAG can have.
    pub sparsity: Estimate,
}

impl Prior {
    /// `draws`, at least 2, are made only if some figure has no formula.
    pub fn properties(
        &self,
        nodes: usize,
        draws: usize,
        random: &mut Random,
    ) -> Result<PriorProperties, ModelError> {
        require(draws >= 2, || "an error needs at least 2 draws".into())?;
        let source = self.source(nodes)?;
        let needed = if matches!(
            self,
            Self::MinimalHoppeBeta(..)
                | Self::LearnedRates(LearnedRates { learn_density: false, .. })
        ) {
            0
        } else {
            draws
        };
        let drawn: Vec<_> = (0..needed)
            .map(|_| source.draw(random))
            .map(|(dag, layering)| (dag.edge_count(), layering.layers()))
            .collect();
        let mean = |value: &dyn Fn(usize, usize) -> usize| {
            Estimate::mean(drawn.iter().map(|&(edges, layers)| value(edges, layers) as f64))
        };
        let empty = || {
            source.log_empty().map_or_else(
                || mean(&|edges, _| usize::from(edges == 0)),
                |log| Estimate::exact(libm::exp(log)),
            )
        };

        let (layers, expected_layers, empty, expected_edges) = match self {
            Self::HoppeBeta(model) | Self::MinimalHoppeBeta(model, _) => {
                let (urn, is_minimal) = (Urn::new(model.alpha, nodes), needed == 0);
                let empty = if is_minimal { Estimate::exact(urn.chances[1]) } else { empty() };
                let layers = urn.chances[1..].iter().copied().map(Estimate::exact).collect();
                (
                    layers,
                    Estimate::exact(expected_layers(model.alpha, nodes)),
                    empty,
                    Estimate::exact(urn.expected_edges(model, is_minimal)),
                )
            }
            Self::LearnedRates(rates) if !rates.learn_density => {
                learned_figures(rates, nodes, draws, random)?
            }
            Self::Uniform
            | Self::Sparse { .. }
            | Self::Ordered { .. }
            | Self::Concordance(_)
            | Self::LearnedRates(_)
            | Self::Custom(_) => {
                let deepest = drawn.iter().map(|&(_, layers)| layers).max().unwrap_or(0);
                let layers = (1..=deepest)
                    .map(|count| mean(&|_, layers| usize::from(layers == count)))
                    .collect();
                let edges = if let Self::Ordered { edge_probability } = self {
                    Estimate::exact(
                        super::edge_probability(*edge_probability, nodes) * super::pairs(nodes),
                    )
                } else {
                    mean(&|edges, _| edges)
                };
                (layers, mean(&|_, layers| layers), empty(), edges)
            }
        };
        let pairs = super::pairs(nodes).max(1.0);
        let sparsity = Estimate {
            value: expected_edges.value / pairs,
            error: expected_edges.error.map(|error| error / pairs),
        };
        Ok(PriorProperties { expected_layers, layers, empty, expected_edges, sparsity })
    }

    /// This layered prior, changed to expect so many layers and edges. `alpha` sets the layers. The
    /// odds of `adjacent` and `distant` are then scaled alike, each keeping its `beta1 + beta2`.
    pub fn aimed_at(
        &self,
        nodes: usize,
        layers: Option<f64>,
        edges: Option<f64>,
    ) -> Result<Self, ModelError> {
        self.source(nodes)?;
        let (mut aimed, is_minimal) = (self.clone(), matches!(self, Self::MinimalHoppeBeta(..)));
        let (Self::HoppeBeta(model) | Self::MinimalHoppeBeta(model, _)) = &mut aimed else {
            return Err(ModelError::Inconsistent(
                "only the two Hoppe-Beta priors can be aimed at layers and edges".into(),
            ));
        };
        if let Some(layers) = layers {
            model.alpha = solve("layers", layers, |alpha| expected_layers(alpha, nodes))?;
        }
        if let Some(edges) = edges {
            let urn = Urn::new(model.alpha, nodes);
            let scale = |Beta { beta1, beta2 }, factor: f64| {
                let share = (beta1 + beta2) / (beta1 * factor + beta2);
                Beta::new(beta1 * factor * share, beta2 * share)
            };
            let scaled = |factor| BlockModel {
                adjacent: scale(model.adjacent, factor),
                distant: scale(model.distant, factor),
                ..model.clone()
            };
            *model = scaled(solve("edges", edges, |factor| {
                urn.expected_edges(&scaled(factor), is_minimal)
            })?);
        }
        Ok(aimed)
    }
}

/// The chance of each number of layers, their expected number, the chance of no edge, and the expected
/// edges. Only the share without layers needs draws.
fn learned_figures(
    rates: &LearnedRates,
    nodes: usize,
    draws: usize,
    random: &mut Random,
) -> Result<(Vec<Estimate>, Estimate, Estimate, Estimate), ModelError> {
    let [nothing, unlayered, layered] = rates.shares(nodes);
    let sparse = (unlayered > 0.0)
        .then(|| Prior::Sparse { edge_weight: None }.properties(nodes, draws, random));
    let sparse = sparse.transpose()?;
    let urns: Vec<_> = rates.alphas().map(|alpha| (alpha, Urn::new(alpha, nodes))).collect();
    let mix = |if_empty: f64,
               if_sparse: &dyn Fn(&PriorProperties) -> Option<Estimate>,
               if_layered: &dyn Fn(f64, &Urn) -> f64| {
        let sparse = sparse.as_ref().and_then(if_sparse).unwrap_or(Estimate::exact(0.0));
        let mean = urns.iter().map(|(alpha, urn)| if_layered(*alpha, urn)).sum::<f64>()
            / urns.len() as f64;
        Estimate {
            value: nothing * if_empty + unlayered * sparse.value + layered * mean,
            error: sparse.error.map(|error| unlayered * error),
        }
    };
    // The expected edges are linear in each rate, so the mean rate stands for them all.
    let rate = rates.betas().map(|beta| beta.mean()).sum::<f64>() / rates.betas().len() as f64;
    let beta = Beta::new(rate, 1.0 - rate);
    let chance = |count: usize| {
        mix(f64::from(count == 1), &|all| all.layers.get(count - 1).copied(), &|_, urn| {
            urn.chances[count]
        })
    };
    Ok((
        (1..=nodes).map(chance).collect(),
        mix(1.0, &|all| Some(all.expected_layers), &|alpha, _| expected_layers(alpha, nodes)),
        mix(1.0, &|all| Some(all.empty), &|_, urn| urn.chances[1]),
        mix(0.0, &|all| Some(all.expected_edges), &|alpha, urn| {
            urn.expected_edges(&BlockModel::new(alpha, beta, beta), true)
        }),
    ))
}

/// Bisects a rising function of a positive number.
fn solve(what: &str, wanted: f64, rising: impl Fn(f64) -> f64) -> Result<f64, ModelError> {
    let (mut low, mut high) = (1e-12, 1e12);
    let (least, most) = (rising(low), rising(high));
    require(least < wanted && wanted < most, || {
        format!("with these settings the expected {what} must lie between {least:.2} and {most:.2}")
    })?;
    for _ in 0..60 {
        let middle = (low * high).sqrt();
        *if rising(middle) < wanted { &mut low } else { &mut high } = middle;
    }
    Ok(low)
}

fn expected_layers(alpha: f64, nodes: usize) -> f64 {
    (0..nodes).map(|before| alpha / (alpha + before as f64)).sum()
}

/// Hoppe's urn, ball by ball. Both lists are by the number of layers.
struct Urn {
    chances: Vec<f64>,
    /// `E[Σ m²; K = k]`.
    squares: Vec<f64>,
}

impl Urn {
    fn new(alpha: f64, nodes: usize) -> Self {
        let (mut chances, mut squares) = (vec![0.0; nodes + 1], vec![0.0; nodes + 1]);
        chances[0] = 1.0;
        for balls in 0..nodes {
            let n = balls as f64;
            for k in (1..=balls + 1).rev() {
                squares[k] = ((n + 2.0) * squares[k]
                    + n * chances[k]
                    + alpha * (squares[k - 1] + chances[k - 1]))
                    / (alpha + n);
                chances[k] = (n * chances[k] + alpha * chances[k - 1]) / (alpha + n);
            }
            chances[0] = 0.0;
        }
        Self { chances, squares }
    }

    /// Given `k` layers their order is uniform, so every layer expects the same size, and every pair
    /// of layers the same number of pairs of nodes.
    fn expected_edges(&self, model: &BlockModel, is_minimal: bool) -> f64 {
        let nodes = (self.chances.len() - 1) as f64;
        let (mut all_rates, mut adjacent_rates, mut edges) = (0.0, 0.0, 0.0);
        for k in (2..self.chances.len())
            .take_while(|&k| self.chances[k] > 1e-300 || self.chances[k - 1] <= self.chances[k])
        {
            all_rates += (0..k - 1).map(|lower| model.beta(lower, k - 1).mean()).sum::<f64>();
            adjacent_rates += model.beta(k - 2, k - 1).mean();
            edges += all_rates * (nodes * nodes * self.chances[k] - self.squares[k])
                / (k * (k - 1)) as f64;
            if is_minimal {
                edges += ((k - 1) as f64 - adjacent_rates) * nodes / k as f64 * self.chances[k];
            }
        }
        edges
    }
}
