//! Operators and their scripts, checked against the cell.

use glam::{DVec2, DVec3};
use serde::Deserialize;

use super::context::Context;
use super::habits::{Heed, HeedFile, Roaming, RoamingFile};
use super::quantity::{Allowed, Amount, AmountFile};
use crate::base::expr::Type;
use crate::base::source::{Result, Spanned, Text};
use crate::cell::{Button, ButtonKind, Channel, GROUND_TRUTH, OperatorAction, Place, Signals, Walking};
use crate::controller::Access;

const STATURE: Allowed = Allowed { noun: "a stature", range: 1.0..=2.3, unit: "m" };
const WAIT: Allowed = Allowed::time("a wait");

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct OperatorFile {
    name: Text,
    start: Option<Text>,
    stature: Spanned<AmountFile>,
    walking_speed: Spanned<AmountFile>,
    #[serde(default)]
    script: Vec<StepFile>,
    #[serde(default)]
    heeds: Vec<HeedFile>,
    #[serde(default)]
    roams: Option<RoamingFile>,
}

#[derive(Deserialize)]
enum StepFile {
    Wait(Spanned<AmountFile>),
    WalkTo(Vec<Text>),
    /// Through these places to the cell's exit.
    Leave(Vec<Text>),
    Reach(Text),
    Withdraw,
    Load(Text),
    Unload(Text),
    Guide(Spanned<AmountFile>),
    Press(Text),
    Release(Text),
}

#[derive(Clone, Debug)]
pub enum ScriptStep {
    Wait(Amount),
    /// Through the points, to stand at the last with this heading, in radians.
    Walk {
        points: Vec<DVec2>,
        heading: f64,
    },
    Reach(DVec3),
    Withdraw,
    /// Puts a part of the first kind into a station, once that is empty.
    Load {
        station: usize,
    },
    /// Takes a part of the last kind from a station, once there is one.
    Unload {
        station: usize,
    },
    /// Holds the tool for a time.
    Guide(Amount),
    /// Presses or releases a safeguard's button, which is at `at` and then stays so.
    SetButton {
        safeguard: usize,
        at: DVec3,
        is_pressed: bool,
    },
    /// Presses a button that springs back, whoever may be inside.
    Push {
        safeguard: usize,
        at: DVec3,
    },
}

#[derive(Clone, Debug)]
pub struct Operator {
    pub name: String,
    pub start: Place,
    /// Where they leave to. A cell needs an exit only if somebody does.
    pub exit: Option<Place>,
    pub stature: Amount,
    pub walking_speed: Amount,
    pub script: Vec<ScriptStep>,
    pub heeds: Vec<Heed>,
    /// What this person does once the script is done.
    pub roams: Option<Roaming>,
    pub action: Channel<OperatorAction>,
    /// Whether this person holds the tool to guide it.
    pub leads: Channel<bool>,
    pub location: Channel<usize>,
}

impl Operator {
    /// Adds this person's channels to `signals`.
    pub(super) fn new(index: usize, file: &OperatorFile, context: &Context, signals: &mut Signals) -> Result<Self> {
        let source = context.source;
        let name = &file.name;
        signals.require_new_actor(source, name)?;
        let stature = context.amount(&file.stature, STATURE)?;
        let start = match &file.start {
            Some(place) => context.place(place)?,
            None => context.start(index, name)?,
        };
        let mut rehearsal = Rehearsal { context, index, name, stature: &stature, here: start };
        let script = file.script.iter().map(|step| rehearsal.step(step)).collect::<Result<_>>()?;
        let end = rehearsal.here;

        let location = context.cell.signals.scope.variable(context.cell.wiring.truth.location.slot());
        let named = |suffix: &str| name.with(format!("{name}.{suffix}"));
        Ok(Self {
            name: name.to_string(),
            start,
            exit: context.outside(index)?,
            heeds: file.heeds.iter().map(|heed| Heed::new(heed, context, start, &stature)).collect::<Result<_>>()?,
            roams: file.roams.as_ref().map(|roaming| Roaming::new(roaming, context, end, &stature)).transpose()?,
            stature,
            walking_speed: context.amount(&file.walking_speed, Allowed::pace("a walking speed"))?,
            script,
            action: signals.add_named(source, name, &named("action"), OperatorAction::ty(), Access::None)?,
            leads: signals.add_named(source, name, &named("leads"), Type::Bool, Access::None)?,
            location: signals.add_named(
                source,
                GROUND_TRUTH,
                &named(location.name),
                location.ty.clone(),
                Access::None,
            )?,
        })
    }
}

