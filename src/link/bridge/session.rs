//! One run behind the bridge: its pace, and what each request does to it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::clients::Clients;
use super::protocol::{self, Operation, Request};
use super::rosapi;
use super::server::{ClientId, Event, Happening, Server};
use super::shadow::Reports;
use crate::controller::phase_type;
use crate::link::topics::{Content, Topics};
use crate::time::Time;
use crate::trace::Log;
use crate::twin::{Case, ExternalControl, Setup, Twin};

/// How often a session that waits looks for an interruption or a silent controller.
const GLANCE: Duration = Duration::from_millis(20);
/// For the clients to take their last messages.
const FAREWELL: Duration = Duration::from_secs(2);

/// What the clients play.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Audience,
    /// In the place of the table.
    Controller,
    /// The sensors and machines, which the table shadows.
    Cell,
}

#[derive(Clone, Copy)]
pub struct Options {
    pub part: Part,
    pub is_lock_step: bool,
    /// How long, by the wall clock, a controller or a cell may be silent.
    pub timeout: Time,
}

pub struct Ending {
    /// None if a shadow never started.
    pub log: Option<Log>,
    /// When an external controller was lost, and how.
    pub loss: Option<(Time, &'static str)>,
    /// It was stopped or interrupted before its end.
    pub is_cut_short: bool,
}

struct Session<'a> {
    setup: &'a Arc<Setup>,
    case: Case,
    options: Options,
    topics: Topics<'a>,
    clients: Clients,
    /// A shadow has none until it has heard all inputs.
    twin: Option<Twin>,
    /// The wall clock at time 0, once a run in real time has started.
    epoch: Option<Instant>,
    controller: Option<ClientId>,
    control: ExternalControl,
    reports: Reports<'a>,
    loss: Option<(Time, &'static str)>,
    is_stopped: bool,
}

pub fn serve(
    server: &Server,
    setup: &Arc<Setup>,
    case: Case,
    options: Options,
    is_interrupted: impl Fn() -> bool,
) -> Ending {
    let mut session = Session::new(setup, case, options);
    session.announce_changes();
    // An event waits here if a tick that is late must come before it.
    let mut next: Option<Event> = None;
    while !(session.is_over() || is_interrupted()) {
        let due = session.next_tick_at();
        next = next.or_else(|| server.events.recv_deadline(due.unwrap_or_else(|| Instant::now() + GLANCE)).ok());
        match (next.take_if(|event| due.is_none_or(|due| event.at <= due)), due) {
            (Some(event), _) => {
                session.watch_controller(event.at);
                session.take(event);
            }
            (None, Some(due)) => session.tick(due),
            (None, None) => session.watch_controller(Instant::now()),
        }
    }
    while session.reports.are_waiting() && session.twin.is_some() {
        session.tick(Instant::now());
    }
    let is_cut_short = !session.twin.as_ref().is_some_and(Twin::is_over);
    if session.twin.is_some() {
        session.announce(setup.scenario.cell.wiring.closing.slot(), 1.0);
    }
    session.clients.close();
    let deadline = Instant::now() + FAREWELL;
    let mut last_events = next.into_iter().chain(std::iter::from_fn(|| server.events.recv_deadline(deadline).ok()));
    while !session.clients.is_empty()
        && Instant::now() < deadline
        && let Some(event) = last_events.next()
    {
        if matches!(event.what, Happening::Left) {
            session.clients.leave(event.client);
        }
    }
    Ending { log: session.twin.map(Twin::close), loss: session.loss, is_cut_short }
}

/// Takes each text as a message from one client that needs no socket, and returns the log.
#[cfg(any(test, fuzzing))]
pub fn rehearse<'a>(setup: &Arc<Setup>, case: Case, part: Part, texts: impl Iterator<Item = &'a str>) -> Option<Log> {
    let mut session = Session::new(setup, case, Options { part, is_lock_step: true, timeout: Time::MAX });
    let (client, at) = (ClientId::default(), Instant::now());
    session.take(Event { client, at, what: Happening::Joined(super::server::Outbox::unconnected()) });
    texts.for_each(|text| session.take(Event { client, at, what: Happening::Asked(Request::parse(text)) }));
    session.twin.map(Twin::close)
}

