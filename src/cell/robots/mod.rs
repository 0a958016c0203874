//! The robots of a cell: each is an arm with a program.

mod arm;
mod clamping;
mod clearance;
mod file;
mod moves;
mod planner;
mod program;
mod robot;
mod stopping;
mod surroundings;

pub use arm::Arm;
pub use clamping::{Trap, anvils, traps_of};
pub use file::{OnContact, RobotFile};
pub use program::{Motion, ProgramStep, Task};
pub use robot::{Robot, load_robots};
pub use stopping::Stop;
pub use surroundings::Surroundings;
