//! `cobotwin import`.

use std::path::PathBuf;
use std::sync::Arc;

use super::subject::default_cell;
use super::{Exit, print};
use crate::controller::{ImportOptions, Policy, Table, import};
use crate::scene::Cell;
use crate::source::{FileKind, Library, Overwrite, Result, Source, write_file};
use crate::twin::Installed;

/// Turn a policy in PRISM's explicit format into a controller table
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin import workcell.tra --phases HRWp,HSp,HCp --out paper.ron")]
pub struct Arguments {
    /// The transitions (.tra), with the states (.sta) beside them, and the labels (.lab) if there are any
    policy: PathBuf,
    /// The variables that hold the factors' phases, least critical first: of several steps, the last factor's goes first
    #[arg(long, required = true, value_delimiter = ',', value_name = "A,B")]
    phases: Vec<String>,
    /// Where to write the table
    #[arg(long, value_name = "TABLE")]
    out: PathBuf,
    /// The cell whose signals the controller can use: a file or a built-in name [default: that of the use case]
    #[arg(long)]
    cell: Option<String>,
    /// The prefixes of the controller's actions
    #[arg(long, value_delimiter = ',', default_value = "si_,s_", value_name = "A,B")]
    actions: Vec<String>,
    /// Replace the table if it exists
    #[arg(long)]
    force: bool,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let mut library = Library::default();
        let mut cell = match &self.cell {
            Some(cell) => Cell::load(&library.open(FileKind::Cell, cell)?, &mut library)?,
            None => default_cell()?,
        };
        let (transitions, states) =
            (Source::read_data(&self.policy)?, Source::read_data(&self.policy.with_extension("sta"))?);
        let labels = Some(self.policy.with_extension("lab"))
            .filter(|path| path.exists())
            .as_deref()
            .map(Source::read_data)
            .transpose()?;
        let policy = Policy::parse(&transitions, &states, labels.as_ref())?;
        let name = self.policy.file_stem().unwrap_or_default().to_string_lossy();
        let phases: Vec<_> = self.phases.iter().map(|phase| phase.trim().to_owned()).collect();
        let imported = import(
            &policy,
            &ImportOptions {
                name: &name,
                phases: &phases,
                action_prefixes: &self.actions,
                ports: &cell.signals.ports(),
            },
        )?;

        // Only a table that would run is written.
        let table =
            Table::load(&Arc::new(Source::new(format!("the table from {}", transitions.name()), &imported.table)))?;
        let rows = Installed::new(table, &mut cell.signals, cell.wiring.mode.slot())?.table.rows.len();
        write_file(&self.out, imported.table.as_bytes(), Overwrite::if_forced(self.force))?;

        if json {
            print::json(&serde_json::json!({
                "states": imported.states,
                "observations": imported.observations,
                "envelope": imported.envelope,
                "ties": imported.ties,
                "rows": rows,
                "hidden": imported.hidden,
            }))?;
        } else {
            print::text(format_args!(
                "{} states give an envelope of {} observations. The controller has a turn in {}, and a choice of steps in {}.\n\
                 Not observed: {}\nTable of {rows} rows: {}",
                imported.states,
                imported.envelope,
                imported.observations,
                imported.ties,
                imported.hidden.join(", "),
                self.out.display(),
            ))?;
        }
        Ok(Exit::Held)
    }
}
