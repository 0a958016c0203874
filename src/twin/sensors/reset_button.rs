//! Reset buttons. They sense as an emergency stop does: that one springs back is up to the hand that presses it.

use super::emergency_stop::ButtonContact;
use super::interface::{Mounting, Sensor};
use crate::cell::safeguards::reset_button::ResetButton;

pub fn build(mounting: Mounting) -> Option<Box<dyn Sensor>> {
    mounting.safeguard.as_kind::<ResetButton>()?;
    Some(Box::new(ButtonContact::new(mounting)))
}
