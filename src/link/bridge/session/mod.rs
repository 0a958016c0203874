//! One run behind the bridge: its pace, its ticks, and the watch on an external controller.

mod requests;

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::clients::Clients;
use super::event::{ClientId, Event, EventKind};
use super::options::{Options, Part};
use super::served_run::{ControllerLoss, ServedRun};
use super::shadow::Reports;
use crate::base::source::{Error, Result};
use crate::base::time::Time;
use crate::link::topics::Topics;
use crate::twin::{Case, ExternalControl, Setup, Twin};

pub struct Session<'a> {
    setup: &'a Arc<Setup>,
    case: Case,
    options: Options,
    topics: Topics<'a>,
    clients: Clients,
    /// A shadow has none until it has heard all inputs.
    twin: Option<Twin>,
    /// The wall clock at time 0, once a run in real time has started.
    epoch: Option<Instant>,
    /// A client has called the service `/stop`.
    is_stopped: bool,

    /// The client that is the external controller, once there is one.
    controller: Option<ClientId>,
    /// Passes that client's outputs on to the cell.
    control: ExternalControl,
    controller_loss: Option<ControllerLoss>,

    /// What a real cell has told its shadow.
    reports: Reports<'a>,
}

impl<'a> Session<'a> {
    pub fn new(setup: &'a Arc<Setup>, case: Case, options: Options) -> Self {
        let twin = match options.part {
            Part::Audience | Part::Controller => Some(Twin::linked(setup.clone(), case.clone())),
            Part::Cell => None,
        };
        Self {
            setup,
            case,
            options,
            topics: Topics::new(&setup.scenario),
            clients: Clients::default(),
            twin,
            epoch: None,
            is_stopped: false,
            controller: None,
            control: ExternalControl::new(&setup.scenario),
            controller_loss: None,
            reports: Reports::new(setup),
        }
    }

    pub fn handle(&mut self, Event { client, wall_time, kind }: Event) {
        match kind {
            EventKind::Joined(outbox) => self.clients.join(client, outbox, wall_time),
            EventKind::Asked(request) => self.answer(client, wall_time, request),
            EventKind::Left => {
                self.clients.leave(client);
                self.watch_controller(wall_time);
            }
        }
    }

    /// Advances the twin by one tick, and tells the subscribers what came of it.
    pub fn tick(&mut self, wall_time: Instant) {
        self.watch_controller(wall_time);
        let Some(twin) = &mut self.twin else { return };
        match self.options.part {
            Part::Audience => twin.step(),
            Part::Controller => self.control.step(twin),
            Part::Cell => {
                let is_silent = self.reports.longest_silence(&self.clients, wall_time) > self.options.timeout;
                twin.step_shadow(&self.reports.take_changes(), is_silent);
            }
        }
        let now = twin.now();
        let samples = self.topics.samples(twin, |topic| self.clients.has_subscriber(topic));
        self.announce_changes();
        for (topic, message) in &samples {
            self.clients.publish(*topic, message, Some(now));
        }
    }

    /// When the next tick is due by the wall clock. None while the run waits to start, or for a call of `/step`.
    pub fn next_tick_time(&self) -> Option<Instant> {
        if let Some(epoch) = self.epoch {
            let next_tick = self.now() + self.setup.scenario.cell.tick();
            return Some(epoch + Duration::from(next_tick));
        }
        // A run in lock-step that has lost its controller goes on by itself, to show how the cell ends up.
        self.controller_loss.is_some().then(Instant::now)
    }

    /// Starts a run in real time, unless it has started already.
    fn start_clock(&mut self, wall_time: Instant) {
        if !self.options.is_lock_step && self.epoch.is_none() {
            self.epoch = Some(wall_time);
        }
    }

    fn now(&self) -> Time {
        self.twin.as_ref().map_or(Time::ZERO, Twin::now)
    }

    pub fn is_over(&self) -> bool {
        self.is_stopped || self.twin.as_ref().is_some_and(Twin::is_over)
    }

    /// Gives up an external controller that has left, or has been silent for longer than the timeout.
    pub fn watch_controller(&mut self, wall_time: Instant) {
        let Some(controller) = self.controller else { return };
        if !self.clients.has(controller) {
            self.lose_controller("its connection ended");
        } else if self.clients.silence(controller, wall_time) > self.options.timeout {
            self.lose_controller("it fell silent");
        }
    }

    /// The fail-safe comes with the next tick, and holds to the end. Only the first cause is kept.
    fn lose_controller(&mut self, cause: &'static str) {
        if self.controller_loss.is_none() {
            let time = self.now();
            tracing::info!(%time, cause, "lost the external controller");
            self.controller_loss = Some(ControllerLoss { time, cause });
        }
        self.control.lose();
    }

    /// Passes each message that has been sent in the twin on to its subscribers.
    pub fn announce_changes(&mut self) {
        while let Some((slot, value)) = self.twin.as_mut().and_then(Twin::hear) {
            self.announce(slot, value);
        }
    }

    /// A channel's slot is also the number of its topic.
    fn announce(&mut self, slot: usize, value: f64) {
        if self.clients.has_subscriber(slot) {
            self.clients.publish(slot, &self.topics.message(slot, value), None);
        }
    }

    /// Takes the ticks that a real cell's last reports need, tells the clients that the run is over, and asks them
    /// to leave.
    pub fn close(&mut self) {
        if self.twin.is_some() {
            while self.reports.are_waiting() {
                self.tick(Instant::now());
            }
            self.announce(self.setup.scenario.cell.wiring.closing.slot(), 1.0);
        }
        self.clients.close();
    }

    /// A client that leaves now is no lost controller, and requests get no answer.
    pub fn handle_after_closing(&mut self, event: Event) {
        if matches!(event.kind, EventKind::Left) {
            self.clients.leave(event.client);
        }
    }

    pub fn has_clients(&self) -> bool {
        !self.clients.is_empty()
    }

    pub fn finish(self) -> Result<ServedRun> {
        let Some(twin) = self.twin else {
            return Err(Error::new("the shadow never started: not all of the table's inputs were published"));
        };
        let is_cut_short = !twin.is_over();
        tracing::info!(time = %twin.now(), is_cut_short, "the run has ended");
        Ok(ServedRun {
            setup: self.setup.clone(),
            case: self.case,
            part: self.options.part,
            log: twin.close(),
            controller_loss: self.controller_loss,
            is_cut_short,
        })
    }
}
