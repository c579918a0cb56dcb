//! What a variable's regression on its neighbours leaves unexplained: products of two parents, and unequal spreads.

use super::survey::Survey;
use crate::flexible::basis::{MOST_CONTRASTS, Spread, levene, odds_of_a_spread};
use crate::flexible::coding::Coding;
use crate::flexible::features::{Features, value_in};
use crate::flexible::fit::{cross_products, least_squares};
use crate::gaussian::mean_and_variance;

/// The products of so many pairs are tried for each child, at most.
const MOST_PRODUCTS: usize = 6;
/// No product has more columns.
const WIDEST_PRODUCT: usize = 12;
/// A pair is tried if its chi-square passes its columns times the log of the cases, times this. BIC would ask for
/// all of that, but a child's own effects hide some of its products here.
const SHARE_OF_BIC: f64 = 0.5;
/// It must also pass the log of the number of pairs, times this, which chance seldom does.
const BY_CHANCE: f64 = 1.5;

/// The log odds for a spread that the child's own values must give. Its causes' variance dilutes those.
const LEAST_PLAIN_ODDS: f64 = -2.0;

/// A child's residuals.
pub(super) struct Leftovers<'a> {
    survey: &'a Survey<'a>,
    child: usize,
    regression: &'a Features,
    /// The rows of its family, and the cases of each.
    places: Vec<usize>,
    cases: Vec<f64>,
    /// For each of its main columns, the weights and the residuals.
    fits: Vec<(Vec<f64>, Vec<f64>)>,
}

/// Every variable's main columns, row by row.
pub(super) struct MainColumns {
    features: Features,
    columns: Vec<f64>,
}

impl MainColumns {
    pub fn new(survey: &Survey) -> Self {
        let Survey { codings, data, .. } = *survey;
        let nodes = (0..codings.len()).filter(|&node| codings[node].mains() <= MOST_CONTRASTS);
        let features = Features::new(codings, nodes, []);
        let mut columns = vec![0.0; data.rows() * features.width];
        for (row, out) in columns.chunks_mut(features.width).enumerate() {
            features.write_row(codings, (data, row), out);
        }
        Self { features, columns }
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.columns[row * self.features.width..][..self.features.width]
    }
}

impl<'a> Leftovers<'a> {
    pub fn new(
        survey: &'a Survey,
        child: usize,
        regression: &'a Features,
        mains: &MainColumns,
    ) -> Self {
        let (rows, places) = survey.rows(child, regression);
        let fit = |column| {
            least_squares(&rows, &Vec::from_iter(places.iter().map(|&row| mains.row(row)[column])))
        };
        let fits = mains.features.mains(child).map(fit).collect();
        Self { survey, child, regression, places, cases: rows.cases, fits }
    }

