//! Where a person can put a leg, and where the scanners see it.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, IVec2, Vec3};

use super::grid::{Grid, Mask};
use super::hazard::Hazard;
use super::iso13855::ARM_REACH;
use super::mounting::scanner_flaw;
use super::polygon::{convex_hull, hull_contains};
use crate::geometry::{Block, Capsule};
use crate::scene::{Cell, Fan, FixtureKind, Scanner};

/// In metres: half the calf of ANSUR II's median man.
pub const LEG_RADIUS: f64 = 0.0625;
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
    /// By scanner and square: the range at which a leg shows, or infinity.
    ranges: Vec<Vec<f64>>,
}

impl Floor {
    /// All of the cell and its fields.
    pub fn around_fields(cell: &Cell, hazards: &[Hazard]) -> Self {
        let fields = cell.file.scanners.iter().map(|s| Capsule::new(s.at.0, s.at.0, outermost_field(s)).bounds());
        let bounds = fields.fold(bounds(cell, hazards), |all, field| all.union(&field));
        Self::survey(cell, plan(bounds.min), plan(bounds.max))
    }

    /// The floor of the guarded area that a person can get to, and the part of it on which a leg shows in no field.
    ///
    /// It has a grid of its own, since one that a wide field has made coarse would step over blind spots.
    pub fn guarded_and_blind(cell: &Cell, hazards: &[Hazard]) -> (Mask, Mask) {
        let area = guarded_area(cell, hazards);
        let (guarded, blind) = Self::reached_and_blind(cell, &area);
        let has_fence = cell.file.fixtures.iter().any(|fixture| fixture.kind == FixtureKind::Fence);
        if guarded.area() > 0.0 || has_fence {
            return (guarded, blind);
        }
        // A robot that keeps above its table has no floor under it, but people stand round the table.
        Self::reached_and_blind(cell, &widened(&area, ARM_REACH + LEG_RADIUS))
    }

    fn reached_and_blind(cell: &Cell, area: &[DVec2]) -> (Mask, Mask) {
        let (min, max) = area.iter().fold((DVec2::MAX, DVec2::MIN), |(min, max), at| (min.min(*at), max.max(*at)));
        let floor = Self::survey(cell, min, max);
        let grid = floor.grid;
        // A place behind a closed fence shows that people get there somehow.
        let places = cell.file.places.iter().map(|(_, place)| grid.square_at(place.at.0));
        let reached = floor.free.reached_from(&places.chain(floor.entrances.iter().copied()).collect::<Vec<_>>());
        let guarded = grid.mask(|square| reached.holds(square) && hull_contains(area, grid.centre(square)));
        let scanners = cell.file.scanners.iter().enumerate();
        let sound_scanners: Vec<_> = scanners.filter(|(_, scanner)| scanner_flaw(scanner).is_none()).collect();
        let shows = |square| {
            sound_scanners.iter().any(|(index, scanner)| floor.shows(*index, outermost_field(scanner), square))
        };
        let blind = grid.mask(|square| guarded.holds(square) && !shows(square));
        (guarded, blind)
    }

    fn survey(cell: &Cell, min: DVec2, max: DVec2) -> Self {
        let grid = Grid::covering(min - LEG_RADIUS, max + LEG_RADIUS, FINEST_STEP);
        // On a coarse grid a thin fence could otherwise fall between two squares.
        let clearance = LEG_RADIUS.max(grid.step * 0.51);
        let free = grid.mask(|square| {
            let (leg, mut obstacles) = (grid.centre(square), cell.blocks.iter().filter(|block| block.min.z < HEADROOM));
            obstacles.all(|block| leg.clamp(plan(block.min), plan(block.max)).distance_squared(leg) > clearance.powi(2))
        });
        let exit = cell.file.places.iter().filter(|(name, _)| name.as_str() == cell.file.exit.as_str());
        let entrances = grid.rim().chain(exit.map(|(_, place)| grid.square_at(place.at.0))).collect();
        let scan =
            |(scanner, fan)| grid.squares().map(|square| range_of_leg(scanner, fan, grid.centre(square))).collect();
        Self { grid, free, entrances, ranges: cell.file.scanners.iter().zip(&cell.fans).map(scan).collect() }
    }

