//! The values behind a pile.
//!
//! A straight line that is cut off at a limit looks like a curve, and like a product of its parents. Neither should be
//! offered for that alone, so terms are sought in a table whose piles are spread out again.

use super::survey::Survey;
use crate::flexible::coding::Coding;
use crate::flexible::features::value_in;
use crate::flexible::fit::behind_the_piles;
use crate::{Dataset, Random};

impl Survey<'_> {
    /// The codings and the table, with a draw for each value in a pile from a censored regression on its neighbours.
    pub fn uncensored(&self) -> (Vec<Coding>, Dataset) {
        let (mut codings, mut data, mut random) =
            (self.codings.to_vec(), self.data.clone(), Random::new(0));
        for (node, coding) in self.codings.iter().enumerate() {
            let Some(coding) = coding.continuous().filter(|coding| coding.bounds.has_a_pile())
            else {
                continue;
            };
            let (mut rows, places) = self.rows(node, &self.explore(node, &[]).regression);
            rows.outcomes = places.iter().map(|&row| value_in(self.data, node, row)).collect();
            let drawn = behind_the_piles(&rows, coding.censored_beyond(), &mut random);
            places
                .into_iter()
                .zip(drawn)
                .for_each(|(row, value)| data.set_measurement(node, row, value));
            codings[node] = Coding::Continuous(Box::new(coding.uncensored()));
        }
        (codings, data)
    }
}
