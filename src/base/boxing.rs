//! Encloses a mesh in a few boxes along its own axes, so that a million triangles cost a run no more than those do.
//!
//! The mesh is cut along a grid. Each cube of the grid keeps the bounds of what lies in it, hollows that are sealed are
//! filled, and neighbouring cubes are merged. So the boxes hold all of the mesh, flat faces along the axes stay where
//! they are, and any other surface grows by no more than a cube.

use glam::{IVec3, Vec3};

use super::geometry::Block;

/// The grid starts with this many cubes along the mesh's longest side, unless they would be smaller than the least.
const CUBES: f32 = 96.0;
const LEAST_CUBE: f32 = 0.005;
/// A sheet is given this thickness, in metres.
const LEAST_THICKNESS: f32 = 0.001;
const SIDES: [IVec3; 6] = [IVec3::X, IVec3::NEG_X, IVec3::Y, IVec3::NEG_Y, IVec3::Z, IVec3::NEG_Z];

pub struct Boxing {
    pub boxes: Vec<Block>,
    /// The side of a cube, in metres.
    pub resolution: f32,
}

/// The grid is made coarser until there are no more than `most` boxes. There is at least one triangle.
pub fn enclose(triangles: &[[Vec3; 3]], most: usize) -> Boxing {
    let bounds = bounds_of(triangles.as_flattened());
    let mut resolution = (bounds.size().max_element() / CUBES).max(LEAST_CUBE);
    loop {
        let mut grid = Grid::round(&bounds, resolution);
        for triangle in triangles {
            grid.add(triangle, IVec3::ZERO, grid.size - 1);
        }
        grid.fill_hollows();
        let boxes = grid.merge();
        if boxes.len() <= most {
            return Boxing { boxes, resolution };
        }
        resolution *= 1.4;
    }
}

pub fn bounds_of(points: &[Vec3]) -> Block {
    Block::around(points.iter().map(|point| Block { min: *point, max: *point }))
}

struct Grid {
    origin: Vec3,
    side: f32,
    size: IVec3,
    /// By cube: the bounds of what lies in it.
    contents: Vec<Option<Block>>,
}

impl Grid {
    /// With empty cubes all round.
    fn round(bounds: &Block, side: f32) -> Self {
        let size = (bounds.size() / side).as_ivec3() + 4;
        Self { origin: bounds.min - 1.25 * side, side, size, contents: vec![None; size.element_product() as usize] }
    }

    fn index(&self, cube: IVec3) -> Option<usize> {
        let is_inside = cube.cmpge(IVec3::ZERO).all() && cube.cmplt(self.size).all();
        is_inside.then(|| ((cube.z * self.size.y + cube.y) * self.size.x + cube.x) as usize)
    }

    fn content(&self, cube: IVec3) -> Option<Block> {
        self.contents[self.index(cube)?]
    }

    fn include(&mut self, cube: IVec3, block: Block) {
        if let Some(index) = self.index(cube) {
            self.contents[index] = Some(self.contents[index].map_or(block, |known| known.union(&block)));
        }
    }

    fn corner(&self, cube: IVec3) -> Vec3 {
        self.origin + cube.as_vec3() * self.side
    }

    /// Halves a flat polygon, which lies in the cubes from `first` to `last`, until each piece lies in one.
    fn add(&mut self, polygon: &[Vec3], first: IVec3, last: IVec3) {
        if polygon.is_empty() {
            return;
        }
        let bounds = bounds_of(polygon);
        let cube_of = |point: Vec3| ((point - self.origin) / self.side).as_ivec3().clamp(first, last);
        let low = cube_of(bounds.min);
        let high = cube_of(bounds.max);
        if low == high {
            return self.include(low, bounds);
        }
        let axis = (high - low).max_position();
        let mut upper_first = low;
        upper_first[axis] = (low[axis] + high[axis] + 1) / 2;
        let mut lower_last = high;
        lower_last[axis] = upper_first[axis] - 1;
        let plane = self.corner(upper_first)[axis];
        self.add(&clip(polygon, |point| plane - point[axis]), low, lower_last);
        self.add(&clip(polygon, |point| point[axis] - plane), upper_first, high);
    }