    /// The floor that nobody can walk to from outside without setting off a safeguard.
    pub fn past_safeguards(&self, cell: &Cell) -> Mask {
        let mut sets_off = self.grid.mask(|square| {
            let mut scanners = cell.file.scanners.iter().enumerate();
            let foot = self.grid.centre(square).extend(0.0);
            scanners.any(|(index, scanner)| self.shows(index, outermost_field(scanner), square))
                || cell.file.switches.iter().any(|switch| switch.trigger.is_set_off_by(&Capsule::new(foot, foot, 0.0)))
        });
        // Wide enough that no step from square to square gets across.
        let width = self.grid.step;
        for barrier in &cell.file.barriers {
            sets_off.paint(&Capsule::new(barrier.from.0.extend(0.0), barrier.to.0.extend(0.0), width));
        }
        let unseen = self.grid.mask(|square| self.free.holds(square) && !sets_off.holds(square));
        let outside = unseen.reached_from(&self.entrances);
        self.grid.mask(|square| self.free.holds(square) && !outside.holds(square))
    }

    /// Where a person who comes from outside first shows to a scanner at a range under `below`.
    pub fn edge_of_field(&self, scanner: usize, below: f64) -> Mask {
        let shows = |square| self.shows(scanner, below, square);
        let unseen = self.grid.mask(|square| self.free.holds(square) && !shows(square)).reached_from(&self.entrances);
        self.grid.mask(|square| self.free.holds(square) && shows(square) && unseen.borders_on(square))
    }

    fn shows(&self, scanner: usize, below: f64, square: IVec2) -> bool {
        self.grid.index(square).is_some_and(|index| self.ranges[scanner][index] < below)
    }
}

/// A box around the fixtures, places, sensors and hazards.
pub fn bounds(cell: &Cell, hazards: &[Hazard]) -> Block {
    let scanners = cell.file.scanners.iter().map(|scanner| Block { min: scanner.origin(), max: scanner.origin() });
    let barriers = cell.file.barriers.iter().map(|barrier| barrier.bounds());
    scanners.chain(barriers).chain(hazards.iter().map(Hazard::bounds)).fold(cell.extent(), |all, one| all.union(&one))
}

/// The convex hull of the fences, the barriers and the hazards' boxes.
pub fn guarded_area(cell: &Cell, hazards: &[Hazard]) -> Vec<DVec2> {
    let fences = cell.file.fixtures.iter().filter(|fixture| fixture.kind == FixtureKind::Fence);
    let boxes = fences.map(|fence| fence.block()).chain(hazards.iter().map(Hazard::bounds));
    let posts = cell.file.barriers.iter().flat_map(|barrier| [barrier.from.0, barrier.to.0]);
    convex_hull(boxes.flat_map(|block| block.corners().map(plan)).chain(posts).collect())
}

/// A convex hull, with `margin` more on each side.
fn widened(hull: &[DVec2], margin: f64) -> Vec<DVec2> {
    let shifts = [DVec2::new(1.0, 1.0), DVec2::new(1.0, -1.0), DVec2::new(-1.0, 1.0), DVec2::new(-1.0, -1.0)];
    convex_hull(hull.iter().flat_map(|corner| shifts.map(|shift| *corner + shift * margin)).collect())
}

/// A point as it is seen from above.
pub fn plan(point: Vec3) -> DVec2 {
    point.truncate().as_dvec2()
}

fn outermost_field(scanner: &Scanner) -> f64 {
    scanner.fields.first().map_or(0.0, |field| field.below.0)
}

/// As in the twin, a ray must meet the leg more than the tolerance before its taught background.
fn range_of_leg(scanner: &Scanner, fan: &Fan, leg: DVec2) -> f64 {
    let toward = leg - scanner.at.0.truncate();
    let distance = toward.length();
    if distance <= LEG_RADIUS {
        return 0.0;
    }
    if distance - LEG_RADIUS >= outermost_field(scanner) {
        return f64::INFINITY;
    }
    let (spread, step) = ((LEG_RADIUS / distance).asin(), scanner.step.0.to_radians());
    let bearing = (toward.to_angle() - scanner.first_angle() + PI).rem_euclid(TAU) - PI;
    // The leg may lie across the angle at which the fan starts.
    let rays = [bearing, bearing + TAU].into_iter().flat_map(|bearing| {
        let last = ((bearing + spread) / step + 1.0) as usize;
        ((bearing - spread) / step).ceil() as usize..last.min(fan.directions.len())
    });
    let ranges = rays.filter_map(|ray| {
        let direction = plan(fan.directions[ray]);
        let half_chord_squared = LEG_RADIUS.powi(2) - direction.perp_dot(toward).powi(2);
        let range = direction.dot(toward) - half_chord_squared.max(0.0).sqrt();
        (range < f64::from(fan.background[ray]) - scanner.tolerance.0).then_some(range)
    });
    ranges.fold(f64::INFINITY, f64::min)
}
