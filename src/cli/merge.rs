//! `cobotwin merge`.

use std::path::PathBuf;

use super::exit::Exit;
use super::folder::{self, ReplaysAndReports};
use super::options::Strict;
use crate::base::source::{Overwrite, Result};
use crate::campaign::Merge;

/// Put the shards of a campaign together, to the results that it has unsharded
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin merge shards/1 shards/2 shards/3 --out results/all")]
pub struct Arguments {
    /// The folder of each shard, in any order
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace the results that are in the folder
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    strict: Strict,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let merge = Merge {
            shards: &self.shards,
            out: &self.out,
            overwrite: Overwrite::if_forced(self.force),
            is_strict: self.strict.is_set,
        };
        folder::announce(&merge.run(&ReplaysAndReports)?, json)
    }
}
