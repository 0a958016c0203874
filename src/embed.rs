//! The library's public interface: one run of the twin, a tick at a time.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::base::expr::Type;
use crate::base::source::{self, Library};
use crate::campaign::{JudgedRun, Results, draw_case};
use crate::controller::OnUnmodelled;
use crate::twin::{Case, Effort, Setup, Twin};

/// A scenario with its cell and its controller, read and checked. It is cheap to clone, and threads can share it.
#[derive(Clone)]
pub struct Scenario {
    setup: Arc<Setup>,
}

/// One run of a [`Scenario`], under way.
pub struct Simulation {
    setup: Arc<Setup>,
    case: Case,
    twin: Twin,
}

/// What a signal holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Reading<'a> {
    /// Such as `lgtBar`.
    Bool(bool),
    /// Such as `separation`, in metres, seconds and newtons.
    Number(f64),
    /// One of a list of names, such as `safmod`.
    Name(&'a str),
}

/// A whole run, judged as `cobotwin run` judges it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// What failed, the earliest first. The run passed if there is nothing.
    pub violations: Vec<Violation>,
    /// What the verdict leaves out, the gravest first: each is its kind, a colon and a sentence or two.
    pub caveats: Vec<String>,
    /// The log, as `time,origin,channel,value`.
    pub csv: String,
}

/// A property that did not hold, or a mishap.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// The property's name.
    pub property: String,
    /// When and how it failed, in words.
    pub message: String,
}

/// A file that can't be read or used. Its text has the file, the line and the cause.
#[derive(thiserror::Error)]
#[error("{0}")]
pub struct Error(source::Error);

/// As the text, so that it reads well when `main` returns it.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Scenario {
    /// Reads a scenario and a table, each a path or a built-in name. Without a `controller` the scenario's own is used,
    /// and with `"none"` there is none. Outside its envelope the table drives its fail-safe.
    pub fn load(scenario: &str, controller: Option<&str>) -> Result<Self, Error> {
        let setup = Setup::load(Library::default(), scenario, controller, OnUnmodelled::Stop).map_err(Error)?;
        Ok(Self { setup: Arc::new(setup) })
    }

    /// Run number `case` of the campaign with this seed, at time 0.
    pub fn start(&self, seed: u64, case: u64) -> Simulation {
        let case = draw_case(&self.setup.scenario, seed, case);
        let twin = Twin::new(self.setup.clone(), case.clone(), Effort::Lean);
        Simulation { setup: self.setup.clone(), case, twin }
    }
}

impl Simulation {
    /// Takes a tick, and returns whether there was one left to take.
    pub fn step(&mut self) -> bool {
        if self.twin.is_over() {
            return false;
        }
        self.twin.step();
        true
    }

    /// The simulated time.
    pub fn now(&self) -> Duration {
        self.twin.now().into()
    }

    /// A channel's value once the controller has answered this tick, or `None` if no channel has that name.
    pub fn signal(&self, name: &str) -> Option<Reading<'_>> {
        let channel = self.setup.scenario.signals.scope.find(name)?;
        let value = self.twin.latest(channel.slot);
        Some(match channel.ty {
            Type::Bool => Reading::Bool(value != 0.0),
            Type::Number | Type::Bit => Reading::Number(value),
            Type::Enum(names) | Type::Words(names) => Reading::Name(&names[value as usize]),
        })
    }

    /// Takes the ticks that are left, so that no verdict rests on part of a run, and judges it.
    pub fn finish(self) -> Verdict {
        let seed = self.case.seed;
        let run = JudgedRun::of(&self.setup, self.case, self.twin.run());
        let results = Results::of_run(&self.setup, seed, &run.record, None);
        let findings = run.record.violations.into_iter();
        let violations = findings.map(|finding| Violation { property: finding.property, message: finding.message });
        let signals = &self.setup.scenario.signals;
        Verdict {
            violations: violations.collect(),
            caveats: results.caveats.iter().map(ToString::to_string).collect(),
            csv: String::from_utf8_lossy(&run.log.to_csv(&signals.scope, &signals.actors)).into(),
        }
    }
}
