//! The phases of a risk factor, by which a table remembers how far it has dealt with each hazard.

use crate::base::expr::Type;

/// The life of a risk factor: inactive, detected, mode switched, activity switched, cause gone, resuming, mishap.
pub const PHASES: [&str; 7] = ["inact", "act", "mit1", "mit2", "mit", "res", "mis"];

/// The position of `act` in [`PHASES`].
pub const ACTIVE: u8 = 1;
/// The position of `mis` in [`PHASES`].
pub const MISHAP: u8 = PHASES.len() as u8 - 1;

pub fn phase_type() -> Type {
    Type::enumeration(PHASES)
}
