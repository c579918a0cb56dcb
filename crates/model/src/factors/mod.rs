//! Hidden factors: unmeasured causes that many variables share.
//!
//! They are found with a linear model of the table. Each row then gets plausible values for them, drawn from their
//! posterior, and any likelihood for continuous variables can take those as further parents.

mod choice;
mod columns;
mod given;
mod linear;
mod panel;
mod search;
#[cfg(test)]
mod tests;
mod wide;

use std::collections::BTreeSet;

use crate::gaussian::dot;
use crate::{Dataset, ModelError, Random};
use choice::{Choice, FEWEST_CHILDREN};
use columns::Column;
pub use given::GivenFactors;
use linear::{LinearNetwork, Sums};
use panel::{Adjusted, Panel};
use wide::Wide;
pub use wide::most_linked;

/// Factors are fitted to no more rows than a bagged member has, and to fewer of a table with more values than this.
const ROWS: [usize; 2] = [500, 20_000];
const MOST_VALUES: usize = 1_500_000;
/// A wider table's factors are fitted to a panel of about so many columns, which is enough to tell each row's values.
const MOST_COLUMNS: usize = 160;
/// Each of these adds up to so many columns for each factor.
const LATER_PANELS: usize = 4;
const POSSIBLE_HUBS: usize = 3;
/// With fewer rows, none is chosen.
const FEWEST_ROWS: usize = 30;
/// The sets of plausible values. A long table needs fewer, since each of its members has other rows.
const MOST_SETS: usize = 32;
const ROWS_IN_ALL_SETS: usize = 160_000;
/// The sets come from so many fits, each to this share of the rows.
const REFITS: usize = 8;
const SHARE_IN_A_REFIT: f64 = 0.8;

/// What is asked of a table.
#[derive(Debug, Clone)]
pub struct FactorSearch {
    /// The number of factors, or the most that may be chosen.
    pub count: usize,
    /// Whether the data choose the number.
    pub chooses: bool,
    /// For each variable, whether it is taken as given. No factor moves it, or explains what it does.
    pub is_given: Vec<bool>,
}

/// A table's hidden factors, the largest first.
#[derive(Debug, Clone, PartialEq)]
pub struct Factors {
    /// For each factor, its correlation with each variable. With a nominal variable of over two states, it has
    /// no sign.
    pub loadings: Vec<Vec<f64>>,
    /// For each factor, the variables on which it acts directly in the linear model, ascending.
    pub children: Vec<Vec<usize>>,
    /// For each variable, whether the factors are among its parents.
    pub is_moved: Vec<bool>,
    /// By set, factor and row.
    plausible: Vec<Vec<Vec<f64>>>,
}

/// A panel, with the network that was fitted to all its rows.
struct Fitted {
    panel: Panel,
    adjusted: Adjusted,
    network: LinearNetwork,
}

impl FactorSearch {
    /// The factors of a table, in which no row may stand for several cases. `None` if it has none.
    pub fn run(&self, data: &Dataset) -> Result<Option<Factors>, ModelError> {
        let mut random = Random::new(0);
        let sample = data
            .subsample((MOST_VALUES / self.is_given.len()).clamp(ROWS[0], ROWS[1]), &mut random)?;
        let (given, modelled): (Vec<_>, Vec<_>) = Column::all(&sample, &self.is_given)
            .into_iter()
            .partition(|column| self.is_given[column.node]);
        let graded = modelled.iter().filter(|column| column.is_graded).count();
        let is_too_small = graded < FEWEST_CHILDREN || sample.rows() < FEWEST_ROWS + given.len();
        if self.count == 0 || modelled.is_empty() || self.chooses && is_too_small {
            return Ok(None);
        }
        let mut fit = |places: &BTreeSet<usize>| {
            let columns = Vec::from_iter(places.iter().map(|&at| modelled[at].clone()));
            let panel =
                (!columns.is_empty()).then(|| Panel::new(&sample, &given, columns, &mut random))?;
            self.fit(panel, modelled.len(), &mut random)
        };
        let fitted = match modelled.len() <= MOST_COLUMNS {
            true => fit(&(0..modelled.len()).collect()),
            false => self.fit_wide(&Wide::new(&sample, &given, &modelled), fit),
        };
        Ok(fitted.map(|fitted| fitted.factors((data, &sample), &modelled, &mut random)))
    }

    /// A hub that a panel lacks looks like a factor. So each later panel also has the columns that were most like an
    /// earlier one's factors, and its hubs.
    fn fit_wide(
        &self,
        wide: &Wide,
        mut fit: impl FnMut(&BTreeSet<usize>) -> Option<Fitted>,
    ) -> Option<Fitted> {
        let components = wide.components([if self.chooses { 0 } else { self.count }, self.count]);
        let mut places = wide.nearest(&components, MOST_COLUMNS);
        let mut fitted = fit(&places)?;
        let hubs = places.iter().zip(fitted.network.hubs()).filter(|(_, is_a_hub)| *is_a_hub);
        places =
            hubs.map(|(&at, _)| at).chain(wide.nearest(&fitted.means(), MOST_COLUMNS)).collect();
        for _ in 0..LATER_PANELS {
            fitted = fit(&places)?;
            let before = places.len();
            places.extend(wide.nearest(&fitted.means(), POSSIBLE_HUBS * fitted.network.factors));
            if places.len() == before {
                break;
            }
        }
        Some(fitted)
    }

