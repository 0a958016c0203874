//! Before pressing a reset button, a person looks whether anyone is inside.
//!
//! They see through fences, and through nothing else. So whoever is hidden from the button can be shut in.

use bevy::prelude::*;

use super::action::Action;
use super::operator::Operator;
use crate::base::geometry::Capsule;
use crate::cell::{Cell, FixtureKind};
use crate::layout;
use crate::twin::colliders::Colliders;
use crate::twin::run::Run;

/// Whether this person is behind a safeguard whose stop needs a reset.
#[derive(Component, Default)]
pub(super) struct Whereabouts(layout::Whereabouts);

pub(super) fn look_inside(run: Res<Run>, mut people: Query<(&mut Operator, &Colliders, &mut Whereabouts)>) {
    for (operator, body, mut whereabouts) in &mut people {
        if body.has_changed() {
            run.setup.latched_space().follow(
                &mut whereabouts.0,
                operator.figure.posture.position,
                body.now(),
                body.bounds(),
            );
        }
    }
    let is_about_to_press = |operator: &Operator| matches!(operator.actions.front(), Some(Action::PressIfClear(_)));
    if !people.iter().any(|(operator, ..)| is_about_to_press(operator)) {
        return;
    }
    let mut inside = Vec::new();
    for (_, body, whereabouts) in &people {
        if whereabouts.0.is_past_a_safeguard {
            inside.extend_from_slice(body.now());
        }
    }
    for (mut operator, body, _) in &mut people {
        let eye = body.now()[0].a;
        operator.sees_someone_inside = can_see(run.cell(), eye, &inside);
    }
}

/// The middle of any limb will do.
fn can_see(cell: &Cell, eye: Vec3, limbs: &[Capsule]) -> bool {
    let opaque = || {
        cell.fixtures.iter().filter(|fixture| fixture.kind != FixtureKind::Fence).flat_map(|fixture| &fixture.solids)
    };
    limbs.iter().any(|limb| {
        let (direction, distance) = (limb.on_axis(0.5) - eye).normalize_and_length();
        opaque().all(|solid| solid.cast_ray(eye, direction, distance).is_none())
    })
}
