//! A cell seen from above. Shapes differ in their lines as well as their colours, so that the plan prints in grey.

use glam::DVec2;

use super::assessment::Assessment;
use super::contours::{hatching, outlines};
use super::floor::around;
use super::footprint::Footprint;
use super::force_limiting::TrappingPoint;
use super::grid::STEP;
use super::hazard::Hazard;
use super::polygon::{from_above, in_words, simplify};
use super::sheet::Sheet;
use crate::base::geometry::Block;
use crate::base::solid::Solid;
use crate::base::svg::Style;
use crate::cell::{Cell, Cover, Fixture, Outline, Safeguard};

const FIELD: Style = Style::filled("#28c").stroke("#069");
/// By field, from the outermost.
const FIELDS: [Style; 3] = [
    FIELD.fill_opacity(0.1).dashes("9 4"),
    FIELD.fill_opacity(0.2).dashes("9 3 2 3"),
    FIELD.fill_opacity(0.3).dashes("3 3"),
];
const SWEEP: Style = Style::filled("#e80").fill_opacity(0.3).stroke("#a50").stroke_width(1.5);
const MACHINE_HAZARD: Style = Style::stroked("#c00").stroke_width(2.5).dashes("2 3");
const FIXTURE: Style = Style::filled("#888").fill_opacity(0.5).stroke("#333");
const SWITCH: Style = Style::stroked("#7a5c00").stroke_width(3.0).dashes("9 3");
const BEAMS: Style = Style::stroked("#c00").stroke_width(4.0).dashes("10 3");
const SCANNER: Style = Style::filled("#069").stroke("#fff");
const BUTTON: Style = Style::filled("#c00").stroke("#000");
const BLIND: Style = Style::stroked("#000").stroke_width(0.7);
const DISTANCE: Style = Style::stroked("#000").stroke_width(2.0);
const APPROACH: Style = Style::stroked("#000").stroke_width(1.0).dashes("4 3");
const STANDING: Style = Style::stroked("#609").stroke_width(2.0).dashes("6 3");
const MARK: Style = Style::stroked("#000").stroke_width(3.0);
const PATHS: [Style; 4] = [
    Style::stroked("#063").stroke_width(2.0),
    Style::stroked("#609").stroke_width(2.0).dashes("7 3"),
    Style::stroked("#000").stroke_width(2.0).dashes("2 2"),
    Style::stroked("#a06").stroke_width(2.0).dashes("10 3 2 3"),
];

type Line = Vec<DVec2>;

/// What is drawn of a cell, worked out once for any number of drawings.
pub struct Plan {
    title: String,
    bounds: Block,
    fields: Vec<Figure>,
    hazards: Vec<Figure>,
    lines: Vec<Figure>,
    devices: Vec<Device>,
    fixtures: Vec<Fixture>,
}

struct Figure {
    name: String,
    lines: Vec<Line>,
    style: Style<'static>,
}

/// A safeguard that stands at one point.
struct Device {
    name: String,
    at: DVec2,
    style: Style<'static>,
}

impl Plan {
    pub fn new(cell: &Cell) -> Self {
        let hazards = Hazard::all(cell);
        let mut plan = Self {
            title: format!("Plan of {}", cell.name),
            bounds: Block::around(hazards.iter().map(|hazard| hazard.bounds)).union(&cell.extent()),
            fields: Vec::new(),
            hazards: Vec::new(),
            lines: Vec::new(),
            devices: Vec::new(),
            fixtures: cell.fixtures.clone(),
        };
        for (index, hazard) in hazards.iter().enumerate() {
            let style = if index < cell.robots.len() { SWEEP } else { MACHINE_HAZARD };
            plan.hazards.push(Figure { name: hazard.name.clone(), lines: hazard_outlines(cell, hazard), style });
        }
        for safeguard in &cell.safeguards {
            plan.add_safeguard(safeguard);
        }
        plan
    }