impl<'a> Session<'a> {
    fn new(setup: &'a Arc<Setup>, case: Case, options: Options) -> Self {
        Self {
            twin: (options.part != Part::Cell).then(|| Twin::linked(setup.clone(), case.clone())),
            topics: Topics::new(&setup.scenario),
            control: ExternalControl::new(&setup.scenario),
            reports: Reports::new(setup),
            clients: Clients::default(),
            epoch: None,
            controller: None,
            loss: None,
            is_stopped: false,
            setup,
            case,
            options,
        }
    }

    fn now(&self) -> Time {
        self.twin.as_ref().map_or(Time::ZERO, Twin::now)
    }

    fn is_over(&self) -> bool {
        self.is_stopped || self.twin.as_ref().is_some_and(Twin::is_over)
    }

    /// A run in lock-step that has lost its controller goes on by itself, to show how the cell ends up.
    fn next_tick_at(&self) -> Option<Instant> {
        let paced = self.epoch.map(|epoch| epoch + Duration::from(self.now() + self.setup.scenario.cell.tick()));
        paced.or_else(|| self.loss.map(|_| Instant::now()))
    }

    fn start_clock(&mut self, at: Instant) {
        self.epoch = self.epoch.or(Some(at)).filter(|_| !self.options.is_lock_step);
    }

    fn watch_controller(&mut self, wall: Instant) {
        match self.controller.map(|controller| self.clients.silence(controller, wall)) {
            Some(Time::MAX) => self.lose_controller("its connection ended"),
            Some(silence) if silence > self.options.timeout => self.lose_controller("it fell silent"),
            _ => {}
        }
    }

    fn lose_controller(&mut self, how: &'static str) {
        self.loss = self.loss.or(Some((self.now(), how)));
        self.control.lose();
    }

    fn tick(&mut self, wall: Instant) {
        self.watch_controller(wall);
        let Some(twin) = &mut self.twin else { return };
        match self.options.part {
            Part::Audience => twin.step(),
            Part::Controller => self.control.step(twin),
            Part::Cell => {
                let is_silent = self.reports.silence(&self.clients, wall) > self.options.timeout;
                twin.step_shadow(&self.reports.take(), is_silent);
            }
        }
        let (now, samples) = (twin.now(), self.topics.samples(twin, |topic| self.clients.wants(topic)));
        self.announce_changes();
        samples.iter().for_each(|(topic, message)| self.clients.publish(*topic, message, Some(now)));
    }

    fn announce_changes(&mut self) {
        while let Some((slot, value)) = self.twin.as_mut().and_then(Twin::hear) {
            self.announce(slot, value);
        }
    }

    fn announce(&mut self, slot: usize, value: f64) {
        if self.clients.wants(slot) {
            self.clients.publish(slot, &self.topics.message(slot, value), None);
        }
    }

    fn take(&mut self, Event { client, at, what }: Event) {
        match what {
            Happening::Joined(outbox) => self.clients.join(client, outbox, at),
            Happening::Left => {
                self.clients.leave(client);
                self.watch_controller(at);
            }
            Happening::Asked(Request { id, operation }) => {
                if let Err(why) = operation.and_then(|operation| self.perform(client, at, &id, operation)) {
                    self.clients.send(client, protocol::error(&id, &why));
                }
            }
        }
    }

    fn perform(&mut self, client: ClientId, at: Instant, id: &Value, operation: Operation) -> Result<(), String> {
        match operation {
            Operation::Advertise { topic, type_name } => {
                self.require_open(self.topics.find(&topic, type_name.as_deref())?)?
            }
            Operation::Publish { topic, msg } => self.accept(client, at, self.topics.find(&topic, None)?, &msg)?,
            Operation::Subscribe { topic: name, type_name, throttle_rate } => {
                let topic = self.topics.find(&name, type_name.as_deref())?;
                self.clients.subscribe(
                    client,
                    (topic, &name),
                    id,
                    Time::from_seconds(throttle_rate.unwrap_or(0.0) / 1e3),
                )?;
                let twin = self.twin.as_ref().filter(|_| self.topics.all[topic].content == Content::Channel);
                if let Some(value) = twin.and_then(|twin| twin.heard(topic)) {
                    self.clients.send(client, protocol::publication(&name, self.topics.message(topic, value)));
                }
                if self.options.part == Part::Audience {
                    self.start_clock(at);
                }
            }
            Operation::Unsubscribe { topic } => self.clients.unsubscribe(client, self.topics.find(&topic, None)?, id),
            Operation::CallService { service, args } => {
                let values = self.call(client, at, &service, &args);
                self.clients.send(client, protocol::response(id, &service, values));
            }
            Operation::Unadvertise { topic } => self.reports.withdraw(client, self.topics.find(&topic, None)?),
            Operation::SetLevel {} => {}
        }
        Ok(())
    }

