//! The people file: their sizes, how they move, and what each body region can bear.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::body::{Body, LIMBS, Posture, Radii, Region};
use super::contact::RegionLimits;
use crate::base::source::{Format, Result, Source};
use crate::base::time::Time;
use crate::base::units::{Degrees, DegreesPerSecond, Factor, Length, MetersPerSecondSquared};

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

/// The lengths of a person of one stature.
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
    /// Of the trunk, from the floor, while lying on the belly. Without it, the trunk stays round.
    prone_depth: Option<Length>,
    upper_arm: Length,
    forearm: Length,
    hand: Length,
    thigh: Length,
    calf: Length,
}

impl Sizes {
    fn is_upright(&self) -> bool {
        self.knee_height < self.hip_height
            && self.hip_height < self.shoulder_height
            && self.shoulder_height < self.stature
    }
}

impl People {
    pub fn load(source: &Source) -> Result<Self> {
        let people: Self = source.parse_ron()?;
        people.check(source)?;
        Ok(people)
    }

    fn check(&self, source: &Source) -> Result<()> {
        let is_rising = self.sizes.is_sorted_by(|shorter, taller| shorter.stature < taller.stature);
        if self.sizes.is_empty() || !is_rising || !self.sizes.iter().all(Sizes::is_upright) {
            let message = "`sizes` needs rows in rising stature, each with knee, hip, shoulder and crown in that order";
            return Err(source.error_at_field("sizes", message));
        }
        if let Some(region) = LIMBS.iter().find(|region| !self.regions.contains_key(region)) {
            return Err(source.error_at_field("regions", format!("`regions` has no limits for {region:?}")));
        }
        if !(0.0..=90.0).contains(&self.max_lean.0) {
            return Err(source.error_at_field("max_lean", "a lean must be from 0 to 90°"));
        }
        if self.reach_time == Time::ZERO {
            return Err(source.error_at_field("reach_time", "a reach can't take no time"));
        }
        if !(0.1..=0.8).contains(&self.step_per_stature.0) {
            return Err(source.error_at_field("step_per_stature", "a step must be from 0.1 to 0.8 of the stature"));
        }
        Ok(())
    }

    pub fn limits(&self, region: Region) -> &RegionLimits {
        &self.regions[&region]
    }

    /// A region that has no limit on pressure.
    pub(super) fn lacks_pressure(&self) -> Option<Region> {
        self.regions.iter().find(|(_, limits)| limits.pressure.is_none()).map(|(region, _)| *region)
    }

    /// How thick a region is in the tallest person of `sizes`, in metres.
    pub(super) fn greatest_thickness(&self, region: Region) -> f32 {
        let tallest = self.sizes.iter().map(|row| row.stature.0).fold(0.0, f64::max);
        let limbs = self.body(tallest).limbs(&Posture::default());
        let in_region = limbs.iter().zip(LIMBS).filter(|(_, other)| *other == region);
        in_region.map(|(limb, _)| 2.0 * limb.radius).fold(0.0, f32::max)
    }

    /// The body of a person of this stature, in metres.
    pub fn body(&self, stature: f64) -> Body {
        let size = |measure: fn(&Sizes) -> Length| self.size_at(stature, measure);
        let diameters = &self.diameters;
        let radius = |diameter: Length| diameter.0 / 2.0 * stature / diameters.stature.0;
        Body {
            stature,
            shoulder_height: size(|row| row.shoulder_height),
            hip_height: size(|row| row.hip_height),
            knee_height: size(|row| row.knee_height),
            half_shoulders: size(|row| row.shoulder_width) / 2.0,
            upper_arm: size(|row| row.upper_arm),
            forearm: size(|row| row.forearm),
            hand: size(|row| row.hand),
            step: self.step_per_stature.0 * stature,
            max_lean: self.max_lean.radians(),
            radius: Radii {
                head: radius(diameters.head),
                neck: radius(diameters.neck),
                chest: radius(diameters.chest),
                prone: diameters.prone_depth.map(radius),
                upper_arm: radius(diameters.upper_arm),
                forearm: radius(diameters.forearm),
                hand: radius(diameters.hand),
                thigh: radius(diameters.thigh),
                calf: radius(diameters.calf),
            },
        }
    }

    /// Interpolates a measure between the two nearest rows of `sizes`. Beyond the rows, it scales the nearest.
    fn size_at(&self, stature: f64, measure: fn(&Sizes) -> Length) -> f64 {
        let shorter_rows = self.sizes.partition_point(|row| row.stature.0 < stature);
        let low = &self.sizes[shorter_rows.saturating_sub(1)];
        let high = &self.sizes[shorter_rows.min(self.sizes.len() - 1)];
        let low_size = measure(low).0;
        let high_size = measure(high).0;
        let low_stature = low.stature.0;
        let spread = high.stature.0 - low_stature;
        if spread == 0.0 {
            return low_size * stature / low_stature;
        }
        low_size + (high_size - low_size) * (stature - low_stature) / spread
    }
}
