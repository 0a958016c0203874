//! A risk graph as a picture. A step's colour is its factor and its stroke is its kind, so that the arrows need no
//! labels; the legend names the modes.

use glam::{DVec2, dvec2};

use super::{RiskGraph, Step, Transition};
use crate::base::source::{Error, Result};
use crate::base::svg::{Element, PathData, Style};

/// Beyond this a picture shows nothing but ink.
const MAX_STATES: usize = 2500;
/// Told apart with the common kinds of colour blindness, as far as ten colours can be.
const COLOURS: [&str; 10] =
    ["#0072b2", "#d55e00", "#009e73", "#aa4499", "#b8860b", "#332288", "#3aa0c8", "#882255", "#667722", "#555555"];
const FONT: &str = "DejaVu Sans Mono, Menlo, Consolas, monospace";
const FONT_SIZE: f64 = 12.0;
const HEADING_SIZE: f64 = 15.0;
/// The advance of a character of that font, rounded up.
const CHARACTER_WIDTH: f64 = 7.4;
const MARGIN: f64 = 24.0;
const LINE_HEIGHT: f64 = 20.0;
const NODE_HEIGHT: f64 = 28.0;
const ROW_HEIGHT: f64 = 76.0;
const COLUMN_GAP: f64 = 96.0;
const HEAD_LENGTH: f64 = 9.0;
const HEAD_WIDTH: f64 = 7.0;
/// In characters.
const LONGEST_NOTE: usize = 130;
/// The directions of y.
const UP: f64 = -1.0;
const DOWN: f64 = 1.0;

/// A state's box.
#[derive(Clone, Copy, Default)]
struct Node {
    centre: DVec2,
    width: f64,
}

/// The boxes, by state, and the lower right corner of the room that they and their arrows take.
struct Placement {
    nodes: Vec<Node>,
    corner: DVec2,
}

/// A cubic Bézier curve.
struct Curve {
    start: DVec2,
    controls: [DVec2; 2],
    end: DVec2,
}

struct Legend {
    elements: Vec<Element>,
    right: f64,
    /// Of the next line.
    baseline: f64,
}

