//! The cobot: carries out the process controller's tasks, at the speed that the safety mode allows.
//!
//! It reads the task, its activity, the mode, the scanners' gaps and whether anyone leads it, each after its
//! reaction time. It brakes along its path, and stops for as long as it feels a contact.

use bevy::prelude::*;
use glam::DVec3;

use super::bench::{Holder, Workpiece, hand_over};
use super::bus::{Bus, Inbox};
use super::colliders::{Colliders, Touched};
use super::{CellSystems, Clock, Run, Tick, operator};
use crate::kinematics::{Frames, JointAngles};
use crate::scene::{Activity, Motion, SafetyMode, Scenario, Task};
use crate::time::Time;

pub(super) fn plugin(app: &mut App, run: &Run) {
    let (cell, wiring) = (run.cell(), &run.cell().wiring);
    let gaps = wiring.scanners.iter().map(|scanner| scanner.gap.slot());
    let leads = run.scenario().operators.iter().map(|operator| operator.leads.slot());
    let slots =
        [wiring.task.slot(), wiring.robot_activity.slot(), wiring.mode.slot()].into_iter().chain(gaps).chain(leads);
    let frames = cell.arm.chain.frames(&cell.program.home);
    let robot = Robot {
        inbox: app.world_mut().resource_mut::<Bus>().subscribe(slots),
        tool: cell.arm.tool_point(&frames),
        angles: cell.program.home,
        frames,
        task: 0,
        done: 0,
        progress: 0.0,
        rate: 0.0,
        working_time: Time::ZERO,
        is_holding: false,
        until_powered: Time::ZERO,
        drive: Drive::Free,
        overrun_time: 0.0,
    };
    app.world_mut().spawn((Colliders::new(cell.arm.capsules(&frames, false)), Touched::default(), robot));
    app.add_systems(Tick, work.in_set(CellSystems::Move).after(operator::act));
}

#[derive(Component)]
pub struct Robot {
    inbox: Inbox,
    pub angles: JointAngles,
    pub frames: Frames,
    pub tool: DVec3,
    task: usize,
    /// The last task that it finished.
    done: usize,
    /// Along the current motion, from 0 to 1, and its change per second.
    progress: f64,
    rate: f64,
    /// Spent on the current grip or release.
    working_time: Time,
    pub is_holding: bool,
    until_powered: Time,
    pub drive: Drive,
    /// A point of the arm needs its speed in this tick times this to come to rest, in seconds.
    pub overrun_time: f64,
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

pub(super) fn work(
    clock: Res<Clock>,
    run: Res<Run>,
    mut bus: ResMut<Bus>,
    robot: Single<(&mut Robot, &mut Colliders, &Touched)>,
    mut workpieces: Query<&mut Workpiece>,
) {
    let (mut robot, mut colliders, touched) = robot.into_inner();
    let (cell, wiring) = (run.cell(), &run.cell().wiring);
    // This tick's motion began a step ago, and only what was due by then can shape it.
    robot.inbox.catch_up(clock.now - clock.step - cell.arm.reaction_time);
    if robot.inbox.get(wiring.task) != robot.task {
        (robot.task, robot.progress, robot.working_time) = (robot.inbox.get(wiring.task), 0.0, Time::ZERO);
    }
    let is_powered = robot.switch_power(run.scenario(), clock.step);
    let allowed_speed = if is_powered { robot.allowed_speed(run.scenario(), touched.0) } else { 0.0 };
    robot.drive = match robot.inbox.get(wiring.mode) {
        _ if allowed_speed == 0.0 => Drive::Halted,
        SafetyMode::HandGuiding => Drive::Led,
        _ => Drive::Free,
    };
    let (step, progress, was_holding) = (cell.program.step(robot.task), robot.progress, robot.is_holding);

    let mut pass = |robot: &mut Robot, time: Time, from: Holder, to: Holder| {
        robot.working_time = robot.working_time + if allowed_speed > 0.0 { clock.step } else { Time::ZERO };
        let has_passed = allowed_speed > 0.0 && robot.working_time >= time && hand_over(&mut workpieces, from, to);
        robot.is_holding ^= has_passed;
        has_passed
    };
    let is_done = match step.filter(|_| robot.done != robot.task).map(|step| &step.task) {
        Some(Task::Move(motion)) => {
            robot.follow(motion, allowed_speed, run.brake_strength(clock.now), clock.step.seconds());
            if robot.progress != progress {
                robot.angles = motion.angles(robot.progress);
                robot.frames = cell.arm.chain.frames(&robot.angles);
                robot.tool = cell.arm.tool_point(&robot.frames);
            }
            robot.progress == 1.0
        }
        Some(Task::Grip { receptacle, time }) => {
            pass(&mut robot, *time, Holder::Receptacle(*receptacle), Holder::Gripper)
        }
        Some(Task::Release { receptacle, time }) => {
            pass(&mut robot, *time, Holder::Gripper, Holder::Receptacle(*receptacle))
        }
        Some(Task::Weld { .. }) | None => false,
    };
    if is_done {
        robot.done = robot.task;
    }

    if robot.is_holding != was_holding {
        *colliders = Colliders::new(cell.arm.capsules(&robot.frames, robot.is_holding));
    } else if robot.progress != progress {
        colliders.move_to(cell.arm.capsules(&robot.frames, robot.is_holding));
    } else {
        colliders.rest();
    }
    bus.publish(clock.now, wiring.robot_done, robot.done);
    bus.publish(clock.now, wiring.robot_action, step.map_or(0, |step| step.action));
    bus.publish(clock.now, wiring.robot_power, is_powered);
    bus.publish(clock.now, wiring.tool_zone, cell.zone_of_tool(robot.tool));
}

impl Robot {
    /// A stop cuts the power once the arm is at rest, and it takes a while to come back. Returns whether it is on.
    fn switch_power(&mut self, scenario: &Scenario, step: Time) -> bool {
        let (cell, wiring) = (&scenario.cell, &scenario.cell.wiring);
        let is_cut = self.inbox.get(wiring.mode) == SafetyMode::Stopped
            || self.inbox.get(wiring.robot_activity) == Activity::Off;
        if is_cut && self.rate == 0.0 {
            self.until_powered = cell.file.robot.power_up_time;
            return false;
        }
        self.until_powered = (self.until_powered - step).max(Time::ZERO);
        self.until_powered == Time::ZERO
    }

