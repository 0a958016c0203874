//! The bus itself, and an actor's end of it.

use std::ops::Range;

use bevy::prelude::*;
use crossbeam_channel::{Receiver, Sender};

use super::interference::{Disturbance, Interference};
use super::message::Message;
use crate::base::expr::Term;
use crate::base::time::Time;
use crate::cell::{Actor, Channel, Value};
use crate::scenario::Scenario;

#[derive(Resource)]
pub struct Bus {
    lines: Vec<Line>,
    taps: Vec<Sender<Message>>,
    /// By safeguard: its last sign of life. Those change no value, so they are not messages.
    last_heard: Vec<Time>,
}

struct Line {
    owner: Actor,
    latest: f64,
    subscribers: Vec<Sender<Message>>,
    interference: Option<Box<Interference>>,
}

fn deliver(receivers: &mut Vec<Sender<Message>>, message: Message) {
    // A receiver that is gone has no use for the message.
    receivers.retain(|receiver| receiver.send(message).is_ok());
}

impl Bus {
    pub fn new(scenario: &Scenario) -> Self {
        let mut lines = Vec::new();
        for info in &scenario.signals.channels {
            lines.push(Line { owner: info.owner, latest: info.initial, subscribers: Vec::new(), interference: None });
        }
        Self { lines, taps: Vec::new(), last_heard: vec![Time::ZERO; scenario.cell.safeguards.len()] }
    }

    /// For a real cell: its channels start at `values`, NaN where unknown, and the link is its one sensor.
    pub fn of_real_cell(scenario: &Scenario, values: &[f64]) -> Self {
        let mut bus = Self { last_heard: vec![Time::ZERO], ..Self::new(scenario) };
        for (line, value) in bus.lines.iter_mut().zip(values) {
            line.latest = *value;
        }
        bus
    }

    pub fn subscribe(&mut self, slots: impl IntoIterator<Item = usize>) -> Inbox {
        let (sender, receiver) = crossbeam_channel::unbounded();
        for slot in slots {
            self.lines[slot].subscribers.push(sender.clone());
        }
        self.inbox(receiver)
    }

    /// Every message of every channel, as it is sent.
    pub fn tap(&mut self) -> Inbox {
        let (sender, receiver) = crossbeam_channel::unbounded();
        self.taps.push(sender);
        self.inbox(receiver)
    }

    fn inbox(&self, receiver: Receiver<Message>) -> Inbox {
        Inbox { receiver, not_yet_due: None, values: self.lines.iter().map(|line| line.latest).collect() }
    }

    pub fn latest<T: Value>(&self, channel: Channel<T>) -> T {
        T::decode(self.lines[channel.slot()].latest)
    }

    /// Publishes in the name of the channel's owner.
    pub fn publish<T: Value>(&mut self, time: Time, channel: Channel<T>, value: T) {
        let slot = channel.slot();
        self.send(Message { time, origin: self.lines[slot].owner, slot, value: value.encode(), continues: false });
    }

    /// Publishes values, by slot, as one message.
    pub fn publish_together(&mut self, time: Time, values: &[(usize, f64)]) {
        let last = values.iter().rposition(|(slot, value)| self.lines[*slot].latest != *value);
        for (index, &(slot, value)) in values.iter().enumerate() {
            self.send(Message { time, origin: self.lines[slot].owner, slot, value, continues: Some(index) != last });
        }
    }

    pub fn send(&mut self, message: Message) {
        let line = &mut self.lines[message.slot];
        if line.latest != message.value {
            line.latest = message.value;
            deliver(&mut self.taps, message);
            if line.interference.as_mut().is_none_or(|interference| interference.lets_pass(message)) {
                deliver(&mut line.subscribers, message);
            }
        }
    }

    pub fn disturb(&mut self, slot: usize, window: Range<Time>, disturbance: Disturbance) {
        self.lines[slot].interference.get_or_insert_default().disturbances.push((window, disturbance));
    }

    pub fn deliver_delayed(&mut self, now: Time) {
        for line in &mut self.lines {
            while let Some(message) = line.interference.as_mut().and_then(|interference| interference.arrival(now)) {
                deliver(&mut line.subscribers, message);
            }
        }
    }

    pub fn give_sign_of_life(&mut self, sensor: usize, now: Time) {
        self.last_heard[sensor] = now;
    }

    /// The longest that any sensor has gone without a sign of life.
    pub fn longest_silence(&self, now: Time) -> Time {
        self.last_heard.iter().map(|heard| now - *heard).max().unwrap_or_default()
    }
}

/// An actor's end of its subscriptions, with the values that it has received so far.
pub struct Inbox {
    receiver: Receiver<Message>,
    not_yet_due: Option<Message>,
    values: Vec<f64>,
}

impl Inbox {
    /// The next message that was sent no later than `sent_by`.
    pub fn next(&mut self, sent_by: Time) -> Option<Message> {
        let message = self.not_yet_due.take().or_else(|| self.receiver.try_recv().ok())?;
        if message.time > sent_by {
            self.not_yet_due = Some(message);
            return None;
        }
        self.values[message.slot] = message.value;
        Some(message)
    }

    /// Takes in every message that was sent no later than `sent_by`.
    pub fn catch_up(&mut self, sent_by: Time) {
        while self.next(sent_by).is_some() {}
    }

    /// The condition reads only channels that this subscribes to.
    pub fn meets(&self, condition: &Term) -> bool {
        condition.holds(&self.values)
    }

    pub fn get<T: Value>(&self, channel: Channel<T>) -> T {
        T::decode(self.values[channel.slot()])
    }
}
