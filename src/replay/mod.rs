//! Playing runs back: all that the viewer needs short of drawing.
//!
//! A run is simulated once, by the same twin as in a campaign, into a [`Replay`]. Playing and seeking only read that,
//! so they can't change a result.

mod logged;
mod options;
#[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only the viewer plays runs back"))]
mod player;
mod poses;
mod record;
#[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only the viewer plays runs back"))]
mod recording;
#[cfg(feature = "viewer")]
pub mod scene;
#[cfg(test)]
mod tests;
mod track;

pub use options::{Overlay, Viewpoint};
pub use player::{Player, SPEEDS};
pub use record::{LogFiles, is_log, open_log, record_path, save_log};
pub use recording::{Moment, Replay, Visit};
