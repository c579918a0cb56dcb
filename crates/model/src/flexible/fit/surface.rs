//! A smooth function of all the parents at once, for what curves and products leave unexplained.
//!
//! It is a Gaussian process with Matérn's kernel of order 3/2, held at a few of the rows (Quiñonero-Candela and
//! Rasmussen, 2005, the subset of regressors).

use super::ridge::Rows;
use crate::Random;

/// The kernel's length, where two rows are about 1.4 apart on average.
const LENGTH: f64 = 0.75;
/// Added to the kernel's diagonal, since centres may be very close.
const JITTER: f64 = 1e-6;

#[derive(Debug, Clone)]
pub(super) struct Surface {
    /// The columns that it depends on, each with its weight in a distance.
    inputs: Vec<(usize, f64)>,
    /// Input by input, the weighted value at each centre.
    centres: Vec<Vec<f64>>,
    pub width: usize,
}

impl Surface {
    /// With at `most` so many centres, each drawn far from the earlier ones as in k-means++.
    pub fn new(rows: &Rows, inputs: Vec<(usize, f64)>, most: usize) -> Self {
        let (mut random, mut centres) = (Random::new(0), vec![Vec::new(); inputs.len()]);
        let (mut nearest, mut width) = (vec![1e30f64; rows.cases.len()], 0);
        while let Some(next) =
            random.pick(nearest.iter().zip(&rows.cases).map(|(square, cases)| square * cases))
        {
            if width == most {
                break;
            }
            let centre = &rows.columns[next * rows.width..];
            centres
                .iter_mut()
                .zip(&inputs)
                .for_each(|(all, &(column, weight))| all.push(weight * centre[column]));
            for (row, nearest) in rows.iter().zip(&mut nearest) {
                let squares = inputs
                    .iter()
                    .map(|&(column, weight)| (weight * (row[column] - centre[column])).powi(2));
                *nearest = nearest.min(squares.sum());
            }
            width += 1;
        }
        Self { inputs, centres, width }
    }

    /// Writes its columns, from a case's others.
    pub fn write(&self, columns: &[f64], out: &mut [f64]) {
        self.kernel(|input| self.inputs[input].1 * columns[self.inputs[input].0], out);
    }

    /// The prior precision of its weights, but for a factor.
    pub fn shape(&self) -> Vec<f64> {
        let mut shape = vec![0.0; self.width * self.width];
        for (at, row) in shape.chunks_mut(self.width.max(1)).enumerate() {
            self.kernel(|input| self.centres[input][at], row);
            row[at] += JITTER;
        }
        shape
    }

    fn kernel(&self, position: impl Fn(usize) -> f64, out: &mut [f64]) {
        out.fill(0.0);
        for (input, centres) in self.centres.iter().enumerate() {
            let here = position(input);
            out.iter_mut()
                .zip(centres)
                .for_each(|(square, centre)| *square += (here - centre) * (here - centre));
        }
        for square in out {
            let distance = square.sqrt() / LENGTH;
            *square = (1.0 + distance) * libm::exp(-distance);
        }
    }
}
