//! The whole scene of a run as shapes, and where its anchors are at each moment. It knows no renderer.

mod anchors;
mod arm;
mod equipment;
mod fixtures;
mod machines;
mod people;

pub use anchors::pose_at;
pub use machines::sparks;

use crate::cell::Cell;
use crate::cell::sketch::Sketch;
use crate::twin::Snapshot;

/// Any snapshot of the run will do: only the sizes of its bodies are taken from it.
pub fn sketch(cell: &Cell, snapshot: &Snapshot) -> Sketch {
    let mut sketch = Sketch::default();
    fixtures::draw(&mut sketch, cell);
    equipment::draw(&mut sketch, cell, snapshot.parts.len());
    machines::draw(&mut sketch, cell);
    for (safeguard, channels) in cell.safeguards.iter().zip(&cell.wiring.safeguards) {
        safeguard.kind.draw(&mut sketch, &cell.solids, channels);
    }
    for (robot, pose) in snapshot.arms.iter().enumerate() {
        arm::draw(&mut sketch, cell, robot, &pose.capsules);
    }
    for (person, pose) in snapshot.people.iter().enumerate() {
        people::draw(&mut sketch, person, &pose.limbs);
    }
    sketch
}
