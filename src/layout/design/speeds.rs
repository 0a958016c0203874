//! Lowers the speed of each move that the widest fields are too small for, if that helps.

use crate::cell::{Cell, Motion, Task};
use crate::layout::access::Accesses;
use crate::layout::cause::Cause;
use crate::layout::danger::Danger;
use crate::layout::hazard::Hazard;
use crate::layout::sets::PossibleSets;
use crate::layout::survey::Survey;
use crate::layout::ways::Ways;

/// Speeds are tried in hundredths of a metre per second, down to this many.
const SLOWEST: u32 = 5;

/// `widest` is the survey of this cell with its widest fields.
pub fn with_lower_speeds(cell: &Cell, widest: &Survey) -> Cell {
    let mut accesses = Accesses::new(widest, PossibleSets::any(cell));
    let mut slower = cell.clone();
    for (robot, hazard) in widest.hazards[..cell.robots.len()].iter().enumerate() {
        let dangers = Danger::all(cell, &widest.floor, hazard, &hazard.exposures);
        let too_fast = dangers.iter().filter(|danger| !is_safe(danger, &mut accesses));
        let mut steps: Vec<usize> =
            too_fast.flat_map(|danger| &danger.causes).filter_map(|cause| step_of(*cause)).collect();
        steps.sort_unstable();
        steps.dedup();
        for step in steps {
            let Some(motion) = cell.robots[robot].program.motion(step) else { continue };
            let mut trial = Trial { cell: &mut slower, robot, step, motion, hazard };
            let speed = trial.fastest_safe_speed(&mut accesses);
            trial.set(speed.map_or_else(|| motion.clone(), |speed| motion.programmed_at(speed)));
        }
    }
    slower
}

fn step_of(cause: Cause) -> Option<usize> {
    Some(cause.step_number()? - 1)
}

fn is_safe(danger: &Danger, accesses: &mut Accesses) -> bool {
    !danger.can_hurt() || Ways::to(danger, accesses).all().iter().all(|way| way.margin >= 0.0)
}

/// One move, at one speed after another.
struct Trial<'a> {
    cell: &'a mut Cell,
    robot: usize,
    step: usize,
    /// As it is programmed.
    motion: &'a Motion,
    hazard: &'a Hazard,
}

impl Trial<'_> {
    /// In m/s. None if the programmed speed is safe for this move by itself, or no speed is.
    fn fastest_safe_speed(&mut self, accesses: &mut Accesses) -> Option<f64> {
        let in_metres = |hundredths: u32| f64::from(hundredths) / 100.0;
        let mut safe = SLOWEST;
        let mut too_fast = (self.motion.programmed_speed * 100.0 - 1e-6).ceil() as u32;
        if too_fast <= safe
            || self.is_safe_at(self.motion.programmed_speed, accesses)
            || !self.is_safe_at(in_metres(safe), accesses)
        {
            return None;
        }
        while too_fast - safe > 1 {
            let middle = safe.midpoint(too_fast);
            if self.is_safe_at(in_metres(middle), accesses) {
                safe = middle;
            } else {
                too_fast = middle;
            }
        }
        Some(in_metres(safe))
    }

    fn is_safe_at(&mut self, speed: f64, accesses: &mut Accesses) -> bool {
        self.set(self.motion.programmed_at(speed));
        let exposures = self.hazard.exposures.iter().filter(|exposure| step_of(exposure.cause) == Some(self.step));
        let dangers = Danger::all(self.cell, &accesses.survey.floor, self.hazard, exposures);
        dangers.iter().all(|danger| is_safe(danger, accesses))
    }

    fn set(&mut self, motion: Motion) {
        self.cell.robots[self.robot].program.steps[self.step].task = Task::Move(motion);
    }
}
