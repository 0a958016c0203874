//! The twin behind the rosbridge v2 protocol. Start with `event_loop.rs`.
//!
//! Each client has a thread that reads and parses, and one that writes. The thread that runs the twin only ever
//! takes from one bounded queue and offers to others, so no client can hold up a tick.

mod clients;
mod connection;
mod event;
mod event_loop;
mod gate;
mod options;
mod outbox;
mod protocol;
mod rosapi;
mod served_run;
mod server;
mod session;
mod shadow;

#[cfg(any(test, fuzzing))]
pub use event_loop::rehearse;
pub use event_loop::serve;
pub use gate::Gate;
pub use options::{Options, Part};
pub use served_run::ShadowSummary;
pub use server::Server;