    /// The pairs whose products go most with the residuals, by score tests. They need have no effect on their own.
    /// It looks among the variables nearest the child that have at `most` so many columns in all.
    pub fn products(&self, mains: &MainColumns, most: usize) -> Vec<[usize; 2]> {
        let codings = self.survey.codings;
        let (mut nodes, mut width) = (Vec::new(), 0);
        for node in self.survey.nearest(self.child, usize::MAX) {
            let count = codings[node].mains();
            if (1..=MOST_CONTRASTS).contains(&count) && width + count <= most {
                nodes.push((node, width..width + count));
                width += count;
            }
        }
        let sources = Vec::from_iter(nodes.iter().flat_map(|&(node, _)| {
            mains.features.mains(node).map(move |column| (&codings[node], column))
        }));
        let factor =
            |row: &[f64], &(coding, column): &(&Coding, usize)| coding.factor(row[column], coding);
        let mut factors = Vec::with_capacity(self.places.len() * width);
        self.places.iter().for_each(|&row| {
            factors.extend(sources.iter().map(|source| factor(mains.row(row), source)))
        });
        if nodes.len() < 2 || factors.is_empty() {
            return Vec::new();
        }
        let squares = Vec::from_iter(factors.iter().map(|factor| factor * factor));
        let mut statistics = vec![0.0; width * width];
        for (_, residuals) in &self.fits {
            let weights = |power: i32| {
                Vec::from_iter(
                    residuals
                        .iter()
                        .zip(&self.cases)
                        .map(|(residual, cases)| cases * residual.powi(power)),
                )
            };
            let (sums, variances) = (
                cross_products(&factors, width, &weights(1)),
                cross_products(&squares, width, &weights(2)),
            );
            for ((statistic, sum), variance) in statistics.iter_mut().zip(sums).zip(variances) {
                *statistic += sum * sum / variance.max(1e-300);
            }
        }
        let for_a_column = SHARE_OF_BIC * libm::log(self.cases.iter().sum());
        let by_chance = BY_CHANCE * libm::log((nodes.len() * (nodes.len() - 1) / 2) as f64);
        let mut found = Vec::new();
        for (at, (second, rows)) in nodes.iter().enumerate() {
            for (first, columns) in nodes[..at]
                .iter()
                .filter(|(_, columns)| columns.len() * rows.len() <= WIDEST_PRODUCT)
            {
                let statistic: f64 =
                    rows.clone().flat_map(|row| &statistics[row * width..][columns.clone()]).sum();
                let excess = statistic
                    - for_a_column * (rows.len() * columns.len() * self.fits.len()) as f64;
                found.extend(
                    (excess > by_chance)
                        .then_some((excess, [*first.min(second), *first.max(second)])),
                );
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.into_iter().take(MOST_PRODUCTS).map(|(_, pair)| pair).collect()
    }

    /// The groups between which a continuous child's spread differs most, unless a continuous variable or its own
    /// mean accounts for that better.
    pub fn spread(&self, mains: &MainColumns) -> Option<Spread> {
        let Survey { codings, data, .. } = *self.survey;
        codings[self.child].continuous().filter(|coding| !coding.bounds.has_a_pile())?;
        let (weights, residuals) = self.fits.first()?;
        let sizes =
            || self.places.iter().zip(residuals).map(|(&row, residual)| (row, residual.abs()));
        let is_few_groups = |&node: &usize| {
            !codings[node].is_continuous() && data.states(node) <= MOST_CONTRASTS + 1
        };
        let odds = (0..codings.len())
            .filter(is_few_groups)
            .map(|node| (levene(data, node, sizes()), node));
        let (best, groups) = odds.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > 0.0)?;
        // An effect of the child whose own spread differs would leave such residuals too, but not such values.
        let values = Vec::from_iter(self.places.iter().map(|&row| value_in(data, self.child, row)));
        let (rows, _) = self.survey.rows(self.child, &Features::new(codings, [groups], []));
        let plain = self
            .places
            .iter()
            .copied()
            .zip(least_squares(&rows, &values).1.into_iter().map(f64::abs));
        if levene(data, groups, plain) < LEAST_PLAIN_ODDS {
            return None;
        }
        let moments = |values: &mut dyn Iterator<Item = f64>| {
            mean_and_variance(&Vec::from_iter(values.zip(self.cases.iter().copied())))
        };
        let (cases, (usual, whole)) =
            (self.cases.iter().sum::<f64>(), moments(&mut sizes().map(|size| size.1)));
        let is_better = |value: &dyn Fn(usize) -> f64| {
            let (mean, variance) = moments(&mut (0..residuals.len()).map(value));
            let shared = sizes()
                .enumerate()
                .map(|(at, (_, size))| self.cases[at] * (size - usual) * (value(at) - mean));
            let explained = (shared.sum::<f64>() / (cases - 1.0)).powi(2) / (variance * whole);
            odds_of_a_spread(cases, 1.0 - explained, 1) > best
        };
        let mut rivals =
            (0..codings.len()).filter(|&node| codings[node].is_continuous() && node != self.child);
        let has_a_rival =
            is_better(&|at| value_in(data, self.child, self.places[at]) - residuals[at])
                || rivals.any(|node| {
                    is_better(&|at| mains.row(self.places[at])[mains.features.mains(node).start])
                });
        (!has_a_rival).then(|| Spread {
            groups,
            features: self.regression.clone(),
            weights: weights.clone(),
        })
    }
}
