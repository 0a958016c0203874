//! How a shape is filled and outlined.

use std::fmt;

use crate::base::source::escape_xml;

/// What is not set is inherited from the element around the shape. Colours are as in CSS, or `none`.
#[derive(Clone, Copy, Debug)]
pub struct Style<'a> {
    fill: Option<&'a str>,
    fill_opacity: Option<f64>,
    stroke: Option<&'a str>,
    stroke_width: Option<f64>,
    dashes: Option<&'a str>,
}

impl<'a> Style<'a> {
    const INHERITED: Self = Self { fill: None, fill_opacity: None, stroke: None, stroke_width: None, dashes: None };

    pub const fn filled(colour: &'a str) -> Self {
        Self { fill: Some(colour), ..Self::INHERITED }
    }

    pub const fn stroked(colour: &'a str) -> Self {
        Self::INHERITED.stroke(colour)
    }

    /// From 0, which is clear, to 1.
    pub const fn fill_opacity(self, opacity: f64) -> Self {
        Self { fill_opacity: Some(opacity), ..self }
    }

    pub const fn stroke(self, colour: &'a str) -> Self {
        Self { stroke: Some(colour), ..self }
    }

    pub const fn stroke_width(self, width: f64) -> Self {
        Self { stroke_width: Some(width), ..self }
    }

    /// The lengths of dashes and gaps in turn, such as `7 4`.
    pub const fn dashes(self, lengths: &'a str) -> Self {
        Self { dashes: Some(lengths), ..self }
    }
}

/// As attributes, each after a space.
impl fmt::Display for Style<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let attributes = [
            ("fill", self.fill.map(escape_xml)),
            ("fill-opacity", self.fill_opacity.map(|opacity| opacity.to_string())),
            ("stroke", self.stroke.map(escape_xml)),
            ("stroke-width", self.stroke_width.map(|width| width.to_string())),
            ("stroke-dasharray", self.dashes.map(escape_xml)),
        ];
        for (name, value) in attributes {
            if let Some(value) = value {
                write!(f, r#" {name}="{value}""#)?;
            }
        }
        Ok(())
    }
}
