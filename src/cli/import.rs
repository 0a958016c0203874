//! `cobotwin import`.

use std::path::PathBuf;

use super::exit::Exit;
use super::options::default_cell;
use super::print;
use crate::base::source::{FileKind, Library, Overwrite, Result, Source, write_file};
use crate::cell::Cell;
use crate::controller::{ImportOptions, Imported, Policy, import};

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
        let cell = self.load_cell()?;
        let imported = self.import_policy(&cell)?;
        // Only a table that would run is written.
        let table = cell.fit_table(imported.load()?)?;
        write_file(&self.out, imported.table.as_bytes(), Overwrite::if_forced(self.force))?;
        self.announce(&imported, table.rows.len(), json)?;
        Ok(Exit::Held)
    }

    fn load_cell(&self) -> Result<Cell> {
        let Some(name) = &self.cell else { return default_cell() };
        let mut library = Library::default();
        let file = library.open(FileKind::Cell, name)?;
        Cell::load(&file, &mut library)
    }

    fn import_policy(&self, cell: &Cell) -> Result<Imported> {
        let transitions = Source::read_data(&self.policy)?;
        let states = Source::read_data(&self.policy.with_extension("sta"))?;
        let label_path = self.policy.with_extension("lab");
        let labels = if label_path.exists() { Some(Source::read_data(&label_path)?) } else { None };
        let policy = Policy::parse(&transitions, &states, labels.as_ref())?;

        let name = self.policy.file_stem().unwrap_or_default().to_string_lossy();
        let phases: Vec<_> = self.phases.iter().map(|phase| phase.trim().to_owned()).collect();
        let ports = cell.signals.ports();
        import(&policy, &ImportOptions { name: &name, phases: &phases, action_prefixes: &self.actions, ports: &ports })
    }

    fn announce(&self, imported: &Imported, rows: usize, json: bool) -> Result<()> {
        let Imported { states, observations, envelope, ties, hidden, .. } = imported;
        if json {
            return print::json(&serde_json::json!({
                "states": states,
                "observations": observations,
                "envelope": envelope,
                "ties": ties,
                "rows": rows,
                "hidden": hidden,
            }));
        }
        print::text(format_args!(
            "{states} states give an envelope of {envelope} observations. \
             The controller has a turn in {observations}, and a choice of steps in {ties}.\n\
             Not observed: {}\n\
             Table of {rows} rows: {}",
            hidden.join(", "),
            self.out.display(),
        ))
    }
}
