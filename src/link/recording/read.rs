//! Reads a recording as signals: one for each field of each topic, with what speaks against it.

use std::io::Read;

use super::collector::{Channel, Collector, LogTimes};
use super::container::{Completeness, each_record};
use super::series::Series;
use super::wanted::Wanted;
use crate::base::source::{Error, Result};
use crate::base::time::Time;
use crate::link::message::MAX_ELEMENTS;
use crate::link::topics::CHANNELS;
use crate::monitor::trace::{CLOSING_CHANNEL, Caveat, Column, MAX_LENGTH, Omission, Recording, Severity};

/// ROS sends each of these transforms once, and it holds for good.
const STATIC_TRANSFORMS: &str = "/tf_static";

/// Times count from the first message. Signals that are not wanted are named, but have no values.
pub fn read_mcap(name: &str, file: impl Read, wanted: &Wanted) -> Result<Recording> {
    let _span = tracing::info_span!("read_mcap", file = name).entered();
    let error = |cause: String| Error::new(format!("cannot read {name}: {cause}"));
    let mut collector = Collector::default();
    let completeness = each_record(file, |record| collector.add(record, wanted)).map_err(error)?;
    let Some(log_times) = collector.log_times else {
        return Err(error("it holds no whole message".into()));
    };
    let end = since_start(log_times, log_times.last);
    if end > MAX_LENGTH {
        return Err(error("it is longer than the limit of 36 years".into()));
    }
    tracing::info!(
        messages = collector.messages,
        channels = collector.channels.len(),
        signals = collector.signals.len(),
        "read the records"
    );

    let mut recording = take_signals(&mut collector, log_times);
    recording.rows = collector.messages;
    recording.omissions = omissions(&collector);
    recording.is_partial = completeness == Completeness::CutOff;
    if recording.is_partial {
        recording.warnings.push(format!("{name} is cut off; it is read as far as it is whole, to {end} s"));
    }
    for channel in collector.channels.values() {
        if let Some(cause) = channel.read_error() {
            recording.warnings.push(format!("{name}: {} is left out: {cause}", channel.topic()));
        }
    }
    Ok(recording)
}

fn since_start(log_times: LogTimes, log_time: u64) -> Time {
    Time::from_nanos((log_time - log_times.first).try_into().unwrap_or(i64::MAX))
}

/// A recording of the collector's signals, with the caveats on each.
fn take_signals(collector: &mut Collector, log_times: LogTimes) -> Recording {
    let to_time = |log_time: u64| since_start(log_times, log_time);
    let end = to_time(log_times.last);
    let is_from_the_twin = collector.channels.values().any(|channel| channel.stem == CLOSING_CHANNEL);
    let signals = std::mem::take(&mut collector.signals);

    let mut columns = Vec::new();
    let mut caveats = Vec::new();
    for (slot, (signal, series)) in signals.into_iter().enumerate() {
        let Some(mut series) = series else {
            columns.push((signal, Column::default()));
            continue;
        };
        series.sort();
        let column = series.column(to_time);
        let channels: Vec<_> = series.channels.iter().map(|id| &collector.channels[id]).collect();
        if let Some(cause) = refusal(&signal, &series, &channels, collector) {
            caveats.push(Caveat { slot, severity: Severity::Refusal, cause });
        }
        let mut warnings = series.warnings(to_time);
        if !is_sent_on_change(&column, channels[0].topic(), is_from_the_twin) {
            warnings.extend(silence_warnings(&column, end));
        }
        for cause in warnings {
            caveats.push(Caveat { slot, severity: Severity::Warning, cause });
        }
        columns.push((signal, column));
    }
    let mut recording = Recording::of(columns, Time::ZERO, end);
    recording.caveats.extend(caveats);
    recording
}

/// Why no verdict may rest on a signal. `channels` are those that gave it a value, and there is at least one.
fn refusal(signal: &str, series: &Series, channels: &[&Channel], collector: &Collector) -> Option<String> {
    let topic = channels[0].topic();
    let stem = &channels[0].stem;
    if let Some(other) = channels.iter().find(|other| other.topic() != topic) {
        return Some(format!("stands for {topic} and for {} too", other.topic()));
    }
    for channel in collector.channels.values().filter(|channel| channel.stem == *stem) {
        if let Some(cause) = channel.read_error() {
            return Some(format!("lacks values of {}: {cause}", channel.topic()));
        }
    }
    if let Some(mixture) = series.mixture() {
        return Some(mixture);
    }
    if let Some(list) = &series.named_list
        && collector.unnamed_lists.contains(list)
    {
        return Some(format!("lacks values: in some messages on {topic}, `{list}` doesn't have one for each name"));
    }
    // Its last value would go on standing for something that is gone.
    if !series.is_by_name && is_missing_from_a_later_message(series, channels) {
        let field = signal.strip_prefix(&format!("{stem}.")).unwrap_or("data");
        return Some(format!("lacks values: `{field}` is in some messages on {topic}, but not in all"));
    }
    None
}

fn is_missing_from_a_later_message(series: &Series, channels: &[&Channel]) -> bool {
    let Some(first_time) = series.first_time() else { return false };
    let message_times = channels.iter().flat_map(|channel| &channel.times);
    series.count() < message_times.filter(|time| **time >= first_time).count()
}

/// About a signal that pauses for long, or that stops before the recording's `end`.
fn silence_warnings(column: &Column, end: Time) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(warning) = column.cadence().long_gap(end)
        && column.looks_sampled()
    {
        warnings.push(warning);
    }
    if let Some(warning) = column.cadence().early_end(end) {
        warnings.push(warning);
    }
    warnings
}

/// Whether its topic is known to be silent while nothing changes.
fn is_sent_on_change(column: &Column, topic: &str, is_from_the_twin: bool) -> bool {
    if topic.starts_with(CHANNELS) {
        return is_from_the_twin || !column.looks_sampled();
    }
    topic.ends_with(STATIC_TRANSFORMS)
}

/// Why a signal that a formula names may not be there.
fn omissions(collector: &Collector) -> Vec<Omission> {
    let mut omissions = Vec::new();
    for channel in collector.channels.values() {
        let topic = channel.topic();
        let cause = match channel.read_error() {
            Some(cause) => format!("{topic} is left out: {cause}"),
            None if channel.times.is_empty() => format!("{topic} has no message"),
            None => continue,
        };
        omissions.push(Omission { stem: channel.stem.clone(), cause });
    }
    for list in &collector.unnamed_lists {
        let cause = format!(
            "the elements of `{list}` go by their place, from 0, as far as it has them and up to {}",
            MAX_ELEMENTS - 1
        );
        omissions.push(Omission { stem: list.clone(), cause });
    }
    omissions
}