    fn add_safeguard(&mut self, Safeguard { name, noun, cover, button, .. }: &Safeguard) {
        let described = format!("{name} ({noun})");
        if let Some(button) = button {
            self.devices.push(Device { name: described.clone(), at: button.at.truncate(), style: BUTTON });
        }
        match cover {
            Cover::Fan(fan) => {
                self.devices.push(Device { name: described, at: from_above(fan.eye()), style: SCANNER });
                for (field, style) in fan.fields.iter().zip(FIELDS.into_iter().cycle()) {
                    let size = match field.outlines[..] {
                        [Outline::Circle(radius)] => format!(": {radius} m"),
                        [_] => String::new(),
                        _ => ", in each set".to_owned(),
                    };
                    let tolerance = field.reach(fan.origin.truncate()) / 200.0;
                    let lines =
                        field.outlines.iter().map(|outline| simplify(&fan.seen_part(outline), tolerance)).collect();
                    self.fields.push(Figure { name: format!("{name}, field {}{size}", field.name), lines, style });
                }
            }
            Cover::Beams(_) => self.lines.push(Figure { name: described, lines: vec![cover.outline()], style: BEAMS }),
            Cover::Floor(_) | Cover::Doorway(_) => {
                self.lines.push(Figure { name: described, lines: vec![cover.outline()], style: SWITCH });
            }
            Cover::Nothing => {}
        }
    }

    /// One `<svg>` element. `paths` and `marks` are named, and in the cell's coordinates; the view grows to hold them.
    pub fn svg(
        &self,
        assessment: Option<&Assessment>,
        paths: &[(String, Vec<[f64; 2]>)],
        marks: &[(String, [f64; 2])],
    ) -> String {
        let finite = |point: &[f64; 2]| Some(DVec2::from(*point)).filter(|point| point.is_finite());
        let added = paths.iter().flat_map(|(_, path)| path).chain(marks.iter().map(|(_, at)| at)).filter_map(finite);
        let figures = self.fields.iter().chain(&self.lines).flat_map(|figure| figure.lines.iter().flatten().copied());
        let ways =
            assessment.iter().flat_map(|assessment| &assessment.rows).flat_map(|row| &row.path).filter_map(finite);
        let points: Line =
            added.chain(figures).chain(ways).chain(self.devices.iter().map(|device| device.at)).collect();
        let min = points.iter().copied().fold(from_above(self.bounds.min), DVec2::min);
        let max = points.iter().copied().fold(from_above(self.bounds.max), DVec2::max);
        let mut sheet = Sheet::new(min, max);

        self.draw_cell(&mut sheet);
        if let Some(assessment) = assessment {
            let built = self.fields.iter().chain(&self.lines).flat_map(|figure| figure.lines.iter().flatten().copied());
            let fixtures = self.fixtures.iter().flat_map(|fixture| &fixture.solids).flat_map(Solid::outline);
            sheet.dimension(built.chain(fixtures));
            draw_assessment(&mut sheet, assessment);
        }
        for ((name, path), style) in paths.iter().zip(PATHS.into_iter().cycle()) {
            sheet.draw(&[simplify(&path.iter().filter_map(finite).collect::<Line>(), sheet.pixel())], style);
            sheet.explain_line(style, name);
        }
        for (index, (name, at)) in marks.iter().filter_map(|(name, at)| Some((name, finite(at)?))).enumerate() {
            let key = letter(b'a', index);
            let arm = DVec2::splat(5.0 * sheet.pixel());
            sheet.label(at + 2.4 * arm, &key);
            sheet.draw(&[vec![at - arm, at + arm], vec![at - arm.perp(), at + arm.perp()]], MARK);
            sheet.explain_key(&format!("× {key}"), name);
        }
        sheet.finish(&self.title)
    }

