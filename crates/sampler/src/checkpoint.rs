//! A stopped chain as bytes.
//!
//! What every chain has comes first, and the kernel's own bytes last, under a version of their own.
//! So a release whose kernel has changed can still keep everything else.

use hoppe_model::{Dag, Layering};

use crate::budget::{Spent, Stage};
use crate::codec::{Codec, Decoded, Format, sound_if};
use crate::record::{Draws, Sample};
use crate::signature::{OTHER_CONSTRAINTS, OTHER_PRIOR, OTHER_SCORES, Signature, is_same_score};
use crate::target::log_likelihood;
use crate::{SamplerError, ScoredGraph, Target};

/// Version 2 adds the origin, the sample, the current graph and the kernel's version. Version 3 signs a table
/// with missing values by scores that rest on no search.
const FORMAT: Format = Format { tag: b"hoppe chain\n", version: 3 };
/// How many of the best graphs are scored again. All of them would take long on a large table.
const RESCORED: usize = 8;

pub(crate) struct Checkpoint {
    pub random: [u8; 32],
    pub stage: Stage,
    pub spent: Spent,
    /// Those made, and those accepted.
    pub proposals: (u64, u64),
    pub best: Vec<ScoredGraph>,
    pub draws: Option<Draws>,
    /// The target, and the sampler's name. Version 1 has neither.
    pub origin: Option<(Signature, Vec<u8>)>,
    pub sample: Sample,
    /// In version 1, the best graph stands in.
    pub current: Option<ScoredGraph>,
    pub kernel_version: u64,
    pub kernel: Vec<u8>,
}

impl Checkpoint {
    pub fn to_bytes(&self) -> Vec<u8> {
        FORMAT.seal(|out| {
            out.extend(self.random);
            (self.stage, (self.spent, self.proposals)).put(out);
            self.best.put(out);
            self.draws.put(out);
            self.origin.put(out);
            self.sample.put(out);
            self.current.put(out);
            self.kernel_version.put(out);
            out.extend(&self.kernel);
        })
    }

    /// Fails unless the chain had this target and this sampler, as far as can be told.
    pub fn open(bytes: &[u8], target: &Target, sampler: &str) -> Decoded<Self> {
        let (version, fields) = FORMAT.unseal(bytes)?;
        let mut saved = Self::decode(version, fields)?;
        if version < 3 && target.has_gaps() {
            // Its scores are those of its own release's searches, which cannot be repeated.
            let trusted =
                |(signed, name): (Signature, _)| (signed.trusting(target.signature()), name);
            saved.origin = saved.origin.map(trusted);
        }
        saved.check_origin(target, sampler).map(|()| saved)
    }

    fn decode(version: u64, fields: &[u8]) -> Decoded<Self> {
        let (&random, mut fields) = fields.split_first_chunk().ok_or(SamplerError::Damaged)?;
        let (stage, (spent, proposals)) = Codec::take(&mut fields)?;
        let (best, draws): (Vec<ScoredGraph>, _) = Codec::take(&mut fields)?;
        let ((origin, sample), (current, kernel_version)) = match version {
            1 => (Default::default(), (best.first().cloned(), 1)),
            _ => Codec::take(&mut fields)?,
        };
        let kernel = fields.into();
        Ok(Self {
            random,
            stage,
            spent,
            proposals,
            best,
            draws,
            origin,
            sample,
            current,
            kernel_version,
            kernel,
        })
    }

    fn check_origin(&mut self, target: &Target, sampler: &str) -> Decoded<()> {
        if let Some((signature, name)) = &self.origin {
            let other_sampler = (name != sampler.as_bytes()).then_some("another sampler");
            if let Some(what) = signature.difference(target.signature()).or(other_sampler) {
                return Err(SamplerError::OtherChain(what));
            }
        }
        let (mut scores, has_gaps) = (target.scores(1 << 20), target.has_gaps());
        // With missing values, every graph is scored again, to be ranked with those that are yet to come.
        let stride = if has_gaps { 1 } else { self.best.len().div_ceil(RESCORED).max(1) };
        for graph in self.best.iter_mut().step_by(stride) {
            let fails = |what| Err(SamplerError::OtherChain(what));
            if graph.layer().len() != target.nodes() {
                return fails(OTHER_SCORES);
            }
            let (dag, layering) = in_layers(graph)?;
            let log_likelihood = log_likelihood(&mut scores, &dag);
            if has_gaps {
                graph.log_likelihood = log_likelihood;
            }
            if !is_same_score(graph.log_likelihood, log_likelihood) {
                return fails(OTHER_SCORES);
            } else if !is_same_score(graph.log_prior, target.prior.log_joint(&dag, &layering)) {
                return fails(OTHER_PRIOR);
            } else if !target.allows_graph(&dag) {
                return fails(OTHER_CONSTRAINTS);
            }
        }
        Ok(())
    }
}

pub(crate) fn in_layers(graph: &ScoredGraph) -> Decoded<(Dag, Layering)> {
    let layering = Layering::new(graph.layer().collect()).map_err(|_| SamplerError::Damaged)?;
    sound_if(graph.edges().all(|(from, to)| from.max(to) < graph.layer().len()))?;
    let dag = graph.dag().map_err(|_| SamplerError::Damaged)?;
    sound_if(layering.fits(&dag)).map(|()| (dag, layering))
}
