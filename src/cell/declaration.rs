//! Declares a cell's channels, each under the name that the cell gives it or else under its usual one.
//!
//! A generated table lists its signals in this order, and a table without a seal is known by that. So the order of the
//! channels that a controller can read or write must stay as it is.

use super::body::Region;
use super::conditions::check_conditions;
use super::duties::{Duty, reduced_speeds};
use super::file::CellFile;
use super::light::Light;
use super::machine::{Hazard, Machine, MachineFile};
use super::robots::{Robot, RobotFile};
use super::safeguards::{Cover, Safeguard};
use super::signal_names::{IdleKind, IdleSignal};
use super::signals::{Activity, Channel, SafetyMode, Signals, Value};
use super::stations::Stations;
use super::wiring::SpeedLimit;
use super::wiring::{
    CONTROLLER, GROUND_TRUTH, HazardWiring, MachineWiring, RangeWiring, RobotWiring, SafeguardWiring, TruthWiring,
    Wiring,
};
use super::zones::Zones;
use crate::base::expr::Type;
use crate::base::source::{Result, Source, Text};
use crate::controller::{Access, ValueType};
use crate::monitor::trace::{CLOSING_CHANNEL, SNOOPER};

const PROCESS: &str = "process";
/// The activity of a robot or a machine that names none.
const USUAL_WORK: &str = "working";

/// All in a cell that has signals.
pub struct Equipment<'a> {
    pub file: &'a CellFile,
    pub zones: &'a Zones,
    pub stations: &'a Stations,
    pub robots: &'a [Robot],
    pub machines: &'a [Machine],
    pub safeguards: &'a [Safeguard],
    pub duties: &'a [Duty],
}

struct Declaration<'a> {
    source: &'a Source,
    cell: &'a Equipment<'a>,
    signals: Signals,
    /// The names so far, so that a clash with a fixed name is blamed on the user's.
    declared: Vec<Text>,
    /// The values of an activity.
    activities: Vec<Text>,
}

pub fn declare_signals(source: &Source, cell: &Equipment) -> Result<(Signals, Wiring)> {
    let activities = activity_names(cell.file);
    let mut declaration = Declaration { source, cell, signals: Signals::default(), declared: Vec::new(), activities };
    let mut wiring = declaration.all()?;
    declaration.add_speed_limits(&mut wiring)?;
    check_conditions(source, cell.robots, cell.safeguards, &declaration.signals, &mut wiring)?;
    Ok((declaration.signals, wiring))
}

fn activity_names(file: &CellFile) -> Vec<Text> {
    let mut names: Vec<Text> = Activity::RESTING.map(|name| file.name.with(name.into())).into();
    names.extend_from_slice(&file.signals.activities);
    let of_robots = file.robots.iter().map(|robot| work_name(&robot.activity, &robot.name));
    let of_machines = file.machines.iter().map(|machine| work_name(&machine.activity, &machine.name));
    for work in of_robots.chain(of_machines) {
        if !names[Activity::RESTING.len()..].iter().any(|name| **name == *work) {
            names.push(work);
        }
    }
    names
}

fn work_name(activity: &Option<Text>, owner: &Text) -> Text {
    given_or(activity, owner, USUAL_WORK.into())
}

/// An error about the `usual` name is blamed on `owner`.
fn given_or(given: &Option<Text>, owner: &Text, usual: String) -> Text {
    given.clone().unwrap_or_else(|| owner.with(usual))
}

/// The usual name is the owner's with a suffix, as `armPower` is.
fn given_or_after(given: &Option<Text>, owner: &Text, suffix: &str) -> Text {
    given_or(given, owner, format!("{owner}{suffix}"))
}

