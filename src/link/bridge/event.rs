//! What the clients' threads tell the thread that runs the twin.

use std::time::Instant;

use super::outbox::Outbox;
use super::protocol::Request;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClientId(u64);

impl ClientId {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

pub struct Event {
    pub client: ClientId,
    /// When the client's thread saw it, which may be well before the twin's thread does.
    pub wall_time: Instant,
    pub kind: EventKind,
}

pub enum EventKind {
    Joined(Outbox),
    Asked(Request),
    Left,
}
