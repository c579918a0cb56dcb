//! The posterior that chains explore.

use std::sync::{Arc, OnceLock};

use hoppe_model::{
    Constraints, Dag, Dataset, DirichletScores, FamilyCache, FamilyScore, Gaps, Likelihood, Prior,
    PriorDensity, Random, ScoreSource,
};

use crate::SamplerError;
use crate::error::refuse_if;
use crate::signature::Signature;

/// One thread's family scores, with a cache in front. Only a miss pays for the dynamic call.
pub type Scores = FamilyCache<Box<dyn FamilyScore>>;

/// The missing values that are redrawn in an iteration, on average, for each node. They then take about two thirds of
/// the time: a chain forgets its past no faster than they do.
const REDRAWN_FOR_EACH_NODE: usize = 16;

/// A posterior over graphs: data, likelihood and prior. Chains share one.
#[derive(Debug)]
pub struct Target {
    source: Arc<dyn ScoreSource>,
    signature: OnceLock<Signature>,
    /// Its density is built again if constraints condition on some nodes.
    given_prior: Prior,
    pub(crate) prior: PriorDensity,
    pub(crate) constraints: Constraints,
    /// `ln n`, up to the number of nodes.
    log_counts: Vec<f64>,
    /// The seconds that its scores took to make.
    made_in: f64,
}

impl Target {
    /// The most variables that the samplers take.
    pub const MAX_NODES: usize = 20_000;

    /// The posterior given discrete `data`.
    pub fn new(
        data: Arc<Dataset>,
        likelihood: Likelihood,
        prior: &Prior,
    ) -> Result<Self, SamplerError> {
        Self::of_scores(Arc::new(DirichletScores::new(data, likelihood)?), prior)
    }

    /// The posterior given any kind of data.
    pub fn of_scores(source: Arc<dyn ScoreSource>, prior: &Prior) -> Result<Self, SamplerError> {
        check_prior(prior)?;
        let nodes = source.nodes();
        if nodes > Self::MAX_NODES {
            return Err(SamplerError::Refused(format!(
                "there are {nodes} variables, and the limit is {}",
                Self::MAX_NODES
            )));
        }
        let log_counts = (0..=nodes).map(|count| libm::log(count as f64)).collect();
        Ok(Self {
            given_prior: prior.clone(),
            prior: prior.on(nodes)?,
            constraints: Constraints::none(nodes),
            source,
            signature: OnceLock::new(),
            log_counts,
            made_in: 0.0,
        })
    }

    /// The same posterior, over only the graphs that `constraints` allow. Chains start from the
    /// required edges, so the prior may not rule that graph out. If they
    /// [condition on nodes](Constraints::condition_on), those nodes' families score 0, and the prior is over the
    /// others.
    pub fn with_constraints(mut self, constraints: Constraints) -> Result<Self, SamplerError> {
        let start = constraints.required();
        if start.nodes() != self.nodes() {
            return Err(SamplerError::Refused(
                "the constraints are for another number of variables".into(),
            ));
        }
        if constraints.conditioned() != self.constraints.conditioned() {
            self.prior =
                self.given_prior.on_conditioned(self.nodes(), constraints.conditioned())?;
        }
        if self.prior.log_density(start) == f64::NEG_INFINITY {
            return Err(SamplerError::Refused(
                "the prior gives the required edges, on their own, probability 0".into(),
            ));
        }
        Ok(Self { constraints, signature: OnceLock::new(), ..self })
    }

    /// Says how long its scores took to make, which counts against its chains' time.
    #[doc(hidden)]
    pub fn made_in(self, seconds: f64) -> Self {
        Self { made_in: seconds, ..self }
    }

    /// See `ChainOptions::set_up`.
    pub(crate) fn set_up(&self, allowed: f64, is_stopped: &dyn Fn() -> bool) -> f64 {
        (self.made_in + self.source.set_up(allowed, is_stopped)).min(allowed)
    }

    /// The number of variables.
    #[inline]
    pub fn nodes(&self) -> usize {
        self.prior.nodes()
    }

    /// The prior's density.
    pub fn prior(&self) -> &PriorDensity {
        &self.prior
    }

    /// The graphs that are allowed.
    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    /// The likelihood's family scores, of which up to `most_bytes` are remembered.
    pub fn scores(&self, most_bytes: usize) -> Scores {
        let useful = useful_cache_bytes(self.nodes(), self.source.rows());
        self.cached(self.source.scorer(), useful.min(most_bytes))
    }

    fn cached(&self, scorer: Box<dyn FamilyScore>, bytes: usize) -> Scores {
        match self.constraints.conditioned() {
            [] => Scores::new(scorer, bytes),
            conditioned => Scores::new(
                Box::new(Conditional { scorer, conditioned: conditioned.into() }),
                bytes,
            ),
        }
    }

    pub(crate) fn has_measurements(&self) -> bool {
        self.source.has_measurements()
    }

    pub(crate) fn rows(&self) -> usize {
        self.source.rows()
    }

