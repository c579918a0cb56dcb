use clap::{Args, Subcommand};
use hoppe_learn::keys::Section;
use hoppe_model::{Estimate, Prior as Model, Random};
use hoppe_sampler::Target;
use serde_json::{Value, json};

use super::flags::{Flags, Offered};
use super::output;
use crate::error::Result;

use crate::experiment::sections::PRIOR;

/// Draw from a prior, or see what it implies
#[derive(Subcommand)]
#[command(after_help = "Example:\n  hoppe prior describe --nodes 12")]
pub enum Prior {
    /// The layers and edges that a prior expects; or the settings that would expect those you want
    #[command(after_help = "Example:\n  hoppe prior describe --nodes 70 --layers 4 --edges 120")]
    Describe {
        #[command(flatten)]
        common: Common,
        /// Suggest an alpha that expects this many layers
        #[arg(long, value_name = "X")]
        layers: Option<f64>,
        /// Suggest Betas that expect this many edges
        #[arg(long, value_name = "X")]
        edges: Option<f64>,
    },
    /// Exact, independent draws, as CSV with the header draw,from,to
    #[command(after_help = "Example:\n  hoppe prior sample --nodes 12 --prior uniform --draws 100")]
    Sample(Common),
}

#[derive(Args)]
pub struct Common {
    /// The number of nodes
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u16).range(1..=Target::MAX_NODES as i64))]
    nodes: u16,
    /// How many graphs to draw [default: 1 to sample; to describe, up to 20000 where there is no formula]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
    draws: Option<u32>,
    /// The same seed gives the same draws
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags<Self>,
}

impl Offered for Common {
    const SECTIONS: &[&Section] = &[&PRIOR];
    /// These only make sense with named variables.
    const EXCEPT: &[&str] = &["weights", "groups", "in_degree", "strength"];
}

impl Prior {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Describe { common, layers, edges } => common.describe(layers, edges),
            Self::Sample(common) => common.sample(),
        }
    }
}

impl Common {
    fn sample(&self) -> Result<()> {
        let source = self.flags.prior()?.prior().source(self.nodes.into())?;
        let mut random = Random::new(self.seed);
        let mut draws = (1..=self.draws.unwrap_or(1)).map(|draw| (draw, source.draw(&mut random)));
        if self.json {
            let graph = |(_, (dag, layering)): (_, (hoppe_model::Dag, hoppe_model::Layering))| {
                let edges: Vec<_> = dag.edges().map(|(from, to)| [from + 1, to + 1]).collect();
                let layers: Value = layering.as_slice().iter().map(|layer| layer + 1).collect();
                json!({ "edges": edges, "layers": layers })
            };
            return output::print_json(
                &json!({ "nodes": self.nodes, "draws": draws.map(graph).collect::<Value>() }),
            );
        }
        output::stream(|out| {
            writeln!(out, "draw,from,to")?;
            draws.try_for_each(|(draw, (dag, _))| match dag.edge_count() {
                0 => writeln!(out, "{draw},,"),
                _ => dag
                    .edges()
                    .try_for_each(|(from, to)| writeln!(out, "{draw},{},{}", from + 1, to + 1)),
            })
        })
    }

    fn describe(&self, layers: Option<f64>, edges: Option<f64>) -> Result<()> {
        let (mut prior, nodes) = (self.flags.prior()?.prior(), usize::from(self.nodes));
        let is_aimed = layers.or(edges).is_some();
        if is_aimed {
            prior = prior.aimed_at(nodes, layers, edges)?;
        }
        let suggested = if let Model::HoppeBeta(model) | Model::MinimalHoppeBeta(model, _) = &prior
        {
            Some(model).filter(|_| is_aimed)
        } else {
            None
        };
        let draws = self
            .draws
            .map_or((400_000_000 / (nodes * nodes)).clamp(20, 20_000), |draws| draws as usize);
        let found = prior.properties(nodes, draws, &mut Random::new(self.seed))?;
        let figures = [
            ("expected_layers", found.expected_layers),
            ("probability_empty", found.empty),
            ("expected_edges", found.expected_edges),
            ("sparsity_index", found.sparsity),
        ];

        if self.json {
            let mut object: Value =
                figures.iter().map(|&(name, figure)| (name, figure.value)).collect();
            object["layer_distribution"] = found.layers.iter().map(|chance| chance.value).collect();
            object["errors"] = figures.iter().map(|&(name, figure)| (name, figure.error)).collect();
            object["errors"]["layer_distribution"] =
                found.layers.iter().map(|chance| chance.error).collect();
            if let Some(model) = suggested {
                let [adjacent, distant] = [model.adjacent, model.distant]
                    .map(|beta| json!({ "beta1": beta.beta1, "beta2": beta.beta2 }));
                object["suggested"] =
                    json!({ "alpha": model.alpha, "adjacent": adjacent, "distant": distant });
            }
            return output::print_json(&object);
        }
        output::stream(|out| {
            if let Some(model) = suggested {
                let [adjacent, distant] = [model.adjacent, model.distant]
                    .map(|beta| format!("{},{}", rounded(beta.beta1), rounded(beta.beta2)));
                writeln!(
                    out,
                    "suggested: --alpha {} --adjacent {adjacent} --distant {distant}\n",
                    rounded(model.alpha)
                )?;
            }
            figures
                .iter()
                .try_for_each(|(name, figure)| writeln!(out, "{name:<19}{}", shown(figure)))?;
            writeln!(out, "\nlayers  probability")?;
            let likely = (1..).zip(&found.layers).filter(|(_, chance)| chance.value >= 0.005);
            likely
                .into_iter()
                .try_for_each(|(count, chance)| writeln!(out, "{count:>6}  {}", shown(chance)))
        })
    }
}

fn shown(figure: &Estimate) -> String {
    figure.error.map_or(rounded(figure.value), |error| {
        format!("{} +/- {}", rounded(figure.value), to_digits(error, 2))
    })
}

fn rounded(value: f64) -> String {
    to_digits(value, 4)
}

fn to_digits(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.0$e}", digits - 1);
    if value != 0.0 && value < 1e-5 {
        scientific
    } else {
        scientific.parse::<f64>().unwrap_or(value).to_string()
    }
}
