//! Listens for clients, and gives each a thread.

use std::io::{self, Write};
use std::net::{SocketAddr, TcpListener};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::connection::serve_client;
use super::event::{ClientId, Event};
use super::gate::Gate;
use crate::base::source::{Error, Result};

const MAX_CLIENTS: usize = 32;
/// Of all clients together. When that many wait, the clients' threads stop reading.
const MAX_WAITING_EVENTS: usize = 256;
/// How often the listener looks for a new client.
const ACCEPT_INTERVAL: Duration = Duration::from_millis(10);

pub struct Server {
    /// Where it listens, with the port that it was given if any would do.
    pub address: SocketAddr,
    events: Receiver<Event>,
    /// The listener stops once this is dropped.
    _is_open: Arc<()>,
}

impl Server {
    pub fn bind(address: SocketAddr, gate: Gate) -> Result<Self> {
        gate.require_fit_for(address.ip())?;
        Self::listen(address, gate).map_err(|cause| Error::new(format!("cannot listen on {address}: {cause}")))
    }

    fn listen(address: SocketAddr, gate: Gate) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?;
        let (sender, events) = bounded(MAX_WAITING_EVENTS);
        let is_open = Arc::new(());
        let is_still_open = Arc::downgrade(&is_open);
        thread::Builder::new().spawn(move || accept_clients(&listener, Arc::new(gate), &sender, &is_still_open))?;
        tracing::info!(%address, "listening");
        Ok(Self { address, events, _is_open: is_open })
    }

    /// Waits for an event of any client, until the deadline.
    pub(super) fn next_event(&self, deadline: Instant) -> Option<Event> {
        self.events.recv_deadline(deadline).ok()
    }
}

fn accept_clients(listener: &TcpListener, gate: Arc<Gate>, events: &Sender<Event>, is_open: &Weak<()>) {
    let mut client = ClientId::default();
    while is_open.strong_count() > 0 {
        let Ok((mut socket, _)) = listener.accept() else {
            thread::sleep(ACCEPT_INTERVAL);
            continue;
        };
        // This thread holds the gate once, and so does each client's.
        let client_count = Arc::strong_count(&gate) - 1;
        if client_count >= MAX_CLIENTS {
            _ = socket.write(b"HTTP/1.1 503 Too Many Clients\r\nContent-Length: 0\r\n\r\n");
            continue;
        }
        let gate = gate.clone();
        let events = events.clone();
        // If no thread can be started the socket is dropped, which is all the answer that the client gets.
        _ = thread::Builder::new().spawn(move || serve_client(socket, client, &gate, &events));
        client = client.next();
    }
}
