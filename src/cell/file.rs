//! A cell's file, field by field. `docs/cells.md` explains the fields to users.

use serde::Deserialize;

use super::fixture::FixtureFile;
use super::floor::Place;
use super::light::Light;
use super::machine::MachineFile;
use super::modes::Modes;
use super::robots::RobotFile;
use super::signal_names::{CellSignalNames, IdleSignal};
use super::stations::PartsFile;
use super::walkways::Walking;
use super::zones::Zone;
use crate::base::source::{Entries, Format, Result, Source, Spanned, Text, Unread};
use crate::base::time::Time;
use crate::base::units::{Distance, Placement};

#[derive(Deserialize)]
#[serde(rename = "Cell", deny_unknown_fields)]
pub struct CellFile {
    #[serde(rename = "format")]
    _format: Format,
    pub name: Text,
    pub tick: Option<Spanned<Time>>,
    pub controller_step: Option<Spanned<Time>>,
    pub watchdog_timeout: Option<Spanned<Time>>,
    pub people: Text,
    #[serde(default)]
    pub walking: Walking,
    #[serde(default)]
    pub fixtures: Vec<FixtureFile>,
    #[serde(default)]
    pub places: Entries<Place>,
    pub exit: Option<Text>,
    #[serde(default)]
    pub zones: Vec<Zone>,
    pub people_elsewhere: Option<Text>,
    pub tool_elsewhere: Option<Text>,
    pub parts: Option<PartsFile>,
    #[serde(default)]
    pub stations: Entries<Placement>,
    pub robots: Vec<RobotFile>,
    #[serde(default)]
    pub machines: Vec<MachineFile>,
    /// Each is read once its kind is known.
    #[serde(default)]
    pub safeguards: Vec<Unread>,
    #[serde(default)]
    pub lights: Vec<Light>,
    #[serde(default)]
    pub modes: Modes,
    pub ground_truth: GroundTruth,
    #[serde(default)]
    pub signals: CellSignalNames,
    #[serde(default)]
    pub idle_signals: Vec<IdleSignal>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GroundTruth {
    /// The names of two of the judge's signals.
    pub touch: Option<Text>,
    pub harsh_collision: Option<Text>,
    /// A body part with less room than this between it and a fixture, the floor or a part can't give way.
    pub clamping_room: Distance,
}

impl CellFile {
    /// `source` is in the current format.
    pub fn read(source: &Source) -> Result<Self> {
        let file: Self = source.parse_ron()?;
        source.require_short("fixtures", &file.fixtures, 1000)?;
        source.require_short("robots", &file.robots, 16)?;
        source.require_short("machines", &file.machines, 100)?;
        if file.robots.is_empty() {
            return Err(source.error_at_field("robots", "a cell needs at least one robot"));
        }
        Ok(file)
    }
}
