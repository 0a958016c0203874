//! A sheet with a map on the left, its legend on the right, and notes below.

use glam::{DVec2, dvec2};

use crate::base::svg::{Anchor, Element, PathData, Style};

/// The longer side of the map, and the room around it, in pixels.
const MAP_SIZE: f64 = 520.0;
const MARGIN: f64 = 30.0;
const LEGEND_WIDTH: f64 = 370.0;
const LINE_HEIGHT: f64 = 17.0;
/// About as many characters as fit beside a sample in the legend.
const LINE_LENGTH: usize = 52;
/// Of a character in a note, on average and with some to spare, in pixels.
const CHARACTER_WIDTH: f64 = 6.6;
const THIN: Style = Style::stroked("#000");
/// Of the white disc behind a key on the map.
const KEY_RADIUS: f64 = 7.0;
/// Where a key may stand, from the point that it is for, in pixels. The first is the best.
const KEY_OFFSETS: [DVec2; 9] = [
    dvec2(0.0, 0.0),
    dvec2(15.0, 0.0),
    dvec2(-15.0, 0.0),
    dvec2(0.0, 15.0),
    dvec2(0.0, -15.0),
    dvec2(15.0, 15.0),
    dvec2(-15.0, 15.0),
    dvec2(15.0, -15.0),
    dvec2(-15.0, -15.0),
];

/// Points are given in the cell's coordinates. A `style` is SVG attributes, written out.
pub struct Sheet {
    /// The map's top left corner, in the cell.
    corner: DVec2,
    pixels_per_metre: f64,
    /// With its margins.
    map_size: DVec2,
    shapes: Vec<Element>,
    /// Those on the map and those in the legend. They are drawn over the shapes.
    keys: Vec<Element>,
    /// Of the keys on the map.
    key_positions: Vec<DVec2>,
    legend: Vec<Element>,
    /// The baseline of the legend's last line.
    legend_bottom: f64,
    notes: Vec<NoteLine>,
}

struct NoteLine {
    /// Only the first line of a note has one.
    key: String,
    text: String,
}

impl Sheet {
    /// For the part of a cell from `min` to `max`.
    pub fn new(min: DVec2, max: DVec2) -> Self {
        let pixels_per_metre = MAP_SIZE / (max - min).max_element();
        Self {
            corner: dvec2(min.x, max.y),
            pixels_per_metre,
            map_size: ((max - min) * pixels_per_metre + 2.0 * MARGIN).round(),
            shapes: Vec::new(),
            keys: Vec::new(),
            key_positions: Vec::new(),
            legend: Vec::new(),
            legend_bottom: MARGIN,
            notes: Vec::new(),
        }
    }

    /// The size of a pixel, in metres.
    pub fn pixel(&self) -> f64 {
        self.pixels_per_metre.recip()
    }

    /// Draws lines as one path. A line that ends where it starts is closed.
    pub fn draw(&mut self, lines: &[Vec<DVec2>], style: Style) {
        let mut data = PathData::default();
        for line in lines {
            data = data.polyline(line.iter().map(|point| self.position_of(*point)));
            if line.len() > 2 && line.first() == line.last() {
                data = data.close();
            }
        }
        self.shapes.push(Element::path(data).style(style));
    }

    /// Writes a short key beside a point, clear of the other keys if there is room.
    pub fn label(&mut self, point: DVec2, key: &str) {
        let best = self.position_of(point);
        let is_clear =
            |position: &DVec2| self.key_positions.iter().all(|other| other.distance(*position) >= 2.0 * KEY_RADIUS);
        let position = KEY_OFFSETS.iter().map(|offset| best + *offset).find(is_clear).unwrap_or(best);
        self.key_positions.push(position);
        self.shapes.push(Element::circle(position, KEY_RADIUS).style(Style::filled("#fff")));
        self.keys.push(Element::text(position + dvec2(0.0, 4.0), key));
    }

    /// Draws a line with a tick at each end, and its key near its start.
    pub fn draw_measure(&mut self, line: &[DVec2], style: Style, key: &str) {
        let (Some(start), Some(end)) = (line.first(), line.last()) else { return };
        let along = (*line.get(1).unwrap_or(end) - *start).normalize_or(DVec2::X) * self.pixel();
        let tick = |at: DVec2| vec![at - along.perp() * 4.0, at + along.perp() * 4.0];
        self.draw(&[line.to_vec(), tick(*start), tick(*end)], style);
        self.label(*start - along * (KEY_RADIUS + 3.0), key);
    }