/// Follows one operator through their script, and checks each step from where they then stand.
struct Rehearsal<'a> {
    context: &'a Context<'a>,
    /// The operator's position among the scenario's.
    index: usize,
    name: &'a Text,
    stature: &'a Amount,
    here: Place,
}

impl Rehearsal<'_> {
    fn step(&mut self, step: &StepFile) -> Result<ScriptStep> {
        let context = self.context;
        Ok(match step {
            StepFile::Wait(time) => ScriptStep::Wait(context.amount(time, WAIT)?),
            StepFile::Guide(time) => {
                if context.cell.robots.len() > 1 {
                    return Err(context.source.error_at(time, "only a cell with one robot can be guided by hand"));
                }
                ScriptStep::Guide(context.amount(time, WAIT)?)
            }
            StepFile::WalkTo(route) => self.walk(route, None)?,
            StepFile::Leave(route) => {
                let culprit = route.last().unwrap_or(self.name);
                self.walk(
                    route,
                    Some((context.name_of_the_exit(culprit), context.required_outside(self.index, culprit)?)),
                )?
            }
            StepFile::Reach(to) => ScriptStep::Reach(context.cell.stations.hand_target(self.station(to)?)),
            StepFile::Load(to) => ScriptStep::Load { station: self.station(to)? },
            StepFile::Unload(from) => ScriptStep::Unload { station: self.station(from)? },
            StepFile::Withdraw => ScriptStep::Withdraw,
            StepFile::Press(name) => self.set_button(name, true)?,
            StepFile::Release(name) => self.set_button(name, false)?,
        })
    }

    /// Through the named places, and then to the `last`, if there is one.
    fn walk(&mut self, route: &[Text], last: Option<(Text, Place)>) -> Result<ScriptStep> {
        let Context { source, cell, .. } = *self.context;
        let mut points = Vec::new();
        let named = route.iter().map(|name| Ok((name.clone(), self.context.place(name)?)));
        for (name, next) in named.collect::<Result<Vec<_>>>()?.into_iter().chain(last) {
            let name = &name;
            if cell.walking == Walking::Aware {
                self.context.require_route(self.here, next, name, self.stature)?;
            } else if let Some(fixture) = cell.obstacle(self.here.at.0, next.at.0, *self.stature.range.end()) {
                let message = format!("the straight way to `{name}` leads through the {}", fixture.name);
                return Err(source.error_at(name, message).with_help("add a place to walk round it".to_owned()));
            }
            points.push(next.at.0);
            self.here = next;
        }
        Ok(ScriptStep::Walk { points, heading: self.here.facing.radians() })
    }

    fn station(&self, name: &Text) -> Result<usize> {
        let stations = &self.context.cell.stations;
        let station = stations.find(self.context.source, name)?;
        self.require_in_reach(name, stations.hand_target(station))?;
        Ok(station)
    }

    fn set_button(&self, name: &Text, is_pressed: bool) -> Result<ScriptStep> {
        let Context { source, cell, .. } = *self.context;
        let safeguard = source.lookup("safeguard", name, cell.safeguards.iter().map(|safeguard| &safeguard.name))?;
        let Some(Button { at, kind }) = cell.safeguards[safeguard].button else {
            return Err(source
                .error_at(name, format!("`{name}` is a {}, which has no button", cell.safeguards[safeguard].noun)));
        };
        self.require_in_reach(name, at)?;
        if kind == ButtonKind::Reset {
            if !is_pressed {
                return Err(source.error_at(name, format!("`{name}` springs back by itself")));
            }
            return Ok(ScriptStep::Push { safeguard, at });
        }
        Ok(ScriptStep::SetButton { safeguard, at, is_pressed })
    }

    /// The shortest and the tallest operator must both reach `target` from here.
    fn require_in_reach(&self, name: &Text, target: DVec3) -> Result<()> {
        let Context { source, cell, .. } = *self.context;
        let position = self.here.at.0;
        let heading = (target.truncate() - position).to_angle();
        for stature in [self.stature.range.start(), self.stature.range.end()] {
            if cell.people.body(*stature).lean_to_reach(position, heading, target).is_err() {
                let message = format!("from here `{name}` is out of reach for a person {stature} m tall");
                return Err(source.error_at(name, message));
            }
        }
        Ok(())
    }
}