    fn call(&mut self, client: ClientId, at: Instant, service: &str, arguments: &Value) -> Result<Value, String> {
        match service.trim_start_matches('/') {
            "step" if !self.options.is_lock_step => Err("this run keeps real time; serve it with --lock-step".into()),
            "step" if self.twin.is_none() => {
                Err(format!("these inputs have no value yet: {}", self.reports.missing(&self.clients).join(", ")))
            }
            "step" => {
                self.take_sign_of_life(client, at)?;
                self.tick(at);
                Ok(json!({"success": !self.is_over(), "message": self.now().to_string()}))
            }
            "stop" => {
                self.is_stopped = true;
                Ok(json!({"success": true, "message": self.now().to_string()}))
            }
            _ => rosapi::answer(service, arguments, &self.topics, self.now()),
        }
    }

    /// Refuses a topic that clients may not publish on.
    fn require_open(&self, topic: usize) -> Result<(), String> {
        let (scenario, name) = (&self.setup.scenario, &self.topics.all.keys()[topic]);
        let is_phase = || *scenario.signals.scope.variable(topic).ty == phase_type() && scenario.is_controllers(topic);
        let is_open = match (self.options.part, self.topics.all[topic].content) {
            (Part::Audience, _) => {
                return Err("nothing can be published to this run; serve it with --external or --shadow".into());
            }
            (Part::Controller, Content::Channel) => scenario.signals.channels[topic].access.can_write() || is_phase(),
            (Part::Cell, Content::Channel) => scenario.signals.channels[topic].access.can_read(),
            (_, content) => content == Content::Heartbeat,
        };
        let who = if self.options.part == Part::Cell { "a sensor or a machine" } else { "a controller" };
        if is_open { Ok(()) } else { Err(format!("{name} is not for {who} to publish")) }
    }

    /// The first client to give one is the external controller.
    fn take_sign_of_life(&mut self, client: ClientId, at: Instant) -> Result<(), String> {
        if self.options.part == Part::Controller {
            if let Some((time, how)) = self.loss {
                return Err(format!("the controller was lost at {time} s, as {how}; the fail-safe holds to the end"));
            } else if *self.controller.get_or_insert(client) != client {
                return Err("another client is the controller".into());
            }
            self.start_clock(at);
        }
        self.clients.hear(client, at);
        Ok(())
    }

    fn accept(&mut self, client: ClientId, at: Instant, topic: usize, message: &Value) -> Result<(), String> {
        self.require_open(topic)?;
        if self.topics.all[topic].content == Content::Heartbeat {
            return self.take_sign_of_life(client, at);
        }
        let value = self.topics.value(topic, message);
        if self.options.part == Part::Cell {
            self.take_sign_of_life(client, at)?;
            self.reports.add(client, topic, value)?;
            self.start_shadow(at);
            return Ok(());
        }
        let value = value?;
        self.take_sign_of_life(client, at)?;
        let delay = self.epoch.map_or(Time::ZERO, |epoch| Time::from(at.saturating_duration_since(epoch)) - self.now());
        if !self.twin.as_mut().is_some_and(|twin| self.control.command(twin, (topic, value), delay)) {
            self.lose_controller("it sent more outputs than a tick has steps");
            return Err("there are more outputs than this tick has steps".into());
        }
        self.announce_changes();
        Ok(())
    }

    fn start_shadow(&mut self, at: Instant) {
        if self.twin.is_some() {
            return;
        }
        self.reports.forget_history();
        if self.reports.missing(&self.clients).is_empty() {
            let mut twin = Twin::shadow(self.setup.clone(), self.case.clone(), self.reports.take());
            while twin.hear().is_some() {}
            for slot in 0..self.setup.scenario.signals.channels.len() {
                twin.heard(slot).into_iter().for_each(|value| self.announce(slot, value));
            }
            self.twin = Some(twin);
            self.start_clock(at);
        }
    }
}
