//! The layout check: each safeguard's distance against ISO 13855, the scanners' blind spots, and a plan of the cell.
//!
//! It reads the cell alone, and takes each safeguard as one that stops each hazard. All distances are straight lines
//! seen from above, which are never longer than the way that a person must take. `docs/layout.md` gives the method.

mod assessment;
mod floor;
mod grid;
mod guarded;
mod hazard;
mod iso13855;
mod mounting;
mod plan;
mod polygon;
mod row;
mod separation;
mod sheet;
#[cfg(test)]
mod tests;

pub use assessment::Assessment;
pub use guarded::{GuardedSpace, Whereabouts};
pub use plan::Plan;
pub use separation::kind_settings;
