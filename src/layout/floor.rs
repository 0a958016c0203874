//! Where a person can put a leg, and where the scanners see it.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, IVec2};

use super::grid::{Grid, Mask};
use super::hazard::Hazard;
use super::iso13855::{ARM_REACH, LEG_RADIUS};
use super::mounting::fan_flaw;
use super::polygon::{convex_hull, from_above, hull_contains};
use crate::base::geometry::{Block, Capsule};
use crate::base::solid::Solid;
use crate::cell::{Beams, Cell, Duty, Fan, FieldSet, Fixture, FixtureKind};

/// In metres. A fixture that starts higher than this is taken to let a stooping person pass under it.
const HEADROOM: f32 = 1.0;
/// In metres.
const FINEST_STEP: f64 = 0.04;

pub struct Floor {
    grid: Grid,
    /// Where a leg fits.
    free: Mask,
    /// Where people come from: outside everything, and the cell's exit.
    entrances: Vec<IVec2>,
    /// By safeguard and square: the fields in which a leg shows, whichever set is active. One that doesn't scan has
    /// no squares.
    fields: Vec<Vec<FieldSet>>,
}

pub struct Survey {
    /// The floor of the guarded area that a person can get to.
    pub guarded: Mask,
    /// The part of that on which a leg shows in no field.
    pub blind: Mask,
}

impl Floor {
    /// All of the cell and its fields.
    pub fn around_fields(cell: &Cell, hazards: &[Hazard]) -> Self {
        let fields = cell.fans().map(|(_, fan)| Capsule::new(fan.origin, fan.origin, fan.reach()).bounds());
        let bounds = Block::around(fields).union(&bounds(cell, hazards));
        Self::between(cell, from_above(bounds.min), from_above(bounds.max))
    }

    /// It has a grid of its own, since one that a wide field has made coarse would step over blind spots.
    pub fn guarded_and_blind(cell: &Cell, hazards: &[Hazard]) -> Survey {
        let area = guarded_area(cell, hazards);
        let survey = Self::survey(cell, &area);
        if survey.guarded.area() > 0.0 || fences(cell).next().is_some() {
            return survey;
        }
        // A robot that keeps above its table has no floor under it, but people stand round the table.
        Self::survey(cell, &widened(&area, ARM_REACH + LEG_RADIUS))
    }

    fn survey(cell: &Cell, area: &[DVec2]) -> Survey {
        let min = area.iter().copied().fold(DVec2::MAX, DVec2::min);
        let max = area.iter().copied().fold(DVec2::MIN, DVec2::max);
        let floor = Self::between(cell, min, max);
        let grid = floor.grid;
        // A place behind a closed fence shows that people get there somehow.
        let places = cell.places.values().map(|place| grid.square_at(place.at.0));
        let reached = floor.free.reached_from(&places.chain(floor.entrances.iter().copied()).collect::<Vec<_>>());
        let guarded = grid.mask(|square| reached.holds(square) && hull_contains(area, grid.centre(square)));
        let sound_fans: Vec<_> = cell.fans().filter(|(_, fan)| fan_flaw(fan).is_none()).collect();
        let shows =
            |square| sound_fans.iter().any(|(safeguard, _)| floor.fields_at(*safeguard, square).innermost() > 0);
        let blind = grid.mask(|square| guarded.holds(square) && !shows(square));
        Survey { guarded, blind }
    }

    fn between(cell: &Cell, min: DVec2, max: DVec2) -> Self {
        let grid = Grid::covering(min - LEG_RADIUS, max + LEG_RADIUS, FINEST_STEP);
        // On a coarse grid a thin fence could otherwise fall between two squares.
        let clearance = LEG_RADIUS.max(grid.step * 0.51);
        let obstacles: Vec<&Solid> = cell.solids.iter().filter(|solid| solid.bounds.min.z < HEADROOM).collect();
        let free = grid.mask(|square| {
            let leg = grid.centre(square);
            obstacles.iter().all(|solid| solid.distance_in_plan(leg) > clearance)
        });
        let exit = cell.exit_place().map(|place| grid.square_at(place.at.0));
        let mut fields = vec![Vec::new(); cell.safeguards.len()];
        for (safeguard, fan) in cell.fans() {
            let reach = fan.reach();
            fields[safeguard] = grid.squares().map(|square| fields_of_leg(fan, reach, grid.centre(square))).collect();
        }
        Self { grid, free, entrances: grid.rim().chain(exit).collect(), fields }
    }

