//! Tags in the picture: what things are called, what a lit light means, and how far apart arm and person are.

use bevy::math::Vec3;
use bevy_egui::egui::{Align2, Color32, FontId, Painter, Rect, Stroke, StrokeKind, vec2};

use super::theme;
use crate::cell::{Cell, Colour, Cover, FixtureKind, Safeguard};
use crate::replay::{Moment, Overlay, Viewpoint};
use crate::twin::VISITOR;
use crate::viewer::orbit::Lens;
use crate::viewer::overlays;
use crate::viewer::state::View;

/// A picture of less than this many points has no room for names.
const NARROW: f32 = 600.0;

struct Tag {
    point: Vec3,
    text: String,
    fill: Color32,
    /// Where it would rather stand, from the point, in points.
    offset: [f32; 2],
}

/// Draws each tag at the first of a few places where it covers nothing in `taken` and no other tag.
pub fn show(painter: &Painter, moment: &Moment, view: &View, lens: &Lens, mut taken: Vec<Rect>) {
    let frame = painter.clip_rect();
    let on_screen = |point: Vec3| lens.project(point).map(|place| frame.min + frame.size() * vec2(place.x, place.y));
    // No tag hides a person.
    for person in &moment.snapshot.people {
        let joints: Vec<_> = person.limbs.iter().flat_map(|limb| [limb.a, limb.b]).filter_map(on_screen).collect();
        if !joints.is_empty() {
            taken.push(Rect::from_points(&joints).expand(6.0));
        }
    }
    for Tag { point, text, fill, offset: [x, y] } in tags(moment, view, frame.width() > NARROW) {
        let Some(anchor) = on_screen(point) else { continue };
        let ink = if fill == Color32::WHITE { theme::INK } else { Color32::WHITE };
        let galley = painter.layout_no_wrap(text, FontId::proportional(13.5), ink);
        let plates = [
            vec2(x, y),
            vec2(-x, y),
            vec2(x, y - 24.0),
            vec2(-x, y - 24.0),
            vec2(x, -y),
            vec2(-x, -y),
            vec2(0.0, y),
            vec2(x + 50.0, y),
            vec2(x - 50.0, y),
        ]
        .map(|offset| {
            let align = if offset.x == 0.0 {
                Align2::CENTER_CENTER
            } else if offset.x < 0.0 {
                Align2::RIGHT_CENTER
            } else {
                Align2::LEFT_CENTER
            };
            align.anchor_size(anchor + offset, galley.size() + vec2(12.0, 5.0))
        });
        let is_free = |plate: &Rect| {
            frame.contains_rect(*plate) && !taken.iter().any(|other| other.expand(2.0).intersects(*plate))
        };
        let Some(plate) = plates.into_iter().find(is_free) else { continue };
        painter.line_segment([anchor, plate.clamp(anchor)], Stroke::new(1.0, theme::INK));
        painter.circle_filled(anchor, 2.0, theme::INK);
        painter.rect(plate, 4.0, fill, Stroke::new(1.0, theme::MUTED), StrokeKind::Inside);
        painter.galley(plate.center() - galley.size() / 2.0, galley, ink);
        taken.push(plate);
    }
}

/// The most important first. Things that stand still come before those that move, so their tags stay put.
fn tags(moment: &Moment, view: &View, has_room: bool) -> Vec<Tag> {
    let mut tags = lit_lights(moment);
    if view.shows(Overlay::Separation) {
        for (from, to) in overlays::separations(moment) {
            let text = format!("{:.2} m", from.distance(to));
            tags.push(Tag { point: from.midpoint(to), text, fill: theme::INK, offset: [0.0, -20.0] });
        }
    }
    if view.shows(Overlay::Names) && has_room {
        tags.extend(equipment_names(&moment.replay.setup.scenario.cell));
        tags.extend(people_names(moment, view));
    }
    tags
}

fn lit_lights(moment: &Moment) -> Vec<Tag> {
    let scenario = &moment.replay.setup.scenario;
    let mut tags = Vec::new();
    for (light, channel) in scenario.cell.lights.iter().zip(&scenario.cell.wiring.lights) {
        if moment.get(*channel) == 0 {
            continue;
        }
        let value = scenario.signals.scope.variable(channel.slot()).ty.show(moment.value(channel.slot())).to_string();
        let words = scenario.captions.value(&light.signal, &value);
        let text = words.map_or_else(|| format!("{} = {value}", light.signal), String::from);
        let fill = match light.colour {
            Colour::Red => theme::BAD,
            Colour::Blue => theme::BLUE,
            Colour::Green => theme::GOOD,
            Colour::Amber => Color32::from_rgb(160, 90, 0),
            Colour::White => theme::INK,
        };
        tags.push(Tag { point: light.at.0.as_vec3() + Vec3::Z * 0.09, text, fill, offset: [18.0, -20.0] });
    }
    tags
}

fn name_tag(point: Vec3, name: &str, offset: [f32; 2]) -> Tag {
    Tag { point, text: capitalised(name), fill: Color32::WHITE, offset }
}

fn equipment_names(cell: &Cell) -> Vec<Tag> {
    let mut tags = Vec::new();
    for machine in &cell.machines {
        tags.push(name_tag(machine.work_point.as_vec3() + Vec3::Z * 0.3, &machine.name, [-190.0, -10.0]));
    }
    tags.extend(cell.safeguards.iter().filter_map(safeguard_name));
    for table in cell.fixtures.iter().filter(|fixture| fixture.kind == FixtureKind::Bench) {
        let block = table.bounds();
        tags.push(name_tag(block.min + block.size() * Vec3::new(0.35, 0.0, 0.4), &table.name, [0.0, 84.0]));
    }
    for robot in &cell.robots {
        tags.push(name_tag(robot.arm.base().as_vec3() + Vec3::Z * 0.1, &robot.name, [150.0, -130.0]));
    }
    tags
}

fn safeguard_name(Safeguard { noun, cover, button, .. }: &Safeguard) -> Option<Tag> {
    Some(match cover {
        Cover::Fan(fan) => name_tag(fan.eye(), noun, [-196.0, 20.0]),
        Cover::Beams(beams) => name_tag(beams.to.extend(beams.highest() - 0.3).as_vec3(), noun, [44.0, 0.0]),
        Cover::Floor(_) | Cover::Doorway(_) => name_tag(cover.outline()[1].as_vec2().extend(0.0), noun, [30.0, 24.0]),
        Cover::Nothing => name_tag((*button)?.at.as_vec3(), noun, [30.0, -24.0]),
    })
}

fn people_names(moment: &Moment, view: &View) -> Vec<Tag> {
    let operators = &moment.replay.setup.scenario.operators;
    let mut tags = Vec::new();
    for (index, (person, operator)) in moment.snapshot.people.iter().zip(operators).enumerate() {
        let is_the_camera = index == VISITOR && view.orbit.viewpoint == Viewpoint::Eye;
        let is_visitor = index == VISITOR && moment.replay.visit.is_some();
        if !is_the_camera {
            let name = if is_visitor { "You" } else { &operator.name };
            tags.push(name_tag(person.posture.position.as_vec2().extend(0.1), name, [-44.0, 4.0]));
        }
    }
    tags
}

fn capitalised(name: &str) -> String {
    let mut letters = name.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
