//! Lines that show a part of the floor in a drawing.

use std::collections::BTreeMap;

use glam::{DVec2, IVec2};

use super::grid::{Mask, SIDES, STEP, Square};
use super::polygon::simplify;

/// Closed lines around its parts and their holes, true to within a square.
pub fn outlines(mask: &Mask) -> Vec<Vec<DVec2>> {
    const CORNERS: [IVec2; 4] = [IVec2::X, IVec2::ONE, IVec2::Y, IVec2::ZERO];
    // Each bare side leads from one corner to the next, with the mask on its left.
    let mut leads_to = BTreeMap::<[i32; 2], Vec<IVec2>>::new();
    for square in mask.members() {
        for side in (0..4).filter(|side| !mask.get(square + SIDES[*side])) {
            leads_to.entry((square + CORNERS[side]).to_array()).or_default().push(square + CORNERS[(side + 1) % 4]);
        }
    }
    let mut outlines = Vec::new();
    for start in leads_to.keys().copied().collect::<Vec<_>>() {
        let mut corner = IVec2::from(start);
        let mut line = Vec::new();
        while let Some(next) = leads_to.get_mut(&corner.to_array()).and_then(Vec::pop) {
            // The sides' middles make a smoother line than the corners do.
            line.push(least_corner(corner).midpoint(least_corner(next)));
            corner = next;
        }
        if let Some(first) = line.first().copied() {
            line.push(first);
            outlines.push(simplify(&line, STEP * 0.6));
        }
    }
    outlines
}

/// Diagonal strokes across it, about `spacing` metres apart.
pub fn hatching(mask: &Mask, spacing: f64) -> Vec<Vec<DVec2>> {
    let spacing = (spacing / STEP).ceil() as i32;
    let starts = mask.members().filter(|square| (square.x - square.y) % spacing == 0 && !mask.get(*square - 1));
    let stroke = |start: Square| {
        let length = (0..).take_while(|along| mask.get(start + *along)).count() as i32;
        vec![least_corner(start), least_corner(start + length)]
    };
    starts.map(stroke).collect()
}

fn least_corner(square: Square) -> DVec2 {
    square.as_dvec2() * STEP
}