    /// Gives the width and the depth of all the `points`, in the margins above the map and to its left.
    pub fn dimension(&mut self, points: impl Iterator<Item = DVec2>) {
        let (min, max) = points.fold((DVec2::MAX, DVec2::MIN), |(min, max), point| (min.min(point), max.max(point)));
        if min.cmpgt(max).any() {
            return;
        }
        let top_left = self.position_of(min.with_y(max.y));
        let size = self.position_of(max.with_y(min.y)) - top_left;
        let line = MARGIN - 10.0;
        let across = PathData::starting_at(dvec2(top_left.x, line + 5.0)).down(-5.0).right(size.x).down(5.0);
        let down = PathData::starting_at(dvec2(line + 5.0, top_left.y)).right(-5.0).down(size.y).right(5.0);
        self.shapes.extend([across, down].map(|data| Element::path(data).style(THIN)));
        let middle = (top_left + size / 2.0).round();
        let span = |name: &str, from: f64, to: f64| format!("{:.2} m: {name} from {from:.2} to {to:.2}", to - from);
        self.keys.push(Element::text(middle.with_y(line - 4.0), &span("x", min.x, max.x)));
        self.keys.push(Element::vertical_text(middle.with_x(line - 4.0), &span("y", min.y, max.y)));
    }

    /// Adds paragraphs below the map, under one key.
    pub fn add_note(&mut self, key: &str, paragraphs: &[&str]) {
        let line_length = ((self.map_size.x + LEGEND_WIDTH - 2.0 * MARGIN) / CHARACTER_WIDTH) as usize;
        let mut key = key.to_owned();
        for paragraph in paragraphs {
            let mut lines: Vec<String> = Vec::new();
            for word in paragraph.split_whitespace() {
                match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < line_length) {
                    Some(line) => *line += &format!(" {word}"),
                    None => lines.push(word.to_owned()),
                }
            }
            self.notes.extend(lines.into_iter().map(|text| NoteLine { key: std::mem::take(&mut key), text }));
        }
    }

    /// Adds a line to the legend, after a sample of an area in `style`.
    pub fn explain_area(&mut self, style: Style, text: &str) {
        self.explain_symbol("m0-5h26v10h-26z", style, text);
    }

    pub fn explain_line(&mut self, style: Style, text: &str) {
        self.explain_symbol("h26", style, text);
    }

    /// `symbol` is path data, from the middle of the left side of the sample.
    pub fn explain_symbol(&mut self, symbol: &str, style: Style, text: &str) {
        let start = self.next_legend_line() - dvec2(0.0, 4.0);
        self.shapes.push(Element::path(PathData::starting_at(start).then(symbol)).style(style));
        self.explain(text);
    }

    pub fn explain_key(&mut self, key: &str, text: &str) {
        self.keys.push(Element::text(self.next_legend_line() + dvec2(13.0, 0.0), key));
        self.explain(text);
    }

    /// Adds a line to the legend, and cuts it short if it doesn't fit.
    fn explain(&mut self, text: &str) {
        let mut shown: String = text.chars().take(LINE_LENGTH).collect();
        if shown.len() < text.len() {
            shown.pop();
            shown.push('…');
        }
        self.legend.push(Element::text(self.next_legend_line() + dvec2(34.0, 0.0), &shown));
        self.legend_bottom += LINE_HEIGHT;
    }

    /// One `<svg>` element.
    pub fn finish(mut self, title: &str) -> String {
        let scale_baseline = self.map_size.y + 14.0;
        self.draw_scale(scale_baseline);
        let mut baseline = scale_baseline.max(self.legend_bottom);
        for NoteLine { key, text } in &self.notes {
            baseline += if key.is_empty() { LINE_HEIGHT } else { LINE_HEIGHT + 8.0 };
            if !key.is_empty() {
                self.keys.push(Element::text(dvec2(MARGIN / 2.0, baseline), key));
            }
            self.legend.push(Element::text(dvec2(MARGIN, baseline), text));
        }
        let size = dvec2(self.map_size.x + LEGEND_WIDTH, baseline + MARGIN);
        let shapes = Element::group()
            .style(Style::filled("none"))
            .attribute("fill-rule", "evenodd")
            .attribute("stroke-linejoin", "round")
            .children(self.shapes);
        let keys = Element::group().anchor(Anchor::Middle).font_size(11.0).bold().children(self.keys);
        Element::svg(size)
            .attribute("role", "img")
            .font_family("sans-serif")
            .font_size(12.0)
            .children([Element::title(title), Element::background("#fff"), shapes, keys])
            .children(self.legend)
            .to_string()
    }

    /// A bar under the map, of the longest power of ten that takes up no more than half of it.
    fn draw_scale(&mut self, baseline: f64) {
        let metres = 10_f64.powf((MAP_SIZE / 2.0 * self.pixel()).log10().floor());
        let length = (metres * self.pixels_per_metre).round();
        let bar = PathData::starting_at(dvec2(MARGIN, baseline - 6.0)).down(5.0).right(length).down(-5.0);
        self.shapes.push(Element::path(bar).style(THIN));
        let caption = format!("{metres} m; x to the right, y up");
        self.legend.push(Element::text(dvec2(MARGIN + length + 6.0, baseline), &caption));
    }

    /// The left end of its baseline.
    fn next_legend_line(&self) -> DVec2 {
        dvec2(self.map_size.x, self.legend_bottom + LINE_HEIGHT)
    }

    /// Where a point of the cell is on the sheet, to the nearest pixel.
    fn position_of(&self, point: DVec2) -> DVec2 {
        ((point - self.corner) * dvec2(1.0, -1.0) * self.pixels_per_metre + MARGIN).round()
    }
}
