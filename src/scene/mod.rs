//! Cells and scenarios: read from RON, validated, and worked out as far as can be done before a run.

mod arm;
mod body;
mod captions;
mod cell;
mod clamping;
mod collaboration;
mod contact;
mod coverage;
mod fault;
mod habits;
mod layout;
mod people;
mod program;
mod quantity;
mod robot;
mod route;
mod scenario;
mod script;
mod sensors;
mod signals;
mod switch;
#[cfg(test)]
pub mod tests;
mod units;
mod urdf;
mod wiring;

pub use body::{Body, LIMBS, Posture, Reach, Region, WORKING_HAND};
pub use captions::{Caption, Tone};
pub use cell::Cell;
pub use fault::{Fault, FaultKind, HumanError, MessageFault, SensorFault};
pub use habits::{Response, Roaming};
pub use layout::Area;
pub use layout::{Colour, FixtureKind};
pub use program::{Motion, Task};
pub use quantity::Distribution;
pub use robot::Robot;
pub use route::shortest_route;
pub use scenario::Scenario;
pub use script::{Operator, ScriptStep};
pub use sensors::{Barrier, Fan, Scanner};
pub use signals::{Activity, Actor, Channel, Content, OperatorAction, SafetyMode, Signals, Value, WeldPhase};
pub use switch::{Switch, Trigger};
pub use units::{DegreesPerSecondSquared, Kilograms, Newtons};
#[cfg(any(test, fuzzing))]
pub use urdf::convert as convert_urdf;
pub use urdf::{FlangeAxis, UrdfSettings, inspect as inspect_urdf, is_urdf};
pub use wiring::CONTROLLER;
