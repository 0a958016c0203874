//! MCAP, the recording format of ROS 2.
//!
//! `read.rs` and `write.rs` are the ways in. In reading, `container.rs` takes the file apart, `collector.rs`
//! decodes its messages, `names.rs` gives each value the name of a signal, and `series.rs` holds each signal's
//! values.

mod chunk;
mod collector;
mod container;
mod names;
mod read;
mod series;
mod wanted;
mod write;

pub use container::is_mcap;
pub use read::read_mcap;
pub use wanted::Wanted;
pub use write::record_mcap;
