//! `cobotwin layout`.

use std::path::PathBuf;

use serde::Serialize;

use super::exit::Exit;
use super::options::default_cell;
use super::print;
use crate::base::source::{FileKind, Library, Overwrite, Result, write_file};
use crate::cell::Cell;
use crate::layout::{Assessment, Plan};

/// Check a cell's safeguard distances against ISO 13855's formulas, and find its scanners' blind spots
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin layout welding-cell --out plan.svg")]
pub struct Arguments {
    /// A file or a built-in name [default: the cell of the use case]
    cell: Option<String>,
    /// Where to write a plan of the cell with the findings
    #[arg(long, value_name = "PLAN.svg")]
    out: Option<PathBuf>,
    /// Replace the plan if it exists
    #[arg(long, requires = "out")]
    force: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    cell: &'a str,
    met: bool,
    #[serde(flatten)]
    assessment: &'a Assessment,
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let mut library = Library::default();
        let cell = match &self.cell {
            Some(cell) => Cell::load(&library.open(FileKind::Cell, cell)?, &mut library)?,
            None => default_cell()?,
        };
        let assessment = Assessment::of(&cell);
        if let Some(out) = &self.out {
            let svg = Plan::new(&cell).svg(Some(&assessment), &[], &[]) + "\n";
            write_file(out, svg.as_bytes(), Overwrite::if_forced(self.force))?;
        }
        if json {
            print::json(&Report { cell: &cell.name, met: assessment.is_met(), assessment: &assessment })?;
        } else {
            print::text(describe(&assessment))?;
            if let Some(out) = &self.out {
                print::text(format_args!("Plan: {}", out.display()))?;
            }
        }
        Ok(Exit::held_if(assessment.is_met()))
    }
}

fn describe(assessment: &Assessment) -> String {
    let Assessment { rows, floor_area, blind_area, blind_spots, .. } = assessment;
    let mut text = String::new();
    for row in rows {
        let verdict = if row.met { "met  " } else { "SHORT" };
        text += &format!(
            "{verdict}  {} to {}: {:.2} m, needs {:.2} m\n       {}\n",
            row.safeguard, row.hazard, row.actual, row.required, row.note
        );
    }
    text += &format!("\nBlind floor: {blind_area:.2} of {floor_area:.2} m²\n");
    for spot in blind_spots {
        text += &format!("       {:.3} m² around ({:.2}, {:.2})\n", spot.area, spot.at[0], spot.at[1]);
    }
    let short = rows.iter().filter(|row| !row.met).count();
    text + &format!(
        "\nDistances that fall short: {short} of {}. The standard's figures are second-hand; this shows no conformity.",
        rows.len()
    )
}
