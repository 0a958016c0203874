//! Builds SVG elements. Text and the values of attributes are escaped, so users' text stays text.

use std::fmt;

use glam::DVec2;

use super::path::{PathData, pixels};
use super::style::Style;
use crate::base::source::escape_xml;

/// An element with all that is inside it. `to_string` gives its markup.
#[derive(Clone, Debug)]
pub struct Element {
    tag: &'static str,
    /// Both are markup already.
    attributes: String,
    content: String,
}

/// The part of a text that stands at its position, if that is not its start.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Middle,
    End,
}

/// The kinds of element.
impl Element {
    /// A whole picture. It scales to the room that it is given, unless it also gets a [`Self::size`].
    pub fn svg(size: DVec2) -> Self {
        Self::new("svg")
            .markup_attribute("xmlns", "http://www.w3.org/2000/svg")
            .markup_attribute("viewBox", format_args!("0 0 {} {}", pixels(size.x), pixels(size.y)))
    }

    pub fn group() -> Self {
        Self::new("g")
    }

    /// Names the element that it is in. Browsers show it as a tooltip.
    pub fn title(text: &str) -> Self {
        Self { content: escape_xml(text), ..Self::new("title") }
    }

    /// Covers the whole picture.
    pub fn background(colour: &str) -> Self {
        Self::new("rect").attribute("width", "100%").attribute("height", "100%").style(Style::filled(colour))
    }

    pub fn rectangle(top_left: DVec2, size: DVec2) -> Self {
        Self::new("rect").length("x", top_left.x).length("y", top_left.y).size(size)
    }

    pub fn circle(centre: DVec2, radius: f64) -> Self {
        Self::new("circle").length("cx", centre.x).length("cy", centre.y).length("r", radius)
    }

    pub fn path(data: PathData) -> Self {
        Self::new("path").markup_attribute("d", data)
    }

    /// `position` is on the baseline.
    pub fn text(position: DVec2, text: &str) -> Self {
        Self { content: escape_xml(text), ..Self::new("text") }.length("x", position.x).length("y", position.y)
    }

    /// Text that reads upwards.
    pub fn vertical_text(position: DVec2, text: &str) -> Self {
        Self::text(DVec2::ZERO, text).markup_attribute("transform", format!("{} rotate(-90)", translation(position)))
    }

    fn new(tag: &'static str) -> Self {
        Self { tag, attributes: String::new(), content: String::new() }
    }
}

/// Attributes. Each may be set only once.
impl Element {
    pub fn style(mut self, style: Style) -> Self {
        self.attributes += &style.to_string();
        self
    }

    pub fn size(self, size: DVec2) -> Self {
        self.length("width", size.x).length("height", size.y)
    }

    pub fn corner_radius(self, radius: f64) -> Self {
        self.length("rx", radius)
    }

    pub fn translated(self, offset: DVec2) -> Self {
        self.markup_attribute("transform", translation(offset))
    }

    pub fn font_family(self, family: &str) -> Self {
        self.attribute("font-family", family)
    }

    pub fn font_size(self, size: f64) -> Self {
        self.length("font-size", size)
    }

    pub fn bold(self) -> Self {
        self.attribute("font-weight", "bold")
    }

    pub fn anchor(self, anchor: Anchor) -> Self {
        let value = match anchor {
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        self.attribute("text-anchor", value)
    }

    /// For an attribute that has no method of its own.
    pub fn attribute(self, name: &'static str, value: &str) -> Self {
        self.markup_attribute(name, escape_xml(value))
    }

    fn length(self, name: &'static str, value: f64) -> Self {
        self.markup_attribute(name, pixels(value))
    }

    /// `value` needs no escaping, or has had it.
    fn markup_attribute(mut self, name: &'static str, value: impl fmt::Display) -> Self {
        self.attributes += &format!(r#" {name}="{value}""#);
        self
    }
}

/// Content. What is added later is drawn on top.
impl Element {
    pub fn child(mut self, child: Element) -> Self {
        self.content += &child.to_string();
        self
    }

    pub fn children(self, children: impl IntoIterator<Item = Element>) -> Self {
        children.into_iter().fold(self, Self::child)
    }

    /// Ends a line after each child, so that a large file can be read in an editor.
    pub fn children_on_lines(mut self, children: impl IntoIterator<Item = Element>) -> Self {
        for child in children {
            self.content += &format!("{child}\n");
        }
        self
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { tag, attributes, content } = self;
        if content.is_empty() {
            write!(f, "<{tag}{attributes}/>")
        } else {
            write!(f, "<{tag}{attributes}>{content}</{tag}>")
        }
    }
}

fn translation(offset: DVec2) -> String {
    format!("translate({} {})", pixels(offset.x), pixels(offset.y))
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    #[test]
    fn text_and_attributes_are_escaped() {
        let text = Element::text(DVec2::ZERO, "<b>&").font_family("\"x\"").style(Style::filled("'"));
        assert_eq!(
            text.to_string(),
            r#"<text x="0" y="0" font-family="&#34;x&#34;" fill="&#39;">&#60;b&#62;&#38;</text>"#
        );
    }

    #[test]
    fn coordinates_are_written_to_a_tenth_of_a_pixel() {
        let data = PathData::default().polyline([dvec2(10.0, 2.26), dvec2(-3.04, 100.0)]).down(-1.5).close();
        let style = Style::filled("red").fill_opacity(0.25).stroke("#000").stroke_width(2.0).dashes("7 4");
        assert_eq!(
            Element::group().child(Element::path(data)).style(style).to_string(),
            r##"<g fill="red" fill-opacity="0.25" stroke="#000" stroke-width="2" stroke-dasharray="7 4"><path d="M10 2.3 -3 100v-1.5z"/></g>"##
        );
    }
}
