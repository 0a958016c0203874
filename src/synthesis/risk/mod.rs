//! Risk models in the Yap language: reading them, their risk graphs, and the controller design spaces they describe.
//!
//! Only [`RiskModel::read`] opens files. `docs/risk-models.md` describes the language and both designs.

mod contradictions;
mod control_loop;
mod definitions;
mod dependencies;
mod factor;
mod factor_set;
mod files;
mod generate;
mod gradient;
mod graph;
mod mode;
mod model;
mod parser;
mod settings;
mod state;
mod syntax;

pub use generate::{Design, Generated};
pub use graph::{RiskGraph, Scope};
pub use model::RiskModel;
