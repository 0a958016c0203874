//! What a real cell has reported, kept until a tick takes it.

use std::collections::{BTreeMap, VecDeque};
use std::time::Instant;

use super::clients::Clients;
use super::server::ClientId;
use crate::expr::Type;
use crate::time::Time;
use crate::twin::{Change, Setup};

const MAX_WAITING_CHANGES: usize = 8;

struct Report {
    publisher: ClientId,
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
        let inputs =
            setup.controller.iter().flat_map(|installed| installed.table.inputs().map(|slot| installed.channels[slot]));
        Self { setup, inputs: inputs.collect(), by_slot: BTreeMap::new() }
    }

    /// A tick takes one change of each signal, so that the shortest pulse shows in the log. Of a number it takes the newest.
    pub fn add(&mut self, publisher: ClientId, slot: usize, value: Result<f64, String>) -> Result<(), String> {
        if let Some(report) = self.by_slot.get_mut(&slot) {
            report.is_in_doubt = true;
        }
        let value = value?;
        let report = self.by_slot.entry(slot).or_insert_with(|| Report {
            publisher,
            waiting: VecDeque::new(),
            is_in_doubt: false,
        });
        let is_number = *self.setup.scenario.signals.scope.variable(slot).ty == Type::Number;
        report.waiting.pop_back_if(|last| is_number || *last == value);
        if report.waiting.len() == MAX_WAITING_CHANGES {
            return Err("this signal changes faster than the ticks can take it".into());
        }
        report.waiting.push_back(value);
        (report.publisher, report.is_in_doubt) = (publisher, false);
        Ok(())
    }

    pub fn withdraw(&mut self, publisher: ClientId, slot: usize) {
        self.by_slot.entry(slot).and_modify(|report| report.is_in_doubt |= report.publisher == publisher);
    }

    pub fn are_waiting(&self) -> bool {
        self.by_slot.values().any(|report| !report.waiting.is_empty())
    }

    /// The table's inputs that have no value from a publisher who is still there.
    pub fn missing(&self, clients: &Clients) -> Vec<&str> {
        let is_sound = |report: &Report| !report.is_in_doubt && clients.has(report.publisher);
        let missing = self.inputs.iter().filter(|slot| !self.by_slot.get(slot).is_some_and(is_sound));
        missing.map(|slot| self.setup.scenario.signals.scope.variable(*slot).name).collect()
    }

    /// Before the first tick, only the newest values count.
    pub fn forget_history(&mut self) {
        self.by_slot
            .values_mut()
            .for_each(|report| drop(report.waiting.drain(..report.waiting.len().saturating_sub(1))));
    }

    pub fn take(&mut self) -> Vec<Change> {
        self.by_slot.iter_mut().filter_map(|(slot, report)| Some((*slot, report.waiting.pop_front()?))).collect()
    }

    /// The longest that the publisher of one of the table's inputs has been silent.
    pub fn silence(&self, clients: &Clients, now: Instant) -> Time {
        let reports = self.inputs.iter().filter_map(|slot| self.by_slot.get(slot));
        let silence =
            |report: &Report| if report.is_in_doubt { Time::MAX } else { clients.silence(report.publisher, now) };
        reports.map(silence).max().unwrap_or_default()
    }
}
