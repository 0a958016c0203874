//! The kinds of safeguard. Each is one file here, and has its sensor in `twin/sensors`.
//!
//! All other code knows a safeguard only as a [`Safeguard`], and by the [`Cover`] that it gives.

pub mod barrier;
mod cover;
pub mod door;
pub mod emergency_stop;
mod field;
pub mod gate;
mod interface;
mod kinds;
pub mod mat;
pub mod reset_button;
pub(super) mod role;
pub mod scanner;
pub mod upright_scanner;

pub use cover::{Beams, Cover, Doorway, Fan, FieldSet};
pub use field::{Outline, edges};
pub use interface::{Button, ButtonKind, Leaf, Safeguard, Site};
pub use kinds::read_safeguards;
