//! The parts of a recording that some formulas could ask for. Only their values are kept.

use crate::link::message::{MAX_ELEMENTS, USUAL_ELEMENTS};

/// Goes by the formulas' text, since they can be compiled only once the signals are known. So it errs on the side
/// of too much.
pub struct Wanted<'a> {
    formulas: Vec<&'a str>,
    /// The numbers that follow a dot, and so could be places in a list.
    places: Vec<usize>,
}

impl<'a> Wanted<'a> {
    pub fn by(formulas: Vec<&'a str>) -> Self {
        let after_dots = formulas.iter().flat_map(|formula| formula.split('.').skip(1));
        let places = after_dots.filter_map(leading_number).filter(|place| *place < MAX_ELEMENTS).collect();
        Self { formulas, places }
    }

    /// `name` is that of a signal, or what the names of a topic's signals start with.
    pub(super) fn has_name(&self, name: &str) -> bool {
        self.formulas.iter().any(|formula| formula.contains(name))
    }

    pub(super) fn has_place(&self, place: usize) -> bool {
        place < USUAL_ELEMENTS || self.places.contains(&place)
    }

    /// How many of a list's first elements hold all the places that are wanted.
    pub(super) fn elements(&self) -> usize {
        self.places.iter().map(|place| place + 1).fold(USUAL_ELEMENTS, usize::max)
    }
}

fn leading_number(text: &str) -> Option<usize> {
    let digits = text.split(|character: char| !character.is_ascii_digit()).next()?;
    digits.parse().ok()
}