    fn fit(&self, panel: Panel, offered: usize, random: &mut Random) -> Option<Fitted> {
        let adjusted = panel.adjusted(1.0, random);
        let sums = Sums { covariance: &adjusted.covariance, cases: adjusted.cases, offered };
        let is_graded = Vec::from_iter(panel.modelled().iter().map(|column| column.is_graded));
        let network = match self.chooses {
            true => Choice::best(sums, &is_graded, self.count)?,
            false => Choice::exactly(sums, self.count)?,
        };
        let network = network.settled(sums, random).settled(sums, random);
        Some(Fitted { panel, adjusted, network })
    }
}

impl Fitted {
    fn means(&self) -> Vec<Vec<f64>> {
        self.panel.means(&self.adjusted.on_panel(&self.network.regression))
    }

    fn factors(
        self,
        (data, sample): (&Dataset, &Dataset),
        modelled: &[Column],
        random: &mut Random,
    ) -> Factors {
        let (nodes, count) = (data.variables().len(), self.network.factors);
        let (loadings, mut is_moved) = loadings(sample, modelled, &self.means());
        let children = Vec::from_iter((0..count).map(|factor| {
            let columns = self.network.children(factor).into_iter();
            let mut children =
                Vec::from_iter(columns.map(|(at, _)| self.panel.modelled()[at].node));
            children.dedup();
            children
        }));
        children.iter().flatten().for_each(|&node| is_moved[node] = true);
        // Outside the panel, no search has looked for a factor's effect that another path cancels.
        if modelled.len() > self.panel.modelled().len() {
            modelled.iter().for_each(|column| is_moved[column.node] = true);
        }

        // Each refit starts from the whole table's, so its factors have the same order and signs.
        let sets = (ROWS_IN_ALL_SETS / data.rows()).clamp(1, MOST_SETS);
        let mut regressions = vec![self.adjusted.on_panel(&self.network.regression)];
        for _ in 1..REFITS.min(sets) {
            let part = self.panel.adjusted(SHARE_IN_A_REFIT, random);
            let sums = Sums { covariance: &part.covariance, cases: part.cases, offered: nodes };
            let network = self.network.clone().moved_to(sums).settled(sums, random);
            regressions.push(part.on_panel(&network.regression));
        }
        let plausible = regressions.iter().cycle().take(sets);
        let plausible =
            plausible.map(|regression| self.panel.draw(data, regression, random)).collect();
        Factors { loadings, children, is_moved, plausible }.tidied()
    }
}

/// Each factor's correlations with the variables, and for each variable whether those are beyond chance.
fn loadings(
    sample: &Dataset,
    modelled: &[Column],
    means: &[Vec<f64>],
) -> (Vec<Vec<f64>>, Vec<bool>) {
    let nodes = sample.variables().len();
    let (mut loadings, mut is_moved) = (vec![vec![0.0; nodes]; means.len()], vec![false; nodes]);
    for columns in modelled.chunk_by(|a, b| a.node == b.node) {
        let (node, values) =
            (columns[0].node, Vec::from_iter(columns.iter().map(|column| column.filled(sample))));
        let cases = dot(&values[0], &values[0]).max(1.0);
        for (loadings, means) in loadings.iter_mut().zip(means) {
            let parts = Vec::from_iter(values.iter().map(|values| dot(values, means) / cases));
            loadings[node] = if let [only] = parts[..] { only } else { dot(&parts, &parts).sqrt() }
                .clamp(-1.0, 1.0);
        }
        // A chi-squared statistic, beyond two of its standard deviations.
        let freedom = (means.len() * columns.len()) as f64;
        let statistic = cases * loadings.iter().map(|loadings| loadings[node].powi(2)).sum::<f64>();
        is_moved[node] = statistic > freedom + 2.0 * (2.0 * freedom).sqrt();
    }
    (loadings, is_moved)
}

impl Factors {
    /// With the largest factor first, and each turned so that its largest loadings are positive.
    fn tidied(mut self) -> Self {
        for (factor, loadings) in self.loadings.iter_mut().enumerate() {
            if loadings.iter().map(|loading| loading.powi(3)).sum::<f64>() < 0.0 {
                let values = self.plausible.iter_mut().flat_map(|set| &mut set[factor]);
                values.chain(loadings).for_each(|value| *value = 0.0 - *value);
            }
        }
        let size = |&factor: &usize| dot(&self.loadings[factor], &self.loadings[factor]);
        let mut order = Vec::from_iter(0..self.loadings.len());
        order.sort_by(|a, b| size(b).total_cmp(&size(a)));
        fn sort<T: Default>(all: &mut Vec<T>, order: &[usize]) {
            *all = order.iter().map(|&at| std::mem::take(&mut all[at])).collect();
        }
        sort(&mut self.loadings, &order);
        sort(&mut self.children, &order);
        self.plausible.iter_mut().for_each(|set| sort(set, &order));
        self
    }

    /// The table, with a continuous variable for each factor after its own. These must have `names` of their own.
    pub fn beside(&self, data: &Dataset, names: Vec<String>) -> Result<Dataset, ModelError> {
        data.with_plausible_values(names, &self.plausible)
    }
}
