//! What an operator does beyond a script: heed the lights, and roam.

use serde::Deserialize;

use super::context::Context;
use super::quantity::{Allowed, Amount, AmountFile};
use crate::base::source::{Result, Spanned, Text};
use crate::cell::{Channel, Place};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct HeedFile {
    light: Text,
    after: Spanned<AmountFile>,
    response: Response,
}

/// What a person does once a light has been lit for a while.
#[derive(Clone, Debug)]
pub struct Heed {
    pub light: Channel<usize>,
    /// In seconds.
    pub after: Amount,
    pub response: Response,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Response {
    /// Cuts short a wait with the hand out, and takes the hand back.
    Withdraw,
    /// Drops the script and walks to the exit.
    Leave,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RoamingFile {
    time: Spanned<AmountFile>,
    longest_pause: Spanned<AmountFile>,
    reach_share: Spanned<AmountFile>,
}

#[derive(Clone, Debug)]
pub struct Roaming {
    /// No errand begins later than this, in seconds after the scripts start.
    pub time: Amount,
    /// In seconds.
    pub longest_pause: Amount,
    /// The share of errands that are a reach to a station.
    pub reach_share: Amount,
}

impl Heed {
    /// For an operator who begins at `start`.
    pub(super) fn new(file: &HeedFile, context: &Context, start: Place, stature: &Amount) -> Result<Self> {
        let lights = context.cell.lights.iter().map(|light| &light.signal);
        let light = context.cell.wiring.lights[context.source.lookup("light", &file.light, lights)?];
        if file.response == Response::Leave {
            context.require_way_out(start, &file.light, stature)?;
        }
        let after = context.amount(&file.after, Allowed::time("a reaction time"))?;
        Ok(Self { light, after, response: file.response })
    }
}

impl Roaming {
    /// For an operator whose script ends at `start`.
    pub(super) fn new(file: &RoamingFile, context: &Context, start: Place, stature: &Amount) -> Result<Self> {
        context.require_way_out(start, &file.time, stature)?;
        Ok(Self {
            time: context.amount(&file.time, Allowed::time("a time"))?,
            longest_pause: context.amount(&file.longest_pause, Allowed::time("a pause"))?,
            reach_share: context.amount(&file.reach_share, Allowed::share("a share"))?,
        })
    }
}
