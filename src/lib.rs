//! Tests the safety controller of a human-robot work cell in a digital twin, against properties in metric temporal logic.
//!
//! Most of it is the `cobotwin` binary. As a library it lets a program step through a run of the twin:
//!
//! ```
//! let mut simulation = cobotwin::Scenario::load("use-case", Some("stop-only"))?.start(1, 0);
//! while simulation.signal("lgtBar") == Some(cobotwin::Reading::Bool(false)) && simulation.step() {}
//! assert_eq!(simulation.signal("safmod"), Some(cobotwin::Reading::Name("stopped")));
//! assert!(simulation.finish().violations.is_empty());
//! # Ok::<(), cobotwin::Error>(())
//! ```
//!
//! cobotwin is not certified as a safety component.

#![warn(missing_docs)]

mod base;
#[doc(hidden)]
pub mod benchmarks;
mod campaign;
mod cell;
mod checker;
mod cli;
mod controller;
mod embed;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod layout;
mod link;
mod monitor;
mod replay;
mod report;
mod scenario;
mod synthesis;
mod twin;
#[cfg(feature = "viewer")]
mod viewer;

pub use cli::main;
pub use embed::{Error, Reading, Scenario, Simulation, Verdict, Violation};
