//! Writes a run: each row of its log, and the arm, the scans and the clock on each tick.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::sync::Arc;

use mcap::records::MessageHeader;

use crate::link::cdr;
use crate::link::definition::Definition;
use crate::link::topics::{Content, Topics};
use crate::source::{Error, Result};
use crate::trace::Log;
use crate::twin::{Case, Effort, Setup, Twin};

/// The file is made in memory.
const MAX_BYTES: u64 = 1 << 29;

/// `log` is that of the run, which is made once more for what the log leaves out.
pub fn record_mcap(setup: &Arc<Setup>, case: Case, log: &Log) -> Result<Vec<u8>> {
    let failed = |cause: mcap::McapError| Error::new(format!("cannot write MCAP: {cause}"));
    let options = mcap::WriteOptions::new().profile("ros2").library(concat!("cobotwin ", env!("CARGO_PKG_VERSION")));
    let mut writer = options.create(Cursor::new(Vec::new())).map_err(failed)?;
    let (mut topics, mut channels) = (Topics::new(&setup.scenario), BTreeMap::new());
    for (number, (name, topic)) in
        topics.all.iter().enumerate().filter(|(_, (_, topic))| topic.content != Content::Heartbeat)
    {
        let text = topic.definition();
        let schema = writer.add_schema(topic.type_name, "ros2msg", text.as_bytes()).map_err(failed)?;
        // `ros2 bag` asks for this key.
        let metadata = BTreeMap::from([("offered_qos_profiles".to_owned(), String::new())]);
        let id = writer.add_channel(schema, name, "cdr", &metadata).map_err(failed)?;
        channels
            .insert(number, (id, Definition::parse(topic.type_name, &text).expect("our own types are well formed")));
    }

    let (mut twin, mut rows, mut size) = (Twin::new(setup.clone(), case, Effort::Lean), log.rows(), 0);
    loop {
        let (now, next) = (twin.now(), twin.now() + setup.scenario.cell.tick());
        let due = rows.split_off(..rows.partition_point(|row| row.time < next)).unwrap_or_default();
        let samples = topics.samples(&mut twin, |_| true).into_iter().map(|(number, message)| (now, number, message));
        let changes =
            due.iter().map(|row| (row.time, row.channel.into(), topics.message(row.channel.into(), row.value)));
        for (time, number, message) in samples.chain(changes) {
            let ((channel_id, definition), time) = (&channels[&number], time.nanos().unsigned_abs());
            let header = MessageHeader { channel_id: *channel_id, sequence: 0, log_time: time, publish_time: time };
            let data = cdr::encode(definition, &message);
            size += data.len() as u64 + 48;
            writer.write_to_known_channel(&header, &data).map_err(failed)?;
        }
        if size > MAX_BYTES {
            return Err(Error::new(format!("at {now} s this run's recording passes the limit of 512 MiB")));
        } else if twin.is_over() {
            writer.finish().map_err(failed)?;
            return Ok(writer.into_inner().into_inner());
        }
        twin.step();
    }
}
