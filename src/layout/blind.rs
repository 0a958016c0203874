//! How much of the guarded floor the scanners don't see.

use glam::DVec2;
use serde::Serialize;

use super::floor::Floor;
use super::grid::{Grid, Mask, area_of, centre, middle_of};
use super::hazard::Hazard;
use super::polygon::{convex_hull, from_above, hull_contains};
use super::sets::PossibleSets;
use super::standards::iso13855::ARM_REACH;
use super::survey::Survey;
use super::watch::Sense;
use crate::base::number::thousandths;
use crate::cell::{Cell, Fixture, FixtureKind};

#[derive(Clone, Debug, Serialize)]
pub struct BlindFloor {
    /// Floor in the guarded area that a person can get to and has room on, in m².
    pub floor_area: f64,
    /// The part of that on which no field shows a leg, in m².
    pub blind_area: f64,
    /// Its connected pieces, largest first.
    pub blind_spots: Vec<BlindSpot>,
    #[serde(skip)]
    pub mask: Mask,
}

#[derive(Clone, Debug, Serialize)]
pub struct BlindSpot {
    /// A point in it, near its middle.
    pub at: [f64; 2],
    /// In m².
    pub area: f64,
}

impl BlindFloor {
    pub fn of(cell: &Cell, survey: &Survey) -> Self {
        let area = guarded_area(cell, &survey.hazards);
        let mut mask = floor_in(&survey.floor, &area);
        if mask.members().next().is_none() && fences(cell).next().is_none() {
            // A robot that keeps above its table has no floor under it, but people stand round the table.
            mask = floor_in(&survey.floor, &widened(&area, ARM_REACH));
        }
        let floor_area = thousandths(area_of(mask.members().count()));
        let any_sets = PossibleSets::any(cell);
        let fields =
            survey.watches.iter().filter(|watch| watch.flaw.is_none() && matches!(watch.sense, Sense::Field { .. }));
        for square in fields.flat_map(|field| field.squares(&any_sets)) {
            mask.set(square, false);
        }
        let spot = |piece: Vec<_>| {
            Some(BlindSpot {
                at: centre(middle_of(&piece)?).to_array().map(thousandths),
                area: thousandths(area_of(piece.len())),
            })
        };
        let mut blind_spots: Vec<_> = mask.clone().into_pieces().into_iter().filter_map(spot).collect();
        blind_spots.sort_by(|a, b| b.area.total_cmp(&a.area));
        Self { floor_area, blind_area: thousandths(area_of(mask.members().count())), blind_spots, mask }
    }
}

fn floor_in(floor: &Floor, hull: &[DVec2]) -> Mask {
    let grid = Grid::around(hull.iter().copied()).within(floor.grid);
    Mask::of(grid, |square| {
        floor.reachable.get(square) && floor.roomy.get(square) && hull_contains(hull, centre(square))
    })
}

fn fences(cell: &Cell) -> impl Iterator<Item = &Fixture> {
    cell.fixtures.iter().filter(|fixture| fixture.kind == FixtureKind::Fence)
}

/// The convex hull of the fences, the beams and the hazards' boxes.
pub fn guarded_area(cell: &Cell, hazards: &[Hazard]) -> Vec<DVec2> {
    let fences = fences(cell).flat_map(|fence| fence.solids.iter().copied());
    let boxes = fences.chain(hazards.iter().map(|hazard| hazard.bounds.into()));
    let beams = cell.safeguards.iter().filter_map(|safeguard| safeguard.cover.beams());
    let posts = beams.flat_map(|beams| [beams.from, beams.to]);
    convex_hull(boxes.flat_map(|block| block.corners().map(from_above)).chain(posts).collect())
}

/// A convex hull, with `margin` more on each side.
fn widened(hull: &[DVec2], margin: f64) -> Vec<DVec2> {
    let shifts = [DVec2::new(1.0, 1.0), DVec2::new(1.0, -1.0), DVec2::new(-1.0, 1.0), DVec2::new(-1.0, -1.0)];
    convex_hull(hull.iter().flat_map(|corner| shifts.map(|shift| *corner + shift * margin)).collect())
}
