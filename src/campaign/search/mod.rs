//! Runs that are chosen for what earlier runs showed: to meet situations, or to break a property.

mod director;
mod falsification;
mod falsifier;
mod margins;
mod path;
mod path_scripts;
mod rewrite;
mod shrink;
mod variation;

pub use director::Director;
pub use falsification::{Falsification, FalsifyOptions, Found};
pub use falsifier::Search;
