//! MCAP, the recording format of ROS 2.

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
