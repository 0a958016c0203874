//! Named channels between actors. A message goes out only when a value changes, and every subscriber gets
//! all messages in the order in which they were sent, unless a fault loses or delays them. A tap gets them regardless.

mod interference;
mod lines;
mod message;

pub use interference::Disturbance;
pub use lines::{Bus, Inbox};
pub use message::{Change, Message};
