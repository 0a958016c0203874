//! Zones: the names by which signals say where people and tools are.

use glam::DVec3;
use serde::Deserialize;

use super::floor::Area;
use crate::base::expr::Type;
use crate::base::geometry::Capsule;
use crate::base::source::{Result, Source, Text};
use crate::controller::ValueType;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Zone {
    pub name: Text,
    #[serde(default)]
    people: Vec<Area>,
    #[serde(default)]
    tool: Vec<Area>,
}

/// There is at least one zone. Of those that match, the last counts.
#[derive(Clone, Debug)]
pub struct Zones {
    zones: Vec<Zone>,
    /// The type of a signal that names a zone.
    pub values: Type,
    /// The zones of whoever, and whichever tool, is in no area.
    pub people_elsewhere: usize,
    tool_elsewhere: usize,
}

/// Some of a cell's zones, of which there are at most 64.
#[derive(Clone, Copy, Debug, Default)]
pub struct ZoneSet(u64);

impl ZoneSet {
    pub fn contains(self, zone: usize) -> bool {
        self.0 & (1 << zone) != 0
    }

    pub fn last(self) -> Option<usize> {
        self.0.checked_ilog2().map(|bit| bit as usize)
    }
}

impl Zones {
    /// A cell that lists none has one, `anywhere`. An error that has no other place is blamed on `cell`.
    pub fn new(
        source: &Source,
        cell: &Text,
        listed: &[Zone],
        people_elsewhere: Option<&Text>,
        tool_elsewhere: Option<&Text>,
    ) -> Result<Self> {
        let mut zones = listed.to_vec();
        if zones.is_empty() {
            zones.push(Zone { name: cell.with("anywhere".into()), people: Vec::new(), tool: Vec::new() });
        }
        let names: Vec<Text> = zones.iter().map(|zone| zone.name.clone()).collect();
        let named_or_first = |name: Option<&Text>| name.map_or(Ok(0), |name| source.lookup("zone", name, &names));
        Ok(Self {
            people_elsewhere: named_or_first(people_elsewhere)?,
            tool_elsewhere: named_or_first(tool_elsewhere)?,
            values: ValueType::Enum(names.clone()).check(source, &names[0].with("zones".into()))?,
            zones,
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &Text> {
        self.zones.iter().map(|zone| &zone.name)
    }

    pub fn of_tool(&self, tool: DVec3) -> usize {
        let holds_tool = |zone: &Zone| zone.tool.iter().any(|area| area.is_near(tool.truncate(), 0.0));
        self.zones.iter().rposition(holds_tool).unwrap_or(self.tool_elsewhere)
    }

    /// Those that any part of a person is in. There is at least one.
    pub fn of_person(&self, limbs: &[Capsule]) -> ZoneSet {
        let mut bits = 0;
        for (index, zone) in self.zones.iter().enumerate() {
            if zone.people.iter().any(|area| limbs.iter().any(|limb| area.holds_part_of(limb))) {
                bits |= 1 << index;
            }
        }
        ZoneSet(if bits == 0 { 1 << self.people_elsewhere } else { bits })
    }
}
