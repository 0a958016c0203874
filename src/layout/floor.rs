//! What the fixtures leave of the floor: where a leg fits, where a body has room, and what can be reached over.
//!
//! A square is closed only if no leg fits anywhere in it. So no gap that takes a leg is lost between the squares.

use std::collections::HashMap;

use glam::DVec2;

use super::gaps::shortest_line;
use super::grid::{Grid, HALF_DIAGONAL, Layer, Mask, STEP, Square, UNREACHED, flood, square_at};
use super::hazard::Hazard;
use super::parts::{BESIDE_A_PLATFORM, BODY_DEPTH, Part};
use super::polygon::{distance_to_edge, from_above};
use super::profile::{Profile, ROUNDING, Top};
use super::standards::iso13855::LEG_RADIUS;
use super::standards::iso13857::SLOT_FOR_FINGERS;
use crate::base::geometry::Block;
use crate::cell::{Cell, Fan};

/// A leg anywhere in a square covers this much round its centre, in metres.
pub const LEG_CORE: f64 = LEG_RADIUS - HALF_DIAGONAL;
/// A gap that a person can stand in has a square whose centre is this far from both sides.
pub const BODY_CORE: f64 = BODY_DEPTH / 2.0 - HALF_DIAGONAL;
/// The floor ends this far from the middle of the hazards, in metres. Beyond it people go where they like.
const EXTENT: f64 = 40.0;

pub struct Floor {
    pub grid: Grid,
    /// By square, a position among the `profiles`.
    pub profile_numbers: Layer<u32>,
    pub profiles: Vec<Profile>,
    /// Where a leg fits.
    pub passable: Mask,
    /// The part of that which has room for a body.
    pub roomy: Mask,
    /// Where people come from.
    pub entrances: Vec<Square>,
    /// Where they could get to, if no safeguard were there.
    pub reachable: Mask,
}

impl Floor {
    pub fn new(cell: &Cell, hazards: &[Hazard]) -> Self {
        let grid = grid_of(cell, hazards);
        let nowhere = Mask::new(grid, false);
        let mut floor = Self {
            grid,
            profile_numbers: Layer::new(grid, 0),
            profiles: vec![Profile::default()],
            passable: nowhere.clone(),
            roomy: nowhere.clone(),
            entrances: grid.rim().collect(),
            reachable: nowhere,
        };
        let parts = Part::all(cell);
        for (index, part) in parts.iter().enumerate() {
            let distance = |point| part.solid.distance_in_plan(point);
            floor.change_near(around(&part.solid.bounds), LEG_CORE, distance, |profile| {
                profile.fill(part.heights, part.top)
            });
            if part.is_a_platform {
                // Higher ones come later.
                floor.change_near(around(&part.solid.bounds), BESIDE_A_PLATFORM, distance, |profile| {
                    profile.footing = part.heights.high
                });
            }
            for other in &parts[..index] {
                floor.close_narrow_gap(part, other, &parts);
            }
        }
        let is_passable: Vec<bool> = floor.profiles.iter().map(|profile| profile.passage().is_some()).collect();
        floor.passable = floor.profile_numbers.map(|number| is_passable[number as usize]);
        floor.roomy = floor.passable.clone();
        for Part { solid, .. } in parts.iter().filter(|part| part.is_in_the_way()) {
            let near = around(&solid.bounds).grown(BODY_CORE).within(grid);
            near.visit_near(
                BODY_CORE,
                |point| solid.distance_in_plan(point),
                |square, _| floor.roomy.set(square, false),
            );
        }
        floor.find_the_entrances(cell);
        floor
    }

    pub fn profile(&self, square: Square) -> &Profile {
        &self.profiles[self.profile_numbers.get(square) as usize]
    }

