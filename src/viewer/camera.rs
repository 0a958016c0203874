//! The stages' cameras, and the textures that they draw into.

use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureFormat};
use bevy_egui::{EguiTextureHandle, EguiUserTextures, egui};

use super::orbit::Lens;
use super::state::{Shared, View, stage_origin};

pub const BACKDROP: Color = Color::srgb(0.80, 0.83, 0.86);

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn_cameras).add_systems(Update, aim_cameras);
}

#[derive(Component)]
pub struct Stage {
    pub index: usize,
    pub texture: egui::TextureId,
    /// The pixels that the panels leave for it.
    pub size: UVec2,
    pub lens: Lens,
    image: Handle<Image>,
}

fn spawn_cameras(mut commands: Commands, mut images: ResMut<Assets<Image>>, mut textures: ResMut<EguiUserTextures>) {
    for index in 0..2 {
        let size = UVec2::splat(64);
        let image = images.add(Image::new_target_texture(size.x, size.y, TextureFormat::Rgba8UnormSrgb, None));
        commands.spawn((
            Camera3d::default(),
            Camera { order: index as isize - 2, clear_color: BACKDROP.into(), ..default() },
            RenderTarget::Image(image.clone().into()),
            Tonemapping::KhronosPbrNeutral,
            Stage {
                index,
                texture: textures.add_image(EguiTextureHandle::Strong(image.clone())),
                size,
                lens: default(),
                image,
            },
        ));
    }
}

pub(super) fn aim_cameras(
    player: Res<Shared>,
    view: Res<View>,
    mut images: ResMut<Assets<Image>>,
    mut cameras: Query<(&mut Stage, &mut Camera, &mut Transform, &mut Projection)>,
) {
    let player = player.lock();
    for (mut stage, mut camera, mut transform, mut projection) in &mut cameras {
        let moment = player.moments().nth(stage.index);
        camera.is_active = moment.is_some();
        let Some(moment) = moment else { continue };
        if images.get(&stage.image).is_some_and(|image| image.size() != stage.size)
            && let Some(mut image) = images.get_mut(&stage.image)
        {
            image.resize(Extent3d { width: stage.size.x, height: stage.size.y, depth_or_array_layers: 1 });
        }
        stage.lens = view.orbit.lens(&moment, stage.size.x as f32 / stage.size.y as f32);
        *transform = stage.lens.pose.with_translation(stage.lens.pose.translation + stage_origin(stage.index));
        *projection =
            PerspectiveProjection { fov: stage.lens.field_of_view, near: 0.03, far: 300.0, ..default() }.into();
    }
}
