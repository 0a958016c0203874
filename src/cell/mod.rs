//! What is built: a cell, read from RON, validated, and worked out as far as can be done before a run.
//!
//! Start with [`Cell`] in `work_cell.rs`. `file.rs` has the fields of its file.

mod body;
mod conditions;
mod contact;
mod declaration;
mod duties;
mod file;
mod fixture;
mod floor;
mod format_1;
mod installed_table;
pub mod kinematics;
mod light;
mod machine;
mod modes;
mod people;
mod robot_model;
mod robots;
mod route;
pub mod safeguards;
mod shapes;
mod signal_names;
mod signals;
#[cfg_attr(not(feature = "viewer"), allow(dead_code, reason = "only the viewer draws"))]
pub mod sketch;
mod stations;
#[cfg(test)]
mod tests;
mod upgrade;
mod urdf;
mod walkways;
mod wired;
mod wiring;
mod work_cell;
mod zones;

pub use body::{Body, LIMBS, Posture, Reach, Region, WORKING_HAND};
pub use duties::{Duty, Effect, Target, reduced_speeds};
pub use fixture::{Fixture, FixtureKind};
pub use floor::{Area, Place};
pub use format_1::in_current_format;
pub use installed_table::Installed;
#[cfg(feature = "viewer")]
pub use light::Colour;
#[cfg(feature = "viewer")]
pub use machine::MachineLook;
pub use machine::{HazardSpace, Machine};
pub use robot_model::RobotModel;
pub use robots::{Arm, Motion, OnContact, ProgramStep, Robot, Stop, Task, Trap, traps_of};
pub use route::shortest_route;
pub use safeguards::{Beams, Button, ButtonKind, Cover, Doorway, Fan, FieldSet, Leaf, Outline, Safeguard, edges};
#[cfg(feature = "viewer")]
pub use shapes::Piece;
pub use signals::{
    Activity, Actor, Channel, Content, MachineState, OperatorAction, PartKind, SafetyMode, Signals, Value,
};
pub use upgrade::{is_cell, upgrade};
#[cfg(any(test, fuzzing))]
pub use urdf::convert as convert_urdf;
pub use urdf::{Conversion, FlangeAxis, UrdfSettings, inspect as inspect_urdf, is_urdf};
pub use walkways::{Walking, Walkways};
pub use wired::{WIRED, wired_table};
pub use wiring::{CONTROLLER, GROUND_TRUTH, RangeWiring};
pub use work_cell::Cell;
pub use zones::ZoneSet;
