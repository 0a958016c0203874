//! The queue of frames for one client, and the thread that writes them.

use std::io::{self, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender, bounded};
use tungstenite::Bytes;
use tungstenite::protocol::CloseFrame;
use tungstenite::protocol::frame::Frame;
use tungstenite::protocol::frame::coding::CloseCode;

use super::protocol::bytes_of;

/// With this many frames unsent, a client misses samples.
const BACKLOG: usize = 256;
/// With this many, it is cut off.
const MAX_UNSENT: usize = 16_384;

/// The frames that wait to be sent to one client. No use of it blocks.
#[derive(Clone)]
pub struct Outbox {
    /// An empty frame is the last.
    queue: Sender<Bytes>,
    socket: Weak<TcpStream>,
}

/// The thread that writes an outbox's frames to its socket.
pub struct Writer {
    /// Nothing is ever sent on this. It is disconnected when the thread ends.
    ended: Receiver<()>,
}

impl Outbox {
    pub fn open(socket: &Arc<TcpStream>) -> io::Result<(Self, Writer)> {
        let (queue, unsent) = bounded(MAX_UNSENT);
        let (running, ended) = bounded(0);
        let writers_socket = socket.clone();
        thread::Builder::new().spawn(move || {
            // A write that fails shows in the next read too.
            _ = write_frames(&writers_socket, &unsent);
            drop(running);
        })?;
        Ok((Self { queue, socket: Arc::downgrade(socket) }, Writer { ended }))
    }

    #[cfg(any(test, fuzzing))]
    pub fn unconnected() -> Self {
        let (queue, _) = bounded(0);
        Self { queue, socket: Weak::new() }
    }

    /// A client that can't take the frame is cut off: it must not go on as if it had missed nothing.
    pub fn send(&self, frame: Bytes) {
        let is_queued = self.queue.try_send(frame).is_ok();
        if !is_queued && let Some(socket) = self.socket.upgrade() {
            _ = socket.shutdown(Shutdown::Both);
        }
    }

    pub fn is_behind(&self) -> bool {
        self.queue.len() >= BACKLOG
    }

    /// Sends the frame that closes a WebSocket, as the last.
    pub fn close(&self, code: CloseCode) {
        self.send(bytes_of(Frame::close(Some(CloseFrame { code, reason: "".into() }))));
        self.end();
    }

    /// The writer ends once it has written the frames that are waiting now.
    pub fn end(&self) {
        self.send(Bytes::new());
    }
}

impl Writer {
    pub fn wait_for_end(&self, timeout: Duration) {
        _ = self.ended.recv_timeout(timeout);
    }
}

fn write_frames(socket: &TcpStream, unsent: &Receiver<Bytes>) -> io::Result<()> {
    let mut writer = io::BufWriter::new(socket);
    for frame in unsent.iter().take_while(|frame| !frame.is_empty()) {
        writer.write_all(&frame)?;
        if unsent.is_empty() {
            writer.flush()?;
        }
    }
    writer.flush()?;
    socket.shutdown(Shutdown::Write)
}
