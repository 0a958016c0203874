//! Gathers a recording's schemas, channels and messages into a series of values for each signal.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use mcap::records::{self, MessageHeader, Record};

use super::names::{About, Sink, name_values, stem_of};
use super::series::{Envelope, Series};
use super::wanted::Wanted;
use crate::link::cdr;
use crate::link::definition::Definition;
use crate::link::message::Scalar;

const MAX_SIGNALS: usize = 100_000;

#[derive(PartialEq)]
struct Schema {
    name: String,
    encoding: String,
    text: String,
}

enum Encoding {
    Cdr(Definition),
    Json,
}

/// One stream of messages. A topic can have several, such as one for each publisher.
pub struct Channel {
    record: records::Channel,
    /// What the names of its signals start with.
    pub stem: String,
    /// Or why it can't be read, from some message on.
    encoding: Result<Encoding, String>,
    is_wanted: bool,
    /// When its messages were logged. If it isn't wanted, only the first.
    pub times: Vec<u64>,
}

impl Channel {
    pub fn topic(&self) -> &str {
        &self.record.topic
    }

    /// Why some of its messages can't be read.
    pub fn fault(&self) -> Option<&String> {
        self.encoding.as_ref().err().filter(|_| !self.times.is_empty())
    }
}

#[derive(Default)]
pub struct Collector {
    schemas: HashMap<u16, Schema>,
    pub channels: IndexMap<u16, Channel>,
    /// Those that aren't wanted have no values.
    pub signals: IndexMap<String, Option<Series>>,
    /// The lists that in some message had no name for each element.
    pub unnamed_lists: HashSet<String>,
    /// Of the earliest message and the latest.
    pub times: Option<(u64, u64)>,
    pub messages: usize,
}

impl Collector {
    pub fn take(&mut self, record: Record, wanted: &Wanted) -> Result<(), String> {
        match record {
            Record::Schema { header, data } => {
                let text = String::from_utf8_lossy(&data).into();
                self.schema(header.id, Schema { name: header.name, encoding: header.encoding, text })
            }
            Record::Channel(record) => self.channel(record, wanted),
            Record::Message { header, data } => self.message(&header, &data, wanted),
            _ => Ok(()),
        }
    }

    fn schema(&mut self, id: u16, schema: Schema) -> Result<(), String> {
        if let Some(known) = self.schemas.get(&id).filter(|known| **known != schema) {
            return Err(format!("two schemas have the number {id}: `{}` and `{}`", known.name, schema.name));
        }
        self.schemas.insert(id, schema);
        Ok(())
    }

    fn channel(&mut self, record: records::Channel, wanted: &Wanted) -> Result<(), String> {
        if let Some(Channel { record: known, .. }) = self.channels.get(&record.id) {
            let is_same = known.topic == record.topic
                && known.schema_id == record.schema_id
                && known.message_encoding == record.message_encoding;
            if is_same {
                return Ok(());
            }
            return Err(format!("two channels have the number {}: {} and {}", record.id, known.topic, record.topic));
        }
        let stem = stem_of(&record.topic);
        let encoding = self.encoding(&record);
        let channel = Channel { is_wanted: wanted.has_name(&stem), stem, encoding, record, times: Vec::new() };
        self.channels.insert(channel.record.id, channel);
        Ok(())
    }

    fn encoding(&self, channel: &records::Channel) -> Result<Encoding, String> {
        match (channel.message_encoding.as_str(), self.schemas.get(&channel.schema_id)) {
            ("json", _) => Ok(Encoding::Json),
            ("cdr", Some(schema)) if schema.encoding == "ros2msg" => {
                Definition::parse(&schema.name, &schema.text).map(Encoding::Cdr)
            }
            ("cdr", _) => Err("it has no `ros2msg` schema".into()),
            (other, _) => Err(format!("its encoding is `{other}`, not `cdr` or `json`")),
        }
    }

    fn message(&mut self, header: &MessageHeader, data: &[u8], wanted: &Wanted) -> Result<(), String> {
        let MessageHeader { channel_id, log_time, publish_time, .. } = *header;
        let channel = self.channels.get_mut(&channel_id).ok_or("a message comes before its channel")?;
        let (first, last) = self.times.unwrap_or((log_time, log_time));
        self.times = Some((first.min(log_time), last.max(log_time)));
        self.messages += 1;
        // The first message gives the names to suggest for a misspelt one.
        if !channel.is_wanted && !channel.times.is_empty() {
            return Ok(());
        }
        channel.times.push(log_time);
        let message = match &channel.encoding {
            Ok(Encoding::Cdr(definition)) => cdr::decode(definition, data, wanted.elements()),
            Ok(Encoding::Json) => serde_json::from_slice(data).map_err(|cause| format!("it is not JSON: {cause}")),
            Err(_) => return Ok(()),
        };
        let mut intake = Intake {
            signals: &mut self.signals,
            unnamed_lists: &mut self.unnamed_lists,
            envelope: Envelope { number: self.messages, channel: channel_id, log_time, publish_time },
            wanted,
        };
        let taken = message.and_then(|message| name_values(&channel.stem, &message, &mut intake));
        intake.require_room()?;
        if let Err(cause) = taken {
            channel.encoding = Err(format!("its message {} can't be read: {cause}", channel.times.len()));
        }
        Ok(())
    }
}

/// Takes the values of one message.
struct Intake<'a> {
    signals: &'a mut IndexMap<String, Option<Series>>,
    unnamed_lists: &'a mut HashSet<String>,
    envelope: Envelope,
    wanted: &'a Wanted<'a>,
}

impl Intake<'_> {
    fn require_room(&self) -> Result<(), String> {
        if self.signals.len().max(self.unnamed_lists.len()) > MAX_SIGNALS {
            return Err(format!("it has more than {MAX_SIGNALS} fields"));
        }
        Ok(())
    }
}

impl Sink for Intake<'_> {
    fn value(&mut self, name: &str, value: &Scalar, about: About) -> Result<(), String> {
        let slot = match self.signals.get_index_of(name) {
            Some(slot) => slot,
            None => self.signals.insert_full(name.to_owned(), self.wanted.has_name(name).then(Series::default)).0,
        };
        if let Some(series) = &mut self.signals[slot] {
            series.add(self.envelope, value.to_string(), about);
        }
        self.require_room()
    }

    fn wants_place(&self, place: usize) -> bool {
        self.wanted.has_place(place)
    }

    fn unnamed_list(&mut self, name: &str) -> Result<(), String> {
        if !self.unnamed_lists.contains(name) {
            self.unnamed_lists.insert(name.to_owned());
        }
        self.require_room()
    }
}
