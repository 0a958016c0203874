//! The people file: their sizes, how they move, and what each body region can bear.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::body::{Body, LIMBS, Posture, Radii, Region};
use super::contact::RegionLimits;
use super::units::{Degrees, DegreesPerSecond, Factor, Length, MetersPerSecondSquared};
use crate::source::{Format, Result, Source};
use crate::time::Time;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct People {
    #[serde(rename = "format")]
    _format: Format,
    /// In rising stature.
    sizes: Vec<Sizes>,
    diameters: Diameters,
    pub acceleration: MetersPerSecondSquared,
    pub turn_rate: DegreesPerSecond,
    step_per_stature: Factor,
    pub reach_time: Time,
    max_lean: Degrees,
    regions: BTreeMap<Region, RegionLimits>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sizes {
    stature: Length,
    shoulder_height: Length,
    hip_height: Length,
    knee_height: Length,
    shoulder_width: Length,
    upper_arm: Length,
    forearm: Length,
    hand: Length,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Diameters {
    /// The stature that these are for.
    stature: Length,
    head: Length,
    neck: Length,
    chest: Length,
    upper_arm: Length,
    forearm: Length,
    hand: Length,
    thigh: Length,
    calf: Length,
}

impl People {
    pub fn load(source: &Source) -> Result<Self> {
        let people: Self = source.parse_ron()?;
        let error = |field: &str, message: String| source.error_at_field(field, message);
        let is_upright = |s: &Sizes| {
            s.knee_height < s.hip_height && s.hip_height < s.shoulder_height && s.shoulder_height < s.stature
        };
        if people.sizes.is_empty()
            || !people.sizes.is_sorted_by(|a, b| a.stature < b.stature)
            || !people.sizes.iter().all(is_upright)
        {
            return Err(error(
                "sizes",
                "`sizes` needs rows in rising stature, each with knee, hip, shoulder and crown in that order".into(),
            ));
        }
        if let Some(region) = LIMBS.iter().find(|region| !people.regions.contains_key(region)) {
            return Err(error("regions", format!("`regions` has no limits for {region:?}")));
        }
        if !(0.0..=90.0).contains(&people.max_lean.0) {
            return Err(error("max_lean", "a lean must be from 0 to 90°".into()));
        }
        if people.reach_time == Time::ZERO {
            return Err(error("reach_time", "a reach can't take no time".into()));
        }
        if !(0.1..=0.8).contains(&people.step_per_stature.0) {
            return Err(error("step_per_stature", "a step must be from 0.1 to 0.8 of the stature".into()));
        }
        Ok(people)
    }

    pub fn limits(&self, region: Region) -> &RegionLimits {
        &self.regions[&region]
    }

    /// A region that has no limit on pressure.
    pub(super) fn lacks_pressure(&self) -> Option<Region> {
        self.regions.iter().find(|(_, limits)| limits.pressure.is_none()).map(|(region, _)| *region)
    }

    /// Of the tallest person in `sizes`, in metres.
    pub(super) fn greatest_thickness(&self, region: Region) -> f32 {
        let tallest = self.sizes.iter().map(|row| row.stature.0).fold(0.0, f64::max);
        let limbs = self.body(tallest).limbs(&Posture::default());
        let own = limbs.iter().zip(LIMBS).filter(|(_, other)| *other == region);
        own.map(|(limb, _)| 2.0 * limb.radius).fold(0.0, f32::max)
    }

    pub fn body(&self, stature: f64) -> Body {
        let above = self.sizes.partition_point(|row| row.stature.0 < stature);
        let (low, high) = (&self.sizes[above.saturating_sub(1)], &self.sizes[above.min(self.sizes.len() - 1)]);
        let size = |field: fn(&Sizes) -> Length| match high.stature.0 - low.stature.0 {
            0.0 => field(low).0 * stature / low.stature.0,
            spread => field(low).0 + (field(high).0 - field(low).0) * (stature - low.stature.0) / spread,
        };
        let d = &self.diameters;
        let radius = |diameter: Length| diameter.0 / 2.0 * stature / d.stature.0;
        Body {
            stature,
            shoulder_height: size(|s| s.shoulder_height),
            hip_height: size(|s| s.hip_height),
            knee_height: size(|s| s.knee_height),
            half_shoulders: size(|s| s.shoulder_width) / 2.0,
            upper_arm: size(|s| s.upper_arm),
            forearm: size(|s| s.forearm),
            hand: size(|s| s.hand),
            step: self.step_per_stature.0 * stature,
            max_lean: self.max_lean.radians(),
            radius: Radii {
                head: radius(d.head),
                neck: radius(d.neck),
                chest: radius(d.chest),
                upper_arm: radius(d.upper_arm),
                forearm: radius(d.forearm),
                hand: radius(d.hand),
                thigh: radius(d.thigh),
                calf: radius(d.calf),
            },
        }
    }
}
