//! A cell's fields as points, for a scanner's own software. All lengths are in millimetres.
//!
//! The names of scanners, fields and sets are plain words, so they need no quoting.

use std::f64::consts::{PI, TAU};
use std::fmt::{Display, Write};
use std::path::Path;

use glam::DVec2;

use crate::base::source::{Error, Result, has_extension};
use crate::cell::{Cell, Fan, Outline};

/// Of the polygon round a circular field.
const CORNERS_OF_A_CIRCLE: u16 = 120;
/// Of the line that shows which way a scanner faces, in metres.
const POINTER: f64 = 0.2;

#[derive(Clone, Copy)]
pub enum FieldFormat {
    Csv,
    Dxf,
}

/// One field in one set.
struct Field<'a> {
    scanner: &'a str,
    fan: &'a Fan,
    name: &'a str,
    set: &'a str,
    /// In the cell's frame, in metres.
    corners: Vec<DVec2>,
}

impl FieldFormat {
    pub fn of(path: &Path) -> Result<Self> {
        if has_extension(path, "csv") {
            Ok(Self::Csv)
        } else if has_extension(path, "dxf") {
            Ok(Self::Dxf)
        } else {
            Err(Error::new(format!("{}: fields are written to a `.csv` or a `.dxf` file", path.display())))
        }
    }

    pub fn text(self, cell: &Cell) -> String {
        match self {
            Self::Csv => csv(cell),
            Self::Dxf => dxf(cell),
        }
    }
}

fn fields_of(cell: &Cell) -> Vec<Field<'_>> {
    let mut fields = Vec::new();
    for (index, fan) in cell.fans() {
        let scanner = &cell.safeguards[index];
        let sets = scanner.command.as_ref().map_or(vec!["usual"], |command| command.values.values());
        for field in &fan.fields {
            for (set, outline) in sets.iter().zip(&field.outlines) {
                fields.push(Field {
                    scanner: &scanner.name,
                    fan,
                    name: &field.name,
                    set,
                    corners: corners_of(outline, fan),
                });
            }
        }
    }
    fields
}

fn corners_of(outline: &Outline, fan: &Fan) -> Vec<DVec2> {
    let count = f64::from(CORNERS_OF_A_CIRCLE);
    match outline {
        Outline::Polygon(corners) => corners.clone(),
        Outline::Circle(radius) => {
            let to_a_corner = (radius / (PI / count).cos()).min(fan.range);
            let corner =
                |number: u16| fan.origin.truncate() + DVec2::from_angle(TAU * f64::from(number) / count) * to_a_corner;
            (0..CORNERS_OF_A_CIRCLE).map(corner).collect()
        }
    }
}

fn millimetres(point: DVec2) -> [i32; 2] {
    (point * 1e3).round().as_ivec2().to_array()
}

/// In the scanner's own frame, x points the way that it faces.
fn csv(cell: &Cell) -> String {
    let mut text = "scanner,field,set,corner,x_mm,y_mm,cell_x_mm,cell_y_mm\n".to_owned();
    for Field { scanner, fan, name, set, corners } in fields_of(cell) {
        for (number, corner) in (1..).zip(corners) {
            let [x, y] = millimetres(DVec2::from_angle(-fan.facing).rotate(corner - fan.origin.truncate()));
            let [cell_x, cell_y] = millimetres(corner);
            _ = writeln!(text, "{scanner},{name},{set},{number},{x},{y},{cell_x},{cell_y}");
        }
    }
    text
}

/// Release 12, which every CAD program reads. Each field is a closed polyline on a layer of its own, in the cell's frame.
fn dxf(cell: &Cell) -> String {
    let mut dxf = Dxf(String::new());
    dxf.put(0, "SECTION")
        .put(2, "HEADER")
        .put(9, "$ACADVER")
        .put(1, "AC1009")
        .put(9, "$INSUNITS")
        .put(70, 4)
        .put(0, "ENDSEC");
    dxf.put(0, "SECTION").put(2, "ENTITIES");
    for (index, fan) in cell.fans() {
        let at = fan.origin.truncate();
        dxf.put(0, "LINE")
            .put(8, &cell.safeguards[index].name)
            .point(10, at)
            .point(11, at + DVec2::from_angle(fan.facing) * POINTER);
    }
    for Field { scanner, name, set, corners, .. } in fields_of(cell) {
        let layer = format!("{scanner}-{name}-{set}");
        // 66 says that vertices follow, and 70 that the line is closed.
        dxf.put(0, "POLYLINE").put(8, &layer).put(66, 1).point(10, DVec2::ZERO).put(70, 1);
        for corner in corners {
            dxf.put(0, "VERTEX").put(8, &layer).point(10, corner);
        }
        dxf.put(0, "SEQEND").put(8, &layer);
    }
    dxf.put(0, "ENDSEC").put(0, "EOF");
    dxf.0
}

/// Pairs of lines: a group's code, and its value.
struct Dxf(String);

impl Dxf {
    fn put(&mut self, code: u16, value: impl Display) -> &mut Self {
        _ = write!(self.0, "{code:>3}\r\n{value}\r\n");
        self
    }

    fn point(&mut self, code_of_x: u16, point: DVec2) -> &mut Self {
        let [x, y] = millimetres(point);
        self.put(code_of_x, x).put(code_of_x + 10, y).put(code_of_x + 20, 0)
    }
}
