//! A small histogram, with its range written under it.

use glam::{DVec2, dvec2};

use crate::base::svg::{Anchor, Element, PathData, Style};

const SIZE: DVec2 = dvec2(200.0, 74.0);
/// How far down the bars stand, and the text.
const FLOOR: f64 = 58.0;
const TEXT_BASELINE: f64 = 71.0;
const TALLEST_BAR: f64 = 56.0;
/// A count of one among many must still show.
const SHORTEST_BAR: f64 = 1.5;
const GAP_BETWEEN_BARS: f64 = 1.0;

const BARS: Style = Style::filled("#3d6db5");
const AXIS: Style = Style::stroked("#454c59");

pub struct Histogram<'a> {
    /// By bin. The bins are equally wide, and reach from `min` to `max`.
    pub counts: &'a [u64],
    pub min: f64,
    pub max: f64,
}

impl Histogram<'_> {
    pub fn draw(&self) -> Element {
        let axis = PathData::starting_at(dvec2(0.0, FLOOR + 0.5)).right(SIZE.x);
        Element::svg(SIZE).attribute("role", "img").font_size(11.0).children([
            Element::path(self.bars()).style(BARS),
            Element::path(axis).style(AXIS),
            Element::text(dvec2(0.0, TEXT_BASELINE), &self.min.to_string()),
            Element::text(dvec2(SIZE.x, TEXT_BASELINE), &self.max.to_string()).anchor(Anchor::End),
        ])
    }

    fn bars(&self) -> PathData {
        let greatest = self.counts.iter().copied().max().unwrap_or(1) as f64;
        let bin_width = SIZE.x / self.counts.len() as f64;
        let mut bars = PathData::default();
        for (bin, &count) in self.counts.iter().enumerate() {
            if count == 0 {
                continue;
            }
            let height = (count as f64 / greatest * TALLEST_BAR).max(SHORTEST_BAR);
            let foot = dvec2(bin as f64 * bin_width, FLOOR);
            bars = bars.move_to(foot).down(-height).right(bin_width - GAP_BETWEEN_BARS).down(height).close();
        }
        bars
    }
}
