use std::io::{self, Write};
use std::path::Path;

use clap::Args;
use hoppe_model::{Network, Random};

use super::output;
use crate::error::Result;
use crate::escape::{csv_field, csv_line};
use crate::input::NetworkSource;

/// Rows are drawn this many at a time, so that any number of them fits in memory.
const BLOCK: usize = 1 << 14;

/// Draw rows from a network, as CSV on standard output
#[derive(Args)]
#[command(after_help = "Example:\n  hoppe simulate layered-12 --rows 500 > sample.csv")]
pub struct Simulate {
    /// A BIF file, layered-12 or two-layer
    network: String,
    /// How many rows to draw
    #[arg(long, value_name = "N")]
    rows: usize,
    /// The same seed gives the same rows
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Simulate {
    pub fn run(self) -> Result<()> {
        let mut warnings = Vec::new();
        let source = NetworkSource::open(&self.network, Path::new(""), &mut warnings)?;
        warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        let mut random = Random::new(self.seed);
        let network = source.draw(&mut random);
        output::stream(|out| write_rows(&network, self.rows, &mut random, out))
    }
}

fn write_rows(
    network: &Network,
    rows: usize,
    random: &mut Random,
    out: &mut dyn Write,
) -> io::Result<()> {
    let variables = network.variables();
    out.write_all(csv_line(variables.iter().map(|variable| &variable.name)).as_bytes())?;
    let labels: Vec<Vec<_>> = variables
        .iter()
        .map(|variable| variable.states.iter().map(|state| csv_field(state)).collect())
        .collect();
    let mut line = String::new();
    for start in (0..rows).step_by(BLOCK) {
        let data = network.sample(BLOCK.min(rows - start), random).map_err(io::Error::other)?;
        for row in 0..data.rows() {
            line.clear();
            for (node, labels) in labels.iter().enumerate() {
                line += &labels[usize::from(data.column(node)[row])];
                line.push(if node + 1 < variables.len() { ',' } else { '\n' });
            }
            out.write_all(line.as_bytes())?;
        }
    }
    Ok(())
}