    /// For the arm's fastest point, in m/s. The safety mode is the parent state: it overrides any task.
    fn allowed_speed(&self, scenario: &Scenario, is_touched: bool) -> f64 {
        let (cell, wiring) = (&scenario.cell, &scenario.cell.wiring);
        let is_led = || scenario.operators.iter().any(|operator| self.inbox.get(operator.leads));
        match self.inbox.get(wiring.mode) {
            _ if matches!(self.inbox.get(wiring.robot_activity), Activity::Off | Activity::Idle) => 0.0,
            SafetyMode::HandGuiding if is_led() => cell.file.modes.hguid.speed.0,
            _ if is_touched => 0.0,
            SafetyMode::Normal => f64::INFINITY,
            SafetyMode::PowerAndForce => match cell.program.step(self.task).map(|step| &step.task) {
                Some(Task::Move(motion)) => cell.force_limited_speed.min(motion.clamping_speed(self.progress)),
                _ => cell.force_limited_speed,
            },
            SafetyMode::SpeedAndSeparation => {
                // With no scanner there is no reading, and no reading means stop.
                let gap = wiring.scanners.iter().map(|scanner| self.inbox.get(scanner.gap)).reduce(f64::min);
                gap.map_or(0.0, |gap| cell.file.modes.ssmon.allowed_speed(gap))
            }
            SafetyMode::HandGuiding | SafetyMode::MonitoredStop | SafetyMode::Stopped => 0.0,
        }
    }

    /// Goes on along `motion`, never changing speed faster than the joints can.
    fn follow(&mut self, motion: &Motion, allowed_speed: f64, brake_strength: f64, dt: f64) {
        let change = motion.max_acceleration * dt;
        // The rate from which steps of `change` come to rest just at the end.
        let remaining = (1.0 - self.progress) / dt;
        let steps = ((0.25 + 2.0 * remaining / change).sqrt() - 0.5).floor();
        let arriving = remaining / (steps + 1.0) + steps * change / 2.0;
        let wanted = motion.max_rate.min(allowed_speed / motion.leverage).min(arriving);
        // Weak brakes lengthen a stop that safety asks for. The drives still end a move where it is meant to end.
        let slowest = (self.rate - change * brake_strength).min(arriving).max(self.rate - change);
        self.rate = wanted.min(self.rate + change).max(slowest);
        // Braking evenly takes half the way that this rate would in the same time, and never passes the move's end.
        let braking_time = self.rate / (motion.max_acceleration * brake_strength);
        self.overrun_time =
            if self.rate > 0.0 { (braking_time / 2.0).min((1.0 - self.progress) / self.rate) } else { 0.0 };
        self.progress += self.rate * dt;
        if self.progress >= 1.0 - 1e-9 {
            (self.progress, self.rate) = (1.0, 0.0);
        }
    }
}
