//! The process controller: hands each robot its program's tasks one by one, and reports what all are doing.
//!
//! The activities and the tools' locations go out as one message, so a controller never sees half a change.

use bevy::prelude::*;

use crate::base::expr::Term;
use crate::cell::{Activity, Cell, Channel, Content, MachineState, Task, Value};
use crate::twin::bus::{Bus, Inbox};
use crate::twin::run::Run;
use crate::twin::schedule::{Clock, Phase, Tick};

pub(super) fn plugin(app: &mut App, run: &Run) {
    let cell = run.cell();
    let wiring = &cell.wiring;
    let mut slots = vec![wiring.mode.slot()];
    slots.extend(wiring.activities().chain(wiring.idle_activities.iter().copied()).map(Channel::slot));
    slots.extend(wiring.robots.iter().flat_map(|robot| [robot.done.slot(), robot.tool_zone.slot()]));
    slots.extend(wiring.machines.iter().map(|machine| machine.done.slot()));
    slots.extend(wiring.stations.iter().map(|station| station.slot()));
    slots.extend(wiring.machines.iter().map(|machine| machine.state.slot()));
    slots.extend(wiring.robots.iter().flat_map(|robot| &robot.conditions).flat_map(Term::slots));
    slots.sort_unstable();
    slots.dedup();
    let inbox = app.world_mut().resource_mut::<Bus>().subscribe(slots);

    let mut jobs = vec![Job::default(); cell.robots.len()];
    let robots: Vec<usize> = (0..cell.machines.len()).map(|machine| cell.robot_of(machine)).collect();
    for (machine, robot) in robots.iter().enumerate() {
        jobs[*robot].machines.push(machine);
    }
    app.insert_resource(Process { inbox, jobs, robots, report: Vec::new() });
    app.add_systems(Tick, direct.in_set(Phase::Control));
}

#[derive(Resource)]
pub(super) struct Process {
    inbox: Inbox,
    /// By robot.
    jobs: Vec<Job>,
    /// By machine: the robot whose program runs it.
    robots: Vec<usize>,
    /// Slots and values. It is kept only to be filled again.
    report: Vec<(usize, f64)>,
}

/// How far one robot has got.
#[derive(Clone, Default)]
struct Job {
    /// The machines that its program runs.
    machines: Vec<usize>,
    /// The last task that was handed out.
    task: usize,
    is_task_open: bool,
    is_finished: bool,
}

pub(super) fn direct(clock: Res<Clock>, run: Res<Run>, mut bus: ResMut<Bus>, mut process: ResMut<Process>) {
    let cell = run.cell();
    process.inbox.catch_up(clock.now);
    for (robot, channels) in cell.wiring.robots.iter().enumerate() {
        if !process.is_task_done(cell, robot) {
            continue;
        }
        let is_finished = process.jobs[robot].task >= run.scenario().cycles * cell.robots[robot].program.steps.len();
        let has_work = !is_finished || run.is_hands_on;
        let goes_on = has_work && clock.now >= run.process_start && process.is_station_ready(cell, robot);
        let job = &mut process.jobs[robot];
        job.is_finished = is_finished;
        job.is_task_open = goes_on;
        if goes_on {
            job.task += 1;
        }
        bus.publish(clock.now, channels.task, if goes_on { job.task } else { 0 });
    }
    bus.publish(clock.now, cell.wiring.finished, process.jobs.iter().all(|job| job.is_finished));
    process.write_report(cell);
    bus.publish_together(clock.now, &process.report);
}

impl Process {
    /// Whether the robot, or one of its machines, has reported the last task that was handed out.
    fn is_task_done(&self, cell: &Cell, robot: usize) -> bool {
        let job = &self.jobs[robot];
        if let Some(Task::WaitFor(condition)) = cell.robots[robot].program.task(job.task)
            && job.is_task_open
            && !self.inbox.meets(&cell.wiring.robots[robot].conditions[*condition])
        {
            return false;
        }
        let by_machines = job.machines.iter().map(|machine| self.inbox.get(cell.wiring.machines[*machine].done));
        by_machines.fold(self.inbox.get(cell.wiring.robots[robot].done), usize::max) == job.task
    }

    /// Whether the station that the next task leads to is ready: within its action, or at a cycle's start, anywhere.
    fn is_station_ready(&self, cell: &Cell, robot: usize) -> bool {
        let steps = &cell.robots[robot].program.steps;
        let next = self.jobs[robot].task % steps.len();
        let holds = |station: usize, content: Content| self.inbox.get(cell.wiring.stations[station]) == content;
        for step in steps[next..].iter().take_while(|step| next == 0 || step.action == steps[next].action) {
            match step.task {
                Task::Grip { station, part, .. } => return holds(station, Some(part)),
                Task::Release { station, .. } => return holds(station, None),
                Task::Move(_) | Task::Run { .. } | Task::Start { .. } | Task::Wait(_) | Task::WaitFor(_) => {}
            }
        }
        true
    }

    /// A machine is engaged while its robot's tool is in its zone. If it has none, it is while it has a task or a cycle.
    fn is_engaged(&self, cell: &Cell, machine: usize) -> bool {
        let robot = self.robots[machine];
        let job = &self.jobs[robot];
        match cell.machines[machine].zone {
            Some(zone) => self.inbox.get(cell.wiring.robots[robot].tool_zone) == zone,
            None => {
                let has_a_task = job.is_task_open && cell.robots[robot].program.cycles_of(machine, job.task).is_some();
                has_a_task || self.inbox.get(cell.wiring.machines[machine].state) != MachineState::Idle
            }
        }
    }

    fn write_report(&mut self, cell: &Cell) {
        let wiring = &cell.wiring;
        let mut report = std::mem::take(&mut self.report);
        report.clear();
        for ((channels, job), design) in wiring.robots.iter().zip(&self.jobs).zip(&cell.robots) {
            let works_with = |machine: usize| self.is_engaged(cell, machine) && !design.program.starts(machine);
            let engaged = job.machines.iter().find(|machine| works_with(**machine));
            let work = engaged.map_or(channels.work, |machine| wiring.machines[*machine].work);
            report.push(self.activity(cell, channels.activity, work));
        }
        for (machine, channels) in wiring.machines.iter().enumerate() {
            let work = if self.is_engaged(cell, machine) { channels.work } else { Activity::Idle };
            report.push(self.activity(cell, channels.activity, work));
        }
        for channel in &wiring.idle_activities {
            report.push(self.activity(cell, *channel, Activity::Idle));
        }
        for channels in &wiring.robots {
            report.push((channels.location.slot(), self.inbox.get(channels.tool_zone).encode()));
        }
        self.report = report;
    }

    /// The slot of an activity, and its value: what is `wanted`, unless the safety controller has overruled that.
    fn activity(&self, cell: &Cell, channel: Channel<Activity>, wanted: Activity) -> (usize, f64) {
        let activity = match self.inbox.get(channel) {
            // What the safety controller switched off stays off, and what it halted stays idle during a stop.
            Activity::Off => Activity::Off,
            Activity::Idle if self.inbox.get(cell.wiring.mode).is_stop() => Activity::Idle,
            _ => wanted,
        };
        (channel.slot(), activity.encode())
    }
}
