//! Robots: each carries out the process's tasks, at the speed that the safety mode allows.
//!
//! A robot reads its task, its activity, the mode, its speed limit, the scanners' gaps and whether anyone leads it, each after its
//! reaction time. It brakes along its path.

use bevy::prelude::*;
use glam::DVec3;

use super::drive::{Limits, Travel};
use super::parts::{Holder, Parts};
use crate::base::time::Time;
use crate::cell::kinematics::{Frames, JointAngles};
use crate::cell::{Activity, Arm, Channel, OnContact, SafetyMode, Task};
use crate::scenario::Scenario;
use crate::twin::bus::{Bus, Inbox};
use crate::twin::colliders::{Colliders, Touched};
use crate::twin::run::Run;
use crate::twin::schedule::Clock;

#[derive(Component)]
pub struct Robot {
    pub index: usize,
    inbox: Inbox,
    pub angles: JointAngles,
    pub frames: Frames,
    pub tool: DVec3,
    task: usize,
    /// The last task that it finished.
    done: usize,
    pub travel: Travel,
    /// Spent on the current grip or release.
    working_time: Time,
    pub is_holding: bool,
    until_powered: Time,
    pub drive: Drive,
    /// When a contact first pressed harder than it stops for, if that stop still holds.
    felt_at: Option<Time>,
}

/// What the drives are let do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drive {
    /// Follow the program, at some speed.
    Free,
    /// Move while a person leads the arm.
    Led,
    /// Brake, or hold.
    Halted,
}

pub(super) fn spawn_all(world: &mut World, run: &Run) {
    let wiring = &run.cell().wiring;
    for (index, design) in run.cell().robots.iter().enumerate() {
        let orders = [wiring.robots[index].task.slot(), wiring.robots[index].activity.slot(), wiring.mode.slot()];
        let leads = run.scenario().operators.iter().map(|operator| operator.leads.slot());
        let speed_limit = wiring.robots[index].speed_limit.as_ref().map(|limit| limit.channel.slot());
        let slots = orders.into_iter().chain(wiring.gaps().map(Channel::slot)).chain(leads).chain(speed_limit);
        let frames = design.arm.chain.frames(&design.program.home);
        let robot = Robot {
            index,
            inbox: world.resource_mut::<Bus>().subscribe(slots),
            angles: design.program.home,
            frames,
            tool: design.arm.tool_point(&frames),
            task: 0,
            done: 0,
            travel: Travel::default(),
            working_time: Time::ZERO,
            is_holding: false,
            until_powered: Time::ZERO,
            drive: Drive::Free,
            felt_at: None,
        };
        world.spawn((Colliders::new(design.arm.capsules(&frames, false)), Touched::default(), robot));
    }
}

pub(super) fn move_robots(
    clock: Res<Clock>,
    run: Res<Run>,
    mut bus: ResMut<Bus>,
    mut parts: ResMut<Parts>,
    mut robots: Query<(&mut Robot, &mut Colliders, &Touched)>,
) {
    let cell = run.cell();
    for (mut robot, mut colliders, touched) in &mut robots {
        let design = &cell.robots[robot.index];
        let channels = &cell.wiring.robots[robot.index];
        // This tick's motion began a step ago, and only what was due by then can shape it.
        robot.inbox.catch_up(clock.now - clock.step - design.arm.reaction_time);
        let task = robot.inbox.get(channels.task);
        robot.take_up(task);
        let is_powered = robot.switch_power(run.scenario(), clock.step);
        let yields = robot.yields_to_contact(design.on_contact, touched, clock.now - clock.step);
        let limits = robot.limits(run.scenario(), is_powered, yields);
        robot.drive = if limits.speed() == 0.0 {
            Drive::Halted
        } else if robot.inbox.get(cell.wiring.mode) == SafetyMode::HandGuiding {
            Drive::Led
        } else {
            Drive::Free
        };

        let progress_before = robot.travel.progress;
        let was_holding = robot.is_holding;
        if robot.done != task && robot.work(&run, &clock, limits, &mut parts) {
            robot.done = task;
        }
        if robot.is_holding != was_holding {
            *colliders = Colliders::new(design.arm.capsules(&robot.frames, robot.is_holding));
        } else if robot.travel.progress != progress_before {
            colliders.move_to(design.arm.capsules(&robot.frames, robot.is_holding));
        } else {
            colliders.rest();
        }
        bus.publish(clock.now, channels.done, robot.done);
        bus.publish(clock.now, channels.action, design.program.step(task).map_or(0, |step| step.action));
        bus.publish(clock.now, channels.power, is_powered);
        bus.publish(clock.now, channels.tool_zone, cell.zones.of_tool(robot.tool));
    }
}

impl Robot {
    fn take_up(&mut self, task: usize) {
        if task != self.task {
            self.task = task;
            self.travel.progress = 0.0;
            self.working_time = Time::ZERO;
        }
    }

