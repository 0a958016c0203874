//! One run, with a snapshot of every tick.

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::poses::{PoseRecorder, Poses};
use crate::base::expr::Variable;
use crate::base::source::{Error, Result};
use crate::base::time::Time;
use crate::cell::{Channel, Value};
use crate::controller::phase_type;
use crate::monitor::mtl::Verdict;
use crate::monitor::trace::{Log, Trace};
use crate::scenario::Caption;
use crate::twin::{Case, Command, Effort, Setup, Snapshot, Twin};

/// A tick's snapshot takes about 1.5 kB.
pub(super) const MAX_TICKS: usize = 200_000;

/// What a visitor did in a hands-on run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Visit {
    /// Each with the tick after which it was given, in order.
    pub commands: Vec<(usize, Command)>,
    /// How long the run has lasted.
    pub ticks: usize,
}

impl Visit {
    /// Gives the twin the commands that came after this tick.
    fn give_commands(&self, tick: usize, twin: &mut Twin) {
        let from_then = &self.commands[self.commands.partition_point(|(given, _)| *given < tick)..];
        for (_, command) in from_then.iter().take_while(|(given, _)| *given == tick) {
            twin.command(*command);
        }
    }
}

fn start(setup: &Arc<Setup>, case: &Case, visit: Option<&Visit>) -> Twin {
    match visit {
        Some(_) => Twin::hands_on(setup.clone(), case.clone()),
        None => Twin::new(setup.clone(), case.clone(), Effort::Lean),
    }
}

/// Simulates a run as [`Replay::simulate`] does, and keeps only its poses.
pub(super) fn poses_of(setup: &Arc<Setup>, case: &Case, visit: Option<&Visit>) -> Poses {
    let mut twin = start(setup, case, visit);
    let mut recorder = PoseRecorder::default();
    recorder.add(&twin.snapshot());
    for tick in 0..visit.map_or(usize::MAX, |visit| visit.ticks) {
        if twin.is_over() {
            break;
        }
        if let Some(visit) = visit {
            visit.give_commands(tick, &mut twin);
        }
        twin.step();
        recorder.add(&twin.snapshot());
    }
    recorder.finish()
}

pub struct Replay {
    pub setup: Arc<Setup>,
    pub case: Case,
    pub visit: Option<Visit>,
    pub log: Log,
    pub trace: Trace,
    /// By property.
    pub verdicts: Vec<Verdict>,
    /// By tick, from 0.
    pub snapshots: Vec<Snapshot>,
    /// By caption: when it holds.
    captions: Vec<Vec<RangeInclusive<Time>>>,
    /// None for a run that is shown from its recorded poses.
    twin: Option<Twin>,
}

impl Replay {
    /// Simulates a whole scripted run, or a visit as far as it has gone.
    pub fn simulate(setup: Arc<Setup>, case: Case, visit: Option<Visit>) -> Result<Self> {
        let mut twin = start(&setup, &case, visit.as_ref());
        let snapshots = vec![twin.snapshot()];
        let log = Log::default();
        let mut replay = Self {
            setup,
            case,
            visit,
            trace: log.trace(0),
            log,
            verdicts: Vec::new(),
            snapshots,
            captions: Vec::new(),
            twin: Some(twin),
        };
        replay.simulate_until(replay.visit.as_ref().map_or(usize::MAX, |visit| visit.ticks));
        if replay.visit.is_none() && replay.twin.as_ref().is_some_and(|twin| !twin.is_over()) {
            let help = "lower the scenario's `time_limit`, or lengthen the cell's `tick`".to_owned();
            return Err(Error::new(format!(
                "this run has more than {MAX_TICKS} ticks, which is too many to play back"
            ))
            .with_help(help));
        }
        Ok(replay)
    }

    /// A run as it was recorded, with no simulation. There is at least one snapshot.
    pub(super) fn recorded(
        setup: Arc<Setup>,
        case: Case,
        visit: Option<Visit>,
        log: Log,
        snapshots: Vec<Snapshot>,
    ) -> Self {
        let trace = Log::default().trace(0);
        let mut replay =
            Self { setup, case, visit, trace, log, verdicts: Vec::new(), snapshots, captions: Vec::new(), twin: None };
        replay.judge();
        replay
    }

    /// Gives the visitor a command, at the end of the replay.
    pub fn command(&mut self, command: Command) {
        if let Some(visit) = &mut self.visit {
            visit.commands.push((visit.ticks, command));
        }
    }

    /// Lets a hands-on run go on until `time`.
    pub fn extend_to(&mut self, time: Time) {
        let tick = self.tick_at(time);
        if self.visit.is_some() && tick >= self.snapshots.len() {
            self.simulate_until(tick);
        }
    }

