//! Duties: the safeguards' roles, with every name in them looked up.

use super::machine::Machine;
use super::robots::Robot;
use super::safeguards::Safeguard;
use super::safeguards::role::{Assignment, Restart, Role};
use crate::base::source::{Result, Source, Text};

/// A table has a value for each.
const MAX_SPEEDS: usize = 63;

/// What must happen while one safeguard, or one field, is set off.
#[derive(Clone, Debug)]
pub struct Duty {
    /// Its position among the cell's, and the field's among the safeguard's.
    pub safeguard: usize,
    pub field: Option<usize>,
    /// The safeguard's, and then the field's after a dot.
    pub name: String,
    /// A condition on the safeguard's signals.
    pub trigger: String,
    pub effect: Effect,
    /// There is at least one.
    pub targets: Vec<Target>,
    pub is_for_all: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    /// In mm/s.
    Slow(u32),
    /// With the position of its reset button among the safeguards, if it needs one.
    Stop { reset: Option<usize> },
}

/// Each by its position among the cell's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Robot(usize),
    Machine(usize),
}

impl Duty {
    pub fn needs_reset(&self) -> bool {
        matches!(self.effect, Effect::Stop { reset: Some(_) })
    }

    pub fn stops(&self, target: Target) -> bool {
        matches!(self.effect, Effect::Stop { .. }) && self.targets.contains(&target)
    }
}

/// The speeds that a robot can be slowed to, in mm/s, the fastest first.
pub fn reduced_speeds(duties: &[Duty], robot: usize) -> Vec<u32> {
    let mut speeds = Vec::new();
    for duty in duties.iter().filter(|duty| duty.targets.contains(&Target::Robot(robot))) {
        if let Effect::Slow(speed) = duty.effect {
            speeds.push(speed);
        }
    }
    speeds.sort_unstable_by(|a, b| b.cmp(a));
    speeds.dedup();
    speeds
}

/// All that a role can name.
pub struct Parties<'a> {
    pub source: &'a Source,
    pub robots: &'a [Robot],
    pub machines: &'a [Machine],
    pub safeguards: &'a [Safeguard],
}

impl Parties<'_> {
    pub fn duties(&self) -> Result<Vec<Duty>> {
        let mut duties = Vec::new();
        for (index, safeguard) in self.safeguards.iter().enumerate() {
            for assignment in &safeguard.roles {
                duties.extend(self.duty(index, assignment)?);
            }
        }
        if let Some(robot) = (0..self.robots.len()).find(|robot| reduced_speeds(&duties, *robot).len() > MAX_SPEEDS) {
            let message = format!("roles slow this robot to more than {MAX_SPEEDS} different speeds");
            return Err(self.source.error_at(&self.robots[robot].name, message));
        }
        Ok(duties)
    }

    fn duty(&self, index: usize, Assignment { field, trigger, role, guards }: &Assignment) -> Result<Option<Duty>> {
        let safeguard = &self.safeguards[index];
        let mut targets = self.targets(guards)?;
        let is_for_all = targets.len() == self.robots.len() + self.machines.len();
        let effect = match role {
            Role::Warn => return Ok(None),
            Role::Stop { restart: Restart::Automatic } => Effect::Stop { reset: None },
            Role::Stop { restart: Restart::Reset(button) } => Effect::Stop { reset: Some(self.reset_button(button)?) },
            Role::Slow(speed) => {
                if let Some(machine) =
                    guards.iter().find(|name| !self.robots.iter().any(|robot| *robot.name == ***name))
                {
                    return Err(self
                        .source
                        .error_at(machine, format!("`{machine}` is no robot, so it can't be slowed")));
                }
                targets.retain(|target| matches!(target, Target::Robot(_)));
                // Rounded down, but not by the error of a decimal fraction.
                Effect::Slow((speed.0 * 1000.0 + 1e-6) as u32)
            }
        };
        let name = match field.zip(safeguard.cover.fan()) {
            Some((field, fan)) => format!("{}.{}", safeguard.name, fan.fields[field].name),
            None => safeguard.name.to_string(),
        };
        Ok(Some(Duty { safeguard: index, field: *field, name, trigger: trigger.clone(), effect, targets, is_for_all }))
    }

    /// A hazard stands for its machine, and no name at all for everything.
    fn targets(&self, names: &[Text]) -> Result<Vec<Target>> {
        let mut known: Vec<(&Text, Target)> = Vec::new();
        for (index, robot) in self.robots.iter().enumerate() {
            known.push((&robot.name, Target::Robot(index)));
        }
        for (index, machine) in self.machines.iter().enumerate() {
            known.push((&machine.name, Target::Machine(index)));
            known.extend(machine.hazards.iter().map(|hazard| (&hazard.name, Target::Machine(index))));
        }
        for name in names {
            self.source.lookup("robot, machine or hazard", name, known.iter().map(|(name, _)| name))?;
        }
        let is_named = |known: &Text| names.is_empty() || names.iter().any(|name| **name == **known);
        let mut targets: Vec<Target> =
            known.iter().filter(|(name, _)| is_named(name)).map(|(_, target)| *target).collect();
        targets.dedup();
        Ok(targets)
    }

    fn reset_button(&self, name: &Text) -> Result<usize> {
        let buttons: Vec<usize> =
            (0..self.safeguards.len()).filter(|index| self.safeguards[*index].is_reset()).collect();
        if buttons.is_empty() {
            let help = format!("add `ResetButton(name: \"{name}\", ...)` to the safeguards");
            return Err(self.source.error_at(name, "the cell has no reset button").with_help(help));
        }
        let names = buttons.iter().map(|button| &self.safeguards[*button].name);
        Ok(buttons[self.source.lookup("reset button", name, names)?])
    }
}
