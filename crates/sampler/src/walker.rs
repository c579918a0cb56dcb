//! The state and the moves of this crate's samplers, for kernels that are written elsewhere.

use std::sync::Arc;

use hoppe_model::{Dag, Layering, Random};

use crate::kernel::saving::{put_state, take_state};
use crate::moves::{Mover, Shortlists, Tempering};
use crate::state::State;
use crate::{Mechanism, Outcome, SamplerError, Target, Tuning, View};

/// A graph in layers with its score, and Metropolis-Hastings moves on it: the parts from which to build a
/// [`Kernel`](crate::Kernel).
///
/// [`Walker::propose`], [`Walker::step`] and [`Walker::sweep`] leave the target invariant under every prior and any
/// constraints. [`Walker::learn`] changes the proposals, so a kernel that draws should call it only during burn-in.
/// A walker does not draw missing values.
///
/// ```
/// use std::sync::Arc;
/// use hoppe_model::{Likelihood, Network, Prior, Random};
/// use hoppe_sampler::{Target, Walker};
///
/// let mut random = Random::new(1);
/// let data = Network::layered_12(&mut random).sample(200, &mut random)?;
/// let target = Target::new(Arc::new(data), Likelihood::default(), &Prior::default())?;
/// let mut walker = Walker::new(Arc::new(target), 1 << 20);
/// walker.sweep(&mut random);
///
/// // A move of our own: two nodes exchange their parents. It is its own inverse, so the Hastings ratio is 1.
/// let (a, b) = (random.below(6), 6 + random.below(6));
/// let (of_a, of_b) = (walker.parents(a).to_vec(), walker.parents(b).to_vec());
/// walker.propose(&[(a, &of_b), (b, &of_a)], 0.0, &mut random);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Walker {
    mover: Mover,
    state: State,
    tempering: Tempering,
}

impl std::fmt::Debug for Walker {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Walker").field("view", &self.view()).finish_non_exhaustive()
    }
}

impl Walker {
    /// A walker at the graph of the required edges, which remembers up to `cache_bytes` of family scores. It scores
    /// every pair of nodes, to start the shortlists.
    pub fn new(target: Arc<Target>, cache_bytes: usize) -> Self {
        let mut mover = Mover::new(target.clone(), target.scores(cache_bytes));
        mover.begin();
        Self { state: mover.start(), tempering: Tempering::new(&target, 1.0, 1.0), mover }
    }

    /// The same walker with other rates for the moves of a [sweep](Walker::sweep). It fails if one is out of range.
    pub fn with_tuning(mut self, tuning: Tuning) -> Result<Self, SamplerError> {
        self.mover.tuning = tuning;
        tuning.validate().map(|()| self)
    }

    /// The present graph.
    pub fn dag(&self) -> &Dag {
        self.state.dag()
    }

    /// A node's parents, ascending.
    pub fn parents(&self, node: usize) -> &[usize] {
        self.state.parents(node)
    }

    /// Each node's layer, from 0. Under `hoppe-beta` these are the free classes, and otherwise the minimal layering.
    pub fn layer(&self) -> &[usize] {
        self.state.layer()
    }

    /// The present state, for [`Kernel::view`](crate::Kernel::view).
    pub fn view(&self) -> View<'_> {
        self.state.view(&self.mover.target.prior)
    }

    /// Moves to a state that the target allows, for [`Kernel::start_from`](crate::Kernel::start_from).
    pub fn start_from(&mut self, dag: &Dag, layering: &Layering) {
        self.state.assign(dag, layering.as_slice(), &self.mover.target, &mut self.mover.cache);
    }

    /// The log likelihood of `child` given `parents`, which must be ascending and other than `child`.
    pub fn family_score(&mut self, child: usize, parents: &[usize]) -> f64 {
        self.mover.cache.family(child, parents.iter().copied())
    }

    /// A node's promising parent sets, best first. They change only when the walker [learns](Walker::learn).
    pub fn shortlist(&self, node: usize) -> impl ExactSizeIterator<Item = Vec<usize>> {
        self.mover.shortlists[node].sets.iter().map(|set| set.iter().collect())
    }

    /// Proposes new parents for some nodes, all at once, and says whether the Metropolis-Hastings test accepted them.
    ///
    /// `log_hastings` is the log probability of proposing the way back, less that of this proposal. A proposal that
    /// closes a cycle or breaks a constraint is rejected. Under `hoppe-beta`, each node keeps its distance above its
    /// highest parent.
    ///
    /// # Panics
    ///
    /// If a node is out of range or has two families, or a family's parents are not strictly ascending.
    pub fn propose(
        &mut self,
        families: &[(usize, &[usize])],
        log_hastings: f64,
        random: &mut Random,
    ) -> bool {
        for (at, &(child, parents)) in families.iter().enumerate() {
            assert!(
                parents.iter().chain([&child]).all(|&node| node < self.dag().nodes()),
                "a node is out of range"
            );
            assert!(
                parents.is_sorted_by(|a, b| a < b),
                "the parents of node {child} are not ascending"
            );
            assert!(
                families[..at].iter().all(|other| other.0 != child),
                "node {child} has two families"
            );
        }
        let accepted = families.iter().all(|(child, parents)| !parents.contains(child))
            && self
                .mover
                .sampling(&mut self.state, self.tempering, random)
                .propose(families, log_hastings);
        self.mover.moves.add(accepted);
        accepted
    }

    /// Makes one proposal of a built-in move, and says whether it was accepted. A mechanism that is not a local
    /// move does nothing, and neither do `HubEdge` and `Reorder` before the walker has [learned](Walker::learn).
    pub fn step(&mut self, mechanism: Mechanism, random: &mut Random) -> bool {
        let accepted =
            self.mover.sampling(&mut self.state, self.tempering, random).guided_move(mechanism);
        self.mover.moves.add(accepted);
        accepted
    }

    /// Makes about one proposal for each node, of all the built-in local moves at their rates.
    pub fn sweep(&mut self, random: &mut Random) {
        self.mover.sampling(&mut self.state, self.tempering, random).guided_sweep();
    }

    /// Notes the present state, for the next [`Walker::learn`].
    pub fn observe(&mut self) {
        self.mover.visits.add(&self.state);
    }

    /// Grows the shortlists around the present graph, and steers the built-in moves by the observed states.
    pub fn learn(&mut self) {
        self.mover.explore(&self.state);
        self.mover.learn();
    }

    /// The proposals since the last call, for the result of [`Kernel::step`](crate::Kernel::step).
    pub fn outcome(&mut self) -> Outcome {
        self.mover.outcome(true)
    }

    /// Changes when the bytes of [`Walker::save`] do. A kernel's [version](crate::Kernel::version) should include it.
    pub const VERSION: u64 = 1;

    /// Saves the state and all that was learned, for [`Kernel::save`](crate::Kernel::save).
    pub fn save(&self, out: &mut Vec<u8>) {
        self.mover.shortlists.save(out);
        self.mover.save_visits(out);
        put_state(&self.state, out);
    }

    /// Becomes a saved walker of the same target, and takes what it reads off `bytes`.
    pub fn load(&mut self, bytes: &mut &[u8]) -> Result<(), SamplerError> {
        self.mover.shortlists = Shortlists::load(bytes, &self.mover.target)?;
        self.mover.load_visits(bytes)?;
        take_state(bytes, &mut self.mover).map(|state| self.state = state)
    }
}
