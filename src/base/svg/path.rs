//! The outline of a `<path>`, and the way that coordinates are written.

use std::fmt;

use glam::DVec2;

use crate::base::source::escape_xml;

/// The moves of a pen, as they can stand in an attribute.
#[derive(Clone, Debug, Default)]
pub struct PathData(String);

impl PathData {
    pub fn starting_at(point: DVec2) -> Self {
        Self::default().move_to(point)
    }

    /// Lifts the pen, and sets it down at `point`.
    pub fn move_to(self, point: DVec2) -> Self {
        self.command("M", point)
    }

    /// Sets the pen down at the first point, and draws straight lines through the others.
    pub fn polyline(mut self, points: impl IntoIterator<Item = DVec2>) -> Self {
        for (index, point) in points.into_iter().enumerate() {
            // A point that follows a move with no command of its own ends a line.
            self = self.command(if index == 0 { "M" } else { " " }, point);
        }
        self
    }

    /// A negative length goes to the left.
    pub fn right(mut self, length: f64) -> Self {
        self.0 += &format!("h{}", pixels(length));
        self
    }

    /// A negative length goes up.
    pub fn down(mut self, length: f64) -> Self {
        self.0 += &format!("v{}", pixels(length));
        self
    }

    /// A cubic Bézier curve.
    pub fn curve_to(self, controls: [DVec2; 2], end: DVec2) -> Self {
        self.command("C", controls[0]).command(" ", controls[1]).command(" ", end)
    }

    /// Draws a line back to where the pen was set down.
    pub fn close(mut self) -> Self {
        self.0.push('z');
        self
    }

    /// Goes on with moves in SVG's own notation, such as `h26v10`.
    pub fn then(mut self, moves: &str) -> Self {
        self.0 += &escape_xml(moves);
        self
    }

    fn command(mut self, command: &str, point: DVec2) -> Self {
        self.0 += &format!("{command}{} {}", pixels(point.x), pixels(point.y));
        self
    }
}

impl fmt::Display for PathData {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A coordinate or a length, to a tenth of a pixel. More would only make the files larger.
pub(super) fn pixels(value: f64) -> String {
    let mut text = format!("{value:.1}");
    if text.ends_with(".0") {
        text.truncate(text.len() - ".0".len());
    }
    text
}
