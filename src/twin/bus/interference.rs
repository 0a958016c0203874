//! What befalls a channel's messages on their way to the actors: loss and delay.

use std::collections::VecDeque;
use std::ops::Range;

use rand::RngExt;

use super::message::Message;
use crate::base::random::Stream;
use crate::base::time::Time;

pub enum Disturbance {
    Loss { share: f64, draws: Box<Stream> },
    Delay(Time),
}

#[derive(Default)]
pub struct Interference {
    /// Each acts on the messages that are sent in its window.
    pub disturbances: Vec<(Range<Time>, Disturbance)>,
    /// Messages under way, each with the time at which it is due.
    delayed: VecDeque<(Time, Message)>,
}

impl Interference {
    /// Whether `message` arrives at once. If not, it is lost or kept for [`arrival`](Self::arrival).
    pub fn lets_pass(&mut self, message: Message) -> bool {
        let mut is_lost = false;
        let mut due = message.time;
        for (_, disturbance) in self.disturbances.iter_mut().filter(|(window, _)| window.contains(&message.time)) {
            match disturbance {
                Disturbance::Loss { share, draws } => is_lost |= draws.random::<f64>() < *share,
                Disturbance::Delay(by) => due = due + *by,
            }
        }
        // No message overtakes another on its channel, or a stale value would be the last word.
        let must_wait = due > message.time || !self.delayed.is_empty();
        if must_wait && !is_lost {
            self.delayed.push_back((due, message));
        }
        !must_wait && !is_lost
    }

    /// The next delayed message that is due. It comes alone, whatever it was sent with.
    pub fn arrival(&mut self, now: Time) -> Option<Message> {
        let (_, message) = self.delayed.pop_front_if(|(due, _)| *due <= now)?;
        Some(Message { time: now, continues: false, ..message })
    }
}
