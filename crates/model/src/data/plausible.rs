//! Variables that were never measured, and have several sets of plausible values.

use std::sync::Arc;

use super::{Dataset, Planes, TERTILES, THIRDS, Variable, check_variables};
use crate::{ModelError, Random};

impl Dataset {
    /// With further continuous variables, whose values are given by set, variable and row. The table shows the first
    /// set, and each [subsample](Self::subsample) has one at random.
    pub(crate) fn with_plausible_values(
        &self,
        names: Vec<String>,
        sets: &[Vec<Vec<f64>>],
    ) -> Result<Self, ModelError> {
        let mut whole = self.clone();
        for (at, name) in names.into_iter().enumerate() {
            let bin = |&value: &f64| TERTILES.iter().filter(|&&cut| cut < value).count() as u16;
            let all = Vec::from_iter(sets.iter().map(|set| Arc::<[f64]>::from(&set[at][..])));
            whole.variables.push(Variable::new(name, THIRDS));
            whole.columns.push(all[0].iter().map(bin).collect());
            whole.measurements.push(Some(all[0].clone()));
            whole.ranks.push(None);
            whole.gaps.push(Vec::new());
            whole.revisions.push(0);
            whole.plausible.push(all);
        }
        check_variables(&whole.variables)?;
        whole.planes = Planes::new(&whole.variables, &whole.columns);
        whole.with_interventions(&self.interventions())
    }

    /// The number of sets of plausible values, which is 0 if every variable was measured.
    #[doc(hidden)]
    pub fn plausible_sets(&self) -> usize {
        self.plausible.first().map_or(0, Vec::len)
    }

    /// One set of a variable's plausible values, if it was never measured. The sets recur.
    #[doc(hidden)]
    pub fn plausible_values(&self, node: usize, set: usize) -> Option<&[f64]> {
        let sets = &self.plausible[node.checked_sub(self.first_unmeasured())?];
        Some(&sets[set % sets.len()])
    }

    fn first_unmeasured(&self) -> usize {
        self.variables.len() - self.plausible.len()
    }

    /// Gives a `part` of it, with these `rows`, a random set.
    pub(super) fn pass_a_set(&self, mut part: Self, rows: &[usize], random: &mut Random) -> Self {
        if let count @ 1.. = self.plausible_sets() {
            let set = random.below(count);
            for (values, all) in
                part.measurements[self.first_unmeasured()..].iter_mut().zip(&self.plausible)
            {
                *values = Some(rows.iter().map(|&row| all[set][row]).collect());
            }
        }
        part
    }

    /// Puts a continuous variable on another scale, with all its plausible values.
    pub(crate) fn rescaled(
        mut self,
        node: usize,
        scale: impl Fn(f64) -> f64,
    ) -> Result<Self, ModelError> {
        let scaled = |values: &[f64]| Vec::from_iter(values.iter().map(|&value| scale(value)));
        if let Some(at) = node.checked_sub(self.first_unmeasured()) {
            self.plausible[at].iter_mut().for_each(|values| *values = scaled(values).into());
        }
        match self.measurement(node).map(scaled) {
            Some(values) => self.with_measurement(node, values),
            None => Ok(self),
        }
    }
}
