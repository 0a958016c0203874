//! The channels that a cell's actors talk over. `docs/logs.md` lists them for users.

use super::body::Region;
use super::cell::CellFile;
use super::signals::{Activity, Channel, Content, SafetyMode, Signals, Value, WeldPhase};
use crate::controller::Access;
use crate::expr::Type;
use crate::source::{Result, Source, Text};
use crate::trace::{CLOSING_CHANNEL, SNOOPER};

pub const CONTROLLER: &str = "controller";
pub const GROUND_TRUTH: &str = "truth";

#[derive(Clone, Debug)]
pub struct Wiring {
    pub mode: Channel<SafetyMode>,
    /// The row that is firing, from 1; otherwise 0.
    pub row: Channel<usize>,
    pub unmodelled: Channel<bool>,
    pub overrun: Channel<bool>,
    /// Whether a sensor has been silent for too long.
    pub watchdog: Channel<bool>,
    pub lights: Vec<Channel<usize>>,

    pub robot_activity: Channel<Activity>,
    pub welder_activity: Channel<Activity>,
    pub robot_location: Channel<usize>,
    /// Tasks are numbered from 1 through all cycles of the program.
    pub task: Channel<usize>,
    pub finished: Channel<bool>,

    pub robot_done: Channel<usize>,
    pub robot_action: Channel<usize>,
    pub robot_power: Channel<bool>,
    pub tool_zone: Channel<usize>,
    pub welder_done: Channel<usize>,
    pub weld: Channel<WeldPhase>,
    pub receptacles: Vec<Channel<Content>>,
    pub barriers: Vec<Channel<bool>>,
    pub scanners: Vec<ScannerWiring>,
    pub switches: Vec<Channel<bool>>,

    pub truth: TruthWiring,
    pub closing: Channel<bool>,
}

impl Wiring {
    /// The slots of the signals by which barriers, scanners and switches tell of a person. Each is 0 while it sees nobody.
    pub fn safeguards(&self) -> impl Iterator<Item = usize> {
        let fields = self.scanners.iter().map(|scanner| scanner.field.slot());
        self.barriers
            .iter()
            .map(|barrier| barrier.slot())
            .chain(fields)
            .chain(self.switches.iter().map(|switch| switch.slot()))
    }
}

impl TruthWiring {
    /// The slots of what the judge concludes, as against what it sees. A later judge may conclude otherwise.
    pub fn conclusions(&self) -> [usize; 10] {
        [
            self.contact_force.slot(),
            self.bump.slot(),
            self.harsh_collision.slot(),
            self.mishap.slot(),
            self.hit_region.slot(),
            self.hit_force.slot(),
            self.hit_limit.slot(),
            self.hit_is_clamped.slot(),
            self.past_a_safeguard.slot(),
            self.restart_inside.slot(),
        ]
    }
}

#[derive(Clone, Debug)]
pub struct ScannerWiring {
    pub field: Channel<usize>,
    pub range: Channel,
    pub gap: Channel,
}

#[derive(Clone, Debug)]
pub struct TruthWiring {
    pub location: Channel<usize>,
    /// By zone: whether any part of anybody is in it.
    pub occupied: Vec<Channel<bool>>,
    pub separation: Channel,
    pub tool_speed: Channel,
    pub arm_speed: Channel,
    pub contact_force: Channel,
    pub in_spark_range: Channel<bool>,
    pub touch: Channel<bool>,
    /// A contact above its limit with an arm that stands still.
    pub bump: Channel<bool>,
    pub harsh_collision: Channel<bool>,
    pub spark_injury: Channel<bool>,
    pub mishap: Channel<bool>,
    /// Where the tool is and whether current flows, whatever the machines report.
    pub tool_zone: Channel<usize>,
    pub current: Channel<bool>,
    /// Of the worst contact that is above its limit. The limit allows for pressure.
    pub hit_region: Channel<Option<Region>>,
    pub hit_force: Channel,
    pub hit_limit: Channel,
    pub hit_is_clamped: Channel<bool>,
    pub past_a_safeguard: Channel<bool>,
    pub restart_inside: Channel<bool>,
}

