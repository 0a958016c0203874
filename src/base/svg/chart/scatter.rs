//! A scatter plot of points with any number of dimensions: a panel for each pair of those.

use glam::{DVec2, dvec2};

use crate::base::number::round_step;
use crate::base::svg::{Anchor, Element, PathData, Style};

/// A panel has its frame, and around that the room for the axes' text.
const PANEL_SIZE: DVec2 = dvec2(420.0, 340.0);
const FRAME_SIZE: DVec2 = dvec2(326.0, 288.0);
const LEFT_OF_FRAME: f64 = 78.0;
const LEGEND_HEIGHT: f64 = 34.0;
const PANELS_IN_ROW: usize = 3;
const MAX_PANELS: usize = 9;
const MAX_TICKS: u32 = 8;
/// With more points than this, none has its number beside it.
const MAX_NUMBERED: usize = 20;
/// The room that such a number takes.
const NUMBER_SIZE: DVec2 = dvec2(13.0, 10.0);

const FRAME: Style = Style::filled("none").stroke("#445");
const GRID: Style = Style::stroked("#e4e4ea");

pub struct ScatterPlot<'a> {
    pub title: &'a str,
    /// By dimension.
    pub axis_titles: Vec<String>,
    pub tick_label: fn(f64) -> String,
    /// These stand out, and are numbered from 1. Each has a value for each dimension.
    pub points: Vec<Vec<f64>>,
    /// The number of the point that gets a ring.
    pub ringed: Option<usize>,
    /// These are drawn faintly, behind the points.
    pub dots: Vec<Vec<f64>>,
    pub legend: Legend<'a>,
}

/// What each symbol stands for. The first two have room for one short word.
pub struct Legend<'a> {
    pub point: &'a str,
    pub ring: &'a str,
    pub dot: &'a str,
}

struct Axis<'a> {
    /// None for the blank axis that a plot of one dimension is paired with.
    dimension: Option<usize>,
    title: &'a str,
    low: f64,
    high: f64,
    /// Between ticks.
    step: f64,
}

struct Panel<'a> {
    horizontal: &'a Axis<'a>,
    vertical: &'a Axis<'a>,
}

impl ScatterPlot<'_> {
    pub fn draw(&self) -> Element {
        let axes = self.axes();
        let panels = Panel::for_pairs(&axes);
        let columns = panels.len().min(PANELS_IN_ROW);
        let rows = panels.len().div_ceil(PANELS_IN_ROW);
        let size = dvec2(PANEL_SIZE.x * columns as f64, LEGEND_HEIGHT + PANEL_SIZE.y * rows as f64);

        let mut elements = vec![Element::title(self.title), Element::background("white")];
        elements.extend(self.legend.elements());
        for (index, panel) in panels.iter().enumerate() {
            let column = index % PANELS_IN_ROW;
            let row = index / PANELS_IN_ROW;
            let top_left = PANEL_SIZE * dvec2(column as f64, row as f64) + dvec2(LEFT_OF_FRAME, LEGEND_HEIGHT);
            let group = Element::group()
                .translated(top_left)
                .children_on_lines(panel.frame(self.tick_label))
                .children_on_lines(self.dots.iter().map(|values| dot(panel.position(values))))
                .children_on_lines(self.numbered_points(panel));
            elements.push(group);
        }
        Element::svg(size).size(size).font_family("sans-serif").font_size(12.0).children_on_lines(elements)
    }

    fn axes(&self) -> Vec<Axis<'_>> {
        let mut axes = Vec::new();
        for (dimension, title) in self.axis_titles.iter().enumerate() {
            let values: Vec<f64> = self.dots.iter().chain(&self.points).map(|values| values[dimension]).collect();
            axes.push(Axis::around(&values, Some(dimension), title));
        }
        if axes.len() == 1 {
            axes.push(Axis::around(&[0.0], None, ""));
        }
        axes
    }

    fn numbered_points(&self, panel: &Panel) -> Vec<Element> {
        let mut elements = Vec::new();
        let mut numbered: Vec<DVec2> = Vec::new();
        for (number, values) in (1..).zip(&self.points) {
            let position = panel.position(values);
            elements.push(Element::group().child(Element::title(&format!("point {number}"))).child(point(position)));
            if self.ringed == Some(number) {
                elements.push(ring(position));
            }
            let is_clear_of = |other: &DVec2| {
                let apart = (*other - position).abs();
                apart.x > NUMBER_SIZE.x || apart.y > NUMBER_SIZE.y
            };
            if self.points.len() <= MAX_NUMBERED && numbered.iter().all(is_clear_of) {
                numbered.push(position);
                elements.push(Element::text(position + dvec2(7.0, -6.0), &number.to_string()).font_size(10.0));
            }
        }
        elements
    }
}

