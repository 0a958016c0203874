//! The scene's shapes as Bevy's meshes, posed from the snapshot at the play head.

use std::collections::HashMap;

use bevy::light::{CascadeShadowConfigBuilder, DirectionalLightShadowMap, GlobalAmbientLight, NotShadowCaster};
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::state::{Shared, stage_origin};
use crate::cell::sketch::{Anchor, Paint, Rgb, Shape, Sketch};
use crate::replay::scene;

pub(super) fn plugin(app: &mut App) {
    app.insert_resource(GlobalAmbientLight { brightness: 640.0, ..default() })
        .insert_resource(DirectionalLightShadowMap { size: 2048 })
        .add_systems(Startup, light)
        .add_systems(Update, (build, pose).chain());
}

#[derive(Component)]
struct StageRoot;

/// A group of shapes that moves, or comes and goes.
#[derive(Component)]
struct Anchored {
    stage: usize,
    anchor: Anchor,
}

fn light(mut commands: Commands) {
    let from = |direction: Vec3| Transform::from_translation(direction).looking_at(Vec3::ZERO, Vec3::Z);
    commands.spawn((
        DirectionalLight {
            illuminance: 2100.0,
            shadow_maps_enabled: true,
            color: Color::srgb(1.0, 0.98, 0.94),
            ..default()
        },
        CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 22.0, ..default() }.build(),
        from(Vec3::new(0.35, -0.45, 1.0)),
    ));
    commands.spawn((
        DirectionalLight { illuminance: 900.0, color: Color::srgb(0.92, 0.96, 1.0), ..default() },
        from(Vec3::new(-1.0, -0.6, 0.4)),
    ));
}

/// Builds the stages anew whenever the replays have changed.
fn build(
    mut commands: Commands,
    player: Res<Shared>,
    mut built: Local<Option<u64>>,
    roots: Query<Entity, With<StageRoot>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let player = player.lock();
    if *built == Some(player.generation) {
        return;
    }
    *built = Some(player.generation);
    for root in &roots {
        commands.entity(root).despawn();
    }
    let mut builder = Builder { commands, meshes: &mut meshes, materials: &mut materials, paints: HashMap::new() };
    for (stage, moment) in player.moments().enumerate() {
        let root = (StageRoot, Transform::from_translation(stage_origin(stage)), Visibility::default());
        let root = builder.commands.spawn(root).id();
        builder.spawn(&scene::sketch(&moment.replay.setup.scenario.cell, moment.snapshot), stage, root);
    }
}

fn pose(player: Res<Shared>, mut groups: Query<(&Anchored, &mut Transform, &mut Visibility)>) {
    let player = player.lock();
    let moments: Vec<_> = player.moments().collect();
    for (group, mut placed, mut visibility) in &mut groups {
        let pose = moments.get(group.stage).and_then(|moment| scene::pose_at(group.anchor, moment));
        visibility.set_if_neq(if pose.is_some() { Visibility::Inherited } else { Visibility::Hidden });
        if let Some(pose) = pose {
            placed.set_if_neq(transform(pose));
        }
    }
}

struct Builder<'w, 's, 'a> {
    commands: Commands<'w, 's>,
    meshes: &'a mut Assets<Mesh>,
    materials: &'a mut Assets<StandardMaterial>,
    paints: HashMap<Paint, Handle<StandardMaterial>>,
}

impl Builder<'_, '_, '_> {
    fn spawn(&mut self, sketch: &Sketch, stage: usize, parent: Entity) {
        for piece in &sketch.pieces {
            let Some(mesh) = mesh(&piece.shape) else { continue };
            let mesh = Mesh3d(self.meshes.add(mesh));
            let paint = self.paints.entry(piece.paint).or_insert_with(|| self.materials.add(material(piece.paint)));
            let mut entity =
                self.commands.spawn((mesh, MeshMaterial3d(paint.clone()), transform(piece.pose), ChildOf(parent)));
            if !piece.casts_shadow {
                entity.insert(NotShadowCaster);
            }
        }
        for lamp in &sketch.lamps {
            let light = PointLight { color: colour(lamp.colour), intensity: lamp.lumens, range: 2.5, ..default() };
            self.commands.spawn((light, Transform::from_translation(lamp.at), ChildOf(parent)));
        }
        for (anchor, group) in &sketch.groups {
            let anchored = Anchored { stage, anchor: *anchor };
            let entity =
                self.commands.spawn((anchored, Transform::IDENTITY, Visibility::default(), ChildOf(parent))).id();
            self.spawn(group, stage, entity);
        }
    }
}

/// None for a lattice with nothing in it.
fn mesh(shape: &Shape) -> Option<Mesh> {
    Some(match *shape {
        Shape::Cuboid { size } => Cuboid::from_size(size).into(),
        Shape::Cylinder { radius, length } => Cylinder::new(radius, length).into(),
        Shape::Capsule { radius, length } => Capsule3d::new(radius, length).mesh().longitudes(20).latitudes(12).into(),
        Shape::Ball => Sphere::new(1.0).mesh().uv(20, 12),
        Shape::Ground { side } => Plane3d::new(Vec3::Z, Vec2::splat(side / 2.0)).into(),
        Shape::Lattice(ref boxes) => {
            let mut meshes =
                boxes.iter().map(|block| Mesh::from(Cuboid::from_size(block.size())).translated_by(block.middle()));
            let mut whole = meshes.next()?;
            for next in meshes {
                whole.merge(&next).expect("all boxes have the same attributes");
            }
            whole
        }
    })
}

fn material(paint: Paint) -> StandardMaterial {
    match paint {
        Paint::Matt(rgb) => StandardMaterial { perceptual_roughness: 0.9, reflectance: 0.2, ..colour(rgb).into() },
        Paint::Gloss(rgb) => StandardMaterial { perceptual_roughness: 0.45, ..colour(rgb).into() },
        Paint::Metal(rgb) => StandardMaterial { perceptual_roughness: 0.38, metallic: 0.35, ..colour(rgb).into() },
        Paint::Lit(rgb) => StandardMaterial { unlit: true, ..colour(rgb).into() },
        Paint::Glow(rgb) => StandardMaterial { unlit: true, ..colour(rgb).with_alpha(0.3).into() },
    }
}

fn colour(rgb: Rgb) -> Color {
    let [_, red, green, blue] = rgb.to_be_bytes();
    Color::srgb_u8(red, green, blue)
}

fn transform(pose: Affine3A) -> Transform {
    Transform::from_matrix(pose.into())
}
