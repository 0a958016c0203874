//! The spot welder: squeezes, passes current and holds, once for each spot of a weld task.
//!
//! It reads the task, its activity and the mode, each after its reaction time. It works while its activity is
//! welding and the mode is neither a stop nor hand guiding. A spot that is broken off is done again.

use bevy::prelude::*;

use super::bench::{Holder, Workpiece};
use super::bus::{Bus, Inbox};
use super::{CellSystems, Clock, Run, Tick, robot};
use crate::scene::{Activity, SafetyMode, Task, WeldPhase};
use crate::time::Time;

pub(super) fn plugin(app: &mut App, run: &Run) {
    let wiring = &run.cell().wiring;
    if run.cell().file.welder.is_some() {
        let inbox = app.world_mut().resource_mut::<Bus>().subscribe([
            wiring.task.slot(),
            wiring.welder_activity.slot(),
            wiring.mode.slot(),
        ]);
        app.world_mut().spawn(Welder {
            inbox,
            phase: WeldPhase::Idle,
            since: Time::ZERO,
            spots: 0,
            done: 0,
            is_halted: false,
        });
    }
    app.add_systems(Tick, weld.in_set(CellSystems::Move).after(robot::work));
}

#[derive(Component)]
pub struct Welder {
    inbox: Inbox,
    phase: WeldPhase,
    since: Time,
    /// Finished in the current task.
    spots: usize,
    /// The last task that it finished.
    done: usize,
    /// It is switched off, or in a mode in which it may not work.
    pub is_halted: bool,
}

impl Welder {
    pub fn is_working(&self) -> bool {
        self.phase != WeldPhase::Idle
    }

    pub fn throws_sparks(&self) -> bool {
        self.phase == WeldPhase::Current
    }
}

fn weld(
    clock: Res<Clock>,
    run: Res<Run>,
    mut bus: ResMut<Bus>,
    mut welders: Query<&mut Welder>,
    mut workpieces: Query<&mut Workpiece>,
) {
    let (cell, wiring) = (run.cell(), &run.cell().wiring);
    for (mut welder, settings) in welders.iter_mut().zip(&cell.file.welder) {
        welder.inbox.catch_up(clock.now - settings.reaction_time);
        let (task, mode) = (welder.inbox.get(wiring.task), welder.inbox.get(wiring.mode));
        let activity = welder.inbox.get(wiring.welder_activity);
        welder.is_halted = activity == Activity::Off || mode.is_stop() || mode == SafetyMode::HandGuiding;
        let may_work = activity == Activity::Welding && !welder.is_halted;
        let lasted = clock.now - welder.since;
        let next = match (cell.program.step(task).map(|step| &step.task), welder.phase) {
            (Some(Task::Weld { spots }), phase) if may_work && welder.done != task => match phase {
                WeldPhase::Idle => WeldPhase::Squeeze,
                WeldPhase::Squeeze if lasted >= settings.squeeze => WeldPhase::Current,
                WeldPhase::Current if lasted >= settings.current => WeldPhase::Hold,
                WeldPhase::Hold if lasted >= settings.hold && welder.spots + 1 < *spots => {
                    welder.spots += 1;
                    WeldPhase::Squeeze
                }
                WeldPhase::Hold if lasted >= settings.hold => {
                    (welder.spots, welder.done) = (0, task);
                    workpieces
                        .iter_mut()
                        .filter(|workpiece| workpiece.holder == Holder::Gripper)
                        .for_each(|mut held| held.is_welded = true);
                    WeldPhase::Idle
                }
                same => same,
            },
            _ => WeldPhase::Idle,
        };
        if next != welder.phase {
            (welder.phase, welder.since) = (next, clock.now);
        }
        bus.publish(clock.now, wiring.weld, welder.phase);
        bus.publish(clock.now, wiring.welder_done, welder.done);
    }
}
