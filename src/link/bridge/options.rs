//! How a run is served.

use crate::base::time::Time;
use crate::cell::Cell;

/// In lock-step the cell waits for its controller, so this only has to tell a slow one from a dead one.
const LOCK_STEP_TIMEOUT: Time = Time::from_nanos(10_000_000_000);

#[derive(Clone, Copy)]
pub struct Options {
    pub part: Part,
    /// Each call of the service `/step` takes a tick. Otherwise the ticks keep to the wall clock.
    pub is_lock_step: bool,
    /// How long, by the wall clock, a controller or a cell may be silent.
    pub timeout: Time,
}

/// The part that the clients play.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// They only listen.
    Audience,
    /// One of them takes the place of the table.
    Controller,
    /// They are the sensors and machines. The table answers them, and nothing is simulated: the run is a shadow.
    Cell,
}

impl Options {
    pub fn default_timeout(cell: &Cell, is_lock_step: bool) -> Time {
        if is_lock_step { LOCK_STEP_TIMEOUT } else { cell.watchdog_timeout }
    }
}
