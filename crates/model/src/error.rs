/// The directed cycle that an edge would have closed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the edges form the cycle {path:?}")]
#[non_exhaustive]
pub struct Cycle {
    /// The nodes along the cycle; the last is the first again.
    pub path: Vec<usize>,
}

/// Why a model, a data set or a network cannot be built.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A number is outside its range.
    #[error("`{name}` must be {expected}, not {value}")]
    Parameter {
        /// The parameter's name.
        name: &'static str,
        /// Its range, in words.
        expected: &'static str,
        /// What was given.
        value: f64,
    },
    /// The parts given do not fit together.
    #[error("{0}")]
    Inconsistent(String),
    /// The edges given hold a cycle.
    #[error(transparent)]
    Cycle(#[from] Cycle),
}

pub(crate) fn require_positive(name: &'static str, value: f64) -> Result<(), ModelError> {
    // The bounds keep every log-gamma finite and inside the fixed-point range.
    if (1e-100..=1e100).contains(&value) {
        return Ok(());
    }
    let expected = "a positive number between 1e-100 and 1e100";
    Err(ModelError::Parameter { name, expected, value })
}

pub(crate) fn require(holds: bool, why: impl FnOnce() -> String) -> Result<(), ModelError> {
    if holds { Ok(()) } else { Err(ModelError::Inconsistent(why())) }
}
