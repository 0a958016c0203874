//! What a robot's program is planned against.

use crate::base::solid::Solid;
use crate::base::source::Source;
use crate::base::units::Distance;
use crate::cell::fixture::Fixture;
use crate::cell::machine::Machine;
use crate::cell::modes::ForceLimiting;
use crate::cell::people::People;
use crate::cell::stations::Stations;
use crate::cell::zones::Zones;

pub struct Surroundings<'a> {
    /// The cell's file.
    pub source: &'a Source,
    pub fixtures: &'a [Fixture],
    /// The fixtures' boxes.
    pub solids: &'a [Solid],
    pub zones: &'a Zones,
    pub stations: &'a Stations,
    pub machines: &'a [Machine],
    pub people: &'a People,
    pub force_limiting: Option<&'a ForceLimiting>,
    pub clamping_room: Distance,
}