impl RiskGraph<'_> {
    pub fn to_svg(&self) -> Result<String> {
        if self.states.len() > MAX_STATES {
            let message = format!("{} states are too many to draw; the limit is {MAX_STATES}", self.states.len());
            return Err(Error::new(message).with_help("write the graph to a .dot file".to_owned()));
        }
        let Placement { nodes, corner } = self.place_nodes(MARGIN + 2.0 * LINE_HEIGHT);
        let legend = self.legend(corner.y + 2.0 * LINE_HEIGHT);
        let heading =
            format!("Risk graph of {}: {} states, {} transitions", self.title, nodes.len(), self.transitions.len());
        let heading_right = heading.chars().count() as f64 * CHARACTER_WIDTH * (HEADING_SIZE / FONT_SIZE) + MARGIN;
        let width = corner.x.max(legend.right).max(heading_right) + MARGIN;
        let size = dvec2(width.round_ties_even(), legend.baseline);

        let mut elements = vec![
            Element::title(&heading),
            Element::background("white"),
            Element::text(dvec2(MARGIN, MARGIN + 8.0), &heading).font_size(HEADING_SIZE).bold(),
        ];
        for transition in &self.transitions {
            elements.push(self.draw_transition(transition, &nodes));
        }
        for (number, node) in nodes.iter().enumerate() {
            elements.extend(self.draw_state(number, *node));
        }
        elements.extend(legend.elements);
        let picture = Element::svg(size).size(size).font_family(FONT).font_size(FONT_SIZE).children_on_lines(elements);
        Ok(format!("{picture}\n"))
    }

    /// Each column is as wide as its longest label, and is centred on the tallest column.
    fn place_nodes(&self, top: f64) -> Placement {
        let columns = self.columns();
        let rows = columns.iter().map(Vec::len).max().unwrap_or(1) as f64;
        let mut nodes = vec![Node::default(); self.states.len()];
        let mut left = MARGIN;
        for column in &columns {
            let longest = column.iter().map(|state| self.state_label(self.states[*state]).len()).max().unwrap_or(0);
            let width = longest as f64 * CHARACTER_WIDTH + 20.0;
            let empty_rows_above = (rows - column.len() as f64) / 2.0;
            for (row, state) in column.iter().enumerate() {
                let y = top + ROW_HEIGHT * (row as f64 + 0.5 + empty_rows_above);
                nodes[*state] = Node { centre: dvec2(left + width / 2.0, y), width };
            }
            left += width + COLUMN_GAP;
        }
        Placement { nodes, corner: dvec2(left - COLUMN_GAP / 2.0, top + rows * ROW_HEIGHT) }
    }

    /// The box, and in it a word for each factor that has occurred. The active ones are bold.
    fn draw_state(&self, number: usize, node: Node) -> Vec<Element> {
        let state = self.states[number];
        let fill = self.fill(state);
        let filled = Style::filled(&fill);
        let style = if self.is_mishap(state) {
            filled.stroke("#b00020").stroke_width(3.0)
        } else if number == 0 {
            filled.stroke("black").stroke_width(2.5)
        } else {
            filled.stroke("#777777").stroke_width(1.0)
        };
        let size = dvec2(node.width, NODE_HEIGHT);
        let mut elements = vec![Element::rectangle(node.centre - size / 2.0, size).corner_radius(7.0).style(style)];

        let label = self.state_label(state);
        let mut left = node.centre.x - label.len() as f64 * CHARACTER_WIDTH / 2.0;
        let mut factors = state.occurred().iter();
        for word in label.split(' ') {
            let is_active = factors.next().is_some_and(|factor| state.is_active(factor));
            let text = Element::text(dvec2(left, node.centre.y + 4.0), word);
            elements.push(if is_active { text.bold() } else { text });
            left += (word.len() + 1) as f64 * CHARACTER_WIDTH;
        }
        elements
    }

    fn draw_transition(&self, transition: &Transition, nodes: &[Node]) -> Element {
        let from = nodes[transition.from as usize];
        let to = nodes[transition.to as usize];
        let factor = usize::from(transition.factor);
        let curve = if to.centre.x > from.centre.x {
            Curve::forward(from, to)
        } else if to.centre.x == from.centre.x {
            Curve::within_column(from, to)
        } else {
            Curve::backward(from, to, factor)
        };
        let tooltip = Element::title(&self.step_label(factor, transition.step));
        Element::group().child(tooltip).children(curve.arrow(colour(factor), transition.step))
    }

    fn legend(&self, top: f64) -> Legend {
        let mut legend = Legend { elements: Vec::new(), right: 0.0, baseline: top };
        legend.add_note(
            "F:a is active, F:m mitigated. Redder is more severe. Black outline: start. Red outline: mishap.",
        );
        let steps =
            [(Step::Endangerment, "endangerment"), (Step::Mitigation, "mitigation"), (Step::Resumption, "resumption")];
        for (step, name) in steps {
            if self.transitions.iter().any(|transition| transition.step == step) {
                legend.add_arrow("black", step, name);
            }
        }
        for (number, factor) in self.factors.iter().enumerate() {
            let name = match &factor.description {
                Some(description) => format!("{}: {}", factor.name.text, description.text),
                None => factor.name.text.to_string(),
            };
            legend.add_arrow(colour(number), Step::Mitigation, &name);
            let modes = self.modes_in_words(number);
            if !modes.is_empty() {
                legend.add_note(&modes);
            }
        }
        legend
    }

    /// Such as `detected by scanner; mitigated by creep, halt`.
    fn modes_in_words(&self, number: usize) -> String {
        let factor = &self.factors[number];
        let roles = [
            (&factor.detectors, Step::Endangerment, "detected"),
            (&factor.mitigations, Step::Mitigation, "mitigated"),
            (&factor.resumptions, Step::Resumption, "resumed"),
        ];
        let mut clauses = Vec::new();
        for (modes, step, verb) in roles {
            if !modes.is_empty() {
                clauses.push(format!("{verb} by {}", self.step_label(number, step)));
            }
        }
        clauses.join("; ")
    }
}

fn colour(factor: usize) -> &'static str {
    COLOURS[factor % COLOURS.len()]
}

