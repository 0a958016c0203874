//! CDR, the encoding of ROS 2 messages: each number is aligned to its size, counted from after a four-byte header.

mod decoder;
mod encoder;
#[cfg(test)]
mod tests;

pub use decoder::decode;
pub use encoder::encode;
