//! Gathers a recording's schemas, channels and messages into a series of values for each signal.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use mcap::records::{self, MessageHeader, Record};

use super::names::{Context, Sink, name_values, stem_of};
use super::series::{MessageInfo, Series};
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
    /// How its messages are decoded, or why they can't be from some message on.
    encoding: Result<Encoding, String>,
    is_wanted: bool,
    /// When its messages were logged. If it isn't wanted, only the first.
    pub times: Vec<u64>,
}

impl Channel {
    pub fn topic(&self) -> &str {
        &self.record.topic
    }

    /// Why some of its messages can't be read. A channel without messages has lost nothing.
    pub fn read_error(&self) -> Option<&str> {
        match &self.encoding {
            Err(cause) if !self.times.is_empty() => Some(cause),
            _ => None,
        }
    }
}

/// When the earliest message and the latest were logged, in nanoseconds.
#[derive(Clone, Copy)]
pub struct LogTimes {
    pub first: u64,
    pub last: u64,
}

#[derive(Default)]
pub struct Collector {
    schemas: HashMap<u16, Schema>,
    pub channels: IndexMap<u16, Channel>,
    /// By name. Those that aren't wanted have no series.
    pub signals: IndexMap<String, Option<Series>>,
    /// The lists that in some message had no name for each element.
    pub unnamed_lists: HashSet<String>,
    /// None until there is a message.
    pub log_times: Option<LogTimes>,
    pub messages: usize,
}

impl Collector {
    pub fn add(&mut self, record: Record, wanted: &Wanted) -> Result<(), String> {
        match record {
            Record::Schema { header, data } => {
                let text = String::from_utf8_lossy(&data).into();
                self.add_schema(header.id, Schema { name: header.name, encoding: header.encoding, text })
            }
            Record::Channel(record) => self.add_channel(record, wanted),
            Record::Message { header, data } => self.add_message(&header, &data, wanted),
            _ => Ok(()),
        }
    }

    fn add_schema(&mut self, id: u16, schema: Schema) -> Result<(), String> {
        if let Some(known) = self.schemas.get(&id)
            && *known != schema
        {
            return Err(format!("two schemas have the number {id}: `{}` and `{}`", known.name, schema.name));
        }
        self.schemas.insert(id, schema);
        Ok(())
    }

    fn add_channel(&mut self, record: records::Channel, wanted: &Wanted) -> Result<(), String> {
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
        let encoding = self.encoding_of(&record);
        let channel = Channel { is_wanted: wanted.has_name(&stem), stem, encoding, record, times: Vec::new() };
        self.channels.insert(channel.record.id, channel);
        Ok(())
    }

    fn encoding_of(&self, channel: &records::Channel) -> Result<Encoding, String> {
        match (channel.message_encoding.as_str(), self.schemas.get(&channel.schema_id)) {
            ("json", _) => Ok(Encoding::Json),
            ("cdr", Some(schema)) if schema.encoding == "ros2msg" => {
                Definition::parse(&schema.name, &schema.text).map(Encoding::Cdr)
            }
            ("cdr", _) => Err("it has no `ros2msg` schema".into()),
            (other, _) => Err(format!("its encoding is `{other}`, not `cdr` or `json`")),
        }
    }

    fn add_message(&mut self, header: &MessageHeader, data: &[u8], wanted: &Wanted) -> Result<(), String> {
        let MessageHeader { channel_id, log_time, publish_time, .. } = *header;
        let channel = self.channels.get_mut(&channel_id).ok_or("a message comes before its channel")?;
        let log_times = self.log_times.get_or_insert(LogTimes { first: log_time, last: log_time });
        log_times.first = log_times.first.min(log_time);
        log_times.last = log_times.last.max(log_time);
        self.messages += 1;
        // Of an unwanted channel only the first message is read, for names to suggest in the place of a misspelt one.
        if !channel.is_wanted && !channel.times.is_empty() {
            return Ok(());
        }
        channel.times.push(log_time);
        let message = match &channel.encoding {
            Ok(Encoding::Cdr(definition)) => cdr::decode(definition, data, wanted.elements()),
            Ok(Encoding::Json) => serde_json::from_slice(data).map_err(|cause| format!("it is not JSON: {cause}")),
            Err(_) => return Ok(()),
        };
        let mut sink = MessageSink {
            signals: &mut self.signals,
            unnamed_lists: &mut self.unnamed_lists,
            message_info: MessageInfo { number: self.messages, channel: channel_id, log_time, publish_time },
            wanted,
        };
        let taken = message.and_then(|message| name_values(&channel.stem, &message, &mut sink));
        // Too many signals end the reading of the file. Any other error ends only that of this channel.
        sink.require_room()?;
        if let Err(cause) = taken {
            channel.encoding = Err(format!("its message {} can't be read: {cause}", channel.times.len()));
        }
        Ok(())
    }
}

/// Takes the values of one message.
struct MessageSink<'a> {
    signals: &'a mut IndexMap<String, Option<Series>>,
    unnamed_lists: &'a mut HashSet<String>,
    message_info: MessageInfo,
    wanted: &'a Wanted<'a>,
}

impl MessageSink<'_> {
    /// Returns the new signal's slot.
    fn add_signal(&mut self, name: &str) -> usize {
        let series = self.wanted.has_name(name).then(Series::default);
        let (slot, _) = self.signals.insert_full(name.to_owned(), series);
        slot
    }

    fn require_room(&self) -> Result<(), String> {
        if self.signals.len().max(self.unnamed_lists.len()) > MAX_SIGNALS {
            return Err(format!("it has more than {MAX_SIGNALS} fields"));
        }
        Ok(())
    }
}

impl Sink for MessageSink<'_> {
    fn value(&mut self, name: &str, value: &Scalar, context: Context) -> Result<(), String> {
        let slot = match self.signals.get_index_of(name) {
            Some(slot) => slot,
            None => self.add_signal(name),
        };
        if let Some(series) = &mut self.signals[slot] {
            series.add(self.message_info, value.to_string(), context);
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
