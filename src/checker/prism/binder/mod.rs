//! From syntax to typed values: resolves names, checks types, and works out constants.

mod model;
mod modules;
mod parameters;
mod property;
mod scope;
mod system;
mod typing;
mod variables;

pub use model::bind_model;
pub use parameters::open_parameters;
pub use property::{bind_property, refuse_built_in_labels};
pub use scope::Scope;
pub use typing::Typed;
