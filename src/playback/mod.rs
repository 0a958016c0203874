//! Playing runs back: all that the viewer needs short of drawing.
//!
//! A run is simulated once, by the same twin as in a campaign, into a [`Film`]. Playing and seeking only read that,
//! so they can't change a result.

mod film;
mod logged;
mod options;
mod player;
mod poses;
mod record;
#[cfg(test)]
mod tests;
mod track;

pub use film::{Film, Moment, Visit};
pub use options::{Overlay, Viewpoint};
pub use player::{Player, SPEEDS};
pub use record::{LogFiles, is_log, open_log, record_path, save_log};
