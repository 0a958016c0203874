//! How a walker gets through a gate: they stop before it, try it, and go on once it is open.

use glam::DVec2;

use super::action::Action;
use super::lookahead::{PROBE, ahead, braking_distance};
use super::operator::Operator;
use crate::base::geometry::Capsule;
use crate::cell::{Cell, Leaf, Walkways};
use crate::twin::machines::{Gates, Side};

/// They wait this far from a gate, and it stays open while they are nearer, in metres.
const DOORSTEP: f64 = 0.45;

/// Tries the gates that the walk leads through, and returns whether one of them holds the walker up.
pub fn pass_gates(operator: &mut Operator, cell: &Cell, gates: &mut Gates) -> bool {
    let here = operator.figure.posture.position;
    let mut must_wait = false;
    for (index, Leaf { from, to, .. }) in cell.gates() {
        let line = Capsule::new(from.extend(0.0), to.extend(0.0), 0.0);
        let distance = |point: DVec2| f64::from(line.distance_to_point(point.as_vec2().extend(0.0)));
        let braking_distance = braking_distance(operator, cell);
        if distance(here) > braking_distance + DOORSTEP + PROBE {
            continue;
        }
        if distance(here) < DOORSTEP && gates.is_open(index) {
            gates.want(index, Side::Outside);
        }
        let Some(Action::Walk { route, .. }) = operator.actions.front() else { continue };
        // By the way that they walk, since the shortest line to a gate may lead through a fence.
        let way: Vec<DVec2> = [here].into_iter().chain(ahead(here, route, braking_distance + DOORSTEP)).collect();
        let Some(steps) = way.iter().position(|point| distance(*point) < PROBE) else { continue };
        let way_to_go = steps as f64 * PROBE;
        // A walker who stands looks a little further than the doorstep, and must not wait there without trying the gate.
        if way_to_go <= DOORSTEP + 2.0 * PROBE || gates.is_ajar(index) {
            let is_inside = cell.inward(*from, *to).dot(way[steps.saturating_sub(1)] - *from) > 0.0;
            gates.want(index, if is_inside { Side::Inside } else { Side::Outside });
        }
        if !gates.is_open(index) {
            must_wait = true;
            if way_to_go < Walkways::BODY {
                operator.figure.halt();
            }
        }
    }
    must_wait
}
