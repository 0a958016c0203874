//! The force of a contact, and what a body region can bear. The judge and force limiting both use these formulas.
//!
//! They are ISO/TS 15066's, taken second-hand. Nothing here claims conformity with the standard.

use serde::Deserialize;

use crate::base::units::{
    Factor, Kilograms, Newtons, NewtonsPerMillimeter, NewtonsPerSquareCentimeter, SquareCentimeters,
};

/// A body region as a mass on a spring.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RegionLimits {
    /// The limits for a contact that clamps. The pressure is needed only in a cell that gives a contact area.
    force: Newtons,
    #[serde(default)]
    pub(super) pressure: Option<NewtonsPerSquareCentimeter>,
    spring: NewtonsPerMillimeter,
    mass: Kilograms,
    /// The limits for a free contact, as a multiple of those. 0 means that the region may not be hit.
    transient: Factor,
}

/// The part of the arm that makes a contact, as the body feels it.
#[derive(Clone, Copy, Debug)]
pub struct Impactor {
    pub mass: Kilograms,
    /// Without one, pressure is not judged.
    pub area: Option<SquareCentimeters>,
    /// The most that the drives press with, if they are limited.
    pub force_limit: Option<Newtons>,
}

/// How an arm stops by itself for a contact. From a speed v it goes on by v · delay + v² / (2 · deceleration).
#[derive(Clone, Copy, Debug)]
pub struct Yielding {
    /// The force at which it notices the contact, in newtons.
    pub threshold: f64,
    /// In seconds, and in m/s².
    pub delay: f64,
    pub deceleration: f64,
}

impl RegionLimits {
    /// In N/m.
    fn stiffness(&self) -> f64 {
        self.spring.0 * 1000.0
    }

    /// On a body part that can recoil: F = v √(μ k), with the reduced mass μ of the region and the arm.
    pub fn free_force(&self, closing_speed: f64, arm: &Impactor) -> Newtons {
        let reduced_mass = 1.0 / (1.0 / self.mass.0 + 1.0 / arm.mass.0);
        Newtons(closing_speed * (reduced_mass * self.stiffness()).sqrt())
    }

    /// On a body part that can't recoil, from an arm that comes at `speed` and drives on for `travel` metres.
    ///
    /// The impact takes the arm's whole mass, and the travel presses the spring. The greater force counts.
    pub fn clamped_force(&self, speed: f64, travel: f64, arm: &Impactor) -> Newtons {
        let impact = speed * (arm.mass.0 * self.stiffness()).sqrt();
        let mut pressing = self.stiffness() * travel;
        if let Some(force_limit) = arm.force_limit {
            pressing = pressing.min(force_limit.0);
        }
        Newtons(impact.max(pressing))
    }

    pub fn free_limit(&self, arm: &Impactor) -> Newtons {
        Newtons(self.quasi_static_limit(arm) * self.transient.0)
    }

    /// A region that may not be hit may not be clamped either.
    pub fn clamped_limit(&self, arm: &Impactor) -> Newtons {
        Newtons(self.quasi_static_limit(arm) * self.transient.0.min(1.0))
    }

    /// The force limit, or the force at which the pressure limit is reached if that is less. In newtons.
    fn quasi_static_limit(&self, arm: &Impactor) -> f64 {
        match (self.pressure, arm.area) {
            (Some(pressure), Some(area)) => self.force.0.min(pressure.0 * area.0),
            _ => self.force.0,
        }
    }

    /// The speed at which a free contact just meets the limit, in m/s.
    pub fn allowed_free_speed(&self, arm: &Impactor) -> f64 {
        self.free_limit(arm).0 / self.free_force(1.0, arm).0
    }

    /// The speed at which a clamping contact just meets the limit, in m/s. An arm with no `yielding` drives on.
    pub fn allowed_clamping_speed(&self, arm: &Impactor, yielding: Option<Yielding>) -> f64 {
        let limit = self.clamped_limit(arm);
        let by_impact = limit.0 / self.clamped_force(1.0, 0.0, arm).0;
        if arm.force_limit.is_some_and(|force_limit| force_limit <= limit) {
            return by_impact;
        }
        let Some(Yielding { threshold, delay, deceleration }) =
            yielding.filter(|yielding| yielding.threshold < limit.0)
        else {
            return 0.0;
        };
        let allowed_travel = (limit.0 - threshold) / self.stiffness();
        let by_travel = 2.0 * allowed_travel / (delay + (delay * delay + 2.0 * allowed_travel / deceleration).sqrt());
        by_impact.min(by_travel)
    }
}
