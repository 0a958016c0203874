//! Which sets of fields a scanner may be in, and whether a barrier may be muted, in each step of a program.
//!
//! Only the robot's action is taken as known. A condition that rests on any other signal may hold or not.

use super::cause::Cause;
use super::watch::logic_time;
use crate::base::expr::Term;
use crate::cell::{Cell, MachineState, Motion, ProgramStep, Task, Value};

/// The position of `idle` among a program's actions.
const IDLE: usize = 0;

/// By safeguard: a bit for each value that its command may have. One with no command is in its first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PossibleSets(Vec<u64>);

/// A time in which a hazard is live, and the safeguards are in the same sets throughout.
#[derive(Clone)]
pub struct Exposure {
    pub cause: Cause,
    pub sets: PossibleSets,
}

impl PossibleSets {
    /// Whatever the conditions say.
    pub fn any(cell: &Cell) -> Self {
        Self::given(cell, None)
    }

    fn given(cell: &Cell, known: Option<Known>) -> Self {
        let of_command = |conditions: &[Term]| {
            let mut sets = 0;
            for (position, condition) in conditions.iter().enumerate() {
                match truth_of(condition, known) {
                    Some(true) => return sets | 2 << position,
                    Some(false) => {}
                    None => sets |= 2 << position,
                }
            }
            sets | 1
        };
        Self(cell.wiring.safeguards.iter().map(|wiring| of_command(&wiring.conditions)).collect())
    }

    pub fn of(&self, safeguard: usize) -> u64 {
        self.0[safeguard]
    }

    fn add(&mut self, other: &Self) {
        for (own, theirs) in self.0.iter_mut().zip(&other.0) {
            *own |= theirs;
        }
    }
}

#[derive(Clone, Copy)]
struct Known {
    slot: usize,
    value: f64,
}

/// None if it rests on what is not known.
fn truth_of(term: &Term, known: Option<Known>) -> Option<bool> {
    // One part with the `deciding` value decides the whole.
    let combine = |parts: &[Term], deciding: bool| {
        let truths: Vec<_> = parts.iter().map(|part| truth_of(part, known)).collect();
        if truths.contains(&Some(deciding)) { Some(deciding) } else { (!truths.contains(&None)).then_some(!deciding) }
    };
    match term {
        Term::Not(part) => truth_of(part, known).map(|holds| !holds),
        Term::All(parts) => combine(parts, false),
        Term::Any(parts) => combine(parts, true),
        _ => match (&term.slots()[..], known) {
            ([], _) => Some(term.holds(&[])),
            ([slot], Some(known)) if *slot == known.slot => Some(term.holds(&vec![known.value; slot + 1])),
            _ => None,
        },
    }
}

/// One robot's program, which goes round and round.
pub struct Timeline<'a> {
    cell: &'a Cell,
    robot: usize,
    steps: &'a [ProgramStep],
    by_action: Vec<PossibleSets>,
    /// From a change of action until a person in the new set has been told of, in seconds.
    switching_time: f64,
}

impl<'a> Timeline<'a> {
    pub fn of(cell: &'a Cell, robot: usize) -> Self {
        let program = &cell.robots[robot].program;
        let slot = cell.wiring.robots[robot].action.slot();
        let in_action = |action: usize| PossibleSets::given(cell, Some(Known { slot, value: action.encode() }));
        let slowest = cell.safeguards.iter().map(|safeguard| safeguard.response_time).max().unwrap_or_default();
        Self {
            cell,
            robot,
            steps: &program.steps,
            by_action: (0..program.actions.len()).map(in_action).collect(),
            switching_time: (slowest + logic_time(cell) * 2).seconds(),
        }
    }

    /// Each move in its own sets. A person may stand where an earlier set let them, so until the new set can have
    /// stopped the arm, the move counts in the earlier sets too.
    pub fn exposures_to_the_arm(&self) -> Vec<Exposure> {
        let robot = self.robot;
        let mut exposures = Vec::new();
        for (step, ProgramStep { action, task }) in self.steps.iter().enumerate() {
            let Task::Move(motion) = task else { continue };
            let own = &self.by_action[*action];
            exposures.push(Exposure { cause: Cause::Move { robot, step, share: 1.0 }, sets: own.clone() });
            let sets = self.with_earlier_sets(step);
            if sets != *own {
                exposures.push(Exposure { cause: Cause::Move { robot, step, share: self.first_share(motion) }, sets });
            }
        }
        exposures
    }

