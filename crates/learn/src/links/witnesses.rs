//! The patterns of independence in a table that show a direction.

use std::ops::Range;

use hoppe_model::{Dataset, Dependence, IndependenceTests};

use super::{Link, place};
use crate::Augmented;

// In normal deviates.

/// Below this a pair counts as independent: p is over 0.01.
const INDEPENDENT: f64 = 2.33;
/// The same where a cancellation must be ruled out: p is over 0.05.
const NOT_EVEN_FAINTLY: f64 = 1.64;
/// Above this it counts as dependent: p is under 0.0001.
const DEPENDENT: f64 = 3.72;
/// The same where the pair is independent only given other variables. On real tables those often make a
/// faint dependence of their own, so it takes a p under one in a million.
const DEPENDENT_GIVEN_OTHERS: f64 = 5.0;
/// The same for a common cause. A weaker path is too often cancelled by chance.
const BEYOND_CANCELLING: f64 = 8.0;
/// The same for speaking against the user, which is tried on many triples.
const AGAINST_THE_USER: f64 = 4.0;

/// A dependence must also be so many times the other, or the two might differ only by chance.
const CLEARLY_MORE: f64 = 4.0;
/// With more variables held fixed, strata are too small for independence to mean much.
const MOST_GIVEN: usize = 3;

pub(super) struct Witnesses<'a> {
    tests: IndependenceTests<'a>,
    table: &'a Augmented,
    links: &'a [Link],
    /// Each variable's likely links.
    likely: Vec<Vec<&'a Link>>,
}

impl<'a> Witnesses<'a> {
    /// The `data` are those of the `table`, or a sample of them.
    pub fn new(data: &'a Dataset, links: &'a [Link], table: &'a Augmented) -> Self {
        let mut likely = vec![Vec::new(); data.variables().len()];
        for link in links.iter().filter(|link| link.probability > 0.5) {
            [link.from, link.to].into_iter().for_each(|node| likely[node].push(link));
        }
        Self { tests: IndependenceTests::new(data), table, links, likely }
    }

    /// By the likely links, each turned its likelier way.
    pub fn parents(&self, node: usize) -> impl Iterator<Item = usize> {
        self.likely[node].iter().filter(move |link| link.to == node).map(|link| link.from)
    }

    /// Whether `to` has another parent that is independent of `from`, as it is or given the parents of one
    /// of the two, and becomes dependent given `to`.
    pub fn show_a_collider(&self, from: usize, to: usize) -> bool {
        self.parents(to).filter(|&other| self.are_apart(from, other)).any(|other| {
            let given_parents_of = |node| {
                let given = Vec::from_iter(self.parents(node).filter(|&parent| parent != to));
                (1..=MOST_GIVEN).contains(&given.len())
                    && self.meet_in([from, other], to, &given, DEPENDENT_GIVEN_OTHERS)
            };
            self.meet_in([from, other], to, &[], DEPENDENT)
                || [from, other].into_iter().any(given_parents_of)
        })
    }

    /// Whether the ends are dependent, and independent given the middle. With an arrow from the first, the
    /// second link must then go on to the last, or the middle would be a collider.
    pub fn show_a_chain(&self, [first, middle, last]: [usize; 3]) -> bool {
        let test = |given: &[usize]| self.dependence([first, last], given, middle);
        self.are_apart(first, last) && differ(test(&[middle]), || test(&[]), DEPENDENT)
    }

    /// A variable that meets `later` in a collider at `earlier`, if there is one.
    pub fn against(&self, earlier: usize, later: usize) -> Option<usize> {
        self.neighbours(earlier).find(|&other| {
            other != later && self.meet_in([later, other], earlier, &[], AGAINST_THE_USER)
        })
    }

    fn are_apart(&self, a: usize, b: usize) -> bool {
        a != b && place(self.links, (a, b)).is_none_or(|at| self.links[at].probability <= 0.5)
    }

    /// Whether each end is shown to be a collider between the other end and its own parents. Neither can then be the
    /// other's cause (Spirtes, Glymour and Scheines, 2000). Were `from` a cause of `to`, all its parents would reach
    /// `to` through it, and only paths that happen to cancel could hide that.
    pub fn show_a_common_cause(&self, from: usize, to: usize) -> bool {
        let theirs = Vec::from_iter(self.parents(from));
        let own =
            Vec::from_iter(self.parents(to).filter(|node| *node != from && !theirs.contains(node)));
        let is_apart = |&witness: &usize| {
            self.dependence([witness, to], &own, from).deviate() < NOT_EVEN_FAINTLY
        };
        theirs.len().max(own.len()) <= MOST_GIVEN
            && theirs.iter().all(is_apart)
            && theirs
                .iter()
                .any(|&witness| self.meet_in([witness, to], from, &own, BEYOND_CANCELLING))
            && own.iter().any(|&witness| self.meet_in([witness, from], to, &theirs, DEPENDENT))
    }

    fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        self.likely[node].iter().map(move |link| link.from + link.to - node)
    }

    /// The factors that move any of a pair, or the variable `between` them.
    fn factors(&self, pair: [usize; 2], between: usize) -> Range<usize> {
        let mut all = pair.into_iter().chain([between]).map(|node| self.table.factors_of(node));
        all.find(|factors| !factors.is_empty()).unwrap_or_default()
    }

    /// Given those factors too.
    fn dependence(&self, pair: [usize; 2], given: &[usize], between: usize) -> Dependence {
        self.tests.dependence(
            pair,
            &Vec::from_iter(given.iter().copied().chain(self.factors(pair, between))),
        )
    }

    fn meet_in(&self, pair: [usize; 2], child: usize, given: &[usize], least: f64) -> bool {
        let with_child = || self.dependence(pair, &[given, &[child]].concat(), child);
        let is_marginal = given.is_empty() && self.factors(pair, child).is_empty();
        differ(self.dependence(pair, given, child), with_child, least)
            // A regression would take a U shape for independence.
            && (!is_marginal || self.tests.by_counts(pair, given).deviate() < INDEPENDENT)
    }
}

/// Whether the first test finds independence, and the second a dependence beyond `least`.
fn differ(absent: Dependence, present: impl FnOnce() -> Dependence, least: f64) -> bool {
    let is_clear =
        |own: Dependence| own.deviate() > least && own.excess() >= CLEARLY_MORE * absent.excess();
    absent.freedom > 0.0 && absent.deviate() < INDEPENDENT && is_clear(present())
}
