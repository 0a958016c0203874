//! Writes a run: each row of its log, and the arm, the scans and the clock on each tick.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::sync::Arc;

use mcap::McapError;
use mcap::records::MessageHeader;
use serde_json::Value;

use crate::base::source::{Error, Result};
use crate::base::time::Time;
use crate::link::cdr;
use crate::link::definition::Definition;
use crate::link::topics::{Content, Topics};
use crate::monitor::trace::Log;
use crate::twin::{Case, Effort, Setup, Twin};

/// The file is made in memory.
const MAX_BYTES: u64 = 1 << 29;
/// About what the file needs for each message besides its data.
const MESSAGE_OVERHEAD: u64 = 48;

/// `log` is that of the run, which is made once more for what the log leaves out.
pub fn record_mcap(setup: &Arc<Setup>, case: Case, log: &Log) -> Result<Vec<u8>> {
    let _span = tracing::info_span!("record_mcap", rows = log.rows().len()).entered();
    let mut topics = Topics::new(&setup.scenario);
    let mut recorder = Recorder::new(&topics).map_err(write_error)?;
    let mut twin = Twin::new(setup.clone(), case, Effort::Lean);
    let mut rows = log.rows().iter().peekable();
    loop {
        let now = twin.now();
        for (topic, message) in topics.samples(&mut twin, |_| true) {
            recorder.write(now, topic, &message)?;
        }
        let next_tick = now + setup.scenario.cell.tick();
        while let Some(row) = rows.next_if(|row| row.time < next_tick) {
            let slot = usize::from(row.channel);
            recorder.write(row.time, slot, &topics.message(slot, row.value))?;
        }
        if recorder.size > MAX_BYTES {
            return Err(Error::new(format!("at {now} s this run's recording passes the limit of 512 MiB")));
        }
        if twin.is_over() {
            return recorder.finish();
        }
        twin.step();
    }
}

/// An MCAP file in the making.
struct Recorder {
    writer: mcap::Writer<Cursor<Vec<u8>>>,
    /// By the number of the topic.
    channels: BTreeMap<usize, Channel>,
    /// Of the file so far, roughly, in bytes.
    size: u64,
}

struct Channel {
    id: u16,
    definition: Definition,
}

impl Recorder {
    /// With a channel for each topic that the twin publishes on.
    fn new(topics: &Topics) -> Result<Self, McapError> {
        let library = concat!("cobotwin ", env!("CARGO_PKG_VERSION"));
        let mut writer = mcap::WriteOptions::new().profile("ros2").library(library).create(Cursor::new(Vec::new()))?;
        // `ros2 bag` asks for this key.
        let metadata = BTreeMap::from([("offered_qos_profiles".to_owned(), String::new())]);
        let mut channels = BTreeMap::new();
        for (number, (name, topic)) in topics.all.iter().enumerate() {
            if topic.content == Content::Heartbeat {
                continue;
            }
            let text = topic.definition();
            let schema = writer.add_schema(topic.type_name, "ros2msg", text.as_bytes())?;
            let id = writer.add_channel(schema, name, "cdr", &metadata)?;
            let definition = Definition::parse(topic.type_name, &text).expect("our own types are well formed");
            channels.insert(number, Channel { id, definition });
        }
        Ok(Self { writer, channels, size: 0 })
    }

    fn write(&mut self, time: Time, topic: usize, message: &Value) -> Result<()> {
        let channel = &self.channels[&topic];
        let nanos = time.nanos().unsigned_abs();
        let header = MessageHeader { channel_id: channel.id, sequence: 0, log_time: nanos, publish_time: nanos };
        let data = cdr::encode(&channel.definition, message);
        self.size += data.len() as u64 + MESSAGE_OVERHEAD;
        self.writer.write_to_known_channel(&header, &data).map_err(write_error)
    }

    fn finish(mut self) -> Result<Vec<u8>> {
        self.writer.finish().map_err(write_error)?;
        Ok(self.writer.into_inner().into_inner())
    }
}

fn write_error(cause: McapError) -> Error {
    Error::new(format!("cannot write MCAP: {cause}"))
}
