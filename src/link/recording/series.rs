//! The values that a recording has for one signal, and whether they are those of one thing.

use super::names::{About, Naming};
use crate::time::Time;
use crate::trace::Column;

/// The message that a value is from.
#[derive(Clone, Copy)]
pub struct Envelope {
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

/// Something that all values should have in common: the first one's, and the first that differs from it.
#[derive(Default)]
struct Shared {
    first: Option<String>,
    other: Option<String>,
}

impl Shared {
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

#[derive(Default)]
pub struct Series {
    /// In the order of the file, which is not always that of time.
    samples: Vec<Sample>,
    /// Those that gave it a value.
    pub channels: Vec<u16>,
    /// The list that it is in, if a list of names gave it its name.
    pub named_list: Option<String>,
    /// A message need not have every name, so it may come and go.
    pub is_by_name: bool,
    owner: Shared,
    frame: Shared,
    identity: Shared,
    last_message: Option<usize>,
    is_twice_in_a_message: bool,
}

impl Series {
    pub fn add(&mut self, envelope: Envelope, text: String, about: About) {
        if self.last_message == Some(envelope.number) {
            self.is_twice_in_a_message = true;
        }
        self.last_message = Some(envelope.number);
        if !self.channels.contains(&envelope.channel) {
            self.channels.push(envelope.channel);
        }
        if self.named_list.is_none() {
            self.named_list = about.named_list.map(str::to_owned);
        }
        self.is_by_name |= about.naming == Naming::ByName;
        self.owner.add(about.owner);
        self.frame.add(about.frame);
        self.identity.add(about.identity);
        let Envelope { log_time, publish_time, .. } = envelope;
        self.samples.push(Sample { log_time, publish_time, text: text.into() });
    }

    /// Puts the values in the order of time. Those of one time stay in the order of the file.
    pub fn sort(&mut self) {
        self.samples.sort_by_key(|sample| sample.log_time);
    }

    pub fn count(&self) -> usize {
        self.samples.len()
    }

    /// Once it is sorted.
    pub fn first_time(&self) -> Option<u64> {
        self.samples.first().map(|sample| sample.log_time)
    }

    /// Once it is sorted.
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
        self.is_twice_in_a_message.then(|| "stands for two values of one message".to_owned())
    }

    /// Once it is sorted.
    pub fn warnings(&self, since_start: impl Fn(u64) -> Time) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.channels.len() > 1 {
            warnings
                .push(format!("comes from {} channels of its topic, and is read as one signal", self.channels.len()));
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
