use hoppe_model::ModelError;

/// Why a chain cannot be started or read back.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SamplerError {
    /// The model is at fault.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The sampler cannot honour a setting.
    #[error("{0}")]
    Refused(String),
    /// Saved bytes are damaged, or belong to something else.
    #[error("the saved chain is damaged")]
    Damaged,
    /// Saved bytes come from a later release.
    #[error("the saved chain has format version {0}, which is newer than this release")]
    NewerFormat(u64),
    /// A checkpoint is sound, but its chain had another target or sampler. This names what differs.
    #[error("the saved chain was run with {0}")]
    OtherChain(&'static str),
}

pub(crate) fn refuse_if(refused: bool, why: &str) -> Result<(), SamplerError> {
    if refused { Err(SamplerError::Refused(why.into())) } else { Ok(()) }
}
