//! Serves one run: takes the clients' events and the twin's ticks in the order of their times.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::event::Event;
use super::options::Options;
use super::served_run::ServedRun;
use super::server::Server;
use super::session::Session;
use crate::base::source::Result;
use crate::twin::{Case, Setup};

/// How often a session that waits looks for an interruption or a silent controller.
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// How long the clients get to take their last messages.
const CLOSING_TIME: Duration = Duration::from_secs(2);

/// Returns when the run is over, stopped or interrupted. It is an error if a shadow has not started by then.
pub fn serve(
    server: &Server,
    setup: &Arc<Setup>,
    case: Case,
    options: Options,
    is_interrupted: impl Fn() -> bool,
) -> Result<ServedRun> {
    let _span = tracing::info_span!("serve", part = ?options.part, lock_step = options.is_lock_step).entered();
    let mut session = Session::new(setup, case, options);
    session.announce_changes();

    // An event waits here if a tick that is late must come before it.
    let mut waiting: Option<Event> = None;
    while !session.is_over() && !is_interrupted() {
        let tick_time = session.next_tick_time();
        if waiting.is_none() {
            let deadline = tick_time.unwrap_or_else(|| Instant::now() + POLL_INTERVAL);
            waiting = server.next_event(deadline);
        }
        let comes_before_tick = |event: &mut Event| tick_time.is_none_or(|tick_time| event.wall_time <= tick_time);
        if let Some(event) = waiting.take_if(comes_before_tick) {
            session.watch_controller(event.wall_time);
            session.handle(event);
        } else if let Some(tick_time) = tick_time {
            session.tick(tick_time);
        } else {
            session.watch_controller(Instant::now());
        }
    }

    session.close();
    let deadline = Instant::now() + CLOSING_TIME;
    while session.has_clients() && Instant::now() < deadline {
        let Some(event) = waiting.take().or_else(|| server.next_event(deadline)) else { break };
        session.handle_after_closing(event);
    }
    session.finish()
}

/// Takes each text as a message from one client that needs no socket, and returns the log.
#[cfg(any(test, fuzzing))]
pub fn rehearse<'a>(
    setup: &Arc<Setup>,
    case: Case,
    part: super::options::Part,
    texts: impl Iterator<Item = &'a str>,
) -> Option<crate::monitor::trace::Log> {
    use super::event::{ClientId, EventKind};
    use super::outbox::Outbox;
    use super::protocol::Request;
    use crate::base::time::Time;

    let mut session = Session::new(setup, case, Options { part, is_lock_step: true, timeout: Time::MAX });
    let wall_time = Instant::now();
    let event = |kind| Event { client: ClientId::default(), wall_time, kind };
    session.handle(event(EventKind::Joined(Outbox::unconnected())));
    for text in texts {
        session.handle(event(EventKind::Asked(Request::parse(text))));
    }
    session.finish().ok().map(|run| run.log)
}
