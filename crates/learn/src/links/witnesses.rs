//! The patterns of independence in a table that show a direction.

use hoppe_model::{Dataset, Dependence, IndependenceTests};

use super::{Link, place};

// In normal deviates.

/// Below this a pair counts as independent: p is over 0.01.
const INDEPENDENT: f64 = 2.33;
/// Above this it counts as dependent: p is under 0.0001.
const DEPENDENT: f64 = 3.72;
/// The same where the pair is independent only given other variables. On real tables those often make a
/// faint dependence of their own, so it takes a p under one in a million.
const DEPENDENT_GIVEN_OTHERS: f64 = 5.0;
/// The same for speaking against the user, which is tried on many triples.
const AGAINST_THE_USER: f64 = 4.0;

/// A dependence must also be so many times the other, or the two might differ only by chance.
const CLEARLY_MORE: f64 = 4.0;
/// With more variables held fixed, strata are too small for independence to mean much.
const MOST_GIVEN: usize = 3;

pub(super) struct Witnesses<'a> {
    tests: IndependenceTests<'a>,
    links: &'a [Link],
    /// Each variable's likely links.
    likely: Vec<Vec<&'a Link>>,
}

impl<'a> Witnesses<'a> {
    pub fn new(data: &'a Dataset, links: &'a [Link]) -> Self {
        let mut likely = vec![Vec::new(); data.variables().len()];
        for link in links.iter().filter(|link| link.probability > 0.5) {
            [link.from, link.to].into_iter().for_each(|node| likely[node].push(link));
        }
        Self { tests: IndependenceTests::new(data), links, likely }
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
        let test = |given: &[usize]| self.tests.dependence([first, last], given);
        self.are_apart(first, last) && differ(test(&[middle]), || test(&[]), DEPENDENT)
    }

    /// A variable that meets `later` in a collider at `earlier`, if there is one.
    pub fn against(&self, earlier: usize, later: usize) -> Option<usize> {
        let mut others = self.likely[earlier].iter().map(|link| link.from + link.to - earlier);
        others.find(|&other| {
            other != later && self.meet_in([later, other], earlier, &[], AGAINST_THE_USER)
        })
    }

    fn are_apart(&self, a: usize, b: usize) -> bool {
        a != b && place(self.links, (a, b)).is_none_or(|at| self.links[at].probability <= 0.5)
    }

    fn meet_in(&self, pair: [usize; 2], child: usize, given: &[usize], least: f64) -> bool {
        let with_child = || self.tests.dependence(pair, &[given, &[child]].concat());
        differ(self.tests.dependence(pair, given), with_child, least)
            // A regression would take a U shape for independence.
            && (!given.is_empty() || self.tests.by_counts(pair, given).deviate() < INDEPENDENT)
    }
}

/// Whether the first test finds independence, and the second a dependence beyond `least`.
fn differ(absent: Dependence, present: impl FnOnce() -> Dependence, least: f64) -> bool {
    let is_clear =
        |own: Dependence| own.deviate() > least && own.excess() >= CLEARLY_MORE * absent.excess();
    absent.freedom > 0.0 && absent.deviate() < INDEPENDENT && is_clear(present())
}