    fn draw_cell(&self, sheet: &mut Sheet) {
        for fixture in &self.fixtures {
            sheet.draw(&fixture.solids.iter().map(Solid::outline).collect::<Vec<_>>(), FIXTURE);
        }
        for figure in self.fields.iter().chain(&self.hazards) {
            sheet.draw(&figure.lines, figure.style);
            sheet.explain_area(figure.style, &figure.name);
        }
        for figure in &self.lines {
            sheet.draw(&figure.lines, figure.style);
            sheet.explain_line(figure.style, &figure.name);
        }
        for (index, fixture) in self.fixtures.iter().enumerate() {
            sheet.label(from_above(fixture.bounds().middle()), &(index + 1).to_string());
        }
        for Device { name, at, style } in &self.devices {
            let corners = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y, DVec2::X];
            sheet.draw(&[corners.map(|corner| *at + corner * 8.0 * sheet.pixel()).to_vec()], *style);
            sheet.explain_symbol("m5 0 8-8 8 8-8 8z", *style, &format!("{name} at {}", in_words(*at)));
        }
        for (index, fixture) in self.fixtures.iter().enumerate() {
            let size = fixture.size();
            let text = format!("{}: {:.2} × {:.2} × {:.2} m", fixture.name, size.x, size.y, size.z);
            sheet.explain_key(&(index + 1).to_string(), &text);
        }
    }
}

fn draw_assessment(sheet: &mut Sheet, assessment: &Assessment) {
    let blind = &assessment.blind;
    sheet.draw(&[outlines(&blind.mask), hatching(&blind.mask, 9.0 * sheet.pixel())].concat(), BLIND);
    let hatched = "m0-5h26v10h-26zm0 10 10-10m-2 10 10-10m-2 10 10-10";
    sheet.explain_symbol(hatched, BLIND, &format!("blind floor: {:.2} m²", blind.blind_area));
    sheet.explain_line(APPROACH, "how a person comes unnoticed");
    sheet.explain_line(DISTANCE, "the distance that is measured");

    for (index, row) in assessment.rows.iter().enumerate() {
        let key = letter(b'A', index);
        sheet.draw(&[row.path.iter().copied().map(DVec2::from).collect()], APPROACH);
        sheet.draw_measure(&row.measured, DISTANCE, &key);
        let verdict = if row.met { "met" } else { "FALLS SHORT" };
        let title = format!(
            "{} to {}, {}: {:.2} m, needs {:.2} m: {verdict}",
            row.safeguard, row.hazard, row.way, row.actual, row.required
        );
        sheet.add_note(&key, &[&title, &row.formula, &row.note]);
    }
    for (index, place) in assessment.standing_places.iter().enumerate() {
        let key = letter(b'A', assessment.rows.len() + index);
        sheet.draw(&outlines(&place.floor), STANDING);
        sheet.label(place.at.into(), &key);
        let verdict = if place.met { "met" } else { "FALLS SHORT" };
        sheet.add_note(
            &key,
            &[&format!("standing behind {}, on {:.2} m²: {verdict}", place.behind.join("; "), place.area), &place.note],
        );
    }
    for note in &assessment.notes {
        sheet.add_note("", &[note]);
    }
}

/// For [`Plan::svg`]: of each robot and each thing that it can clamp against, the point that allows the least speed.
pub fn trapping_marks(points: &[TrappingPoint]) -> Vec<(String, [f64; 2])> {
    let mut worst: Vec<&TrappingPoint> = points.iter().collect();
    worst.sort_by(|a, b| {
        (&a.robot, &a.against)
            .cmp(&(&b.robot, &b.against))
            .then(a.safe_speed.total_cmp(&b.safe_speed))
            .then(a.gap.total_cmp(&b.gap))
    });
    worst.dedup_by_key(|point| (&point.robot, &point.against));
    let mark = |point: &TrappingPoint| {
        (format!("trap on the {}: {} m/s", point.against, point.safe_speed), [point.at[0], point.at[1]])
    };
    worst.into_iter().map(mark).collect()
}

/// The key of the item at `index`: the alphabet from `first`, and then again with a count.
fn letter(first: u8, index: usize) -> String {
    let letter = char::from(first + (index % 26) as u8);
    if index < 26 { letter.into() } else { format!("{letter}{}", index / 26) }
}

fn hazard_outlines(cell: &Cell, hazard: &Hazard) -> Vec<Line> {
    let causes = hazard.exposures.iter().map(|exposure| exposure.cause);
    outlines(&Footprint::of(cell, causes, around(&hazard.bounds).grown(STEP), f64::INFINITY).mask())
}
