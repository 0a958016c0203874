//! The kinds of safeguard. Each is one file here, and has its sensor in `twin/sensors`.
//!
//! All other code knows a safeguard only as a [`Safeguard`], and by the [`Cover`] that it gives.

pub mod barrier;
mod cover;
pub mod door;
pub mod emergency_stop;
mod interface;
mod kinds;
pub mod mat;
pub mod scanner;

pub use cover::{Beams, Cover, Fan};
pub use interface::{Safeguard, Site};
pub use kinds::read_safeguards;
