//! What may be adjusted for: all that may cause the treatment or the outcome, and none of their effects.
//!
//! Only tiers and [arrows](crate::Link::arrow) settle an order. A link without one is followed both ways.

use hoppe_model::inference::Structure;

use crate::{Arrow, Equivalence, Fit};

/// The graphs whose weak links are looked at.
const MOST_GRAPHS: usize = 60;

/// What a fit knows of the order of its variables.
pub(super) struct Order<'a> {
    equivalence: &'a Equivalence,
    /// Each variable's likely links.
    links: Vec<Vec<Neighbour>>,
    graphs: Vec<Structure>,
}

#[derive(Debug, Clone, Copy)]
struct Neighbour {
    node: usize,
    /// What the link's arrow rests on, and whether that points to the neighbour.
    arrow: Option<(Arrow, bool)>,
}

/// Which variable of a contrast comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum First {
    /// By knowledge or interventions.
    Cause,
    /// By a pattern in the data.
    CauseByData,
    /// By knowledge.
    Outcome,
    Unknown,
}

/// How the other variables stand to one cause and one outcome. Each list of flags is by variable.
pub(super) struct Standing<'a> {
    order: &'a Order<'a>,
    cause: usize,
    outcome: usize,
    pub first: First,
    is_before: Vec<bool>,
    /// With the cause and the outcome themselves.
    is_after: Vec<bool>,
    /// The same without arrows from the data.
    pub is_surely_after: Vec<bool>,
    /// The variables that are linked to the cause, and may come before it or after it.
    pub open: Vec<usize>,
    /// Whether arrows from the data alone settle some of this.
    pub rests_on_data: bool,
    /// Whether only rows in which the cause was set from outside are compared.
    pub is_experiment: bool,
}

impl<'a> Order<'a> {
    pub fn new(fit: &'a Fit) -> Self {
        let mut links = vec![Vec::new(); fit.names().len()];
        for link in fit.likely_links() {
            links[link.from]
                .push(Neighbour { node: link.to, arrow: link.arrow.map(|arrow| (arrow, true)) });
            links[link.to]
                .push(Neighbour { node: link.from, arrow: link.arrow.map(|arrow| (arrow, false)) });
        }
        let (draws, count) = (fit.draws(), fit.draws().len().min(MOST_GRAPHS));
        let graphs = (0..count)
            .map(|at| &draws[at * draws.len() / count].graph)
            .chain(fit.best().filter(|_| count == 0));
        let graphs =
            graphs.filter_map(|graph| Structure::new(links.len(), graph.edges())).collect();
        Self { equivalence: fit.equivalence(), links, graphs }
    }

    fn nodes(&self) -> std::ops::Range<usize> {
        0..self.links.len()
    }

    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        self.links[node].iter().map(|neighbour| neighbour.node)
    }

    /// Adds to what `is_marked` all that the links which pass a test lead to from there.
    fn spread(
        &self,
        mut is_marked: Vec<bool>,
        passes: impl Fn(usize, Neighbour) -> bool,
    ) -> Vec<bool> {
        let mut open = Vec::from_iter(self.nodes().filter(|&node| is_marked[node]));
        while let Some(node) = open.pop() {
            for &next in &self.links[node] {
                if !is_marked[next.node] && passes(node, next) {
                    is_marked[next.node] = true;
                    open.push(next.node);
                }
            }
        }
        is_marked
    }

    /// A variable with all that is known to come after it, or before it.
    fn beyond(&self, start: usize, is_downwards: bool, trusts_data: bool) -> Vec<bool> {
        let is_beyond = |node: usize| match is_downwards {
            true => self.equivalence.precedes(start, node),
            false => self.equivalence.precedes(node, start),
        };
        let passes = |_, next: Neighbour| {
            next.arrow.is_some_and(|(arrow, way)| {
                way == is_downwards && (trusts_data || arrow != Arrow::Data)
            })
        };
        self.spread(self.nodes().map(|node| node == start || is_beyond(node)).collect(), passes)
    }

    fn follows_by_knowledge(&self, earlier: usize, later: usize) -> bool {
        let starts = self
            .nodes()
            .map(|node| node == earlier || self.equivalence.precedes(earlier, node))
            .collect();
        self.spread(starts, |_, next| next.arrow == Some((Arrow::Knowledge, true)))[later]
    }

    /// In an experiment the cause was set from outside, and so anything may be its effect but what is known to precede
    /// it.
    pub fn standing(&self, cause: usize, outcome: usize, is_experiment: bool) -> Standing<'_> {
        if is_experiment && !self.equivalence.precedes(outcome, cause) {
            let is_before = Vec::from_iter(
                self.nodes().map(|node| self.equivalence.precedes(node, cause) && node != outcome),
            );
            let is_after = Vec::from_iter(is_before.iter().map(|is_before| !is_before));
            let is_later = |node: usize| {
                [cause, outcome]
                    .iter()
                    .any(|&end| end == node || self.equivalence.precedes(end, node))
            };
            let is_surely_after = self.nodes().map(is_later).collect();
            let (first, open) = (First::Cause, Vec::new());
            return Standing {
                order: self,
                cause,
                outcome,
                first,
                is_before,
                is_after,
                is_surely_after,
                open,
                rests_on_data: false,
                is_experiment,
            };
        }
        let sides = |trusts_data: bool| {
            let [below_cause, below_outcome] =
                [cause, outcome].map(|node| self.beyond(node, true, trusts_data));
            let after =
                Vec::from_iter(self.nodes().map(|node| below_cause[node] || below_outcome[node]));
            let above = self.beyond(cause, false, trusts_data);
            let is_before = |node: usize| match self.equivalence.is_given {
                true => !after[node],
                false => above[node] && !after[node],
            };
            (
                Vec::from_iter(self.nodes().map(is_before)),
                after,
                [below_cause[outcome], below_outcome[cause]],
            )
        };
        let (firm, (is_before, is_after, [acts, _])) = (sides(false), sides(true));
        let first = match firm.2 {
            [true, _] => First::Cause,
            [_, true] if self.follows_by_knowledge(outcome, cause) => First::Outcome,
            _ if acts => First::CauseByData,
            _ => First::Unknown,
        };
        let open =
            self.neighbours(cause).filter(|&node| !is_before[node] && !is_after[node]).collect();
        let differs =
            |node: usize| (firm.0[node], firm.1[node]) != (is_before[node], is_after[node]);
        let rests_on_data = first == First::CauseByData
            || self.neighbours(cause).any(|node| node != outcome && differs(node));
        Standing {
            order: self,
            cause,
            outcome,
            first,
            is_before,
            is_after,
            is_surely_after: firm.1,
            open,
            rests_on_data,
            is_experiment: false,
        }
    }
}