impl Legend<'_> {
    fn elements(&self) -> [Element; 7] {
        let symbol_at = |x| dvec2(x, 18.0);
        let text_at = |x| dvec2(x, 22.0);
        [
            point(symbol_at(20.0)),
            Element::text(text_at(32.0), self.point),
            point(symbol_at(90.0)),
            ring(symbol_at(90.0)),
            Element::text(text_at(106.0), self.ring),
            dot(symbol_at(170.0)),
            Element::text(text_at(180.0), self.dot),
        ]
    }
}

impl<'a> Axis<'a> {
    /// An axis that holds all the finite values, with some room at each end.
    fn around(values: &[f64], dimension: Option<usize>, title: &'a str) -> Self {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let min = finite().reduce(f64::min).unwrap_or(0.0);
        let max = finite().reduce(f64::max).unwrap_or(0.0);
        // About five steps, but none so small that the labels of two ticks would be the same.
        let least_step = ((max - min) / 5.0).max(max.abs().max(min.abs()) * 1e-4);
        let step = round_step(least_step);
        Self { dimension, title, low: min - step * 0.4, high: max + step * 0.4, step }
    }

    /// How far along the axis a value is, from 0 to 1. An infinite value is at the end.
    fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    fn value_in(&self, values: &[f64]) -> f64 {
        self.dimension.map_or(0.0, |dimension| values[dimension])
    }

    fn ticks(&self) -> Vec<f64> {
        if self.dimension.is_none() {
            return Vec::new();
        }
        let first = (self.low / self.step).ceil();
        (0..MAX_TICKS).map(|count| (first + f64::from(count)) * self.step).filter(|tick| *tick <= self.high).collect()
    }
}

impl<'a> Panel<'a> {
    fn for_pairs(axes: &'a [Axis<'a>]) -> Vec<Self> {
        let mut panels = Vec::new();
        for (index, horizontal) in axes.iter().enumerate() {
            for vertical in &axes[index + 1..] {
                panels.push(Self { horizontal, vertical });
            }
        }
        panels.truncate(MAX_PANELS);
        panels
    }

    /// From the frame's top left corner.
    fn position(&self, values: &[f64]) -> DVec2 {
        dvec2(self.x_of(self.horizontal.value_in(values)), self.y_of(self.vertical.value_in(values)))
    }

    fn x_of(&self, value: f64) -> f64 {
        self.horizontal.share(value) * FRAME_SIZE.x
    }

    fn y_of(&self, value: f64) -> f64 {
        (1.0 - self.vertical.share(value)) * FRAME_SIZE.y
    }

    /// With the grid and the axes' text.
    fn frame(&self, tick_label: fn(f64) -> String) -> Vec<Element> {
        let centre = FRAME_SIZE / 2.0;
        let mut elements = vec![
            Element::rectangle(DVec2::ZERO, FRAME_SIZE).style(FRAME),
            Element::text(dvec2(centre.x, FRAME_SIZE.y + 36.0), self.horizontal.title).anchor(Anchor::Middle),
            Element::vertical_text(dvec2(-62.0, centre.y), self.vertical.title).anchor(Anchor::Middle),
        ];
        for tick in self.horizontal.ticks() {
            let x = self.x_of(tick);
            elements.push(Element::path(PathData::starting_at(dvec2(x, 0.0)).down(FRAME_SIZE.y)).style(GRID));
            elements.push(Element::text(dvec2(x, FRAME_SIZE.y + 16.0), &tick_label(tick)).anchor(Anchor::Middle));
        }
        for tick in self.vertical.ticks() {
            let y = self.y_of(tick);
            elements.push(Element::path(PathData::starting_at(dvec2(0.0, y)).right(FRAME_SIZE.x)).style(GRID));
            elements.push(Element::text(dvec2(-5.0, y + 4.0), &tick_label(tick)).anchor(Anchor::End));
        }
        elements
    }
}

fn dot(position: DVec2) -> Element {
    Element::circle(position, 2.0).style(Style::filled("#aab"))
}

fn point(position: DVec2) -> Element {
    Element::circle(position, 4.0).style(Style::filled("#1558b0"))
}

fn ring(position: DVec2) -> Element {
    Element::circle(position, 8.0).style(Style::filled("none").stroke("#c2410c").stroke_width(2.0))
}
