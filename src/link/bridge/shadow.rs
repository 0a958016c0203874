//! What a real cell has reported, kept until a tick takes it.

use std::collections::{BTreeMap, VecDeque};
use std::time::Instant;

use super::clients::Clients;
use super::event::ClientId;
use crate::base::expr::Type;
use crate::base::time::Time;
use crate::twin::{Change, Setup};

/// Of one signal.
const MAX_WAITING_CHANGES: usize = 8;

/// What has been published on one signal.
struct Report {
    /// Of the last value.
    publisher: ClientId,
    /// The values that no tick has taken yet, oldest first.
    waiting: VecDeque<f64>,
    /// The publisher has withdrawn it, or its last message was refused, so the value that the table has may be wrong.
    is_in_doubt: bool,
}

pub struct Reports<'a> {
    setup: &'a Setup,
    /// The slots that the table reads.
    inputs: Vec<usize>,
    by_slot: BTreeMap<usize, Report>,
}

impl<'a> Reports<'a> {
    pub fn new(setup: &'a Setup) -> Self {
        let inputs = match &setup.controller {
            Some(installed) => installed.table.inputs().map(|slot| installed.channels[slot]).collect(),
            None => Vec::new(),
        };
        Self { setup, inputs, by_slot: BTreeMap::new() }
    }

    /// `value` is an error if the message couldn't be read. Any message that is refused puts its signal in doubt.
    pub fn add(&mut self, publisher: ClientId, slot: usize, value: Result<f64, String>) -> Result<(), String> {
        let outcome = value.and_then(|value| self.enqueue(publisher, slot, value));
        if let Some(report) = self.by_slot.get_mut(&slot) {
            report.is_in_doubt = outcome.is_err();
        }
        outcome
    }

    /// A tick takes one change of each signal, so that the shortest pulse shows in the log. Of a number it takes
    /// the newest.
    fn enqueue(&mut self, publisher: ClientId, slot: usize, value: f64) -> Result<(), String> {
        let is_number = *self.setup.scenario.signals.scope.variable(slot).ty == Type::Number;
        let new_report = || Report { publisher, waiting: VecDeque::new(), is_in_doubt: false };
        let report = self.by_slot.entry(slot).or_insert_with(new_report);
        if is_number || report.waiting.back() == Some(&value) {
            report.waiting.pop_back();
        }
        if report.waiting.len() == MAX_WAITING_CHANGES {
            return Err("this signal changes faster than the ticks can take it".into());
        }
        report.waiting.push_back(value);
        report.publisher = publisher;
        Ok(())
    }

    pub fn withdraw(&mut self, publisher: ClientId, slot: usize) {
        if let Some(report) = self.by_slot.get_mut(&slot)
            && report.publisher == publisher
        {
            report.is_in_doubt = true;
        }
    }

    pub fn are_waiting(&self) -> bool {
        self.by_slot.values().any(|report| !report.waiting.is_empty())
    }

    /// The names of the table's inputs that have no value from a publisher who is still there.
    pub fn missing_inputs(&self, clients: &Clients) -> Vec<&str> {
        let is_sound = |report: &Report| !report.is_in_doubt && clients.has(report.publisher);
        let missing = self.inputs.iter().filter(|slot| !self.by_slot.get(slot).is_some_and(is_sound));
        missing.map(|slot| self.setup.scenario.signals.scope.variable(*slot).name).collect()
    }

    /// Before the first tick, only the newest values count.
    pub fn keep_only_newest(&mut self) {
        for report in self.by_slot.values_mut() {
            while report.waiting.len() > 1 {
                report.waiting.pop_front();
            }
        }
    }

    /// Takes the oldest waiting value of each signal.
    pub fn take_changes(&mut self) -> Vec<Change> {
        let mut changes = Vec::new();
        for (&slot, report) in &mut self.by_slot {
            if let Some(value) = report.waiting.pop_front() {
                changes.push((slot, value));
            }
        }
        changes
    }

    /// The longest that the publisher of one of the table's inputs has been silent. An input in doubt is so for ever.
    pub fn longest_silence(&self, clients: &Clients, now: Instant) -> Time {
        let mut longest = Time::ZERO;
        for report in self.inputs.iter().filter_map(|slot| self.by_slot.get(slot)) {
            let silence = if report.is_in_doubt { Time::MAX } else { clients.silence(report.publisher, now) };
            longest = longest.max(silence);
        }
        longest
    }
}
