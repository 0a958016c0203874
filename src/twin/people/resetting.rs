//! Before pressing a reset button, a person looks whether anyone is inside.
//!
//! They see through fences, and through nothing else. So whoever is hidden from the button can be shut in.

use bevy::prelude::*;

use super::action::Action;
use super::operator::Operator;
use crate::base::geometry::Capsule;
use crate::cell::{Cell, Effect, FixtureKind};
use crate::twin::colliders::Colliders;
use crate::twin::judge::Restarts;
use crate::twin::run::Run;

pub(super) fn look_inside(run: Res<Run>, restarts: Res<Restarts>, mut people: Query<(&mut Operator, &Colliders)>) {
    let cell = run.cell();
    let mut sightings = Vec::new();
    for (operator, body) in &people {
        let Some(Action::PressIfClear(button)) = operator.actions.front() else { continue };
        let duties = cell.duties.iter().filter(|duty| duty.effect == Effect::Stop { reset: Some(*button) });
        let is_inside = |other: usize| {
            duties.clone().flat_map(|duty| &duty.targets).any(|target| restarts.is_inside(&run, other, *target))
        };
        let eye = body.now()[0].a;
        let sees_someone = people.iter().any(|(other, body)| is_inside(other.index) && can_see(cell, eye, body.now()));
        sightings.push((operator.index, sees_someone));
    }
    for (index, sees_someone) in sightings {
        if let Some((mut operator, _)) = people.iter_mut().find(|(operator, _)| operator.index == index) {
            operator.sees_someone_inside = sees_someone;
        }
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
