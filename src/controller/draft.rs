//! Writes a table from what a controller does in each observation, merging observations into few readable guards.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::{Access, Port};
use crate::expr::Type;
use crate::source::quoted;

/// A value for each variable of a [`Draft`], as its position in the variable's type.
pub type Observation = Vec<u8>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reaction {
    /// A row goes before those of a higher rank, which then need not exclude its observations.
    pub rank: usize,
    pub event: String,
    /// Variables by position, with their new values.
    pub update: Vec<(usize, u8)>,
}

pub struct Draft {
    /// Inputs and outputs, and phases with [`Access::None`]. Each has at most 64 values.
    pub variables: Vec<Port>,
    pub initial: Observation,
    /// The envelope, and what to do in each part of it.
    pub reactions: BTreeMap<Observation, Option<Reaction>>,
    /// Every reaction leads to an observation of the envelope, or ends the modelled run.
    pub is_closed: bool,
}

/// For each variable, the set of its allowed values as bits.
type Cube = Vec<u64>;

fn contains(cube: &Cube, observation: &Observation) -> bool {
    cube.iter().zip(observation).all(|(values, value)| values >> value & 1 == 1)
}

impl Draft {
    /// All of a table but its heading. Within the envelope, rows of one rank with different updates don't overlap.
    pub fn to_ron(&self) -> String {
        let mut ron = String::new();
        self.write(&mut ron).expect("a String takes any text");
        ron
    }

    fn write(&self, out: &mut String) -> std::fmt::Result {
        for (field, belongs) in [("inputs", Access::can_read as fn(Access) -> bool), ("outputs", Access::can_write)] {
            writeln!(out, "    {field}: {{")?;
            for port in self.variables.iter().filter(|port| belongs(port.access)) {
                let ty =
                    if port.ty == Type::Bool { "Bool".into() } else { format!("Enum([{}])", list(port.ty.values())) };
                writeln!(out, "        {}: {ty},", quoted(&port.name))?;
            }
            writeln!(out, "    }},")?;
        }
        let ports = || self.variables.iter().enumerate();
        let phases = ports().filter(|(_, port)| port.access == Access::None);
        writeln!(out, "    phases: [{}],", list(phases.map(|(_, port)| port.name.as_str())))?;
        let initial = ports().filter(|(_, port)| !port.access.can_read()).map(|(at, _)| (at, self.initial[at]));
        writeln!(out, "    initial: {},", self.assignments(initial))?;
        let fail_safe = ports().filter_map(|(at, port)| Some((at, port.fail_safe? as u8)));
        writeln!(out, "    fail_safe: {},\n    rows: [", self.assignments(fail_safe))?;
        for reaction in self.reactions.values().flatten().collect::<BTreeSet<_>>() {
            let (own, others): (Vec<_>, Vec<_>) =
                self.reactions.iter().partition(|(_, other)| other.as_ref() == Some(reaction));
            let is_harmless = |observation: &Observation, other: &Option<Reaction>| {
                other.as_ref().is_some_and(|other| other.rank < reaction.rank)
                    || reaction.update.iter().all(|(at, value)| observation[*at] == *value)
            };
            let others: Vec<_> =
                others.into_iter().filter(|(observation, other)| !is_harmless(observation, other)).collect();
            let is_allowed = |cube: &Cube| !others.iter().any(|(observation, _)| contains(cube, observation));
            // A guard keeps the phases that its row moves on, which makes it easier to read.
            let is_moved_phase = |at: usize| {
                self.variables[at].access == Access::None && reaction.update.iter().any(|(set, _)| *set == at)
            };
            for cube in self.cover(own.iter().map(|(observation, _)| *observation), is_allowed, is_moved_phase) {
                let (event, update) = (quoted(&reaction.event), self.assignments(reaction.update.iter().copied()));
                writeln!(
                    out,
                    "        (event: {event}, guard: {}, update: {update}),",
                    quoted(&self.condition(&cube))
                )?;
            }
        }
        writeln!(out, "    ],\n    envelope: [")?;
        let is_all_inside = |cube: &Cube| {
            let volume =
                cube.iter().fold(1_usize, |volume, values| volume.saturating_mul(values.count_ones() as usize));
            volume <= self.reactions.len()
                && volume == self.reactions.keys().filter(|observation| contains(cube, observation)).count()
        };
        let outside = self.outside();
        let is_allowed = |cube: &Cube| match &outside {
            Some(outside) => !outside.iter().any(|observation| contains(cube, observation)),
            None => is_all_inside(cube),
        };
        for cube in self.cover(self.reactions.keys(), is_allowed, |_| false) {
            writeln!(out, "        {},", quoted(&self.condition(&cube)))?;
        }
        writeln!(out, "    ],\n)")
    }