/// Channels with fixed names come first, so that a clash is blamed on the name in the file.
pub(super) fn wire(source: &Source, file: &CellFile, robot_actions: Type) -> Result<(Signals, Wiring)> {
    use Access::{None as Hidden, Read, ReadWrite, Write};
    let mut signals = Signals::default();
    let zones = Type::enumeration(file.zones.iter().map(|zone| &zone.name));
    let s = &mut signals;

    let mode = s.add(CONTROLLER, "safmod", SafetyMode::ty(), Write);
    s.info_mut(mode).fail_safe = Some(SafetyMode::Stopped.encode());
    let row = s.add(CONTROLLER, "row", Type::Number, Hidden);
    let unmodelled = s.add(CONTROLLER, "unmodelled", Type::Bool, Hidden);
    let overrun = s.add(CONTROLLER, "overrun", Type::Bool, Hidden);
    let watchdog = s.add(CONTROLLER, "watchdog", Type::Bool, Hidden);

    let robot_activity = s.add("process", "ract", Activity::ty(), ReadWrite);
    s.info_mut(robot_activity).initial = Activity::Exchanging.encode();
    let welder_activity = s.add("process", "wact", Activity::ty(), ReadWrite);
    s.info_mut(welder_activity).initial = if file.welder.is_some() { Activity::Idle } else { Activity::Off }.encode();
    let robot_location = s.add("process", "rloc", zones.clone(), Read);
    let task = s.add("process", "task", Type::Number, Read);
    let finished = s.add("process", "final", Type::Bool, Read);

    let robot_done = s.add("robot", "robotDone", Type::Number, Read);
    let robot_action = s.add("robot", "robotAction", robot_actions, Read);
    let robot_power = s.add("robot", "robotPower", Type::Bool, Read);
    let tool_zone = s.add("robot", "toolZone", zones.clone(), Read);
    let welder_done = s.add("welder", "welderDone", Type::Number, Read);
    let weld = s.add("welder", "weld", WeldPhase::ty(), Read);

    let location = s.add(GROUND_TRUTH, "hloc", zones.clone(), Hidden);
    let [separation, tool_speed, arm_speed, contact_force] = ["separation", "toolSpeed", "armSpeed", "contactForce"]
        .map(|name| s.add(GROUND_TRUTH, name, Type::Number, Hidden));
    let [in_spark_range, bump, mishap] =
        ["inSparkRange", "bump", "mishap"].map(|name| s.add(GROUND_TRUTH, name, Type::Bool, Hidden));
    // These begin with their origin, which no actor of a file can be called, so they take no name that a user has.
    let true_tool_zone = s.add(GROUND_TRUTH, "truth.toolZone", zones, Hidden);
    let current = s.add(GROUND_TRUTH, "truth.current", Type::Bool, Hidden);
    let regions = Type::enumeration(["none"].into_iter().chain(Region::ALL.map(|(_, word)| word)));
    let hit_region = s.add(GROUND_TRUTH, "truth.hitRegion", regions, Hidden);
    let hit_force = s.add(GROUND_TRUTH, "truth.hitForce", Type::Number, Hidden);
    let hit_limit = s.add(GROUND_TRUTH, "truth.hitLimit", Type::Number, Hidden);
    let hit_is_clamped = s.add(GROUND_TRUTH, "truth.hitClamped", Type::Bool, Hidden);
    let past_a_safeguard = s.add(GROUND_TRUTH, "truth.inside", Type::Bool, Hidden);
    let restart_inside = s.add(GROUND_TRUTH, "truth.restartInside", Type::Bool, Hidden);
    let closing = s.add(SNOOPER, CLOSING_CHANNEL, Type::Bool, Hidden);

    let mut fact = |name: &Text| s.add_named(source, GROUND_TRUTH, name, Type::Bool, Hidden);
    let truth = TruthWiring {
        occupied: file
            .zones
            .iter()
            .map(|zone| fact(&zone.name.with(format!("in_{}", zone.name))))
            .collect::<Result<_>>()?,
        touch: fact(&file.ground_truth.touch)?,
        harsh_collision: fact(&file.ground_truth.harsh_collision)?,
        spark_injury: fact(
            file.ground_truth.spark_injury.as_ref().unwrap_or(&file.ground_truth.touch.with("sparkInjury".into())),
        )?,
        location,
        separation,
        tool_speed,
        arm_speed,
        contact_force,
        in_spark_range,
        bump,
        mishap,
        tool_zone: true_tool_zone,
        current,
        hit_region,
        hit_force,
        hit_limit,
        hit_is_clamped,
        past_a_safeguard,
        restart_inside,
    };
    let receptacles = file
        .bench
        .receptacles
        .names()
        .map(|name| s.add_named(source, "bench", name, Content::ty(), Read))
        .collect::<Result<_>>()?;

    let mut barriers = Vec::new();
    for barrier in &file.barriers {
        s.require_new_actor(source, &barrier.name)?;
        barriers.push(s.add_named(source, &barrier.name, &barrier.signal, Type::Bool, Read)?);
    }
    let mut scanners = Vec::new();
    for scanner in &file.scanners {
        let name = &scanner.name;
        s.require_new_actor(source, name)?;
        let mut distance =
            |suffix: &str| s.add_named(source, name, &name.with(format!("{name}{suffix}")), Type::Number, Read);
        let (range, gap) = (distance("Range")?, distance("Gap")?);
        let field = s.add_named(source, name, &scanner.signal, scanner.field_type(source)?, Read)?;
        scanners.push(ScannerWiring { field, range, gap });
    }
    let mut switches = Vec::new();
    for switch in &file.switches {
        s.require_new_actor(source, &switch.name)?;
        switches.push(s.add_named(source, &switch.name, &switch.signal, Type::Bool, Read)?);
    }
    let mut lights = Vec::new();
    for light in &file.lights {
        let ty = light.values.check(source, &light.signal)?;
        let lit = (ty.values().len() - 1).min(1);
        let channel = s.add_named(source, CONTROLLER, &light.signal, ty, Write)?;
        s.info_mut(channel).fail_safe = Some(lit.encode());
        lights.push(channel);
    }

    let wiring = Wiring {
        mode,
        row,
        unmodelled,
        overrun,
        watchdog,
        lights,
        robot_activity,
        welder_activity,
        robot_location,
        task,
        finished,
        robot_done,
        robot_action,
        robot_power,
        tool_zone,
        welder_done,
        weld,
        receptacles,
        barriers,
        scanners,
        switches,
        truth,
        closing,
    };
    Ok((signals, wiring))
}
