//! The controller table, the runtime that executes it, the import of tables from policies, and their export as code.
//!
//! Nothing here knows the twin: a table meets a cell only through a list of [`Port`]s.

mod draft;
mod export;
mod heading;
mod import;
mod mutant;
mod runtime;
mod seal;
mod standing;
mod table;

pub use draft::{Draft, Observation, Reaction};
pub use export::{Depth, Language, Vectors, export};
pub use heading::Heading;
pub use import::{ImportOptions, Policy, import};
pub use mutant::{Mutant, mutants};
pub use runtime::{OnUnmodelled, Runtime, Step};
pub use seal::Seal;
pub use standing::Standing;
pub use table::{Role, Table, ValueType};

use crate::expr::Type;

/// The life of a risk factor: inactive, detected, mode switched, activity switched, cause gone, resuming, mishap.
pub const PHASES: [&str; 7] = ["inact", "act", "mit1", "mit2", "mit", "res", "mis"];

/// The places of `act` and `mis` among those.
pub const ACTIVE: u8 = 1;
pub const MISHAP: u8 = PHASES.len() as u8 - 1;

pub fn phase_type() -> Type {
    Type::enumeration(PHASES)
}

/// A signal of a cell, as a controller sees it.
#[derive(Clone, Debug)]
pub struct Port {
    pub name: String,
    pub ty: Type,
    pub access: Access,
    /// What a generated table sets this output to outside its envelope.
    pub fail_safe: Option<f64>,
}

/// What a controller may do with a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A sensor or a machine's status.
    Read,
    /// A mode or a light, which the controller alone sets.
    Write,
    /// An activity, which the process sets and the controller may overrule.
    ReadWrite,
    /// Ground truth and the like, which no real controller could know.
    None,
}

impl Access {
    pub fn can_read(self) -> bool {
        matches!(self, Self::Read | Self::ReadWrite)
    }

    pub fn can_write(self) -> bool {
        matches!(self, Self::Write | Self::ReadWrite)
    }
}
