//! `cobotwin layout`.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use serde::Serialize;

use super::exit::Exit;
use super::print;
use crate::base::source::{Error, FileKind, Library, Overwrite, Result, write_files};
use crate::cell::Cell;
use crate::layout::{
    Assessment, Change, FieldFormat, Fix, Plan, Survey, TrappingPoint, trapping_marks, trapping_points,
};

/// That of the default scenario.
const DEFAULT_CELL: &str = "welding-cell";

/// Check the ways to a cell's hazards against the standards' distances, or design fields that meet them
#[derive(clap::Args)]
#[command(after_help = "Example: cobotwin layout machine-tending --fix --out cell.ron --plan plan.svg")]
pub struct Arguments {
    /// A file or a built-in name [default: the cell of the use case]
    cell: Option<String>,
    /// Write a cell with the smallest fields that meet the check, and lower speeds where no field can
    #[arg(long, requires = "out")]
    fix: bool,
    /// Where to write a plan with the findings, as SVG; with --fix, the new cell
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Where to write the plan of the new cell
    #[arg(long, value_name = "PLAN.svg", requires = "fix")]
    plan: Option<PathBuf>,
    /// Where to write the scanners' fields, as points in a .csv or a .dxf file; may be repeated
    #[arg(long, value_name = "FILE")]
    fields: Vec<PathBuf>,
    /// Replace the files if they exist
    #[arg(long)]
    force: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    cell: &'a str,
    met: bool,
    #[serde(flatten)]
    assessment: &'a Assessment,
    trapping_points: &'a [TrappingPoint],
    #[serde(flatten)]
    fixed: Option<Fixed<'a>>,
}

#[derive(Serialize)]
struct Fixed<'a> {
    changes: &'a [Change],
    missing: &'a [String],
}

impl Arguments {
    pub fn execute(self, json: bool) -> Result<Exit> {
        let mut library = Library::default();
        let file = library.open(FileKind::Cell, self.cell.as_deref().unwrap_or(DEFAULT_CELL))?;
        let cell = Cell::load(&file, &mut library)?;
        let formats = self.fields.iter().map(|path| FieldFormat::of(path)).collect::<Result<Vec<_>>>()?;
        let overwrite = Overwrite::if_forced(self.force);

        let mut files = Vec::new();
        let mut fix = None;
        if let Some(out) = self.out.as_ref().filter(|_| self.fix) {
            let made = fix.insert(Fix::of(&cell, &file, &library)?);
            let folder = out.with_file_name("");
            fs::create_dir_all(&folder)
                .map_err(|cause| Error::new(format!("{} cannot be made: {cause}", folder.display())))?;
            files.push((out.clone(), made.text_for(out)));
        }
        let (cell, assessment) = match &fix {
            Some(fix) => (&fix.cell, &fix.assessment),
            None => (&cell, &Assessment::of(&cell, &Survey::of(&cell))),
        };
        let traps = trapping_points(cell);
        if let Some(path) = if self.fix { &self.plan } else { &self.out } {
            files.push((path.clone(), Plan::new(cell).svg(Some(assessment), &[], &trapping_marks(&traps)) + "\n"));
        }
        files.extend(self.fields.iter().zip(formats).map(|(path, format)| (path.clone(), format.text(cell))));
        write_files(&files, overwrite)?;

        if json {
            let fixed = fix.as_ref().map(|fix| Fixed { changes: &fix.changes, missing: &fix.missing });
            print::json(&Report {
                cell: &cell.name,
                met: assessment.is_met(),
                assessment,
                trapping_points: &traps,
                fixed,
            })?;
        } else {
            let written: String = files.iter().map(|(path, _)| format!("Written: {}\n", path.display())).collect();
            let parts = [ways(assessment), trapping(&traps), fix.as_ref().map(changes).unwrap_or_default(), written];
            print::text(parts.concat() + &verdict(assessment))?;
        }
        Ok(Exit::held_if(assessment.is_met()))
    }
}

fn ways(assessment: &Assessment) -> String {
    let mut text = String::new();
    let mut add = |is_met: bool, title: String, details: [&str; 2], remedy: &Option<String>| {
        _ = writeln!(text, "{}  {title}", if is_met { "met  " } else { "SHORT" });
        for detail in details.into_iter().filter(|detail| !detail.is_empty()) {
            _ = writeln!(text, "       {detail}");
        }
        if let Some(remedy) = remedy {
            _ = writeln!(text, "       To mend it, {remedy}");
        }
    };
    for row in &assessment.rows {
        let way = if row.path.is_empty() { String::new() } else { format!(", {}", row.way) };
        let step = row.step.map_or(String::new(), |step| format!(" in step {step}"));
        let title =
            format!("{} to {}{step}{way}: {:.2} m, needs {:.2} m", row.safeguard, row.hazard, row.actual, row.required);
        add(row.met, title, [&row.formula, &row.note], &row.remedy);
    }
    for place in &assessment.standing_places {
        let [x, y] = place.at;
        let title =
            format!("standing behind {}: {:.2} m² around ({x:.2}, {y:.2})", place.behind.join("; "), place.area);
        add(place.met, title, [&place.note, ""], &place.remedy);
    }
    for note in &assessment.notes {
        _ = writeln!(text, "note   {note}");
    }
    let blind = &assessment.blind;
    _ = writeln!(
        text,
        "\nFields: {:.2} m². Blind floor: {:.2} of {:.2} m²",
        assessment.field_area, blind.blind_area, blind.floor_area
    );
    text
}

/// The worst of each move. They come first among those of their move.
fn trapping(points: &[TrappingPoint]) -> String {
    let mut text = String::new();
    for of_a_move in points.chunk_by(|a, b| (&a.robot, a.step) == (&b.robot, b.step)) {
        let TrappingPoint { robot, step, against, at: [x, y, z], gap, region, safe_speed, programmed_speed } =
            &of_a_move[0];
        let safe = if *safe_speed > 0.0 {
            format!("{safe_speed} m/s is safe for the {region}")
        } else {
            "no speed is safe".into()
        };
        let place = format!("{gap:.2} m from the {against} at ({x:.2}, {y:.2}, {z:.2})");
        _ = writeln!(text, "       {robot}, step {step} at {programmed_speed:.2} m/s: {place}; {safe}");
    }
    if text.is_empty() {
        text
    } else {
        format!("\nTrapping points, should a person be there while the arm moves:\n{text}")
    }
}

fn changes(fix: &Fix) -> String {
    let mut text = if fix.changes.is_empty() { "\nNothing was changed.\n" } else { "\nChanges:\n" }.to_owned();
    for Change { text: what, floor_area, cycle_time, .. } in &fix.changes {
        _ = writeln!(text, "       {floor_area:+6.2} m² {cycle_time:+6.2} s  {what}");
    }
    if !fix.missing.is_empty() {
        text += "\nNo field and no speed can mend the rest:\n";
    }
    for missing in &fix.missing {
        _ = writeln!(text, "       {missing}");
    }
    text
}

fn verdict(assessment: &Assessment) -> String {
    let short = assessment.remedies().count();
    let all = assessment.rows.len() + assessment.standing_places.len();
    format!("\nFalling short: {short} of {all}. The standards' figures are second-hand; this shows no conformity.")
}