    /// Fills each empty cube that can't be reached from outside, and joins its neighbours' contents to it.
    fn fill_hollows(&mut self) {
        let mut is_outside = vec![false; self.contents.len()];
        let mut pending = vec![IVec3::ZERO];
        while let Some(cube) = pending.pop() {
            if let Some(index) = self.index(cube).filter(|index| !is_outside[*index] && self.contents[*index].is_none())
            {
                is_outside[index] = true;
                pending.extend(SIDES.map(|side| cube + side));
            }
        }
        let is_hollow = |index: usize| !is_outside[index] && self.contents[index].is_none();
        let all = cubes_between(IVec3::ZERO, self.size - 1);
        let hollows: Vec<IVec3> = all.filter(|cube| self.index(*cube).is_some_and(is_hollow)).collect();
        for cube in hollows {
            let middle = self.corner(cube) + self.side / 2.0;
            self.include(cube, Block { min: self.corner(cube), max: self.corner(cube + 1) });
            for side in SIDES {
                let on_the_face = middle + side.as_vec3() * self.side / 2.0;
                self.include(cube + side, Block { min: on_the_face, max: on_the_face });
            }
        }
    }

    /// Grows a box from each cube that is left, along one axis after another, for as long as all its cubes are full.
    fn merge(mut self) -> Vec<Block> {
        let mut boxes = Vec::new();
        for first in cubes_between(IVec3::ZERO, self.size - 1) {
            if self.content(first).is_none() {
                continue;
            }
            let mut last = first;
            for step in [IVec3::X, IVec3::Y, IVec3::Z] {
                let next_layer = |last: IVec3| cubes_between(first + (last - first + 1) * step, last + step);
                while next_layer(last).all(|cube| self.content(cube).is_some()) {
                    last += step;
                }
            }
            let mut merged = Block::EMPTY;
            for cube in cubes_between(first, last) {
                if let Some(content) = self.index(cube).and_then(|index| self.contents[index].take()) {
                    merged = merged.union(&content);
                }
            }
            boxes.push(Block { min: merged.min, max: merged.max.max(merged.min + LEAST_THICKNESS) });
        }
        boxes
    }
}

fn cubes_between(first: IVec3, last: IVec3) -> impl Iterator<Item = IVec3> {
    let rows = (first.z..=last.z).flat_map(move |z| (first.y..=last.y).map(move |y| (y, z)));
    rows.flat_map(move |(y, z)| (first.x..=last.x).map(move |x| IVec3::new(x, y, z)))
}

/// The part of a convex polygon on which `depth` is not negative (Sutherland and Hodgman).
fn clip(polygon: &[Vec3], depth: impl Fn(Vec3) -> f32) -> Vec<Vec3> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let from_depth = depth(*from);
        let to_depth = depth(*to);
        if from_depth >= 0.0 {
            kept.push(*from);
        }
        if (from_depth >= 0.0) != (to_depth >= 0.0) {
            kept.push(from.lerp(*to, from_depth / (from_depth - to_depth)));
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use proptest::array::uniform3;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn surface(block: Block) -> Vec<[Vec3; 3]> {
        let faces = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
        let halves = faces.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
        halves.map(|corners| corners.map(|corner| block.corners()[corner])).collect()
    }

    #[test]
    fn a_box_stays_one_box_and_the_room_between_two_stays_free() {
        let left = Block { min: Vec3::ZERO, max: Vec3::new(0.3, 1.0, 2.0) };
        let right = left.shifted(Vec3::X);
        let boxes = enclose(&[surface(left), surface(right)].concat(), 100).boxes;
        assert_eq!(boxes.len(), 2);
        for (found, expected) in boxes.iter().zip([left, right]) {
            assert!(
                found.min.abs_diff_eq(expected.min, 1e-5) && found.max.abs_diff_eq(expected.max, 1e-5),
                "{found:?}"
            );
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn no_point_of_a_mesh_is_left_out(corners in prop::collection::vec(uniform3(uniform3(-1.0_f32..1.0)), 1..4), most in 1_usize..300) {
            let triangles: Vec<[Vec3; 3]> = corners.iter().map(|triangle| triangle.map(Vec3::from)).collect();
            let boxes = enclose(&triangles, most).boxes;
            prop_assert!(boxes.len() <= most);
            for [a, b, c] in triangles {
                for step in 0..121_u8 {
                    let point = a.lerp(b.lerp(c, f32::from(step % 11) / 10.0), f32::from(step / 11) / 10.0);
                    prop_assert!(boxes.iter().any(|block| block.distance_to_point(point) < 1e-5), "{point}");
                }
            }
        }
    }
}
