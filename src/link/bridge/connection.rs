//! One client's WebSocket, from its handshake to its end, with the limits on the size and rate of its messages.

use std::io::{self, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;
use serde_json::Value;
use tungstenite::handshake::server::{Callback, ErrorResponse, Request as HttpRequest, Response};
use tungstenite::protocol::WebSocketConfig;
use tungstenite::protocol::frame::coding::CloseCode;
use tungstenite::{Bytes, Message, WebSocket};

use super::event::{ClientId, Event, EventKind};
use super::gate::{Gate, Refusal};
use super::outbox::{Outbox, Writer};
use super::protocol::{self, Request};

const MAX_MESSAGE_BYTES: usize = 16 << 10;
const READ_BUFFER_BYTES: usize = 4096;
/// A client that sends faster than this is made to wait, once it has used up a burst of messages.
const MESSAGE_INTERVAL: Duration = Duration::from_micros(50);
const BURST: u32 = 2000;
const HANDSHAKE_TIME: Duration = Duration::from_secs(5);
/// At the end of a connection: how long its last frames get to go out, and then how long its input is read at most.
const LINGER_TIME: Duration = Duration::from_secs(1);
/// A pause of this length ends that reading.
const LINGER_PAUSE: Duration = Duration::from_millis(100);

/// The work of the thread that reads from one client.
pub fn serve_client(socket: TcpStream, client: ClientId, gate: &Gate, events: &Sender<Event>) -> io::Result<()> {
    socket.set_nonblocking(false)?;
    socket.set_nodelay(true)?;
    socket.set_read_timeout(Some(HANDSHAKE_TIME))?;
    let admission = Admission { gate, local: socket.local_addr()? };
    let socket = Arc::new(socket);
    let (outbox, writer) = Outbox::open(&socket)?;

    if let Some(mut websocket) = shake_hands(&socket, &outbox, admission) {
        // This returns false once the server is gone.
        let report = |kind| events.send(Event { client, wall_time: Instant::now(), kind }).is_ok();
        report(EventKind::Joined(outbox.clone()));
        let mut limiter = RateLimiter { next_allowed: Instant::now() };
        while let Some(request) = next_request(&mut websocket, &outbox, &mut limiter) {
            let is_delivered = report(EventKind::Asked(request));
            if !is_delivered {
                break;
            }
        }
        report(EventKind::Left);
    }
    shut_down(&socket, &outbox, &writer)
}

/// None if the client is refused, is too slow, or doesn't speak WebSocket.
fn shake_hands<'a>(socket: &'a TcpStream, outbox: &'a Outbox, admission: Admission) -> Option<WebSocket<Stream<'a>>> {
    let config = WebSocketConfig::default()
        .max_message_size(Some(MAX_MESSAGE_BYTES))
        .max_frame_size(Some(MAX_MESSAGE_BYTES))
        .read_buffer_size(READ_BUFFER_BYTES);
    let stream = Stream { socket, outbox, deadline: Some(Instant::now() + HANDSHAKE_TIME) };
    let mut websocket = tungstenite::accept_hdr_with_config(stream, admission, Some(config)).ok()?;
    websocket.get_mut().deadline = None;
    _ = socket.set_read_timeout(None);
    Some(websocket)
}

/// None once the connection has ended.
fn next_request(websocket: &mut WebSocket<Stream>, outbox: &Outbox, limiter: &mut RateLimiter) -> Option<Request> {
    loop {
        limiter.wait();
        match websocket.read() {
            Ok(Message::Text(text)) => return Some(Request::parse(&text)),
            Ok(Message::Binary(_)) | Err(tungstenite::Error::Utf8(_)) => {
                return Some(Request::malformed("a message must be JSON, as text in UTF-8"));
            }
            // The WebSocket itself answers pings and the like.
            Ok(_) => {}
            Err(tungstenite::Error::Capacity(_)) => {
                let why = format!("a message may have {MAX_MESSAGE_BYTES} bytes at most");
                outbox.send(protocol::error(&Value::Null, &why));
                outbox.close(CloseCode::Size);
                return None;
            }
            Err(_) => return None,
        }
    }
}

/// The last frames get a moment to go out. Closing with input unread would reset the connection and lose them.
fn shut_down(socket: &TcpStream, outbox: &Outbox, writer: &Writer) -> io::Result<()> {
    outbox.end();
    writer.wait_for_end(LINGER_TIME);
    socket.set_read_timeout(Some(LINGER_PAUSE))?;
    let mut unread = Stream { socket, outbox, deadline: Some(Instant::now() + LINGER_TIME) };
    _ = io::copy(&mut unread, &mut io::sink());
    socket.shutdown(Shutdown::Both)
}

struct RateLimiter {
    /// When the next message would be read if there were no burst.
    next_allowed: Instant,
}

impl RateLimiter {
    /// Counts one message, and sleeps while the client is more than a burst ahead.
    fn wait(&mut self) {
        self.next_allowed = self.next_allowed.max(Instant::now()) + MESSAGE_INTERVAL;
        let end_of_burst = Instant::now() + MESSAGE_INTERVAL * BURST;
        thread::sleep(self.next_allowed.saturating_duration_since(end_of_burst));
    }
}

/// The socket as the reading thread uses it. Its own answers, to pings for one, go through the outbox like all others.
struct Stream<'a> {
    socket: &'a TcpStream,
    outbox: &'a Outbox,
    /// After this, every read fails.
    deadline: Option<Instant>,
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.socket.read(buffer)
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, frames: &[u8]) -> io::Result<usize> {
        self.outbox.send(Bytes::copy_from_slice(frames));
        Ok(frames.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Asks the gate about a client during its handshake.
struct Admission<'a> {
    gate: &'a Gate,
    /// The address that the client has connected to.
    local: SocketAddr,
}

impl Callback for Admission<'_> {
    fn on_request(self, request: &HttpRequest, response: Response) -> Result<Response, ErrorResponse> {
        let Err(Refusal { status, reason }) = self.gate.admit(request, self.local) else { return Ok(response) };
        tracing::debug!(reason, "refused a client");
        let mut refusal = ErrorResponse::new(Some(reason.into()));
        *refusal.status_mut() = status;
        Err(refusal)
    }
}