    /// The different sets of the steps in which a hazard of the machine may be live.
    pub fn sets_while_running(&self, machine: usize, run_down: f64) -> Vec<PossibleSets> {
        let mut is_live = vec![false; self.steps.len()];
        for (first, ProgramStep { task, .. }) in self.steps.iter().enumerate() {
            let mut is_running = match task {
                Task::Start { machine: started } if *started == machine => true,
                Task::Run { machine: run, .. } if *run == machine => false,
                _ => continue,
            };
            is_live[first] = true;
            let mut time_left = run_down;
            for step in (first + 1..self.steps.len()).chain(0..first) {
                if !is_running && time_left <= 0.0 {
                    break;
                }
                is_live[step] = true;
                if is_running {
                    is_running = !self.waits_for(step, machine);
                } else {
                    time_left -= self.least_time(step);
                }
            }
        }
        let live_steps = (0..self.steps.len()).filter(|step| is_live[*step]);
        let mut all = Vec::new();
        for sets in live_steps.map(|step| self.with_earlier_sets(step)) {
            if !all.contains(&sets) {
                all.push(sets);
            }
        }
        // What no program runs is judged as if it could run at any time.
        if all.is_empty() { vec![PossibleSets::any(self.cell)] } else { all }
    }

    /// Those of a step, and of all that may have been under way within the switching time before it.
    fn with_earlier_sets(&self, step: usize) -> PossibleSets {
        let mut sets = self.by_action[self.steps[step].action].clone();
        let mut time_back = 0.0;
        let mut later = step;
        for earlier in (0..step).rev().chain((step..self.steps.len()).rev()) {
            if self.may_follow_a_pause(later) {
                sets.add(&self.by_action[IDLE]);
            }
            sets.add(&self.by_action[self.steps[earlier].action]);
            time_back += self.least_time(earlier);
            if time_back >= self.switching_time {
                break;
            }
            later = earlier;
        }
        sets
    }

    /// A robot is idle before a cycle, and while its action waits for a station.
    fn may_follow_a_pause(&self, step: usize) -> bool {
        let mut rest_of_the_action =
            self.steps[step..].iter().take_while(|next| next.action == self.steps[step].action);
        step == 0 || rest_of_the_action.any(|next| matches!(next.task, Task::Grip { .. } | Task::Release { .. }))
    }

    /// Whether the step ends only once the machine is idle.
    fn waits_for(&self, step: usize, machine: usize) -> bool {
        let Task::WaitFor(condition) = self.steps[step].task else { return false };
        let wiring = &self.cell.wiring;
        let slot = wiring.machines[machine].state.slot();
        // The state after those of the cycle is `halted`.
        (0..=self.cell.machines[machine].cycle.len()).all(|state| {
            let known = Known { slot, value: MachineState::InCycle(state).encode() };
            truth_of(&wiring.robots[self.robot].conditions[condition], Some(known)) == Some(false)
        })
    }

    /// In seconds.
    fn least_time(&self, step: usize) -> f64 {
        match &self.steps[step].task {
            Task::Move(motion) => motion.duration(),
            Task::Grip { time, .. } | Task::Release { time, .. } | Task::Wait(time) => time.seconds(),
            Task::Run { .. } | Task::Start { .. } | Task::WaitFor(_) => 0.0,
        }
    }

    /// How far the arm gets on a move, if it is stopped as soon as the new sets allow.
    fn first_share(&self, motion: &Motion) -> f64 {
        let arm = &self.cell.robots[self.robot].arm;
        let speeding_up = self.switching_time + arm.reaction_time.seconds();
        let rate = motion.top_rate().min(motion.max_acceleration * speeding_up);
        (rate * (self.switching_time + arm.longest_stop(motion))).min(1.0)
    }
}