    /// Changes the profile of each square within `radius` of a shape that lies in `bounds`.
    fn change_near(
        &mut self,
        bounds: Grid,
        radius: f64,
        distance: impl Fn(DVec2) -> f64,
        change: impl Fn(&mut Profile),
    ) {
        let mut changed: HashMap<u32, u32> = HashMap::new();
        bounds.grown(radius).within(self.grid).visit_near(radius, distance, |square, _| {
            let old = self.profile_numbers.get(square);
            let new = *changed.entry(old).or_insert_with(|| {
                let mut profile = self.profiles[old as usize].clone();
                change(&mut profile);
                self.profiles.push(profile);
                self.profiles.len() as u32 - 1
            });
            self.profile_numbers.set(square, new);
        });
    }

    /// The squares would let a leg through some gaps that are too narrow for it, and an arm through none of them.
    fn close_narrow_gap(&mut self, one: &Part, other: &Part, parts: &[Part]) {
        let heights = one.heights.overlap(other.heights);
        let is_far = f64::from(one.solid.bounds.gap_squared(&other.solid.bounds)) > (2.0 * LEG_RADIUS).powi(2);
        if is_far || heights.length() <= 0.0 {
            return;
        }
        let ends = shortest_line(one.solid, other.solid);
        let width = ends[0].distance(ends[1]);
        if width <= SLOT_FOR_FINGERS + ROUNDING || width >= 2.0 * LEG_RADIUS - ROUNDING {
            return;
        }
        let fills_it = |part: &Part| {
            part.heights.overlap(heights) == heights && part.solid.distance_in_plan(ends[0].midpoint(ends[1])) == 0.0
        };
        if parts.iter().any(fills_it) {
            return;
        }
        let top = if one.top == Top::Edge { one.top } else { other.top };
        let from_the_line = |point| distance_to_edge(point, ends);
        self.change_near(Grid::around(ends), LEG_CORE, from_the_line, |profile| profile.fill(heights, top));

        let radius = width + STEP;
        let between = around(&one.solid.bounds).grown(radius).within(around(&other.solid.bounds).grown(radius));
        let from_both = |point| one.solid.distance_in_plan(point).max(other.solid.distance_in_plan(point));
        let widen = |profile: &mut Profile| profile.slot = Some(profile.slot.unwrap_or(heights).union(heights));
        self.change_near(between, radius, from_both, widen);
    }

    /// Beside the floor's rim they are the exit, and any place behind a closed fence: people get there somehow.
    fn find_the_entrances(&mut self, cell: &Cell) {
        self.entrances.extend(cell.exit_place().map(|place| square_at(place.at.0)));
        let reach =
            |floor: &Self| flood(floor.grid, floor.entrances.iter().copied(), |square| floor.passable.get(square));
        let mut steps = reach(self);
        let places = cell.places.values().map(|place| square_at(place.at.0));
        let shut_in: Vec<Square> = places.filter(|place| steps.has(*place) && steps.get(*place) == UNREACHED).collect();
        if !shut_in.is_empty() {
            self.entrances.extend(shut_in);
            steps = reach(self);
        }
        self.reachable = steps.map(|count| count != UNREACHED);
    }
}

pub fn around(block: &Block) -> Grid {
    Grid::around([from_above(block.min), from_above(block.max)])
}

/// All that is in the cell, with room to walk round it.
fn grid_of(cell: &Cell, hazards: &[Hazard]) -> Grid {
    let of_hazards = Block::around(hazards.iter().map(|hazard| hazard.bounds));
    let blocks = cell.solids.iter().map(|solid| solid.bounds).chain([of_hazards]);
    let mut points: Vec<DVec2> = blocks.flat_map(|block| [from_above(block.min), from_above(block.max)]).collect();
    for safeguard in &cell.safeguards {
        points.extend(safeguard.cover.outline());
        points.extend(safeguard.cover.fan().into_iter().flat_map(Fan::seen_parts).flatten());
        points.extend(safeguard.button.map(|button| button.at.truncate()));
    }
    Grid::around(points).grown(0.5).within(Grid::around([from_above(of_hazards.middle())]).grown(EXTENT))
}
