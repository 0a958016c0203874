//! The probabilistic model checker: state spaces, graph analysis, solvers with proven bounds, and PCTL.
//!
//! Start at [`Space::build`] and [`Space::check`]. Each layer uses only those before it:
//!
//! | Layer | Job |
//! |---|---|
//! | `prism` | Reads models and properties |
//! | `graph` | States, choices and edges, and what can be decided without probabilities |
//! | `space` | Explores a model into a graph with probabilities |
//! | `solver` | Solves equations on such a graph, and knows nothing of models or properties |
//! | `task` | Turns one probability or expected reward into equations |
//! | `evaluate` | Evaluates formulas, which may nest |
//! | `multi` | Answers questions with several objectives |
//! | `check` | Answers a property |
//! | `family` | Answers properties for many values of a model's parameters |
//!
//! Nothing here reads or writes a file.

mod answer;
mod bits;
mod bounds;
mod check;
mod error;
mod evaluate;
mod family;
mod graph;
mod json;
mod multi;
mod policy;
pub mod prism;
mod solver;
mod space;
mod task;
#[cfg(test)]
mod tests;
mod trail;
mod unfolding;
mod verdict;

pub use answer::{Answer, Value};
pub use bounds::Bounds;
pub use check::Options;
pub use error::CheckError;
pub use family::Family;
pub use graph::State;
pub use json::to_json;
pub use multi::{Best, Tradeoff};
pub use policy::Policy;
pub use space::{Space, Stepper};
pub use trail::Trail;