    /// All that the runtime can meet outside the envelope, if that is known and not too much: any inputs, with
    /// outputs and phases at which it can rest. It can meet nothing else, so the envelope may be written to include that.
    fn outside(&self) -> Option<Vec<Observation>> {
        const MOST: usize = 200_000;
        let after = |(observation, reaction): (&Observation, &Option<Reaction>)| {
            let mut after = observation.clone();
            reaction.iter().flat_map(|reaction| &reaction.update).for_each(|(at, value)| after[*at] = *value);
            (reaction.is_none() || !self.reactions.contains_key(&after)).then_some(after)
        };
        let mut met: BTreeSet<_> = self.reactions.iter().filter_map(after).chain([self.initial.clone()]).collect();
        for (at, port) in self.variables.iter().enumerate().filter(|(_, port)| port.access.can_read()) {
            let with = |observation: &Observation, value: usize| {
                [&observation[..at], &[value as u8], &observation[at + 1..]].concat()
            };
            met = met
                .iter()
                .flat_map(|observation| (0..port.ty.values().len()).map(move |value| with(observation, value)))
                .collect();
            if met.len() > MOST {
                return None;
            }
        }
        self.is_closed
            .then(|| met.into_iter().filter(|observation| !self.reactions.contains_key(observation)).collect())
    }

    /// Cubes that hold all the observations, each grown greedily for as long as it is allowed.
    fn cover<'a>(
        &self,
        observations: impl Iterator<Item = &'a Observation> + Clone,
        is_allowed: impl Fn(&Cube) -> bool,
        is_pinned: impl Fn(usize) -> bool,
    ) -> Vec<Cube> {
        let mut cubes: Vec<Cube> = Vec::new();
        for observation in observations.clone() {
            if cubes.iter().any(|cube| contains(cube, observation)) {
                continue;
            }
            let mut cube: Cube = observation.iter().map(|value| 1 << value).collect();
            let free = || (0..observation.len()).filter(|at| !is_pinned(*at));
            let sizes = |at: usize| self.variables[at].ty.values().len();
            let all_values = |at: usize| u64::MAX >> (64 - sizes(at));
            // Whole variables go first, the inputs last of them, then single values are added.
            let whole = free().rev().map(|at| (at, all_values(at)));
            for (at, values) in whole.chain(free().flat_map(|at| (0..sizes(at)).map(move |value| (at, 1 << value)))) {
                let before = cube[at];
                cube[at] |= values;
                if cube[at] != before && !is_allowed(&cube) {
                    cube[at] = before;
                }
            }
            // Values that came along without adding an observation would only puzzle a reader.
            let covered: Vec<_> = observations.clone().filter(|other| contains(&cube, other)).collect();
            for at in free() {
                if cube[at] != all_values(at) {
                    cube[at] = covered.iter().fold(0, |values, other| values | 1 << other[at]);
                }
            }
            let is_within =
                |other: &Cube| observations.clone().all(|seen| !contains(other, seen) || contains(&cube, seen));
            cubes.retain(|other| !is_within(other));
            cubes.push(cube);
        }
        cubes
    }

    fn condition(&self, cube: &Cube) -> String {
        let tests = self.variables.iter().zip(cube).filter_map(|(Port { name, ty, .. }, bits)| {
            let (allowed, barred): (Vec<_>, Vec<_>) =
                ty.values().into_iter().enumerate().partition(|(at, _)| bits >> at & 1 == 1);
            let each = |values: &[(usize, &str)], op: &str| {
                values.iter().map(|(_, value)| format!("{name}{op}{value}")).collect::<Vec<_>>()
            };
            Some(match (&allowed[..], barred.len()) {
                (_, 0) => return None,
                ([(_, "true")], _) => name.clone(),
                ([(_, "false")], _) => format!("!{name}"),
                ([(_, value)], _) => format!("{name}={value}"),
                (_, count) if count < allowed.len() => each(&barred, "!=").join(" & "),
                _ => format!("({})", each(&allowed, "=").join(" | ")),
            })
        });
        tests.reduce(|all, test| format!("{all} & {test}")).unwrap_or_else(|| "true".into())
    }

    fn assignments(&self, values: impl Iterator<Item = (usize, u8)>) -> String {
        let entries = values.map(|(at, value)| {
            let port = &self.variables[at];
            format!("{}: {}", quoted(&port.name), quoted(port.ty.values()[usize::from(value)]))
        });
        format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
    }
}

fn list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    names.into_iter().map(quoted).collect::<Vec<_>>().join(", ")
}
