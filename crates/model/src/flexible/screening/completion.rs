//! The continuous values that a table does not show.
//!
//! A straight line that is cut off at a limit looks like a curve, and like a product of its parents. So does one whose
//! missing values count as their mean. No term should be offered for that alone, so they are sought in a table that has
//! a draw for each such value.

use super::survey::Survey;
use crate::flexible::coding::Coding;
use crate::flexible::features::value_in;
use crate::flexible::fit::Unseen;
use crate::{Dataset, ModelError, Random};

impl Survey<'_> {
    /// The codings without piles, and the table with draws from each continuous variable's regression on its
    /// neighbours.
    pub fn completed(&self) -> Result<(Vec<Coding>, Dataset), ModelError> {
        let (mut codings, mut data, mut random) =
            (self.codings.to_vec(), self.data.clone(), Random::new(0));
        let mut gaps = Vec::from_iter((0..codings.len()).map(|node| data.gaps(node).to_vec()));
        for (node, coding) in self.codings.iter().enumerate() {
            let Some(coding) = coding
                .continuous()
                .filter(|coding| coding.bounds.has_a_pile() || !gaps[node].is_empty())
            else {
                continue;
            };
            let features = self.explore(node, &[]).regression;
            let (mut rows, places) = self.rows(node, &features);
            rows.outcomes = places.iter().map(|&row| value_in(self.data, node, row)).collect();
            let (unseen, mut columns) =
                (Unseen::new(&rows, coding.censored_beyond()), vec![0.0; features.width]);
            let missing = std::mem::take(&mut gaps[node]).into_iter().map(|row| row as usize);
            for row in places.into_iter().chain(missing) {
                features.write_row(self.codings, (self.data, row), &mut columns);
                let value = unseen.draw(&columns, value_in(self.data, node, row), &mut random);
                data.set_measurement(node, row, value);
            }
            codings[node] = Coding::Continuous(Box::new(coding.uncensored()));
        }
        Ok((codings, data.with_gaps(gaps)?))
    }
}
