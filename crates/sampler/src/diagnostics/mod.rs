//! Whether a set of chains can be believed.

mod edges;
mod passes;
mod scalar;

pub(crate) use edges::{EdgeEstimate, settled, settled_by_members};
pub(crate) use passes::{DrawTotals, Spread};

/// The evidence that chains have converged.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Diagnostics {
    /// Rank-normalised split R-hat of the log score. `None` if that never changed.
    pub rhat: Option<f64>,
    /// Bulk effective sample size of the log score, likewise.
    pub ess: Option<f64>,
    /// The largest difference in an edge's probability between two chains. `None` with one chain.
    pub max_edge_gap: Option<f64>,
    /// The largest Monte Carlo standard error of an edge's probability.
    pub max_edge_error: f64,
    /// The largest Monte Carlo standard error of a link's probability, which is that of an edge either way.
    pub max_link_error: f64,
    /// Under a [bagged](crate::Bagging) sampler, the members in all. They are independent, so the checks are
    /// of their number and of the links' errors alone, and R-hat and ESS have one score from each.
    pub members: Option<u64>,
    /// The checks that failed.
    pub doubts: Vec<Doubt>,
}

/// A failed check of convergence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// There is no second chain to compare with.
    OneChain,
    /// A chain has fewer than [`Diagnostics::MIN_DRAWS`] draws.
    FewDraws,
    /// R-hat is above [`Diagnostics::MAX_RHAT`].
    Rhat,
    /// The ESS is below [`Diagnostics::MIN_ESS`].
    Ess,
    /// The gap is above [`Diagnostics::MAX_EDGE_GAP`].
    EdgeGap,
    /// An error is above [`Diagnostics::MAX_EDGE_ERROR`].
    EdgeError,
    /// A chain has seen that it is confined to a part of the posterior, or has not looked far enough to tell.
    Confined,
    /// Bagged chains have fewer than [`Diagnostics::MIN_MEMBERS`] members.
    FewMembers,
    /// Under bagged chains, a link's error is above [`Diagnostics::MAX_LINK_ERROR`].
    LinkError,
}

impl Diagnostics {
    /// The fewest draws in a chain that pass.
    pub const MIN_DRAWS: u64 = 200;
    /// The largest R-hat that passes.
    pub const MAX_RHAT: f64 = 1.01;
    /// The smallest ESS that passes.
    pub const MIN_ESS: f64 = 400.0;
    /// The largest gap that passes.
    pub const MAX_EDGE_GAP: f64 = 0.1;
    /// The largest error that passes.
    pub const MAX_EDGE_ERROR: f64 = 0.015;
    /// The fewest members that pass. With fewer, errors could not be told well, and a link in none of them
    /// could still have a probability over 0.05.
    pub const MIN_MEMBERS: u64 = 60;
    /// The largest error of a link that passes, under bagged chains.
    pub const MAX_LINK_ERROR: f64 = 0.025;

    /// Whether every check passed.
    pub fn converged(&self) -> bool {
        self.doubts.is_empty()
    }

    /// Roughly the share that the chains have of the draws which they need, from 0 to 1. It takes the worst figure
    /// to fall as it would with more draws of the same kind.
    pub fn nearness(&self) -> f64 {
        let squared = |ratio: f64| ratio * ratio;
        if let Some(members) = self.members {
            let most = if self.converged() { 1.0 } else { 0.99 };
            let enough = members as f64 / Self::MIN_MEMBERS as f64;
            return squared(Self::MAX_LINK_ERROR / self.max_link_error).min(enough).min(most);
        }
        let shares = [
            self.rhat.map(|rhat| (Self::MAX_RHAT - 1.0) / (rhat - 1.0).max(0.0)),
            self.ess.map(|ess| ess / Self::MIN_ESS),
            self.max_edge_gap.map(|gap| squared(Self::MAX_EDGE_GAP / gap)),
            Some(squared(Self::MAX_EDGE_ERROR / self.max_edge_error)),
            (!self.converged()).then_some(0.99),
        ];
        shares.into_iter().flatten().fold(1.0, f64::min)
    }

    pub(crate) fn new(totals: &DrawTotals, spread: &Spread) -> Self {
        let (rhat, ess) = (scalar::rhat(&spread.scores), scalar::ess(&spread.scores));
        let gap = spread.edges.iter().map(|edge| edge.gap()).fold(0.0, f64::max);
        let largest_error = |all: &[EdgeEstimate]| {
            all.iter().filter_map(|estimate| estimate.error(totals.draws)).fold(0.0, f64::max)
        };
        let (max_edge_error, max_link_error) =
            (largest_error(&spread.edges), largest_error(&spread.links));
        let checks: &[_] = match totals.members {
            Some(members) => &[
                (Doubt::OneChain, totals.chains < 2),
                (Doubt::FewMembers, members < Self::MIN_MEMBERS),
                (Doubt::LinkError, max_link_error > Self::MAX_LINK_ERROR),
            ],
            None => &[
                (Doubt::OneChain, totals.chains < 2),
                (Doubt::FewDraws, totals.shortest.0 < Self::MIN_DRAWS),
                (Doubt::Rhat, rhat.is_some_and(|rhat| rhat > Self::MAX_RHAT)),
                (Doubt::Ess, ess.is_some_and(|ess| ess < Self::MIN_ESS)),
                (Doubt::EdgeGap, gap > Self::MAX_EDGE_GAP),
                (Doubt::EdgeError, max_edge_error > Self::MAX_EDGE_ERROR),
                (Doubt::Confined, totals.is_confined),
            ],
        };
        Self {
            rhat,
            ess,
            max_edge_gap: (totals.chains > 1).then_some(gap),
            max_edge_error,
            max_link_error,
            members: totals.members,
            doubts: checks.iter().filter(|(_, failed)| *failed).map(|&(doubt, _)| doubt).collect(),
        }
    }
}
