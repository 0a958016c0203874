//! The layout check: the worst ways to each hazard against the standards' distances, and the design of fields that meet it.
//!
//! It reads the cell alone, and takes each safeguard to do its role. `docs/layout.md` gives the method.
//!
//! Start with `assessment.rs`. It makes a `Survey` of the `floor` and of what each safeguard can `watch` there, cuts each
//! `hazard` into `danger`s that stop alike, and judges the `ways` to each. `design/` works the same rules backwards.

mod access;
mod assessment;
mod blind;
mod cause;
mod contours;
mod danger;
mod demand;
mod design;
mod floor;
mod footprint;
mod force_limiting;
mod gaps;
mod grid;
mod guarded;
mod hazard;
mod lead;
mod mounting;
mod parts;
mod plan;
mod polygon;
mod profile;
mod row;
mod sensing;
mod separation;
mod sets;
mod sheet;
mod spread;
mod standards;
mod standing;
mod survey;
#[cfg(test)]
mod tests;
mod watch;
mod ways;

pub use assessment::Assessment;
pub use design::{Change, FieldFormat, Fix};
pub use force_limiting::{TrappingPoint, trapping_points};
pub use guarded::{GuardedSpace, Whereabouts};
pub use plan::{Plan, trapping_marks};
pub use separation::kind_settings;
pub use survey::Survey;
