//! `cobotwin mutate`.

use std::path::PathBuf;

use super::campaign::{DEFAULT_RUNS, MAX_RUNS};
use super::exit::Exit;
use super::options::{Jobs, SetupOptions};
use super::print;
use crate::base::source::{Overwrite, Result, require_vacant, write_file};
use crate::campaign::{Fate, Mutation};

/// Damage the table in many small ways, and see which of them a campaign notices
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin mutate use-case --runs 200\n\nThe exit status is 1 if a mutant survives.")]
pub struct Arguments {
    #[command(flatten)]
    setup: SetupOptions,
    /// How many runs a mutant must pass to survive
    #[arg(long, default_value_t = DEFAULT_RUNS, value_parser = clap::value_parser!(u64).range(1..=MAX_RUNS))]
    runs: u64,
    #[command(flatten)]
    jobs: Jobs,
    /// Also write the result to mutants.json in this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let setup = self.setup.load()?;
        let file = self.out.map(|folder| folder.join("mutants.json"));
        let overwrite = Overwrite::if_forced(self.force);
        if let Some(file) = &file {
            require_vacant(file, overwrite)?;
        }

        let progress = print::progress(0, "mutants");
        let mutation = Mutation::run(&setup, self.setup.seed, self.runs, self.jobs.get(), |total| {
            progress.set_length(total as u64);
            progress.inc(1);
        });
        progress.finish_and_clear();
        let mutation = mutation?;

        if let Some(file) = &file {
            write_file(file, (print::to_json(&mutation) + "\n").as_bytes(), overwrite)?;
        }
        let left_out = self.runs - mutation.runs as u64;
        if left_out > 0 {
            print::warning(format_args!("the table itself fails {left_out} of the runs, and those were left out"));
        }
        if json {
            print::json(&mutation)?;
        } else {
            print::text(text(&mutation))?;
        }
        Ok(Exit::held_if(mutation.survived == 0))
    }
}

fn text(mutation: &Mutation) -> String {
    let Mutation { mutants, killed, equivalent, runs, results, .. } = mutation;
    let mut text = String::new();
    for survivor in results.iter().filter(|mutant| mutant.fate == Fate::Survived) {
        let remark = if survivor.row_fired { "" } else { "; the row never fires in these runs" };
        text += &format!("Survived: row {}, {}: {}{remark}\n", survivor.row, survivor.event, survivor.change);
    }
    text + &format!(
        "{killed} of {mutants} mutants killed in {runs} runs. {equivalent} more are equivalent to the table."
    )
}
