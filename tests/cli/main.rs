//! The binary, used as a person would use it.
//!
//! A test makes a `WorkDir`, runs command lines in it, and states the exit status that each must have: 0 if all held,
//! 1 if something failed, 2 for bad input. `support` has the helpers.

mod campaign;
mod caveats;
mod cells;
mod check;
mod export;
mod faults;
mod formats;
mod import;
mod layers;
mod layout;
mod manual;
mod monitor;
mod palletiser;
mod peers;
mod people;
mod product;
mod programs;
mod recording;
#[cfg(feature = "viewer")]
mod render;
mod report;
mod risk;
mod robot;
mod safeguards;
mod seal;
mod search;
mod serve;
mod shards;
mod shipped_cells;
mod stops;
mod support;
mod synth;
#[cfg(all(feature = "viewer", target_os = "linux"))]
mod window;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use support::*;
