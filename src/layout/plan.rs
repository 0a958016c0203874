//! A cell seen from above. Shapes differ in their lines as well as their colours, so that the plan prints in grey.

use std::f64::consts::TAU;

use glam::DVec2;

use super::assessment::Assessment;
use super::floor;
use super::grid::Grid;
use super::hazard::Hazard;
use super::polygon::{from_above, simplify};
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
            bounds: floor::bounds(cell, &hazards),
            fields: Vec::new(),
            hazards: Vec::new(),
            lines: Vec::new(),
            devices: Vec::new(),
            fixtures: cell.fixtures.clone(),
        };
        for (index, hazard) in hazards.iter().enumerate() {
            let style = if index < cell.robots.len() { SWEEP } else { MACHINE_HAZARD };
            plan.hazards.push(Figure { name: hazard.name.clone(), lines: hazard_outlines(hazard), style });
        }
        for safeguard in &cell.safeguards {
            plan.add_safeguard(safeguard);
        }
        plan
    }

    fn add_safeguard(&mut self, Safeguard { name, noun, cover, button, .. }: &Safeguard) {
        let described = format!("{name} ({noun})");
        if let Some(at) = button.map(|button| button.at) {
            self.bounds = self.bounds.union(&Block { min: at.as_vec3(), max: at.as_vec3() });
            self.devices.push(Device { name: described.clone(), at: at.truncate(), style: BUTTON });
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
        let fields = self.fields.iter().flat_map(|field| field.lines.iter().flatten().copied());
        let points: Line = added.chain(fields).collect();
        let min = points.iter().copied().fold(from_above(self.bounds.min), DVec2::min);
        let max = points.iter().copied().fold(from_above(self.bounds.max), DVec2::max);
        let mut sheet = Sheet::new(min, max);

        self.draw_cell(&mut sheet);
        if let Some(assessment) = assessment {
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
            sheet.explain_symbol("m5 0 8-8 8 8-8 8z", *style, name);
        }
        for (index, Fixture { name, .. }) in self.fixtures.iter().enumerate() {
            sheet.explain_key(&(index + 1).to_string(), name);
        }
    }
}

fn draw_assessment(sheet: &mut Sheet, assessment: &Assessment) {
    sheet.draw(&[assessment.blind.outlines(), assessment.blind.hatching(2)].concat(), BLIND);
    let hatched = "m0-5h26v10h-26zm0 10 10-10m-2 10 10-10m-2 10 10-10";
    sheet.explain_symbol(hatched, BLIND, &format!("blind floor: {:.2} m²", assessment.blind_area));
    sheet.explain_line(DISTANCE, "shortest distance");
    for (index, row) in assessment.rows.iter().enumerate() {
        let key = letter(b'A', index);
        if let Some(gap) = row.gap {
            sheet.draw(&[vec![gap.from, gap.to]], DISTANCE);
            // Beside a short line, which the key would hide.
            let aside = if gap.length < 40.0 * sheet.pixel() { 11.0 * sheet.pixel() } else { 0.0 };
            sheet.label(gap.from.midpoint(gap.to) + (gap.to - gap.from).normalize_or_zero().perp() * aside, &key);
        }
        sheet.explain_key(&key, &format!("{} to {}", row.safeguard, row.hazard));
        let verdict = if row.met { "met" } else { "FALLS SHORT" };
        sheet.explain(&format!("{:.2} m, needs {:.2} m: {verdict}", row.actual, row.required));
    }
}

/// The key of the item at `index`: the alphabet from `first`, and then again with a count.
fn letter(first: u8, index: usize) -> String {
    let letter = char::from(first + (index % 26) as u8);
    if index < 26 { letter.into() } else { format!("{letter}{}", index / 26) }
}

fn hazard_outlines(hazard: &Hazard) -> Vec<Line> {
    if let [disc] = hazard.shapes[..]
        && disc.a == disc.b
    {
        let on_rim = |corner: u8| DVec2::from_angle(f64::from(corner % 32) * TAU / 32.0) * f64::from(disc.radius);
        return vec![(0..=32).map(|corner| from_above(disc.a) + on_rim(corner)).collect()];
    }
    let bounds = hazard.bounds();
    let mut covered = Grid::covering(from_above(bounds.min), from_above(bounds.max), 0.02).mask(|_| false);
    hazard.shapes.iter().for_each(|shape| covered.paint(shape));
    covered.outlines()
}
