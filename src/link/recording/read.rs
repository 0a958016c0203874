//! Reads a recording as signals: one for each field of each topic, with what speaks against it.

use std::io::Read;

use super::collector::{Channel, Collector};
use super::container::each_record;
use super::series::Series;
use super::wanted::Wanted;
use crate::link::message::MAX_ELEMENTS;
use crate::link::topics::CHANNELS;
use crate::source::{Error, Result};
use crate::time::Time;
use crate::trace::{CLOSING_CHANNEL, Caveat, Column, MAX_LENGTH, Omission, Recording, Severity};

/// ROS sends each of these transforms once, and it holds for good.
const STATIC_TRANSFORMS: &str = "/tf_static";

/// Times count from the first message. Signals that are not wanted are named, but have no values.
pub fn read_mcap(name: &str, file: impl Read, wanted: &Wanted) -> Result<Recording> {
    let error = |cause: String| Error::new(format!("cannot read {name}: {cause}"));
    let mut collector = Collector::default();
    let is_whole = each_record(file, &mut |record| collector.take(record, wanted)).map_err(error)?;
    let (first, last) = collector.times.ok_or_else(|| error("it holds no whole message".into()))?;
    let since_start = |time: u64| Time::from_nanos((time - first).try_into().unwrap_or(i64::MAX));
    let end = since_start(last);
    if end > MAX_LENGTH {
        return Err(error("it is longer than the limit of 36 years".into()));
    }

    let is_the_twins = collector.channels.values().any(|channel| channel.stem == CLOSING_CHANNEL);
    let mut columns = Vec::new();
    let mut caveats = Vec::new();
    for (slot, (signal, series)) in std::mem::take(&mut collector.signals).into_iter().enumerate() {
        let Some(mut series) = series else {
            columns.push((signal, Column::default()));
            continue;
        };
        series.sort();
        let column = series.column(since_start);
        let channels: Vec<_> = series.channels.iter().map(|id| &collector.channels[id]).collect();
        if let Some(cause) = refusal(&signal, &series, &channels, &collector) {
            caveats.push(Caveat { slot, severity: Severity::Refusal, cause });
        }
        let mut warnings = series.warnings(since_start);
        if !is_sent_on_change(&column, channels[0].topic(), is_the_twins) {
            warnings.extend(column.cadence().long_gap(end).filter(|_| column.looks_sampled()));
            warnings.extend(column.cadence().early_end(end));
        }
        for cause in warnings {
            caveats.push(Caveat { slot, severity: Severity::Warning, cause });
        }
        columns.push((signal, column));
    }

    let mut recording = Recording::of(columns, Time::ZERO, end);
    recording.rows = collector.messages;
    recording.is_partial = !is_whole;
    recording.caveats.extend(caveats);
    recording.omissions = omissions(&collector);
    if !is_whole {
        recording.warnings.push(format!("{name} is cut off; it is read as far as it is whole, to {end} s"));
    }
    for channel in collector.channels.values() {
        if let Some(fault) = channel.fault() {
            recording.warnings.push(format!("{name}: {} is left out: {fault}", channel.topic()));
        }
    }
    Ok(recording)
}

/// Why no verdict may rest on a signal. `channels` are those that gave it a value, and there is at least one.
fn refusal(signal: &str, series: &Series, channels: &[&Channel], collector: &Collector) -> Option<String> {
    let topic = channels[0].topic();
    let stem = &channels[0].stem;
    if let Some(other) = channels.iter().find(|other| other.topic() != topic) {
        return Some(format!("stands for {topic} and for {} too", other.topic()));
    }
    for channel in collector.channels.values().filter(|channel| channel.stem == *stem) {
        if let Some(fault) = channel.fault() {
            return Some(format!("lacks values of {}: {fault}", channel.topic()));
        }
    }
    if let Some(mixture) = series.mixture() {
        return Some(mixture);
    }
    if let Some(list) = series.named_list.as_ref().filter(|list| collector.unnamed_lists.contains(*list)) {
        return Some(format!("lacks values: in some messages on {topic}, `{list}` doesn't have one for each name"));
    }
    // Its last value would go on standing for something that is gone.
    let first_time = series.first_time()?;
    let later_messages = channels.iter().flat_map(|channel| &channel.times).filter(|time| **time >= first_time);
    if !series.is_by_name && series.count() < later_messages.count() {
        let field = signal.strip_prefix(&format!("{stem}.")).unwrap_or("data");
        return Some(format!("lacks values: `{field}` is in some messages on {topic}, but not in all"));
    }
    None
}

/// Whether its topic is known to be silent while nothing changes.
fn is_sent_on_change(column: &Column, topic: &str, is_the_twins: bool) -> bool {
    if topic.starts_with(CHANNELS) {
        return is_the_twins || !column.looks_sampled();
    }
    topic.ends_with(STATIC_TRANSFORMS)
}

fn omissions(collector: &Collector) -> Vec<Omission> {
    let mut omissions = Vec::new();
    for channel in collector.channels.values() {
        let topic = channel.topic();
        let cause = match channel.fault() {
            Some(fault) => format!("{topic} is left out: {fault}"),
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
