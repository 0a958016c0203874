//! The names that a cell may give its signals. `declaration.rs` has the name of each that it leaves out.

use serde::Deserialize;

use crate::base::source::Text;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CellSignalNames {
    pub mode: Option<Text>,
    /// Of the zone that people are in.
    pub location: Option<Text>,
    /// The actor that publishes what lies in the stations.
    pub station_origin: Option<Text>,
    /// The kinds of work among the values of an activity, in order. Those of the robots and machines follow them.
    pub activities: Vec<Text>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RobotSignalNames {
    pub activity: Option<Text>,
    pub location: Option<Text>,
    pub task: Option<Text>,
    pub done: Option<Text>,
    pub action: Option<Text>,
    pub power: Option<Text>,
    pub tool_zone: Option<Text>,
    pub true_tool_zone: Option<Text>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MachineSignalNames {
    pub activity: Option<Text>,
    pub state: Option<Text>,
    pub done: Option<Text>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HazardSignalNames {
    pub near: Option<Text>,
    pub live: Option<Text>,
    pub injury: Option<Text>,
}

/// A signal of something that the cell doesn't have, for the tables, properties and logs that expect it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct IdleSignal {
    pub name: Text,
    pub kind: IdleKind,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum IdleKind {
    /// It starts as `off`, and a controller may set it.
    Activity,
    /// A machine's report, which stays 0.
    Number { origin: Text },
    /// A machine's report, which keeps the first of its values.
    State { origin: Text, values: Vec<Text> },
    /// Ground truth that stays false.
    Truth,
}
