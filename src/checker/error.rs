//! Why a model could not be built, or a property not be answered.

use crate::base::source::{Diagnostic, Error, Sources};

#[derive(Debug)]
pub enum CheckError {
    /// Something is wrong at a place in the model or the property.
    Diagnostic(Diagnostic),
    /// The model is over a limit. The word says what the limit counts.
    TooMany(u64, &'static str),
    /// The model is over the limit on states once a step counter is added to it.
    UnfoldingTooLarge { limit: usize },
    /// The machine's memory ran out, at this many states.
    OutOfMemory { states: u32 },
}

impl From<Diagnostic> for CheckError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Diagnostic(diagnostic)
    }
}

impl CheckError {
    /// The error for the user, with its line and column in `sources` if it has a place.
    pub fn placed(self, sources: &Sources) -> Error {
        match self {
            Self::Diagnostic(diagnostic) => sources.error(diagnostic),
            Self::TooMany(limit, things) => Error::new(format!("the model has more than {limit} {things}"))
                .with_help("make it smaller, or raise --max-states if the machine has the memory".to_owned()),
            Self::UnfoldingTooLarge { limit } => {
                Error::new(format!("with its steps counted, the model has more than {limit} states"))
                    .with_help("use a smaller step bound".to_owned())
            }
            Self::OutOfMemory { states } => Error::new(format!("memory ran out at {states} states")),
        }
    }
}
