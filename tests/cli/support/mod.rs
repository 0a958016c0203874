//! What the tests share.

mod assertions;
mod json;
mod process;
pub mod server;
mod work_dir;

pub use assertions::*;
pub use json::*;
pub use process::*;
pub use work_dir::*;