    /// The scores of so many random rows, with values of their own for any that are missing.
    pub(crate) fn subsample_scores(
        &self,
        rows: usize,
        most_bytes: usize,
        random: &mut Random,
    ) -> Option<Scores> {
        let part = self.source.subsample(rows, random)?;
        let scorer = part.scorer_with_gaps().unwrap_or_else(|| part.scorer());
        Some(self.cached(scorer, useful_cache_bytes(self.nodes(), rows).min(most_bytes)))
    }

    pub(crate) fn share_of_gaps(&self) -> f64 {
        self.source.gaps() as f64 / (self.nodes() * self.rows().max(1)) as f64
    }

    pub(crate) fn has_gaps(&self) -> bool {
        self.source.gaps() > 0
    }

    /// If the table has missing values, the scores of one imputation of them.
    pub(crate) fn scores_with_gaps(&self) -> Option<Scores> {
        // The scores are forgotten at each new imputation, so a larger cache would only take longer to clear.
        self.source.scorer_with_gaps().map(|scorer| self.cached(scorer, 4096 * self.nodes()))
    }

    /// The iterations from one imputation to the next, if any value is missing.
    pub(crate) fn imputation_interval(&self) -> Option<u64> {
        let gaps = Some(self.source.gaps()).filter(|&gaps| gaps > 0)?;
        Some(gaps.div_ceil(REDRAWN_FOR_EACH_NODE * self.nodes().max(24)) as u64)
    }

    /// A graph's families, added up in the order of their nodes.
    pub fn log_likelihood(&self, dag: &Dag) -> f64 {
        log_likelihood(&mut self.scores(0), dag)
    }

    pub(crate) fn signature(&self) -> &Signature {
        self.signature.get_or_init(|| Signature::new(&*self.source, &self.prior, &self.constraints))
    }

    #[inline]
    pub(crate) fn allows(&self, child: usize, parents: &[usize]) -> bool {
        self.constraints.allows_family(child, parents.iter().copied())
    }

    pub(crate) fn allows_graph(&self, dag: &Dag) -> bool {
        (0..dag.nodes()).all(|node| self.constraints.allows_family(node, dag.parents(node)))
    }

    #[inline]
    pub(crate) fn log_count(&self, count: usize) -> f64 {
        self.log_counts[count]
    }

    /// The power of the likelihood at which the data count for a few dozen rows: flat enough to
    /// cross any barrier.
    pub(crate) fn flattest(&self) -> f64 {
        (40.0 / self.source.rows() as f64).min(0.25)
    }

    /// A layered prior does not factor over families, so `sparse` stands in for it where a factor is
    /// needed. This is what that adds for each edge.
    #[inline]
    pub(crate) fn log_stand_in_edge(&self) -> f64 {
        if self.prior.is_layered() { -self.log_count(self.nodes()) } else { 0.0 }
    }

    /// A family's log likelihood with its share of the prior, or of the prior's stand-in.
    #[inline(always)]
    pub(crate) fn stand_in_score(&self, child: usize, parents: &[usize], family: f64) -> f64 {
        family
            + self.prior.log_family(child, parents)
            + self.log_stand_in_edge() * parents.len() as f64
    }
}

/// The likelihood of the modelled nodes given the conditioned ones, whose own families score 0.
#[derive(Debug)]
struct Conditional {
    scorer: Box<dyn FamilyScore>,
    /// Ascending.
    conditioned: Vec<usize>,
}

impl FamilyScore for Conditional {
    fn nodes(&self) -> usize {
        self.scorer.nodes()
    }

    fn family(&mut self, child: usize, parents: &[usize]) -> f64 {
        self.conditioned
            .binary_search(&child)
            .map_or_else(|_| self.scorer.family(child, parents), |_| 0.0)
    }

    fn extensions(&mut self, child: usize, parents: &[usize], scores: &mut [f64]) -> bool {
        self.conditioned.binary_search(&child).is_err()
            && self.scorer.extensions(child, parents, scores)
    }

    fn joint_parents(&self, child: usize) -> &[[usize; 2]] {
        self.scorer.joint_parents(child)
    }

    fn gaps(&self) -> Option<&dyn Gaps> {
        self.scorer.gaps()
    }

    fn gaps_mut(&mut self) -> Option<&mut dyn Gaps> {
        self.scorer.gaps_mut()
    }
}

/// A graph's families, added up in the order of their nodes.
pub(crate) fn log_likelihood(scores: &mut Scores, dag: &Dag) -> f64 {
    (0..dag.nodes()).map(|node| scores.family(node, dag.parents(node))).sum()
}

/// A long chain keeps meeting new families, and would fill any cache. More than 64 KiB for each
/// node gains little, unless many rows make a score dear.
pub(crate) fn useful_cache_bytes(nodes: usize, rows: usize) -> usize {
    nodes.saturating_mul(1 << 16).saturating_mul(rows.div_ceil(10_000).max(1))
}

pub(crate) fn check_prior(prior: &Prior) -> Result<(), SamplerError> {
    refuse_if(
        matches!(prior, Prior::Ordered { .. }),
        "no sampler takes the `ordered` prior, whose density counts a graph's orders; \
         `sparse` is the nearest",
    )
}
