//! Where the safeguards' buttons stand. People set them, and sensors read them.

use bevy::prelude::*;

use crate::cell::Cell;

/// By safeguard. One that has no button is never pressed.
#[derive(Resource)]
pub struct Buttons(Vec<bool>);

impl Buttons {
    pub fn new(cell: &Cell) -> Self {
        Self(vec![false; cell.safeguards.len()])
    }

    pub fn set(&mut self, safeguard: usize, is_pressed: bool) {
        self.0[safeguard] = is_pressed;
    }

    pub fn is_pressed(&self, safeguard: usize) -> bool {
        self.0[safeguard]
    }
}
