//! A kernel written outside the crate, from a `Walker` and a move of its own, against enumeration.

mod common;
mod hard;

use std::sync::Arc;
use std::time::Duration;

use hard::{enumerated, estimate, largest_difference};
use hoppe_model::{Constraints, Dag, Layering, Likelihood, Prior, Random};
use hoppe_sampler::{
    Budget, Chain, ChainOptions, Kernel, Mechanism, Method, Moment, Outcome, SamplerError, Target,
    View, Walker,
};

/// Besides the built-in moves, it hands an edge from one child to another.
#[derive(Debug, Clone, Copy)]
struct Swivel {
    /// If not, it favours the later of two nodes as the new child, and its Hastings ratio does not say so.
    is_right: bool,
}

impl Method for Swivel {
    fn name(&self) -> &'static str {
        "swivel"
    }

    fn draws(&self) -> bool {
        true
    }

    fn kernel(
        &self,
        target: Arc<Target>,
        cache_bytes: usize,
    ) -> Result<Box<dyn Kernel>, SamplerError> {
        Ok(Box::new(SwivelKernel { method: *self, walker: Walker::new(target, cache_bytes) }))
    }
}

struct SwivelKernel {
    method: Swivel,
    walker: Walker,
}

impl SwivelKernel {
    /// Takes a random parent from one node, and gives it to another.
    fn swivel(&mut self, random: &mut Random) {
        let [old, new, other] = [(); 3].map(|()| random.below(self.walker.dag().nodes()));
        let new = if self.method.is_right { new } else { new.max(other) };
        let (mut fewer, mut more) =
            (self.walker.parents(old).to_vec(), self.walker.parents(new).to_vec());
        if fewer.is_empty() || old == new {
            return;
        }
        let parent = fewer.remove(random.below(fewer.len()));
        let Err(place) = more.binary_search(&parent) else { return };
        more.insert(place, parent);
        let log_hastings = libm::log((fewer.len() + 1) as f64 / more.len() as f64);
        self.walker.propose(&[(new, &more), (old, &fewer)], log_hastings, random);
    }
}

impl Kernel for SwivelKernel {
    fn step(&mut self, moment: Moment, random: &mut Random) -> Outcome {
        (0..20).for_each(|_| self.swivel(random));
        for mechanism in [Mechanism::AddRemove, Mechanism::ParentSet, Mechanism::Reversal] {
            self.walker.step(mechanism, random);
        }
        if random.below(10) == 0 {
            self.walker.sweep(random);
        }
        if moment.burnt_in < 1.0 {
            self.walker.observe();
            if random.below(100) == 0 {
                self.walker.learn();
            }
        }
        self.walker.outcome()
    }

    fn view(&self) -> View<'_> {
        self.walker.view()
    }

    fn start_from(&mut self, dag: &Dag, layering: &Layering) {
        self.walker.start_from(dag, layering);
    }

    fn version(&self) -> u64 {
        Walker::VERSION
    }

    fn save(&self, out: &mut Vec<u8>) {
        self.walker.save(out);
    }

    fn load(&mut self, bytes: &mut &[u8]) -> Result<(), SamplerError> {
        self.walker.load(bytes)
    }
}

fn error(target: Arc<Target>, is_right: bool) -> f64 {
    let options = ChainOptions::new(Swivel { is_right }, Budget::Iterations(40_000));
    let records = [Chain::new(target.clone(), &options, 1).unwrap().run()];
    largest_difference(&estimate(&records, target.nodes()), &enumerated(&target))
}

#[test]
fn it_draws_from_the_exact_posterior_and_would_not_with_a_wrong_ratio() {
    for prior in [Prior::Uniform, Prior::default()] {
        let error = error(common::target(&common::five(), &prior), true);
        assert!(error < 0.02, "{error} under {prior:?}");
    }
    let flat = Arc::new(
        hard::Planted::new(4, |_, child, parents| 0.5 * (child * parents.len()) as f64)
            .under(&Prior::Uniform),
    );
    let (right, wrong) = (error(flat.clone(), true), error(flat, false));
    assert!(right < 0.02 && wrong > 0.05, "{right} and {wrong}");
}

#[test]
fn it_resumes_from_a_checkpoint_as_if_it_had_never_stopped() {
    let target = common::target(&common::five(), &Prior::default());
    let options = ChainOptions::new(Swivel { is_right: true }, Budget::Iterations(2000));
    let mut chain = Chain::new(target.clone(), &options, 1).unwrap();
    chain.advance(450, Duration::MAX, |_, _| ());
    let resumed = Chain::resume(target, &options, &chain.checkpoint()).unwrap();
    assert_eq!(estimate(&[resumed.run()], 5), estimate(&[chain.run()], 5));
}

#[test]
fn a_proposal_is_judged_as_a_whole_and_may_close_no_cycle_nor_break_a_constraint() {
    let mut constraints = Constraints::none(5);
    constraints.forbid(3, 4).unwrap();
    let target = Target::new(common::five(), Likelihood::default(), &Prior::default()).unwrap();
    let mut walker = Walker::new(Arc::new(target.with_constraints(constraints).unwrap()), 0);
    let mut accepts =
        |families: &[(usize, &[usize])]| walker.propose(families, 1e6, &mut Random::new(1));
    assert!(accepts(&[(1, &[0]), (2, &[1])]));
    assert!(!accepts(&[(0, &[2])]) && !accepts(&[(0, &[0])]) && !accepts(&[(4, &[3])]));
    // The first family alone would close a cycle.
    assert!(accepts(&[(0, &[2]), (1, &[])]));
    assert_eq!(walker.dag(), &Dag::from_edges(5, [(2, 0), (1, 2)]).unwrap());
    assert_eq!(walker.layer(), [2, 0, 1, 0, 0]);
    assert_eq!(walker.shortlist(4).filter(|set| set.contains(&3)).count(), 0);
}
