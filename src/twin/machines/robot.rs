//! Robots: each carries out the process's tasks, at the speed that the safety mode allows.
//!
//! A robot reads its task, its activity, the mode, the scanners' gaps and whether anyone leads it, each after its
//! reaction time. It brakes along its path.

use bevy::prelude::*;
use glam::DVec3;

use super::parts::{Holder, Parts};
use crate::base::time::Time;
use crate::cell::kinematics::{Frames, JointAngles};
use crate::cell::{Activity, Arm, Channel, Motion, OnContact, SafetyMode, Task};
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
    /// Along the current motion, from 0 to 1, and its change per second.
    progress: f64,
    rate: f64,
    /// Spent on the current grip or release.
    working_time: Time,
    pub is_holding: bool,
    until_powered: Time,
    pub drive: Drive,
    /// A point's speed in this tick times this is its braking distance. In seconds.
    pub braking_factor: f64,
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
        let slots = orders.into_iter().chain(wiring.gaps().map(Channel::slot)).chain(leads);
        let frames = design.arm.chain.frames(&design.program.home);
        let robot = Robot {
            index,
            inbox: world.resource_mut::<Bus>().subscribe(slots),
            angles: design.program.home,
            frames,
            tool: design.arm.tool_point(&frames),
            task: 0,
            done: 0,
            progress: 0.0,
            rate: 0.0,
            working_time: Time::ZERO,
            is_holding: false,
            until_powered: Time::ZERO,
            drive: Drive::Free,
            braking_factor: 0.0,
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
        let allowed_speed = if is_powered { robot.allowed_speed(run.scenario(), touched.0) } else { 0.0 };
        robot.drive = if allowed_speed == 0.0 {
            Drive::Halted
        } else if robot.inbox.get(cell.wiring.mode) == SafetyMode::HandGuiding {
            Drive::Led
        } else {
            Drive::Free
        };

        let progress_before = robot.progress;
        let was_holding = robot.is_holding;
        if robot.done != task && robot.work(&run, &clock, allowed_speed, &mut parts) {
            robot.done = task;
        }
        if robot.is_holding != was_holding {
            *colliders = Colliders::new(design.arm.capsules(&robot.frames, robot.is_holding));
        } else if robot.progress != progress_before {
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
            self.progress = 0.0;
            self.working_time = Time::ZERO;
        }
    }

    /// A stop cuts the power once the arm is at rest, and it takes a while to come back. Returns whether it is on.
    fn switch_power(&mut self, scenario: &Scenario, step: Time) -> bool {
        let cell = &scenario.cell;
        let is_stopped = self.inbox.get(cell.wiring.mode) == SafetyMode::Stopped;
        let is_off = self.inbox.get(cell.wiring.robots[self.index].activity) == Activity::Off;
        if (is_stopped || is_off) && self.rate == 0.0 {
            self.until_powered = cell.robots[self.index].power_up_time;
            return false;
        }
        self.until_powered = (self.until_powered - step).max(Time::ZERO);
        self.until_powered == Time::ZERO
    }

    /// For the arm's fastest point, in m/s. The safety mode overrides any task.
    fn allowed_speed(&self, scenario: &Scenario, is_touched: bool) -> f64 {
        let cell = &scenario.cell;
        let design = &cell.robots[self.index];
        let mode = self.inbox.get(cell.wiring.mode);
        if matches!(self.inbox.get(cell.wiring.robots[self.index].activity), Activity::Off | Activity::Idle) {
            return 0.0;
        }
        // Whoever leads the arm touches it on purpose.
        if mode == SafetyMode::HandGuiding && scenario.operators.iter().any(|operator| self.inbox.get(operator.leads)) {
            return cell.modes.hguid.map_or(0.0, |guiding| guiding.speed.0);
        }
        if is_touched && design.on_contact == OnContact::StopsAtOnce {
            return 0.0;
        }
        match mode {
            SafetyMode::Normal => f64::INFINITY,
            SafetyMode::PowerAndForce => match design.program.task(self.task) {
                Some(Task::Move(motion)) => design.force_limited_speed.min(motion.clamping_speed(self.progress)),
                _ => design.force_limited_speed,
            },
            SafetyMode::SpeedAndSeparation => {
                let least_gap = cell.wiring.gaps().map(|gap| self.inbox.get(gap)).reduce(f64::min);
                match (cell.modes.ssmon, least_gap) {
                    (Some(separation), Some(gap)) => separation.allowed_speed(gap),
                    // With no scanner there is no reading, and no reading means stop.
                    _ => 0.0,
                }
            }
            SafetyMode::HandGuiding | SafetyMode::MonitoredStop | SafetyMode::Stopped => 0.0,
        }
    }

    /// Does a tick's worth of the task in hand, and returns whether that finishes it.
    fn work(&mut self, run: &Run, clock: &Clock, allowed_speed: f64, parts: &mut Parts) -> bool {
        let design = &run.cell().robots[self.index];
        let gripper = Holder::Gripper(self.index);
        let (from, to, time) = match design.program.task(self.task) {
            Some(Task::Move(motion)) => {
                let progress_before = self.progress;
                self.follow(motion, allowed_speed, run.brake_strength(clock.now), clock.step.seconds());
                if self.progress != progress_before {
                    self.take_pose(&design.arm, motion.angles(self.progress));
                }
                return self.progress == 1.0;
            }
            Some(Task::Grip { station, time, .. }) => (Holder::Station(*station), gripper, *time),
            Some(Task::Release { station, time }) => (gripper, Holder::Station(*station), *time),
            Some(Task::Run { .. }) | None => return false,
        };
        if allowed_speed == 0.0 {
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
        self.braking_factor =
            if self.rate > 0.0 { (braking_time / 2.0).min((1.0 - self.progress) / self.rate) } else { 0.0 };
        self.progress += self.rate * dt;
        if self.progress >= 1.0 - 1e-9 {
            self.progress = 1.0;
            self.rate = 0.0;
        }
    }
}
