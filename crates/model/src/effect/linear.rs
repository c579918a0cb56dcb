//! Quick looks at a study by least squares, to choose what is worth estimating properly.

use super::covariate::{Covariate, product};
use super::study::{Study, Treatment};
use crate::gaussian::dot;
use crate::square::Square;

impl Study<'_> {
    /// For each covariate, whether the planned contrast would rise without it.
    pub fn rises_without(&self) -> Vec<bool> {
        let (weights, _) = self.fitting_weights();
        let (outcome, _) = self.scaled_outcome(&weights);
        let dose = |row: usize| match self.treatment {
            Treatment::Arms { arms, .. } => {
                f64::from(arms[row] == Some(1)) - f64::from(arms[row] == Some(0))
            }
            Treatment::Doses { values, .. } if values[row].is_nan() => 0.0,
            Treatment::Doses { values, doses } => (values[row] - doses[0]) / (doses[1] - doses[0]),
        };
        let (dose, ones) = (Vec::from_iter(self.rows().map(dose)), vec![1.0; weights.len()]);
        let plain = self
            .covariates
            .iter()
            .flat_map(|covariate| covariate.plain.iter().map(|column| &column[..]));
        let columns = Vec::from_iter([&dose[..], &ones].into_iter().chain(plain));
        let weighted = Vec::from_iter(columns.iter().map(|column| product(&weights, column)));
        // A slight ridge, since a nominal variable's indicators sum to a constant.
        let sums = Square::from_fn(columns.len(), |a, b| {
            dot(&weighted[a], columns[b]) + f64::from(a == b && a > 1)
        });
        let inverse = sums.inverse().0;
        let coefficients =
            inverse.times(&Vec::from_iter(weighted.iter().map(|column| dot(column, &outcome))));
        let mut end = 2;
        let rises = |covariate: &&Covariate| {
            let places = Vec::from_iter(end..end + covariate.plain.len());
            let shifts =
                inverse.part(&places).inverse().0.times(&coefficients[end..][..places.len()]);
            end += places.len();
            dot(&inverse[0][end - places.len()..], &shifts) < 0.0
        };
        self.covariates.iter().map(rises).collect()
    }
}

/// How strongly some values go with a variable, as the squared correlation that chance does not explain. A nominal
/// variable's
/// `numbers` are its states. A value of NaN is passed over.
pub fn association(values: &[f64], numbers: &[f64], is_nominal: bool) -> f64 {
    let pairs = || values.iter().zip(numbers).filter(|(a, b)| !a.is_nan() && !b.is_nan());
    let count = pairs().count() as f64;
    let means = pairs().fold([0.0; 2], |sums, (a, b)| [sums[0] + a / count, sums[1] + b / count]);
    let centred = || pairs().map(|(a, b)| (a - means[0], b - means[1]));
    let total = centred().map(|(a, _)| a * a).sum::<f64>().max(f64::MIN_POSITIVE);
    if !is_nominal {
        let (cross, squares) = centred()
            .fold((0.0, f64::MIN_POSITIVE), |sums, (a, b)| (sums.0 + a * b, sums.1 + b * b));
        return (cross / total) * (cross / squares) - 1.0 / count.max(1.0);
    }
    let mut states =
        vec![(0.0, 0.0); pairs().map(|(_, &state)| state as usize + 1).max().unwrap_or(0)];
    for (value, &state) in pairs() {
        let (sum, rows) = &mut states[state as usize];
        (*sum, *rows) = (*sum + value - means[0], *rows + 1.0);
    }
    states.retain(|&(_, rows)| rows > 0.0);
    states.iter().map(|(sum, rows)| sum * sum / rows).sum::<f64>() / total
        - (states.len() as f64 - 1.0) / count.max(1.0)
}