    /// A stop cuts the power once the arm is at rest, and it takes a while to come back. Returns whether it is on.
    fn switch_power(&mut self, scenario: &Scenario, step: Time) -> bool {
        let cell = &scenario.cell;
        let is_stopped = self.inbox.get(cell.wiring.mode) == SafetyMode::Stopped;
        let is_off = self.inbox.get(cell.wiring.robots[self.index].activity) == Activity::Off;
        if (is_stopped || is_off) && self.travel.rate == 0.0 {
            self.until_powered = cell.robots[self.index].power_up_time;
            return false;
        }
        self.until_powered = (self.until_powered - step).max(Time::ZERO);
        self.until_powered == Time::ZERO
    }

    /// Whether the arm stops for a contact in the tick that began at `start`.
    fn yields_to_contact(&mut self, on_contact: OnContact, touched: &Touched, start: Time) -> bool {
        let OnContact::Stops { above, after } = on_contact else {
            return on_contact == OnContact::StopsAtOnce && touched.is_touched;
        };
        if touched.force > above.0 {
            self.felt_at.get_or_insert(start);
        }
        let is_due = self.felt_at.is_some_and(|felt| start >= felt + after);
        if is_due && !touched.is_touched && self.travel.rate == 0.0 {
            self.felt_at = None;
        }
        is_due
    }

    /// The safety mode overrides any task.
    fn limits(&self, scenario: &Scenario, is_powered: bool, yields: bool) -> Limits {
        let cell = &scenario.cell;
        let design = &cell.robots[self.index];
        let channels = &cell.wiring.robots[self.index];
        let mode = self.inbox.get(cell.wiring.mode);
        let reaction = design.arm.reaction_time;
        // A command comes just after a tick, and shapes the first whole tick that begins after the reaction time.
        let age = cell.tick() * (reaction.nanos() / cell.tick().nanos() + 1) as u32;
        let mut limits = Limits { commanded: 0.0, planned: f64::INFINITY, age: age.seconds() };
        if !is_powered || matches!(self.inbox.get(channels.activity), Activity::Off | Activity::Idle) {
            return limits;
        }
        // Whoever leads the arm touches it on purpose.
        let is_led =
            mode == SafetyMode::HandGuiding && scenario.operators.iter().any(|operator| self.inbox.get(operator.leads));
        if yields && !is_led {
            return Limits { age: reaction.seconds(), ..limits };
        }
        limits.commanded = match mode {
            SafetyMode::Normal => f64::INFINITY,
            SafetyMode::PowerAndForce => design.force_limited_speed,
            SafetyMode::SpeedAndSeparation => {
                let least_gap = cell.wiring.gaps().map(|gap| self.inbox.get(gap)).reduce(f64::min);
                match (cell.modes.ssmon, least_gap) {
                    (Some(separation), Some(gap)) => separation.allowed_speed(gap),
                    // With no scanner there is no reading, and no reading means stop.
                    _ => 0.0,
                }
            }
            SafetyMode::HandGuiding if is_led => cell.modes.hguid.map_or(0.0, |guiding| guiding.speed.0),
            SafetyMode::HandGuiding | SafetyMode::MonitoredStop | SafetyMode::Stopped => 0.0,
        };
        if let Some(limit) = &channels.speed_limit {
            limits.commanded = limits.commanded.min(limit.speed(self.inbox.get(limit.channel)));
        }
        if let (SafetyMode::PowerAndForce, Some(Task::Move(motion))) = (mode, design.program.task(self.task)) {
            limits.planned = motion.clamping_speed(self.travel.progress);
        }
        limits
    }

    /// Does a tick's worth of the task in hand, and returns whether that finishes it.
    fn work(&mut self, run: &Run, clock: &Clock, limits: Limits, parts: &mut Parts) -> bool {
        let design = &run.cell().robots[self.index];
        let gripper = Holder::Gripper(self.index);
        let (from, to, time) = match design.program.task(self.task) {
            Some(Task::Move(motion)) => {
                let progress_before = self.travel.progress;
                self.travel.follow(&design.arm, motion, limits, run.brake_strength(clock.now), clock.step);
                if self.travel.progress != progress_before {
                    self.take_pose(&design.arm, motion.angles(self.travel.progress));
                }
                return self.travel.progress == 1.0;
            }
            Some(Task::Grip { station, time, .. }) => (Holder::Station(*station), gripper, *time),
            Some(Task::Release { station, time }) => (gripper, Holder::Station(*station), *time),
            Some(Task::Wait(time)) => {
                self.working_time = self.working_time + clock.step;
                return self.working_time >= *time;
            }
            // The process sees to the condition.
            Some(Task::WaitFor(_)) => return true,
            Some(Task::Run { .. } | Task::Start { .. }) | None => return false,
        };
        if limits.speed() == 0.0 {
            return false;
        }
        self.working_time = self.working_time + clock.step;
        let has_passed = self.working_time >= time && parts.hand_over(from, to);
        if has_passed {
            self.is_holding = to == gripper;
        }
        has_passed
    }

    fn take_pose(&mut self, arm: &Arm, angles: JointAngles) {
        self.angles = angles;
        self.frames = arm.chain.frames(&angles);
        self.tool = arm.tool_point(&self.frames);
    }
}
