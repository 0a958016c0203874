//! Writes a table from what a controller does in each observation, merging observations into few readable guards.

use std::collections::{BTreeMap, BTreeSet};

use super::cube::{Cube, FreeVariable, Observation, cover};
use super::port::{Access, Port};
use crate::base::expr::Type;
use crate::base::source::quoted;

/// The most observations that are listed to find what lies outside the envelope.
const MAX_LISTED: usize = 200_000;

/// A controller as a list of cases.
pub struct Draft {
    /// Inputs and outputs, and phases with [`Access::None`]. Each has at most 64 values.
    pub variables: Vec<Port>,
    pub initial: Observation,
    /// Each observation of the envelope, and what to do there, if anything.
    pub reactions: BTreeMap<Observation, Option<Reaction>>,
    /// Every reaction leads to an observation of the envelope, or ends the modelled run.
    pub is_closed: bool,
}

/// One step of a controller. It becomes one or more rows.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reaction {
    /// A row goes before those of a higher rank, which then need not exclude its observations.
    pub rank: usize,
    pub event: String,
    /// Variables by position, with their new values.
    pub update: Vec<(usize, u8)>,
}

impl Reaction {
    fn sets(&self, variable: usize) -> bool {
        self.update.iter().any(|&(position, _)| position == variable)
    }

    fn changes(&self, observation: &Observation) -> bool {
        self.update.iter().any(|&(position, value)| observation[position] != value)
    }

    fn applied_to(&self, observation: &Observation) -> Observation {
        let mut after = observation.clone();
        for &(position, value) in &self.update {
            after[position] = value;
        }
        after
    }
}

impl Draft {
    /// All of a table but its heading. Within the envelope, rows of one rank with different updates don't overlap.
    pub fn to_ron(&self) -> String {
        let mut ron = self.declarations("inputs", Access::can_read);
        ron += &self.declarations("outputs", Access::can_write);
        ron += &format!("    phases: [{}],\n", self.phases());
        ron += &format!("    initial: {},\n", self.assignments(&self.initial_values()));
        ron += &format!("    fail_safe: {},\n", self.assignments(&self.fail_safe_values()));

        ron += "    rows: [\n";
        let distinct_reactions: BTreeSet<&Reaction> = self.reactions.values().flatten().collect();
        for reaction in distinct_reactions {
            let event = quoted(&reaction.event);
            let update = self.assignments(&reaction.update);
            for cube in self.guards(reaction) {
                let guard = quoted(&cube.condition(&self.variables));
                ron += &format!("        (event: {event}, guard: {guard}, update: {update}),\n");
            }
        }
        ron += "    ],\n";

        ron += "    envelope: [\n";
        for cube in self.envelope() {
            ron += &format!("        {},\n", quoted(&cube.condition(&self.variables)));
        }
        ron + "    ],\n)\n"
    }

    /// The field that declares the signals with a kind of access.
    fn declarations(&self, field: &str, has_access: fn(Access) -> bool) -> String {
        let mut ron = format!("    {field}: {{\n");
        for port in self.variables.iter().filter(|port| has_access(port.access)) {
            let ty = match &port.ty {
                Type::Bool => "Bool".to_owned(),
                other => format!("Enum([{}])", quoted_list(other.values())),
            };
            ron += &format!("        {}: {ty},\n", quoted(&port.name));
        }
        ron + "    },\n"
    }

    fn phases(&self) -> String {
        let phases = self.variables.iter().filter(|port| port.access == Access::None);
        quoted_list(phases.map(|port| port.name.as_str()))
    }

    /// Inputs have none, since the cell sets them.
    fn initial_values(&self) -> Vec<(usize, u8)> {
        let not_inputs = (0..self.variables.len()).filter(|&position| !self.variables[position].access.can_read());
        not_inputs.map(|position| (position, self.initial[position])).collect()
    }

    fn fail_safe_values(&self) -> Vec<(usize, u8)> {
        let ports = self.variables.iter().enumerate();
        ports.filter_map(|(position, port)| Some((position, port.fail_safe? as u8))).collect()
    }

