//! What each request of a client does to a session. An `Err` here is the text that the client is refused with.

use std::time::Instant;

use serde_json::{Value, json};

use super::Session;
use crate::base::time::Time;
use crate::controller::phase_type;
use crate::link::bridge::event::ClientId;
use crate::link::bridge::options::Part;
use crate::link::bridge::protocol::{self, Operation, Request};
use crate::link::bridge::rosapi;
use crate::link::bridge::served_run::ControllerLoss;
use crate::link::topics::Content;
use crate::twin::Twin;

/// Who sent a request, and when.
#[derive(Clone, Copy)]
struct Caller {
    client: ClientId,
    wall_time: Instant,
}

impl Session<'_> {
    pub(super) fn answer(&mut self, client: ClientId, wall_time: Instant, Request { id, operation }: Request) {
        let outcome = operation.and_then(|operation| self.perform(Caller { client, wall_time }, &id, operation));
        if let Err(why) = outcome {
            self.clients.send(client, protocol::error(&id, &why));
        }
    }

    fn perform(&mut self, caller: Caller, id: &Value, operation: Operation) -> Result<(), String> {
        match operation {
            Operation::Advertise { topic, type_name } => {
                let topic = self.topics.find(&topic, type_name.as_deref())?;
                self.require_publishable(topic)?;
            }
            Operation::Unadvertise { topic } => {
                let topic = self.topics.find(&topic, None)?;
                self.reports.withdraw(caller.client, topic);
            }
            Operation::Publish { topic, msg } => {
                let topic = self.topics.find(&topic, None)?;
                self.take_publication(caller, topic, &msg)?;
            }
            Operation::Subscribe { topic: name, type_name, throttle_rate } => {
                let topic = self.topics.find(&name, type_name.as_deref())?;
                let throttle = Time::from_seconds(throttle_rate.unwrap_or(0.0) / 1e3);
                self.clients.subscribe(caller.client, topic, &name, id, throttle)?;
                self.send_current_value(caller.client, topic, &name);
                if self.options.part == Part::Audience {
                    self.start_clock(caller.wall_time);
                }
            }
            Operation::Unsubscribe { topic } => {
                let topic = self.topics.find(&topic, None)?;
                self.clients.unsubscribe(caller.client, topic, id);
            }
            Operation::CallService { service, args } => {
                let values = self.call_service(caller, &service, &args);
                self.clients.send(caller.client, protocol::response(id, &service, values));
            }
            Operation::SetLevel {} => {}
        }
        Ok(())
    }

    /// A channel is sent only when it changes, so a new subscriber would otherwise not know its value.
    fn send_current_value(&self, client: ClientId, topic: usize, topic_name: &str) {
        if self.topics.all[topic].content == Content::Channel
            && let Some(twin) = &self.twin
            && let Some(value) = twin.heard(topic)
        {
            self.clients.send(client, protocol::publication(topic_name, self.topics.message(topic, value)));
        }
    }

    fn call_service(&mut self, caller: Caller, service: &str, arguments: &Value) -> Result<Value, String> {
        match service.trim_start_matches('/') {
            "step" => self.step(caller),
            "stop" => {
                self.is_stopped = true;
                Ok(json!({"success": true, "message": self.now().to_string()}))
            }
            _ => rosapi::answer(service, arguments, &self.topics, self.now()),
        }
    }

    fn step(&mut self, caller: Caller) -> Result<Value, String> {
        if !self.options.is_lock_step {
            return Err("this run keeps real time; serve it with --lock-step".into());
        }
        if self.twin.is_none() {
            let missing = self.reports.missing_inputs(&self.clients);
            return Err(format!("these inputs have no value yet: {}", missing.join(", ")));
        }
        self.take_sign_of_life(caller)?;
        self.tick(caller.wall_time);
        Ok(json!({"success": !self.is_over(), "message": self.now().to_string()}))
    }

    fn take_publication(&mut self, caller: Caller, topic: usize, message: &Value) -> Result<(), String> {
        self.require_publishable(topic)?;
        if self.topics.all[topic].content == Content::Heartbeat {
            self.take_sign_of_life(caller)
        } else if self.options.part == Part::Cell {
            self.take_report(caller, topic, message)
        } else {
            self.take_output(caller, topic, message)
        }
    }

    /// Refuses a topic that clients may not publish on.
    fn require_publishable(&self, topic: usize) -> Result<(), String> {
        let publisher = match self.options.part {
            Part::Audience => {
                return Err("nothing can be published to this run; serve it with --external or --shadow".into());
            }
            Part::Controller => "a controller",
            Part::Cell => "a sensor or a machine",
        };
        let is_publishable = match self.topics.all[topic].content {
            Content::Heartbeat => true,
            Content::Channel => self.clients_may_set(topic),
            _ => false,
        };
        if !is_publishable {
            return Err(format!("{} is not for {publisher} to publish", self.topics.all.keys()[topic]));
        }
        Ok(())
    }

    /// A cell sets what a controller reads. A controller sets its outputs and its phases.
    fn clients_may_set(&self, slot: usize) -> bool {
        let scenario = &self.setup.scenario;
        let access = scenario.signals.channels[slot].access;
        let is_phase = || *scenario.signals.scope.variable(slot).ty == phase_type() && scenario.is_controllers(slot);
        match self.options.part {
            Part::Audience => false,
            Part::Controller => access.can_write() || is_phase(),
            Part::Cell => access.can_read(),
        }
    }

    /// The first client to give one is the external controller.
    fn take_sign_of_life(&mut self, Caller { client, wall_time }: Caller) -> Result<(), String> {
        if self.options.part == Part::Controller {
            if let Some(ControllerLoss { time, cause }) = self.controller_loss {
                return Err(format!("the controller was lost at {time} s, as {cause}; the fail-safe holds to the end"));
            }
            if self.controller.is_some_and(|controller| controller != client) {
                return Err("another client is the controller".into());
            }
            self.controller = Some(client);
            self.start_clock(wall_time);
        }
        self.clients.hear(client, wall_time);
        Ok(())
    }

    /// Takes an output of the external controller. A message that can't be read is no sign of life.
    fn take_output(&mut self, caller: Caller, slot: usize, message: &Value) -> Result<(), String> {
        let value = self.topics.value(slot, message)?;
        self.take_sign_of_life(caller)?;
        let delay = self.time_since_tick(caller.wall_time);
        let is_taken = match &mut self.twin {
            Some(twin) => self.control.command(twin, (slot, value), delay),
            None => false,
        };
        if !is_taken {
            self.lose_controller("it sent more outputs than a tick has steps");
            return Err("there are more outputs than this tick has steps".into());
        }
        self.announce_changes();
        Ok(())
    }

    /// In lock-step no time passes between ticks.
    fn time_since_tick(&self, wall_time: Instant) -> Time {
        let Some(epoch) = self.epoch else { return Time::ZERO };
        Time::from(wall_time.saturating_duration_since(epoch)) - self.now()
    }

    /// Takes a value from a real cell. A message that can't be read puts the last value in doubt.
    fn take_report(&mut self, caller: Caller, slot: usize, message: &Value) -> Result<(), String> {
        self.take_sign_of_life(caller)?;
        let value = self.topics.value(slot, message);
        self.reports.add(caller.client, slot, value)?;
        if self.twin.is_none() {
            self.reports.keep_only_newest();
            if self.reports.missing_inputs(&self.clients).is_empty() {
                self.start_shadow(caller.wall_time);
            }
        }
        Ok(())
    }

    fn start_shadow(&mut self, wall_time: Instant) {
        tracing::info!("all of the table's inputs have a value, so the shadow starts");
        let mut twin = Twin::shadow(self.setup.clone(), self.case.clone(), self.reports.take_changes());
        // Subscribers get only the value that each channel has after the messages of time 0.
        while twin.hear().is_some() {}
        for slot in 0..self.setup.scenario.signals.channels.len() {
            if let Some(value) = twin.heard(slot) {
                self.announce(slot, value);
            }
        }
        self.twin = Some(twin);
        self.start_clock(wall_time);
    }
}
