//! The workloads that `benches/` times. They are no part of the supported interface.

use std::hint::black_box;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;

use crate::base::source::{FileKind, Library, Opened};
use crate::base::time::Time;
use crate::campaign::draw_case;
use crate::cell::Cell;
use crate::controller::{OnUnmodelled, Runtime};
use crate::layout::{Assessment, Fix, Survey, trapping_points};
use crate::link::{Gate, Options, Part, Server, serve};
use crate::replay::{Replay, Visit};
use crate::twin::{Command, Effort, NO_CONTROLLER, Setup, Twin};

/// A cell, loaded.
pub struct Layout {
    cell: Cell,
    file: Opened,
    library: Library,
}

impl Layout {
    pub fn load(name: &str) -> Result<Self, String> {
        let mut library = Library::default();
        let file = library.open(FileKind::Cell, name).map_err(|error| error.to_string())?;
        let cell = Cell::load(&file, &mut library).map_err(|error| error.to_string())?;
        Ok(Self { cell, file, library })
    }

    /// Returns how many ways and trapping points it found.
    pub fn check(&self) -> usize {
        Assessment::of(&self.cell, &Survey::of(&self.cell)).rows.len() + trapping_points(&self.cell).len()
    }

    /// Returns how many changes it made.
    pub fn fix(&self) -> Result<usize, String> {
        Fix::of(&self.cell, &self.file, &self.library).map(|fix| fix.changes.len()).map_err(|error| error.to_string())
    }
}

/// The shipped use case, loaded.
pub struct UseCase(Arc<Setup>);

impl UseCase {
    /// With a built-in controller or a table file.
    pub fn load(controller: &str) -> Result<Self, String> {
        Self::of_scenario("use-case", controller)
    }

    /// Another scenario in its place.
    pub fn of_scenario(scenario: &str, controller: &str) -> Result<Self, String> {
        let setup = Setup::load(Library::default(), scenario, Some(controller), OnUnmodelled::Stop);
        setup.map(|setup| Self(Arc::new(setup))).map_err(|error| error.to_string())
    }

    fn twin(&self, case: u64, effort: Effort) -> Twin {
        Twin::new(self.0.clone(), draw_case(&self.0.scenario, 1, case), effort)
    }

    /// Makes a run, and returns the seconds simulated.
    pub fn run_lean(&self, case: u64) -> f64 {
        self.twin(case, Effort::Lean).run().end().seconds()
    }

    /// The same run, with every ray and contact worked out on every tick.
    pub fn run_plain(&self, case: u64) -> f64 {
        self.twin(case, Effort::Plain).run().end().seconds()
    }

    /// Simulates the first minute of a hands-on run, with all that playing it back needs. Returns a job that seeks in it.
    pub fn replay_a_minute(&self) -> Result<impl Fn(f64) -> f64, String> {
        let ticks = (60.0 / self.0.scenario.cell.tick().seconds()) as usize;
        let walks = (0..ticks).step_by(400).zip([[-0.42, 1.8], [1.0, -0.58]].into_iter().cycle());
        let visit = Visit { commands: walks.map(|(tick, to)| (tick, Command::Go(to))).collect(), ticks };
        let replay = Replay::simulate(self.0.clone(), draw_case(&self.0.scenario, 1, 0), Some(visit))
            .map_err(|error| error.to_string())?;
        Ok(move |seconds| {
            let moment = replay.at(Time::from_seconds(seconds));
            black_box((moment.snapshot, moment.caption(), moment.rows_fired().next()));
            (0..self.0.scenario.signals.channels.len()).map(|slot| moment.value(slot)).sum()
        })
    }

    /// A job that gives a fresh controller each change of its inputs in a run, and returns how many there were.
    pub fn controller_replay(&self, case: u64) -> Option<impl Fn() -> usize> {
        let (installed, signals) = (self.0.controller.as_ref()?, &self.0.scenario.signals);
        let trace = self.twin(case, Effort::Lean).run().trace(signals.channels.len());
        let inputs = installed.table.inputs();
        let changes = |slot: usize| {
            trace.signals[installed.channels[slot]].changes().iter().map(move |(time, value)| (*time, slot, *value))
        };
        let mut messages: Vec<_> = inputs.flat_map(changes).collect();
        messages.sort_by_key(|(time, ..)| *time);
        Some(move || {
            let mut runtime = Runtime::new(installed.table.clone(), OnUnmodelled::Stop);
            for (_, slot, value) in &messages {
                runtime.set_input(*slot, black_box(*value));
                runtime.settle(&mut 500, |_, step| _ = black_box(step));
            }
            messages.len()
        })
    }
}

/// Serves the use case in lock-step to an external controller on loopback, until the run is over. Returns the address.
pub fn serve_in_lock_step() -> Result<SocketAddr, String> {
    let UseCase(setup) = UseCase::load(NO_CONTROLLER)?;
    let server = Server::bind((Ipv4Addr::LOCALHOST, 0).into(), Gate::default()).map_err(|error| error.to_string())?;
    let (address, options) =
        (server.address, Options { part: Part::Controller, is_lock_step: true, timeout: Time::from_seconds(10.0) });
    std::thread::spawn(move || serve(&server, &setup, draw_case(&setup.scenario, 1, 0), options, || false));
    Ok(address)
}
