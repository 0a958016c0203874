//! The robots of a cell: each is an arm with a program.

mod arm;
mod clamping;
mod file;
mod planner;
mod program;
mod robot;
mod surroundings;

pub use arm::Arm;
pub use clamping::anvils;
pub use file::{OnContact, RobotFile};
pub use program::{Motion, Task};
pub use robot::{Robot, load_robots};
pub use surroundings::Surroundings;
