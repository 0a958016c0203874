//! Mends a cell's fields and speeds, and says what that costs and what is still missing.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

use super::fields::{Designer, with_widest_fields};
use super::needs::Plan;
use super::rewrite::{moved_to, rewritten};
use super::speeds::with_lower_speeds;
use crate::base::number::thousandths;
use crate::base::source::{Library, Opened, Result, Source};
use crate::cell::{Cell, Effect, in_current_format};
use crate::layout::assessment::Assessment;
use crate::layout::grid::area_of;
use crate::layout::survey::Survey;
use crate::layout::watch::Watch;

const LEANEST: Plan = Plan { takes_credit_for_slowing: true, hugs_fixtures: false, detour: 0.0 };
/// They are tried in this order, until one meets the check.
const PLANS: [Plan; 5] = [
    LEANEST,
    Plan { hugs_fixtures: true, ..LEANEST },
    Plan { takes_credit_for_slowing: false, hugs_fixtures: true, detour: 0.0 },
    Plan { takes_credit_for_slowing: false, hugs_fixtures: true, detour: 1.0 },
    Plan { takes_credit_for_slowing: false, hugs_fixtures: true, detour: 4.0 },
];
/// A later plan takes more floor, so it must fall short by this much less to be worth it. In metres.
const WORTH_IT: f64 = 0.1;

pub struct Fix {
    /// As it loads from the new text.
    pub cell: Cell,
    pub assessment: Assessment,
    pub changes: Vec<Change>,
    /// What no field and no speed can mend.
    pub missing: Vec<String>,
    /// The new text, where the old one was.
    file: Opened,
}

#[derive(Clone, Debug, Serialize)]
pub struct Change {
    /// `field` or `speed`.
    pub kind: &'static str,
    pub text: String,
    /// What it adds to the field, in m², and to a work cycle that nothing holds up, in seconds.
    pub floor_area: f64,
    pub cycle_time: f64,
}

impl Fix {
    /// `library` is the one through which `cell` was loaded from `file`.
    pub fn of(cell: &Cell, file: &Opened, library: &Library) -> Result<Self> {
        let _span = tracing::info_span!("fix", cell = cell.name).entered();
        let before = Survey::of(cell);
        let mended = mended(cell, &Assessment::of(cell, &before));
        let source = in_current_format(&file.source)?;
        let text = rewritten(&source, cell, &mended)?;
        let file =
            Opened { source: Arc::new(Source::new(format!("the mended {}", source.name()), text)), ..file.clone() };

        let new = Cell::load(&file, &mut library.clone())?;
        let after = Survey::of(&new);
        let assessment = Assessment::of(&new, &after);
        let mut changes = speed_changes(cell, &new);
        for (old_watch, new_watch) in before.watches.iter().zip(&after.watches) {
            changes.extend(field_changes([cell, &new], [old_watch, new_watch]));
        }
        let mut missing: Vec<String> = Vec::new();
        for remedy in assessment.remedies() {
            if !missing.iter().any(|known| known == remedy) {
                missing.push(remedy.to_owned());
            }
        }
        Ok(Self { cell: new, assessment, changes, missing, file })
    }

    /// The cell's file, for a place in a folder that exists.
    pub fn text_for(&self, path: &Path) -> String {
        moved_to(&self.file, path)
    }
}

/// It falls short by no more than the cell did.
fn mended(cell: &Cell, as_it_is: &Assessment) -> Cell {
    let slower = with_lower_speeds(cell, &Survey::of(&with_widest_fields(cell)));
    let widest = Survey::of(&with_widest_fields(&slower));
    let designer = Designer::new(&slower, &widest);
    let mut best: Option<(f64, Cell)> = None;
    for plan in PLANS {
        let design = designer.design(plan);
        let own = shortfall(&Assessment::of(&design, &widest.again(&design)));
        if own == 0.0 {
            return design;
        }
        if best.as_ref().is_none_or(|(least, _)| own < least - WORTH_IT) {
            best = Some((own, design));
        }
    }
    best.filter(|(least, _)| *least <= shortfall(as_it_is)).map_or(slower.clone(), |(_, design)| design)
}

/// In metres: that of each hazard's worst way, and one for each place where standing is unsafe.
fn shortfall(assessment: &Assessment) -> f64 {
    let by_hazard = assessment.rows.chunk_by(|a, b| a.hazard == b.hazard);
    let of_ways: f64 = by_hazard.map(|rows| rows.iter().map(|row| -row.margin()).fold(0.0, f64::max)).sum();
    of_ways + assessment.standing_places.iter().filter(|place| !place.met).count() as f64
}

fn speed_changes(old: &Cell, new: &Cell) -> Vec<Change> {
    let mut changes = Vec::new();
    for (old, new) in old.robots.iter().zip(&new.robots) {
        for step in 0..old.program.steps.len() {
            let (Some(fast), Some(slow)) = (old.program.motion(step), new.program.motion(step)) else { continue };
            if slow.programmed_speed != fast.programmed_speed {
                let speeds = format!("{} m/s in the place of {}", slow.programmed_speed, fast.programmed_speed);
                let text = format!("`{}` makes step {} at {speeds}", old.name, step + 1);
                changes.push(Change {
                    kind: "speed",
                    text,
                    floor_area: 0.0,
                    cycle_time: thousandths(slow.duration() - fast.duration()),
                });
            }
        }
    }
    changes
}

/// Each pair is before and after.
fn field_changes(cells: [&Cell; 2], watches: [&Watch; 2]) -> Vec<Change> {
    let duty = &watches[0].duty;
    let fans = cells.map(|cell| cell.safeguards[duty.safeguard].cover.fan());
    let ([Some(old), Some(new)], Some(field)) = (fans, duty.field) else { return Vec::new() };
    let mut changes = Vec::new();
    for (set, outline) in new.fields[field].outlines.iter().enumerate() {
        if *outline == old.fields[field].outlines[set] {
            continue;
        }
        let [before, after] = watches.map(|watch| area_of(watch.squares_in(1 << set).count()));
        let mut text = format!("`{}` takes {after:.2} m² in the place of {before:.2}", watches[0].name);
        if let Some(command) = &cells[0].safeguards[duty.safeguard].command {
            text += &format!(", in the set `{}`", command.values.values()[set]);
        }
        let has_a_twin = new.fields.iter().filter(|other| other.outlines[set] == *outline).count() > 1;
        if has_a_twin && matches!(duty.effect, Effect::Slow(_)) {
            text += ". Slowing there shortens no stop, so it now lies on the field that stops";
        }
        changes.push(Change { kind: "field", text, floor_area: thousandths(after - before), cycle_time: 0.0 });
    }
    changes
}
