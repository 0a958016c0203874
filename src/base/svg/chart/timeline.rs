//! Bars in lanes, over a common axis of time.

use glam::dvec2;

use crate::base::number::round_step;
use crate::base::svg::{Anchor, Element, PathData, Style};
use crate::base::time::Time;

const WIDTH: f64 = 900.0;
/// The room for the lanes' names, and the length of the axis to the right of it.
const NAMES_WIDTH: f64 = 130.0;
const AXIS_LENGTH: f64 = 760.0;
const AXIS_HEIGHT: f64 = 18.0;
const LANE_HEIGHT: f64 = 17.0;
const BAR_HEIGHT: f64 = 14.0;
/// From the top of a lane.
const TEXT_BASELINE: f64 = 12.0;
/// About the width of a character, to tell whether a label fits its bar.
const CHARACTER_WIDTH: f64 = 5.8;
const MAX_TICKS: f64 = 12.0;
/// The axis needs some length, in seconds.
const MIN_DURATION: f64 = 0.01;

const LANE_LINE: Style = Style::stroked("#c9ced6");
const BAR: Style = Style::filled("#d5e2f6").stroke("#3d6db5").stroke_width(0.6);
const TICK: Style = Style::stroked("#454c59");
const MARK: Style = Style::stroked("#b3200f").stroke_width(1.6).dashes("4 2");

/// All times are in seconds from 0.
pub struct Timeline {
    pub duration: f64,
    pub lanes: Vec<Lane>,
    /// A dashed line crosses all lanes at each of these.
    pub marks: Vec<f64>,
}

pub struct Lane {
    pub name: String,
    pub bars: Vec<Bar>,
}

pub struct Bar {
    pub start: f64,
    pub end: f64,
    /// It is shown only if it fits.
    pub label: Option<String>,
}

impl Timeline {
    pub fn draw(&self) -> Element {
        let size = dvec2(WIDTH, self.lanes_height() + AXIS_HEIGHT);
        let mut chart = Element::svg(size).attribute("role", "img").font_size(11.0);
        for (index, lane) in self.lanes.iter().enumerate() {
            chart = chart.children(self.lane(lane, LANE_HEIGHT * index as f64));
        }
        chart.children(self.ticks()).children(self.marks.iter().map(|time| self.mark(*time)))
    }

    fn lane(&self, lane: &Lane, top: f64) -> Vec<Element> {
        let centre_line = PathData::starting_at(dvec2(NAMES_WIDTH, top + LANE_HEIGHT / 2.0)).right(AXIS_LENGTH);
        let mut elements = vec![
            Element::text(dvec2(0.0, top + TEXT_BASELINE), &lane.name),
            Element::path(centre_line).style(LANE_LINE),
        ];
        for bar in &lane.bars {
            let left = self.x_of(bar.start);
            let width = (self.x_of(bar.end) - left).max(1.0);
            let top_left = dvec2(left, top + (LANE_HEIGHT - BAR_HEIGHT) / 2.0);
            elements.push(Element::rectangle(top_left, dvec2(width, BAR_HEIGHT)).style(BAR));
            if let Some(label) = &bar.label
                && width > CHARACTER_WIDTH * label.len() as f64 + 3.0
            {
                elements.push(Element::text(dvec2(left + 2.0, top + TEXT_BASELINE), label));
            }
        }
        elements
    }

    fn ticks(&self) -> Vec<Element> {
        let top = self.lanes_height();
        let step = round_step(self.span() / MAX_TICKS);
        // A label nearer to the end would run off the chart.
        let end = self.span() - step / 3.0;
        let times = (0_u32..).map(|count| f64::from(count) * step).take_while(|time| *time < end);
        let mut elements = Vec::new();
        for time in times {
            let x = self.x_of(time);
            let label = format!("{} s", Time::from_seconds(time));
            elements.push(Element::path(PathData::starting_at(dvec2(x, top)).down(5.0)).style(TICK));
            elements.push(Element::text(dvec2(x, top + 16.0), &label).anchor(Anchor::Middle));
        }
        elements
    }

    fn mark(&self, time: f64) -> Element {
        Element::path(PathData::starting_at(dvec2(self.x_of(time), 0.0)).down(self.lanes_height())).style(MARK)
    }

    /// The seconds that the axis covers.
    fn span(&self) -> f64 {
        self.duration.max(MIN_DURATION)
    }

    fn x_of(&self, time: f64) -> f64 {
        NAMES_WIDTH + AXIS_LENGTH * time / self.span()
    }

    fn lanes_height(&self) -> f64 {
        LANE_HEIGHT * self.lanes.len() as f64
    }
}
