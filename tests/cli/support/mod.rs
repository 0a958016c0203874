//! What the tests share.

mod assertions;
mod json;
mod process;
pub mod server;
mod trial;
mod work_dir;

pub use assertions::*;
pub use json::*;
pub use process::*;
pub use trial::*;
pub use work_dir::*;