impl Node {
    fn left(self) -> f64 {
        self.centre.x - self.width / 2.0
    }

    fn right(self) -> f64 {
        self.centre.x + self.width / 2.0
    }
}

/// How far from the middle of a side an arrow meets it. That depends on where its other end is, so that heads stay apart.
fn fan_out(from: Node, to: Node) -> f64 {
    ((to.centre.y - from.centre.y) / ROW_HEIGHT * 5.0).clamp(-10.0, 10.0)
}

impl Curve {
    /// From the right side of a box to the left side of one in a later column.
    fn forward(from: Node, to: Node) -> Self {
        let start = dvec2(from.right(), from.centre.y + fan_out(from, to));
        let end = dvec2(to.left(), to.centre.y - fan_out(from, to));
        let tangent = dvec2(COLUMN_GAP / 2.5, (end.y - start.y) / 5.0);
        Self { start, controls: [start + tangent, end - tangent], end }
    }

    /// A bow to the right of the column.
    fn within_column(from: Node, to: Node) -> Self {
        let start = dvec2(from.right(), from.centre.y + fan_out(from, to));
        let end = dvec2(to.right(), to.centre.y - fan_out(from, to));
        let bow = dvec2(COLUMN_GAP / 2.0, 0.0);
        Self { start, controls: [start + bow, end + bow], end }
    }

    /// It uses the boxes' tops and bottoms, and so runs between the rows. `factor` keeps like arrows apart.
    fn backward(from: Node, to: Node, factor: usize) -> Self {
        let descent = to.centre.y - from.centre.y;
        let leaves_upwards = descent < 0.0 || (descent == 0.0 && factor.is_multiple_of(2));
        let start_side = if leaves_upwards { UP } else { DOWN };
        let end_side = if descent.abs() > ROW_HEIGHT / 2.0 { -start_side } else { start_side };
        let shift = (factor % 4) as f64 * 5.0;
        let start = dvec2(from.left() + 8.0 + shift, from.centre.y + start_side * NODE_HEIGHT / 2.0);
        let end = dvec2(to.right() - 8.0 - shift, to.centre.y + end_side * NODE_HEIGHT / 2.0);
        let controls =
            [start + dvec2(-COLUMN_GAP / 2.0, start_side * 34.0), end + dvec2(COLUMN_GAP / 2.0, end_side * 34.0)];
        Self { start, controls, end }
    }

    /// The line and its head. The head is a plain triangle, as not every viewer colours markers.
    fn arrow(&self, colour: &str, step: Step) -> [Element; 2] {
        let pen = Style::filled("none").stroke(colour);
        let pen = match step {
            Step::Endangerment => pen.stroke_width(1.5).dashes("7 4"),
            Step::Mitigation => pen.stroke_width(1.5),
            Step::Resumption => pen.stroke_width(1.1).dashes("2 3"),
        };
        let line = PathData::starting_at(self.start).curve_to(self.controls, self.end);

        let direction = DVec2::from_angle((self.end - self.controls[1]).to_angle());
        let base = self.end - direction * HEAD_LENGTH;
        let half_base = direction.perp() * (HEAD_WIDTH / 2.0);
        let head = PathData::default().polyline([self.end, base - half_base, base + half_base]).close();
        [Element::path(line).style(pen), Element::path(head).style(Style::filled(colour))]
    }
}

impl Legend {
    /// A line that starts with a sample of an arrow.
    fn add_arrow(&mut self, colour: &str, step: Step, note: &str) {
        let point = |x: f64| dvec2(MARGIN + x, self.baseline - 4.0);
        let sample = Curve { start: point(0.0), controls: [point(12.0), point(24.0)], end: point(44.0) };
        self.elements.extend(sample.arrow(colour, step));
        self.add_note(note);
    }

    fn add_note(&mut self, note: &str) {
        let mut shown: String = note.chars().take(LONGEST_NOTE).collect();
        if shown.len() < note.len() {
            shown += "...";
        }
        let left = MARGIN + 56.0;
        self.elements.push(Element::text(dvec2(left, self.baseline), &shown));
        self.right = self.right.max(left + shown.chars().count() as f64 * CHARACTER_WIDTH);
        self.baseline += LINE_HEIGHT;
    }
}
