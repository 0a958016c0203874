//! The controller table, the runtime that executes it, the import of tables from policies, and their export as code.
//!
//! Start with `runtime.rs`, which holds every decision that a running controller takes.
//! Nothing here knows the twin: a table meets a cell only through a list of [`Port`]s.

mod cube;
mod draft;
mod export;
mod fit;
mod heading;
mod import;
mod mutant;
mod phase;
mod port;
mod runtime;
mod seal;
mod standing;
mod table;
mod table_file;

pub use cube::Observation;
pub use draft::{Draft, Reaction};
pub use export::{Depth, Export, Language, export};
pub use heading::Heading;
pub use import::{ImportOptions, Imported, Policy, import};
pub use mutant::{Mutant, mutants};
pub use phase::{ACTIVE, MISHAP, PHASES, phase_type};
pub use port::{Access, Port};
pub use runtime::{OnUnmodelled, Runtime, Step};
pub use seal::Seal;
pub use standing::Standing;
pub use table::{Role, Table};
pub use table_file::ValueType;
