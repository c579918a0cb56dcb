//! How much of its child a family explains, and whether it misses some group of the rows.

use hoppe_model::inference::Local;

use super::groups::Groups;
use super::outcome::{Outcome, Scaled, moments};
use crate::words::{counted, listed, significant, terminal};

/// More rows would show no further miss that is large enough to tell of.
const MOST_ROWS: usize = 4000;
/// Fewer cases say too little of their mean.
const FEWEST_CASES: f64 = 20.0;
/// A group is missed if its mean is off by both so many standard errors, and this share of the child's standard
/// deviation. Hundreds of groups may be tried.
const ERRORS: f64 = 4.5;
const LEAST_DIFFERENCE: f64 = 0.3;
/// No probability is missed by less than this.
const LEAST_PROBABILITY: f64 = 0.1;
/// Alone, a continuous variable is cut into ranges of so many rows, within these limits on their number.
const ROWS_IN_A_RANGE: usize = 100;
const RANGES: [usize; 2] = [6, 24];
const RANGES_IF_CROSSED: usize = 3;
/// Only the first so many variables are crossed.
const MOST_CROSSED: usize = 8;

/// A family's predictions for the rows in which all of it was seen.
pub(crate) struct Check<'a> {
    scaled: Scaled<'a>,
    child: usize,
    outcome: Outcome,
    rows: Vec<usize>,
    /// For each row, what was seen and what was expected.
    numbers: Vec<[Vec<f64>; 2]>,
}

impl<'a> Check<'a> {
    pub fn new(scaled: Scaled<'a>, local: &Local) -> Self {
        let (child, parents) = (local.child(), local.parents());
        let (outcome, rows) = (scaled.outcome(child), scaled.rows(child, parents, MOST_ROWS));
        let mut values = vec![0.0; scaled.data().variables().len()];
        let of_row = |&row: &usize| {
            scaled.write(parents, row, &mut values);
            [outcome.seen(scaled.value(child, row)), outcome.expected(local, &values, scaled.units)]
        };
        let numbers = rows.iter().map(of_row).collect();
        Self { scaled, child, outcome, rows, numbers }
    }

    fn cases(&self, at: usize) -> f64 {
        self.scaled.data().count(self.rows[at]).into()
    }

    /// The variance of what was seen, for each of the outcome's numbers.
    pub(super) fn variances(&self) -> Vec<f64> {
        let seen = |number: usize| {
            self.numbers
                .iter()
                .enumerate()
                .map(move |(at, [seen, _])| (seen[number], self.cases(at)))
        };
        (0..self.outcome.width()).map(|number| moments(seen(number)).1).collect()
    }

    /// One less the mean squared error over the variance, from 0 to 1. `None` with too few rows, or no variance.
    pub(super) fn explained(&self) -> Option<f64> {
        let square = |(at, [seen, expected]): (usize, &[Vec<f64>; 2])| {
            (seen.iter().zip(expected).map(|(a, b)| (a - b) * (a - b)).sum(), self.cases(at))
        };
        let (left, whole) = (
            moments(self.numbers.iter().enumerate().map(square)).0,
            self.variances().iter().sum::<f64>(),
        );
        (self.rows.len() > 1 && whole > 0.0).then(|| (1.0 - left / whole).clamp(0.0, 1.0))
    }

    /// The worst miss among the groups of these variables, alone and in pairs, in words. None of them may be an effect
    /// of the child, since that would go with its noise.
    pub fn miss(&self, by: &[usize]) -> Option<String> {
        let groups = |ranges: usize| {
            by.iter().map(move |&node| Groups::new(self.scaled, node, &self.rows, ranges))
        };
        let coarse = Vec::from_iter(groups(RANGES_IF_CROSSED).take(MOST_CROSSED));
        let pairs =
            (0..coarse.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let (variances, mut worst) = (self.variances(), None::<(f64, String)>);
        for groups in groups((self.rows.len() / ROWS_IN_A_RANGE).clamp(RANGES[0], RANGES[1]))
            .chain(pairs.map(|(first, second)| coarse[first].crossed(&coarse[second])))
        {
            for (members, label) in groups.members().iter().zip(&groups.labels) {
                for (number, &variance) in variances.iter().enumerate() {
                    let Some((errors, means)) = self.missed(members, number, variance) else {
                        continue;
                    };
                    if worst.as_ref().is_none_or(|worst| errors > worst.0) {
                        worst = Some((errors, self.in_words((members, label), number, means)));
                    }
                }
            }
        }
        worst.map(|worst| worst.1)
    }

    /// If a group is missed: by how many standard errors, with its mean as seen and as expected.
    fn missed(&self, members: &[usize], number: usize, variance: f64) -> Option<(f64, [f64; 2])> {
        let cases = Some(members.iter().map(|&at| self.cases(at)).sum::<f64>())
            .filter(|&cases| cases >= FEWEST_CASES)?;
        let of = |value: &dyn Fn(f64, f64) -> f64| {
            moments(members.iter().map(|&at| {
                (value(self.numbers[at][0][number], self.numbers[at][1][number]), self.cases(at))
            }))
        };
        let ((difference, noise), expected) =
            (of(&|seen, expected| seen - expected), of(&|_, expected| expected).0);
        // A group with one value alone would seem to have no noise.
        let (least_noise, least) = match self.outcome {
            Outcome::States(_) => (expected * (1.0 - expected), LEAST_PROBABILITY),
            Outcome::Number | Outcome::Level(_) => {
                (LEAST_DIFFERENCE * LEAST_DIFFERENCE * variance, 0.0)
            }
        };
        let errors = difference.abs() / (noise.max(least_noise) / cases).sqrt();
        (errors > ERRORS && difference.abs() > least.max(LEAST_DIFFERENCE * variance.sqrt()))
            .then_some((errors, [expected + difference, expected]))
    }

    fn in_words(
        &self,
        (members, label): (&[usize], &str),
        number: usize,
        means: [f64; 2],
    ) -> String {
        let variable = &self.scaled.data().variables()[self.child];
        let what = match self.outcome {
            Outcome::States(_) => format!("the share of {}", listed([&variable.states[number]])),
            Outcome::Number | Outcome::Level(_) => "its mean".into(),
        };
        // Means far from 0 differ only in their later digits.
        let digits = (1.0 - (means[0] - means[1]).abs().log10().floor()).clamp(0.0, 12.0) as usize;
        let [seen, expected] = means
            .map(|mean| if digits < 12 { format!("{mean:.digits$}") } else { significant(mean) });
        format!(
            "the model suits {} badly: in {} with {}, {what} is {seen}, where the model gives {expected}",
            listed([&variable.name]),
            counted(members.iter().map(|&at| self.cases(at) as usize).sum(), "row"),
            terminal(label)
        )
    }
}