    fn simulate_until(&mut self, last_tick: usize) {
        let Some(twin) = &mut self.twin else { return };
        while self.snapshots.len() <= last_tick.min(MAX_TICKS) && !twin.is_over() {
            if let Some(visit) = &self.visit {
                visit.give_commands(self.snapshots.len() - 1, twin);
            }
            twin.step();
            self.snapshots.push(twin.snapshot());
        }
        if let Some(visit) = &mut self.visit {
            visit.ticks = self.snapshots.len() - 1;
        }
        self.log = twin.log();
        self.judge();
    }

    /// Works out all that follows from the log.
    fn judge(&mut self) {
        let scenario = &self.setup.scenario;
        self.trace = self.log.trace(scenario.signals.channels.len());
        self.verdicts = scenario
            .properties
            .iter()
            .map(|property| property.formula.check(&self.trace, &scenario.signals.scope))
            .collect();
        self.captions = scenario.captions.lines.iter().map(|caption| caption.when.times(&self.trace)).collect();
    }

    pub fn tick(&self) -> Time {
        self.setup.scenario.cell.tick()
    }

    fn tick_at(&self, time: Time) -> usize {
        (time.nanos().max(0) / self.tick().nanos()) as usize
    }

    /// The time of the last tick.
    pub fn duration(&self) -> Time {
        self.tick() * (self.snapshots.len() - 1) as u32
    }

    /// The tick that `time` falls in, or the last one.
    pub fn at(&self, time: Time) -> Moment<'_> {
        let tick = self.tick_at(time).min(self.snapshots.len() - 1);
        let settled = (self.tick() * (tick as u32 + 1) - Time::from_nanos(1)).min(self.trace.end);
        Moment { replay: self, snapshot: &self.snapshots[tick], tick, settled }
    }

    /// Whether a property's verdict may yet change, in a visit that goes on or was ended by hand.
    pub fn is_open(&self, property: usize) -> bool {
        self.visit.is_some() && self.verdicts[property].is_cut_short
    }

    /// Each factor's phase, and then the mode.
    pub fn controller_signals(&self) -> impl Iterator<Item = Variable<'_>> {
        let scope = &self.setup.scenario.signals.scope;
        let phase = phase_type();
        scope
            .variables()
            .filter(move |signal| *signal.ty == phase)
            .chain([scope.variable(self.setup.scenario.cell.wiring.mode.slot())])
    }

    /// Each violation and each start of a mishap, earliest first, with what it is.
    pub fn marks(&self) -> Vec<(Time, &str)> {
        let scenario = &self.setup.scenario;
        let settled = scenario.properties.iter().enumerate().filter(|(index, _)| !self.is_open(*index));
        let violations = settled.filter_map(|(index, property)| {
            Some((self.verdicts[index].violation.as_ref()?.time, property.name.as_str()))
        });
        let mishaps = self.trace.signals[scenario.cell.wiring.truth.mishap.slot()]
            .changes()
            .iter()
            .filter(|(_, value)| *value != 0.0);
        let mut marks: Vec<_> = violations.chain(mishaps.map(|(time, _)| (*time, "mishap"))).collect();
        marks.sort_by_key(|(time, _)| *time);
        marks
    }
}

/// One tick of a replay.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub replay: &'a Replay,
    pub snapshot: &'a Snapshot,
    pub tick: usize,
    /// The end of the tick, when the controller has taken all its steps.
    settled: Time,
}

impl<'a> Moment<'a> {
    pub fn value(&self, slot: usize) -> f64 {
        self.replay.trace.signals[slot].value_at(self.settled).unwrap_or_default()
    }

    pub fn get<T: Value>(&self, channel: Channel<T>) -> T {
        T::decode(self.value(channel.slot()))
    }

    pub fn caption(&self) -> Option<&'a Caption> {
        let holds = |times: &Vec<RangeInclusive<Time>>| {
            times
                .get(times.partition_point(|stretch| *stretch.end() < self.settled))
                .is_some_and(|stretch| stretch.contains(&self.settled))
        };
        self.replay.captions.iter().position(holds).map(|index| &self.replay.setup.scenario.captions.lines[index])
    }

    /// The rows that have fired so far, the latest first, each with its time and its index in the table.
    pub fn rows_fired(&self) -> impl Iterator<Item = (Time, usize)> + use<'a> {
        let changes = self.replay.trace.signals[self.replay.setup.scenario.cell.wiring.row.slot()].changes();
        let so_far = &changes[..changes.partition_point(|(time, _)| *time <= self.settled)];
        so_far.iter().rev().filter_map(|(time, row)| Some((*time, (*row as usize).checked_sub(1)?)))
    }
}
