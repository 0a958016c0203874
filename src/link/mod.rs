//! The outside world, in ROS's terms: the twin's topics, live over rosbridge or recorded as MCAP.

mod bridge;
mod cdr;
mod definition;
mod message;
mod recording;
mod ros_types;
mod topics;

#[cfg(any(test, fuzzing))]
pub use bridge::rehearse;
pub use bridge::{Gate, Options, Part, Server, ShadowSummary, serve};
pub use recording::{Wanted, is_mcap, read_mcap, record_mcap};