    /// The floor that nobody can walk to from outside without calling up one of the `duties`.
    pub fn past_safeguards(&self, cell: &Cell, duties: &[&Duty]) -> Mask {
        let mut sets_off = self.grid.mask(|square| {
            let point = self.grid.centre(square).extend(0.0);
            duties.iter().any(|duty| match duty.field {
                Some(field) => self.fields_at(duty.safeguard, square).contains(field),
                None => cell.safeguards[duty.safeguard].cover.is_set_off_by(&Capsule::new(point, point, 0.0)),
            })
        });
        // Wide enough that no step from square to square gets across.
        let width = self.grid.step;
        for [from, to] in duties.iter().filter_map(|duty| cell.safeguards[duty.safeguard].cover.threshold()) {
            sets_off.paint(&Capsule::new(from.extend(0.0), to.extend(0.0), width));
        }
        let unseen = self.grid.mask(|square| self.free.holds(square) && !sets_off.holds(square));
        let outside = unseen.reached_from(&self.entrances);
        self.grid.mask(|square| self.free.holds(square) && !outside.holds(square))
    }

    /// Where a person who comes from outside first shows in one field of a scanning safeguard.
    pub fn edge_of_field(&self, safeguard: usize, field: usize) -> Mask {
        let shows = |square| self.fields_at(safeguard, square).contains(field);
        let unseen = self.grid.mask(|square| self.free.holds(square) && !shows(square)).reached_from(&self.entrances);
        self.grid.mask(|square| self.free.holds(square) && shows(square) && unseen.borders_on(square))
    }

    fn fields_at(&self, safeguard: usize, square: IVec2) -> FieldSet {
        self.grid.index(square).map(|index| self.fields[safeguard][index]).unwrap_or_default()
    }
}

fn fences(cell: &Cell) -> impl Iterator<Item = &Fixture> {
    cell.fixtures.iter().filter(|fixture| fixture.kind == FixtureKind::Fence)
}

fn beams(cell: &Cell) -> impl Iterator<Item = &Beams> {
    cell.safeguards.iter().filter_map(|safeguard| safeguard.cover.beams())
}

/// A box around the fixtures, places, scanners, beams and hazards.
pub fn bounds(cell: &Cell, hazards: &[Hazard]) -> Block {
    let scanners = cell.fans().map(|(_, fan)| Block { min: fan.eye(), max: fan.eye() });
    let hazards = hazards.iter().map(Hazard::bounds);
    Block::around(scanners.chain(beams(cell).map(Beams::bounds)).chain(hazards).chain([cell.extent()]))
}

/// The convex hull of the fences, the beams and the hazards' boxes.
pub fn guarded_area(cell: &Cell, hazards: &[Hazard]) -> Vec<DVec2> {
    let fences = fences(cell).flat_map(|fence| fence.solids.iter().copied());
    let boxes = fences.chain(hazards.iter().map(|hazard| hazard.bounds().into()));
    let posts = beams(cell).flat_map(|beams| [beams.from, beams.to]);
    convex_hull(boxes.flat_map(|block| block.corners().map(from_above)).chain(posts).collect())
}

/// A convex hull, with `margin` more on each side.
fn widened(hull: &[DVec2], margin: f64) -> Vec<DVec2> {
    let shifts = [DVec2::new(1.0, 1.0), DVec2::new(1.0, -1.0), DVec2::new(-1.0, 1.0), DVec2::new(-1.0, -1.0)];
    convex_hull(hull.iter().flat_map(|corner| shifts.map(|shift| *corner + shift * margin)).collect())
}

/// As in the twin, a ray must meet the leg more than the tolerance before its taught background.
fn fields_of_leg(fan: &Fan, reach: f64, leg: DVec2) -> FieldSet {
    let holding = |point: DVec2, range: f64| {
        let fields = fan.fields.iter().enumerate().filter(|(_, field)| field.always_holds(point, range));
        fields.fold(0, |bits, (index, _)| bits | 1 << index)
    };
    let toward = leg - fan.origin.truncate();
    let distance = toward.length();
    if distance <= LEG_RADIUS {
        return FieldSet(holding(leg, 0.0));
    }
    if distance - LEG_RADIUS >= reach {
        return FieldSet::default();
    }
    let spread = (LEG_RADIUS / distance).asin();
    let bearing = (toward.to_angle() - fan.first_angle + PI).rem_euclid(TAU) - PI;
    let mut fields = FieldSet::default();
    // The leg may lie across the angle at which the fan starts.
    for bearing in [bearing, bearing + TAU] {
        let first = ((bearing - spread) / fan.step).ceil() as usize;
        let end = ((bearing + spread) / fan.step + 1.0) as usize;
        for ray in first..end.min(fan.directions.len()) {
            let direction = from_above(fan.directions[ray]);
            let half_chord_squared = LEG_RADIUS.powi(2) - direction.perp_dot(toward).powi(2);
            let range = direction.dot(toward) - half_chord_squared.max(0.0).sqrt();
            if range < f64::from(fan.background[ray]) - fan.tolerance {
                fields.0 |= holding(fan.point(ray, range), range);
            }
        }
    }
    fields
}
