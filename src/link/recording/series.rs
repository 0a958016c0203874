//! The values that a recording has for one signal, and whether they are those of one thing.

use super::names::{Context, Naming};
use crate::base::time::Time;
use crate::monitor::trace::Column;

/// The message that a value is from.
#[derive(Clone, Copy)]
pub struct MessageInfo {
    /// Its place in the file.
    pub number: usize,
    pub channel: u16,
    pub log_time: u64,
    pub publish_time: u64,
}

struct Sample {
    log_time: u64,
    publish_time: u64,
    text: Box<str>,
}

/// Watches something that all values of a signal should have in common.
#[derive(Default)]
struct Agreement {
    first: Option<String>,
    /// The first that differs from `first`.
    other: Option<String>,
}

impl Agreement {
    fn add(&mut self, text: Option<&str>) {
        let Some(text) = text else { return };
        match &self.first {
            None => self.first = Some(text.to_owned()),
            Some(first) if first != text && self.other.is_none() => self.other = Some(text.to_owned()),
            Some(_) => {}
        }
    }

    fn conflict(&self) -> Option<(&String, &String)> {
        self.first.as_ref().zip(self.other.as_ref())
    }
}

/// The methods that speak of time need [`Series::sort`] to have been called.
#[derive(Default)]
pub struct Series {
    /// In the order of the file, which is not always that of time.
    samples: Vec<Sample>,
    /// The channels that gave it a value.
    pub channels: Vec<u16>,
    /// The list that it is in, if a list of names gave it its name.
    pub named_list: Option<String>,
    /// It is an element of a list that goes by its name. A message need not have every name, so it may come and go.
    pub is_by_name: bool,
    owner: Agreement,
    frame: Agreement,
    identity: Agreement,
    /// The number of the last message that gave it a value.
    last_message: Option<usize>,
    is_twice_in_a_message: bool,
}

impl Series {
    pub fn add(&mut self, message_info: MessageInfo, text: String, context: Context) {
        if self.last_message == Some(message_info.number) {
            self.is_twice_in_a_message = true;
        }
        self.last_message = Some(message_info.number);
        if !self.channels.contains(&message_info.channel) {
            self.channels.push(message_info.channel);
        }
        if self.named_list.is_none() {
            self.named_list = context.named_list.map(str::to_owned);
        }
        self.is_by_name |= context.naming == Naming::ByName;
        self.owner.add(context.owner);
        self.frame.add(context.frame);
        self.identity.add(context.identity);
        let MessageInfo { log_time, publish_time, .. } = message_info;
        self.samples.push(Sample { log_time, publish_time, text: text.into() });
    }

    /// Puts the values in the order of time. Those of one time stay in the order of the file.
    pub fn sort(&mut self) {
        self.samples.sort_by_key(|sample| sample.log_time);
    }

    pub fn count(&self) -> usize {
        self.samples.len()
    }

    pub fn first_time(&self) -> Option<u64> {
        self.samples.first().map(|sample| sample.log_time)
    }

    pub fn column(&self, since_start: impl Fn(u64) -> Time) -> Column {
        let mut column = Column::default();
        for sample in &self.samples {
            column.push(since_start(sample.log_time), sample.text.as_bytes(), false);
        }
        column
    }

    /// Why its values are not those of one thing, if they aren't.
    pub fn mixture(&self) -> Option<String> {
        if let Some((first, other)) = self.owner.conflict() {
            let advice = if self.is_by_name { "" } else { "; a list's elements can be called by their names" };
            return Some(format!("would mix the values of {first} with those of {other}{advice}"));
        }
        if self.is_twice_in_a_message {
            return Some("stands for two values of one message".to_owned());
        }
        None
    }

    pub fn warnings(&self, since_start: impl Fn(u64) -> Time) -> Vec<String> {
        let mut warnings = Vec::new();
        let channel_count = self.channels.len();
        if channel_count > 1 {
            warnings.push(format!("comes from {channel_count} channels of its topic, and is read as one signal"));
        }
        if let Some((first, other)) = self.frame.conflict() {
            warnings.push(format!("comes in both the frames `{first}` and `{other}`, and is read as one signal"));
        }
        if let Some((first, other)) = self.identity.conflict() {
            warnings.push(format!("comes with both {first} and {other}, and is read as one signal"));
        }
        let repeats = self.samples.windows(2).filter(|pair| pair[0].log_time == pair[1].log_time).count();
        if repeats > 0 {
            warnings.push(format!("has {repeats} values that repeat a time; the last of each wins"));
        }
        if let Some(pair) = self.samples.windows(2).find(|pair| pair[1].publish_time < pair[0].publish_time) {
            let time = since_start(pair[1].log_time);
            warnings.push(format!(
                "has a value at {time} s that was published earlier than the one before; the order of logging counts"
            ));
        }
        warnings
    }
}
