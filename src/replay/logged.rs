//! A log from a file, held against the run that its record describes.

use std::fmt::Write;

use super::Replay;
use crate::base::time::Time;
use crate::monitor::trace::{Log, Recording, Row};
use crate::scenario::Scenario;

/// Says where the two first differ, in the signals whose slots are `compared`.
///
/// It compares signals, not bytes, so that a log survives being saved in another encoding.
pub fn first_difference(replay: &Replay, logged: &Recording, compared: impl Fn(usize) -> bool) -> Option<String> {
    let scope = &replay.setup.scenario.signals.scope;
    if logged.trace.end != replay.trace.end {
        return Some(format!("it ends at {} s, not at {} s", logged.trace.end, replay.trace.end));
    }
    let differences = logged.scope.variables().filter_map(|theirs| {
        let Some(ours) = scope.find(theirs.name) else { return Some((logged.trace.start, theirs.name)) };
        let their_signal = &logged.trace.signals[theirs.slot];
        let our_signal = &replay.trace.signals[ours.slot];
        let differs = |time: &Time| {
            their_signal.value_at(*time).map(|value| theirs.ty.show(value).to_string())
                != our_signal.value_at(*time).map(|value| ours.ty.show(value).to_string())
        };
        let times = their_signal.changes().iter().chain(our_signal.changes()).map(|(time, _)| *time);
        Some((times.filter(differs).min().filter(|_| compared(ours.slot))?, theirs.name))
    });
    differences.min().map(|(time, name)| format!("`{name}` differs at {time} s"))
}

/// The log's signals as a text that doesn't depend on how its file was saved.
pub fn canonical_text(logged: &Recording) -> String {
    let mut signals: Vec<_> = logged.scope.variables().collect();
    signals.sort_by_key(|signal| signal.name);
    let mut text = String::new();
    for signal in signals {
        text += signal.name;
        for (time, value) in logged.trace.signals[signal.slot].changes() {
            write!(text, " {} {}", time.nanos(), signal.ty.show(*value)).expect("a String takes any text");
        }
        text.push('\n');
    }
    text
}

/// The log in the scenario's own channels. One that it lacks keeps its first value throughout.
pub fn in_channels_of(scenario: &Scenario, logged: &Recording) -> Option<Log> {
    let mut rows = Vec::new();
    for ours in scenario.signals.scope.variables() {
        let info = &scenario.signals.channels[ours.slot];
        let row = |time: Time, value: f64| Row { time, origin: info.owner.0, channel: ours.slot as u16, value };
        let Some(theirs) = logged.scope.find(ours.name) else {
            rows.push(row(Time::ZERO, info.initial));
            continue;
        };
        let names = ours.ty.values();
        for (time, value) in logged.trace.signals[theirs.slot].changes() {
            let shown = theirs.ty.show(*value).to_string();
            let value = if names.is_empty() { *value } else { names.iter().position(|name| *name == shown)? as f64 };
            rows.push(row(*time, value));
        }
    }
    rows.sort_by_key(|row| row.time);
    let mut log = Log::default();
    for row in rows {
        log.record(row);
    }
    Some(log)
}