impl Declaration<'_> {
    fn all(&mut self) -> Result<Wiring> {
        let Equipment { file, robots, machines, stations, safeguards, .. } = *self.cell;
        self.claim_actors()?;
        let mode_name = given_or(&file.signals.mode, &file.name, "safmod".into());
        let mode = self.add(CONTROLLER, &mode_name, SafetyMode::ty(), Access::Write)?;
        self.signals.info_mut(mode).fail_safe = Some(SafetyMode::Stopped.encode());
        let row = self.add_fixed(CONTROLLER, "row", Type::Number, Access::None)?;
        let unmodelled = self.add_fixed(CONTROLLER, "unmodelled", Type::Bool, Access::None)?;
        let overrun = self.add_fixed(CONTROLLER, "overrun", Type::Bool, Access::None)?;
        let watchdog = self.add_fixed(CONTROLLER, "watchdog", Type::Bool, Access::None)?;

        let mut robot_activities = Vec::new();
        for robot in &file.robots {
            let name = given_or_after(&robot.signals.activity, &robot.name, "Activity");
            robot_activities.push(self.add_activity(&name, self.work(&robot.activity, &robot.name))?);
        }
        let mut machine_activities = Vec::new();
        for machine in &file.machines {
            let name = given_or_after(&machine.signals.activity, &machine.name, "Activity");
            machine_activities.push(self.add_activity(&name, Activity::Idle)?);
        }
        let mut idle_activities = Vec::new();
        for idle in file.idle_signals.iter().filter(|idle| matches!(idle.kind, IdleKind::Activity)) {
            idle_activities.push(self.add_activity(&idle.name, Activity::Off)?);
        }
        let orders = file.robots.iter().map(|robot| self.orders(robot)).collect::<Result<Vec<_>>>()?;
        let finished = self.add_fixed(PROCESS, "final", Type::Bool, Access::Read)?;

        let mut robot_wirings = Vec::new();
        for (index, robot) in robots.iter().enumerate() {
            robot_wirings.push(self.robot(&file.robots[index], robot, robot_activities[index], orders[index])?);
        }
        let mut machine_wirings = Vec::new();
        for (index, machine) in machines.iter().enumerate() {
            machine_wirings.push(self.machine(index, machine, machine_activities[index])?);
        }
        for idle in &file.idle_signals {
            self.idle_signal(idle)?;
        }
        let station_origin = given_or(&file.signals.station_origin, &file.name, "stations".into());
        let contents = &stations.contents;
        Ok(Wiring {
            mode,
            row,
            unmodelled,
            overrun,
            watchdog,
            finished,
            robots: robot_wirings,
            machines: machine_wirings,
            idle_activities,
            closing: self.add_fixed(SNOOPER, CLOSING_CHANNEL, Type::Bool, Access::None)?,
            truth: self.truth()?,
            stations: stations
                .names()
                .map(|name| self.add(&station_origin, name, contents.clone(), Access::Read))
                .collect::<Result<_>>()?,
            safeguards: safeguards.iter().map(|safeguard| self.safeguard(safeguard)).collect::<Result<_>>()?,
            lights: file.lights.iter().map(|light| self.light(light)).collect::<Result<_>>()?,
        })
    }

    /// Each robot and machine publishes in its own name, which must not pass for another's.
    fn claim_actors(&mut self) -> Result<()> {
        let file = self.cell.file;
        for fixed in [CONTROLLER, PROCESS, GROUND_TRUTH, SNOOPER] {
            self.signals.actor(fixed);
        }
        let robots = file.robots.iter().map(|robot| &robot.name);
        for name in robots.chain(file.machines.iter().map(|machine| &machine.name)) {
            self.signals.require_new_actor(self.source, name)?;
            self.signals.actor(name);
        }
        if let Some(origin) = &file.signals.station_origin {
            self.signals.require_new_actor(self.source, origin)?;
        }
        Ok(())
    }

    fn add<T>(&mut self, origin: &str, name: &Text, ty: Type, access: Access) -> Result<Channel<T>> {
        self.declared.push(name.clone());
        self.signals.add_named(self.source, origin, name, ty, access)
    }

    fn add_fixed<T>(&mut self, origin: &str, name: &str, ty: Type, access: Access) -> Result<Channel<T>> {
        let users = self.declared.iter().find(|other| other.as_str() == name).cloned();
        let name = users.unwrap_or_else(|| self.cell.file.name.with(name.into()));
        self.add(origin, &name, ty, access)
    }

    fn add_truth<T>(&mut self, name: &Text, ty: Type) -> Result<Channel<T>> {
        self.add(GROUND_TRUTH, name, ty, Access::None)
    }

    fn add_fixed_truth<T>(&mut self, name: &str, ty: Type) -> Result<Channel<T>> {
        self.add_fixed(GROUND_TRUTH, name, ty, Access::None)
    }

    fn add_activity(&mut self, name: &Text, initial: Activity) -> Result<Channel<Activity>> {
        let values = ValueType::Enum(self.activities.clone()).check(self.source, name)?;
        let channel = self.add(PROCESS, name, values, Access::ReadWrite)?;
        self.signals.info_mut(channel).initial = initial.encode();
        Ok(channel)
    }

    fn work(&self, activity: &Option<Text>, owner: &Text) -> Activity {
        let name = work_name(activity, owner);
        let mut kinds = self.activities[Activity::RESTING.len()..].iter();
        Activity::Work(kinds.position(|kind| **kind == *name).expect("every kind of work was listed"))
    }

    fn orders(&mut self, RobotFile { name, signals, .. }: &RobotFile) -> Result<Orders> {
        let zones = self.cell.zones.values.clone();
        Ok(Orders {
            location: self.add(PROCESS, &given_or_after(&signals.location, name, "Zone"), zones, Access::Read)?,
            task: self.add(PROCESS, &given_or_after(&signals.task, name, "Task"), Type::Number, Access::Read)?,
        })
    }

    fn robot(
        &mut self,
        file: &RobotFile,
        robot: &Robot,
        activity: Channel<Activity>,
        orders: Orders,
    ) -> Result<RobotWiring> {
        let RobotFile { name, signals, .. } = file;
        let zones = &self.cell.zones.values;
        let actions = Type::enumeration(&robot.program.actions);
        let true_tool_zone = given_or(&signals.true_tool_zone, name, format!("truth.{name}ToolZone"));
        Ok(RobotWiring {
            activity,
            location: orders.location,
            task: orders.task,
            work: self.work(&file.activity, name),
            done: self.add(name, &given_or_after(&signals.done, name, "Done"), Type::Number, Access::Read)?,
            action: self.add(name, &given_or_after(&signals.action, name, "Action"), actions, Access::Read)?,
            power: self.add(name, &given_or_after(&signals.power, name, "Power"), Type::Bool, Access::Read)?,
            tool_zone: self.add(
                name,
                &given_or_after(&signals.tool_zone, name, "ToolZone"),
                zones.clone(),
                Access::Read,
            )?,
            true_tool_zone: self.add_truth(&true_tool_zone, zones.clone())?,
            speed_limit: None,
            conditions: Vec::new(),
        })
    }

    /// The fail-safe is the slowest.
    fn add_speed_limits(&mut self, wiring: &mut Wiring) -> Result<()> {
        for (index, robot) in self.cell.robots.iter().enumerate() {
            let speeds = reduced_speeds(self.cell.duties, index);
            if speeds.is_empty() {
                continue;
            }
            let values = ["full".to_owned()].into_iter().chain(speeds.iter().map(|speed| format!("mm{speed}")));
            let name = given_or_after(&None, &robot.name, "SpeedLimit");
            let channel = self.add(CONTROLLER, &name, Type::enumeration(values), Access::Write)?;
            self.signals.info_mut(channel).fail_safe = Some(speeds.len().encode());
            wiring.robots[index].speed_limit = Some(SpeedLimit { channel, speeds });
        }
        Ok(())
    }

    fn machine(&mut self, index: usize, machine: &Machine, activity: Channel<Activity>) -> Result<MachineWiring> {
        let file = &self.cell.file.machines[index];
        let MachineFile { name, signals, .. } = file;
        let states = machine.states(self.source, self.cell.robots.iter().any(|robot| robot.program.starts(index)))?;
        Ok(MachineWiring {
            activity,
            work: self.work(&file.activity, name),
            done: self.add(name, &given_or_after(&signals.done, name, "Done"), Type::Number, Access::Read)?,
            state: self.add(name, &given_or_after(&signals.state, name, "State"), states, Access::Read)?,
            hazards: machine.hazards.iter().map(|hazard| self.hazard(name, hazard)).collect::<Result<_>>()?,
        })
    }

    fn hazard(&mut self, machine: &str, Hazard { name, signals, moves, .. }: &Hazard) -> Result<HazardWiring> {
        // A hazard's name is free text, and a channel's is not.
        let word = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let named = |given, suffix: &str| given_or(given, name, format!("{machine}.{word}.{suffix}"));
        Ok(HazardWiring {
            near: self.add_truth(&named(&signals.near, "near"), Type::Bool)?,
            live: self.add_truth(&named(&signals.live, "live"), Type::Bool)?,
            injury: self.add_truth(&named(&signals.injury, "injury"), Type::Bool)?,
            position: moves.as_ref().map(|_| self.add_truth(&named(&None, "position"), Type::Number)).transpose()?,
        })
    }

    fn idle_signal(&mut self, IdleSignal { name, kind }: &IdleSignal) -> Result<()> {
        let (origin, ty) = match kind {
            // Those stand among the other activities.
            IdleKind::Activity => return Ok(()),
            IdleKind::Truth => return self.add_truth::<bool>(name, Type::Bool).map(drop),
            IdleKind::Number { origin } => (origin, Type::Number),
            IdleKind::State { origin, values } => (origin, ValueType::Enum(values.clone()).check(self.source, name)?),
        };
        self.source.require_plain(origin)?;
        if [CONTROLLER, GROUND_TRUTH].contains(&origin.as_str()) {
            return Err(self.source.error_at(origin, format!("the name `{origin}` is taken")));
        }
        self.add::<f64>(origin, name, ty, Access::Read).map(drop)
    }

    fn truth(&mut self) -> Result<TruthWiring> {
        let Equipment { file, zones, .. } = *self.cell;
        let regions = Type::enumeration(["none"].into_iter().chain(Region::ALL.map(|(_, word)| word)));
        let named = |given, usual: &str| given_or(given, &file.name, usual.into());
        Ok(TruthWiring {
            location: self.add_truth(&named(&file.signals.location, "location"), zones.values.clone())?,
            separation: self.add_fixed_truth("separation", Type::Number)?,
            tool_speed: self.add_fixed_truth("toolSpeed", Type::Number)?,
            arm_speed: self.add_fixed_truth("armSpeed", Type::Number)?,
            contact_force: self.add_fixed_truth("contactForce", Type::Number)?,
            bump: self.add_fixed_truth("bump", Type::Bool)?,
            mishap: self.add_fixed_truth("mishap", Type::Bool)?,
            hit_region: self.add_fixed_truth("truth.hitRegion", regions)?,
            hit_force: self.add_fixed_truth("truth.hitForce", Type::Number)?,
            hit_limit: self.add_fixed_truth("truth.hitLimit", Type::Number)?,
            hit_is_clamped: self.add_fixed_truth("truth.hitClamped", Type::Bool)?,
            past_a_safeguard: self.add_fixed_truth("truth.inside", Type::Bool)?,
            restart_inside: self.add_fixed_truth("truth.restartInside", Type::Bool)?,
            occupied: zones
                .names()
                .map(|zone| self.add_truth(&zone.with(format!("in_{zone}")), Type::Bool))
                .collect::<Result<_>>()?,
            arms_meet: (file.robots.len() > 1)
                .then(|| self.add_fixed_truth("truth.armsMeet", Type::Bool))
                .transpose()?,
            touch: self.add_truth(&named(&file.ground_truth.touch, "touch"), Type::Bool)?,
            harsh_collision: self.add_truth(&named(&file.ground_truth.harsh_collision, "collision"), Type::Bool)?,
        })
    }

    fn safeguard(&mut self, safeguard: &Safeguard) -> Result<SafeguardWiring> {
        let name = &safeguard.name;
        self.signals.require_new_actor(self.source, name)?;
        let mut ranges = None;
        if matches!(safeguard.cover, Cover::Fan(_)) {
            ranges = Some(RangeWiring {
                range: self.add(name, &given_or_after(&None, name, "Range"), Type::Number, Access::Read)?,
                gap: self.add(name, &given_or_after(&None, name, "Gap"), Type::Number, Access::Read)?,
            });
        }
        let signal = self.add(name, &safeguard.signal, safeguard.values.clone(), Access::Read)?;
        let details = safeguard.details.iter().map(|detail| self.add(name, detail, Type::Bool, Access::Read));
        let details = details.collect::<Result<_>>()?;
        let mut command = None;
        if let Some(wanted) = &safeguard.command {
            let channel = self.add(CONTROLLER, &wanted.signal, wanted.values.clone(), Access::Write)?;
            self.signals.info_mut(channel).fail_safe = Some(0.0);
            command = Some(channel);
        }
        Ok(SafeguardWiring { signal, ranges, details, command, conditions: Vec::new() })
    }

    /// The fail-safe lights it, if it has a value at which it is lit.
    fn light(&mut self, light: &Light) -> Result<Channel<usize>> {
        let values = light.values.check(self.source, &light.signal)?;
        let lit = usize::from(values.values().len() > 1);
        let channel = self.add(CONTROLLER, &light.signal, values, Access::Write)?;
        self.signals.info_mut(channel).fail_safe = Some(lit.encode());
        Ok(channel)
    }
}

/// The channels on which the process speaks to one robot, and of it.
#[derive(Clone, Copy)]
struct Orders {
    location: Channel<usize>,
    task: Channel<usize>,
}