impl Standing<'_> {
    /// Whether a variable is known to come after the cause or the outcome.
    pub fn is_after(&self, node: usize) -> bool {
        self.is_after[node]
    }

    /// Whether it is known to come before the cause.
    pub fn is_before(&self, node: usize) -> bool {
        self.is_before[node]
    }

    /// Whether the user's knowledge alone says what to adjust for.
    pub fn is_settled(&self) -> bool {
        let known = self.order.equivalence;
        let is_placed = |node: usize| {
            node == self.cause
                || known.precedes(node, self.cause)
                || known.precedes(self.cause, node)
        };
        known.is_given || self.is_experiment || self.order.nodes().all(is_placed)
    }

    /// Whether the user gave the whole graph, and it has no path from the cause to the outcome.
    pub fn lacks_a_given_path(&self) -> bool {
        self.order.equivalence.is_given && self.first == First::Unknown
    }

    /// The least and the most that could be adjusted for.
    pub fn extremes(&self) -> [Vec<usize>; 2] {
        let nodes = || self.order.nodes();
        [
            nodes().filter(|&node| self.is_before[node]).collect(),
            nodes().filter(|&node| !self.is_after[node]).collect(),
        ]
    }

    /// What to adjust for if these of the open variables come `before` the cause, and the others after it. A variable
    /// whose place is still unknown is left out if links could lead to it from any that comes after.
    pub fn adjusted(&self, before: &[usize]) -> Vec<usize> {
        let order = self.order;
        let is_later = |node: usize| {
            node != self.cause
                && (self.is_after[node] || self.open.contains(&node) && !before.contains(&node))
        };
        let passes = |from: usize, next: Neighbour| {
            !self.is_before[next.node]
                && next.node != self.cause
                && !before.contains(&next.node)
                && next.arrow.is_none_or(|(_, way)| way)
                && !order.equivalence.precedes(next.node, from)
        };
        let may_be_after = order.spread(order.nodes().map(is_later).collect(), passes);
        order.nodes().filter(|&node| !may_be_after[node] && node != self.cause).collect()
    }

    /// So many sets that stand for the graphs, if all the open variables come before the cause. Each lacks what its
    /// graph's weaker links make an effect of the cause or of the outcome.
    pub fn in_graphs(&self, count: usize) -> Vec<Vec<usize>> {
        let (all, graphs) = (self.adjusted(&self.open), &self.order.graphs);
        let is_settled = |node: usize| self.is_before[node] || self.open.contains(&node);
        let of = |graph: &Structure| {
            let below = [self.cause, self.outcome]
                .map(|start| graph.reach(start, true, |_, to| !is_settled(to)));
            Vec::from_iter(all.iter().copied().filter(|&node| !below[0][node] && !below[1][node]))
        };
        let mut sets = Vec::from_iter(graphs.iter().map(of));
        sets.sort_by(|a, b| b.len().cmp(&a.len()).then(a.cmp(b)));
        (0..count)
            .map(|at| sets.get((2 * at + 1) * sets.len() / (2 * count)).unwrap_or(&all).clone())
            .collect()
    }

    /// The share of the graphs in which a path joins the two, either way.
    pub fn share_with_a_path(&self) -> f64 {
        let has_one = |graph: &&Structure| {
            [true, false].iter().any(|&way| graph.reach(self.cause, way, |_, _| true)[self.outcome])
        };
        self.order.graphs.iter().filter(has_one).count() as f64
            / self.order.graphs.len().max(1) as f64
    }
}