    /// A RON map from the names of variables to the names of their values.
    fn assignments(&self, values: &[(usize, u8)]) -> String {
        let mut entries = Vec::new();
        for &(position, value) in values {
            let port = &self.variables[position];
            let value_name = port.ty.values()[usize::from(value)];
            entries.push(format!("{}: {}", quoted(&port.name), quoted(value_name)));
        }
        format!("{{{}}}", entries.join(", "))
    }

    /// The guards of a reaction's rows: they hold wherever it is wanted, and nowhere that it would fire by mistake.
    fn guards(&self, reaction: &Reaction) -> Vec<Cube> {
        let mut wanted = Vec::new();
        let mut forbidden = Vec::new();
        for (observation, right_reaction) in &self.reactions {
            if right_reaction.as_ref() == Some(reaction) {
                wanted.push(observation);
                continue;
            }
            let earlier_row_fires = right_reaction.as_ref().is_some_and(|right| right.rank < reaction.rank);
            if !earlier_row_fires && reaction.changes(observation) {
                forbidden.push(observation);
            }
        }
        // A guard keeps its test of each phase that its row moves on, which makes it easier to read.
        let is_moved_phase = |position| reaction.sets(position) && self.variables[position].access == Access::None;
        let mut free = self.free_variables();
        free.retain(|variable| !is_moved_phase(variable.position));
        cover(&wanted, &free, |cube| !forbidden.iter().any(|observation| cube.contains(observation)))
    }

    /// The parts of the envelope. They may take in observations that the runtime can never meet.
    fn envelope(&self) -> Vec<Cube> {
        let inside: Vec<&Observation> = self.reactions.keys().collect();
        let free = self.free_variables();
        match self.reachable_outside() {
            Some(outside) => {
                cover(&inside, &free, |cube| !outside.iter().any(|observation| cube.contains(observation)))
            }
            None => cover(&inside, &free, |cube| is_filled_by(cube, &inside)),
        }
    }

    fn free_variables(&self) -> Vec<FreeVariable> {
        let ports = self.variables.iter().enumerate();
        ports.map(|(position, port)| FreeVariable { position, value_count: port.ty.values().len() }).collect()
    }

    /// All that the runtime can meet outside the envelope: any inputs, with outputs and phases at which it can rest.
    /// None if that isn't known, or is too much to list.
    fn reachable_outside(&self) -> Option<Vec<Observation>> {
        if !self.is_closed {
            return None;
        }
        let mut reachable = self.resting_observations();
        for (position, port) in self.variables.iter().enumerate() {
            if !port.access.can_read() {
                continue;
            }
            let value_count = port.ty.values().len();
            reachable =
                reachable.iter().flat_map(|observation| with_each_value(observation, position, value_count)).collect();
            if reachable.len() > MAX_LISTED {
                return None;
            }
        }
        Some(reachable.into_iter().filter(|observation| !self.reactions.contains_key(observation)).collect())
    }

    /// Where the runtime can wait for new inputs: at the start, where it has no reaction, and where a reaction has
    /// led it out of the envelope.
    fn resting_observations(&self) -> BTreeSet<Observation> {
        let mut resting = BTreeSet::from([self.initial.clone()]);
        for (observation, reaction) in &self.reactions {
            let Some(reaction) = reaction else {
                resting.insert(observation.clone());
                continue;
            };
            let after = reaction.applied_to(observation);
            if !self.reactions.contains_key(&after) {
                resting.insert(after);
            }
        }
        resting
    }
}

/// Whether the cube contains nothing but these observations, which must all differ.
fn is_filled_by(cube: &Cube, observations: &[&Observation]) -> bool {
    let volume = cube.volume();
    volume <= observations.len() && volume == observations.iter().filter(|other| cube.contains(other)).count()
}

fn with_each_value(
    observation: &Observation,
    position: usize,
    value_count: usize,
) -> impl Iterator<Item = Observation> {
    (0..value_count).map(move |value| {
        let mut changed = observation.clone();
        changed[position] = value as u8;
        changed
    })
}

fn quoted_list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    names.into_iter().map(quoted).collect::<Vec<_>>().join(", ")
}
