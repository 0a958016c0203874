//! People: the twin's own capsules, dressed for work.

use glam::{Affine3A, Vec3};

use crate::base::geometry::Capsule;
use crate::cell::sketch::{Anchor, BLACK, Paint, Rgb, Shape, Sketch};
use crate::cell::{LIMBS, Region};

const OVERALLS: Paint = Paint::Matt(0x2c4468);
const GLOVES: Paint = Paint::Matt(0xeeeadf);
const REFLECTIVE_BAND: Paint = Paint::Gloss(0xe8ecef);
/// People's vests and helmets differ in brightness as well as in hue.
const OUTFITS: [Outfit; 3] = [
    Outfit { skin: 0xe0ac8a, vest: 0xff7a1a, helmet: 0xf7f7f2 },
    Outfit { skin: 0x9c6b4a, vest: 0xc8e62a, helmet: 0x1f4fa3 },
    Outfit { skin: 0xc68e63, vest: 0xd6336c, helmet: 0xf2c014 },
];

struct Outfit {
    skin: Rgb,
    vest: Rgb,
    helmet: Rgb,
}

pub fn draw(sketch: &mut Sketch, person: usize, limbs: &[Capsule]) {
    let outfit = &OUTFITS[person % OUTFITS.len()];
    for (limb, (region, capsule)) in LIMBS.into_iter().zip(limbs).enumerate() {
        sketch.group(Anchor::Limb { person, limb }, |sketch| draw_limb(sketch, region, capsule, outfit));
        if region == Region::LowerLeg {
            let radius = capsule.radius;
            sketch.group(Anchor::Foot { person, limb }, |shoe| {
                shoe.ball(Vec3::new(0.75, 0.0, -0.3) * radius, Vec3::new(2.1, 1.05, 0.7) * radius, BLACK);
            });
        }
    }
    let radius = limbs[0].radius;
    let helmet = Paint::Gloss(outfit.helmet);
    sketch.group(Anchor::Head { person }, |head| {
        head.ball(Vec3::new(-0.05, 0.0, 0.42) * radius, Vec3::new(1.17, 1.1, 0.85) * radius, helmet);
        head.ball(Vec3::new(0.25, 0.0, 0.25) * radius, Vec3::new(1.3, 1.18, 0.1) * radius, helmet);
        head.ball(Vec3::new(0.55, 0.0, -0.1) * radius, Vec3::new(0.65, 0.85, 0.26) * radius, BLACK);
    });
}

fn draw_limb(sketch: &mut Sketch, region: Region, capsule: &Capsule, outfit: &Outfit) {
    let radius = capsule.radius;
    let length = capsule.a.distance(capsule.b);
    let (paint, slimness) = match region {
        Region::Skull | Region::Face | Region::Neck => (Paint::Matt(outfit.skin), 1.0),
        // A trunk is less deep than it is wide, which a capsule can't say.
        Region::Chest | Region::Abdomen => (Paint::Matt(outfit.vest), 0.78),
        Region::Hand => (GLOVES, 1.0),
        Region::Pelvis => (OVERALLS, 0.9),
        Region::Back | Region::UpperArm | Region::Forearm | Region::Thigh | Region::LowerLeg => (OVERALLS, 1.0),
    };
    let slimmed = Affine3A::from_scale(Vec3::new(slimness, 1.0, 1.0));
    sketch.add(Shape::Capsule { radius, length }, slimmed, paint);
    let end = Vec3::Y * length / 2.0;
    if region == Region::Neck {
        sketch.ball(-end, Vec3::new(1.25, 0.9, 1.9) * radius, OVERALLS);
    }
    if region == Region::Chest {
        sketch.group(Anchor::Fixed(slimmed), |band| {
            band.rod(end - Vec3::Y * 0.045, end, radius * 1.015, REFLECTIVE_BAND)
        });
    }
}
