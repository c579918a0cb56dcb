//! The columns from which factors are fitted, in a sample of the rows.

use super::columns::{Column, Completion};
use super::linear::Regression;
use crate::gaussian::{add_scaled, dot};
use crate::square::Square;
use crate::{Dataset, Random};

#[derive(Debug)]
pub(super) struct Panel {
    /// Those that are given come first.
    pub columns: Vec<Column>,
    pub given: usize,
    /// With missing values drawn.
    values: Vec<Vec<f64>>,
    completion: Completion,
    /// The share of the values that were seen.
    seen: f64,
}

/// The covariance that is left of the modelled columns, after a regression on those that are given.
#[derive(Debug)]
pub(super) struct Adjusted {
    pub covariance: Square,
    pub cases: f64,
    /// For each modelled column, its weights on the given ones, and the spread by which the rest was divided.
    regressions: Vec<(Vec<f64>, f64)>,
}

impl Panel {
    pub fn new(
        sample: &Dataset,
        given: &[Column],
        modelled: Vec<Column>,
        random: &mut Random,
    ) -> Self {
        let columns = [given, &modelled].concat();
        let mut values = Vec::from_iter(columns.iter().map(|column| column.values(sample)));
        let seen = values.iter().flatten().filter(|value| !value.is_nan()).count() as f64;
        let completion = Completion::new(&mut values, random);
        let seen = seen / (columns.len() * sample.rows()) as f64;
        Self { columns, given: given.len(), values, completion, seen }
    }

    pub fn modelled(&self) -> &[Column] {
        &self.columns[self.given..]
    }

    /// The sums of a random `share` of its rows.
    pub fn adjusted(&self, share: f64, random: &mut Random) -> Adjusted {
        let mut rows = Vec::from_iter(0..self.values[0].len());
        random.shuffle(&mut rows);
        rows.truncate((share * rows.len() as f64).ceil() as usize);
        let part = |column: &Vec<f64>| {
            let mean = rows.iter().map(|&row| column[row]).sum::<f64>() / rows.len() as f64;
            rows.iter().map(|&row| column[row] - mean).collect()
        };
        let mut swept = Square::of_products(&Vec::from_iter(self.values.iter().map(part)));
        swept.sweep(self.given);
        let regression =
            |at: usize| (swept[at][..self.given].to_vec(), swept[at][at].max(1e-6).sqrt());
        let regressions = Vec::from_iter((self.given..swept.size).map(regression));
        let covariance = Square::from_fn(regressions.len(), |a, b| match a == b {
            true => 1.0,
            false => swept[self.given + a][self.given + b] / (regressions[a].1 * regressions[b].1),
        });
        // A product needs both of its values, and an imputed one has some of the information.
        let cases = (self.seen * rows.len() as f64 - self.given as f64).max(2.0);
        Adjusted { covariance, cases, regressions }
    }

    /// Each factor's mean in each row of the sample.
    pub fn means(&self, regression: &Regression) -> Vec<Vec<f64>> {
        let of = |weights: &Vec<f64>| {
            let mut means = vec![0.0; self.values[0].len()];
            weights
                .iter()
                .zip(&self.values)
                .for_each(|(&weight, column)| add_scaled(&mut means, weight, column));
            means
        };
        regression.weights.iter().map(of).collect()
    }

    /// A draw of each factor in each row of a table.
    pub fn draw(
        &self,
        data: &Dataset,
        regression: &Regression,
        random: &mut Random,
    ) -> Vec<Vec<f64>> {
        let root = regression.covariance.clone().root();
        let mut drawn = vec![Vec::with_capacity(data.rows()); root.size];
        for row in 0..data.rows() {
            let mut values =
                Vec::from_iter(self.columns.iter().map(|column| column.value(data, row)));
            let gaps = Vec::from_iter((0..values.len()).filter(|&at| values[at].is_nan()));
            self.completion.draw(&mut values, &gaps, random);
            let mut factors =
                Vec::from_iter(regression.weights.iter().map(|weights| dot(weights, &values)));
            root.add_noise(&mut factors, random);
            drawn.iter_mut().zip(factors).for_each(|(column, value)| column.push(value));
        }
        drawn
    }
}

impl Adjusted {
    /// A regression on the adjusted columns, as one on all of the panel's.
    pub fn on_panel(&self, regression: &Regression) -> Regression {
        let whole = |weights: &Vec<f64>| {
            let mut all = vec![0.0; self.regressions[0].0.len()];
            for (weight, (on_given, spread)) in weights.iter().zip(&self.regressions) {
                add_scaled(&mut all, -weight / spread, on_given);
                all.push(weight / spread);
            }
            all
        };
        Regression { weights: regression.weights.iter().map(whole).collect(), ..regression.clone() }
    }
}
