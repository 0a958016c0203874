//! Where operators depart from their scripts: they heed the lights, err and roam.
//!
//! Each tick, before anyone moves, this changes what a person is about to do and how. It touches no sensor: whether
//! an error is seen is up to the rays.

use bevy::prelude::*;

use super::operator::{self, Manner, Operator};
use super::roaming::Roamer;
use crate::base::time::Time;
use crate::cell::{Cell, Channel};
use crate::scenario::{FaultKind, HumanError, Response};
use crate::twin::bus::{Bus, Inbox};
use crate::twin::run::{Episode, Run};
use crate::twin::schedule::{Clock, Phase, Tick};

pub(super) fn plugin(app: &mut App, run: &Run) {
    let world = app.world_mut();
    let mut people = world.query::<(Entity, &Operator)>();
    let people = people.iter(world).map(|(entity, operator)| (entity, operator.index));
    let departing: Vec<_> = people.filter(|(_, index)| departs_from_the_script(run, *index)).collect();
    for &(entity, index) in &departing {
        let script = &run.scenario().operators[index];
        let lamps = reset_lamps(run.cell()).map(|(_, lamp)| lamp.slot());
        let behaviour = Behaviour {
            lights: world
                .resource_mut::<Bus>()
                .subscribe(script.heeds.iter().map(|heed| heed.light.slot()).chain(lamps)),
            sightings: vec![Sighting::Dark; script.heeds.len()],
            is_committed: vec![false; run.scenario().faults.len()],
            roamer: script.roams.as_ref().map(|roaming| Roamer::new(run, &script.name, roaming)),
        };
        world.entity_mut(entity).insert(behaviour);
    }
    if !departing.is_empty() {
        app.add_systems(Tick, decide.in_set(Phase::People).before(operator::act));
    }
}

fn departs_from_the_script(run: &Run, operator: usize) -> bool {
    let script = &run.scenario().operators[operator];
    let errs = run.episodes.iter().any(|episode| error_of(run, episode, operator).is_some());
    (!script.heeds.is_empty() || script.roams.is_some() || errs) && !run.is_visitor(operator)
}

/// Each reset button, by its position among the safeguards, with its lamp.
fn reset_lamps(cell: &Cell) -> impl Iterator<Item = (usize, Channel<usize>)> {
    let buttons = (0..cell.safeguards.len()).filter(|index| cell.safeguards[*index].is_reset());
    buttons.filter_map(|button| Some((button, cell.wiring.safeguards[button].command?)))
}

/// The error of an episode, if it is this person's.
fn error_of<'a>(run: &'a Run, episode: &Episode, person: usize) -> Option<&'a HumanError> {
    match &run.fault(episode).kind {
        FaultKind::Human { operator, error } if *operator == person => Some(error),
        _ => None,
    }
}

#[derive(Component)]
pub(super) struct Behaviour {
    lights: Inbox,
    /// By heeded light.
    sightings: Vec<Sighting>,
    /// By fault, for the errors that a person makes only once.
    is_committed: Vec<bool>,
    roamer: Option<Roamer>,
}

#[derive(Clone, Copy)]
enum Sighting {
    Dark,
    LitSince(Time),
    /// It must go out before it is heeded again.
    Heeded,
}

pub(super) fn decide(clock: Res<Clock>, run: Res<Run>, mut people: Query<(&mut Operator, &mut Behaviour)>) {
    if clock.now < run.scripts_start {
        return;
    }
    for (mut operator, mut behaviour) in &mut people {
        let is_heedless = behaviour.make_errors(&mut operator, &run, clock.now);
        behaviour.watch_lights(&mut operator, &run, clock.now, is_heedless);
        let Behaviour { lights, roamer, .. } = &mut *behaviour;
        if let Some(roamer) = roamer.as_mut().filter(|_| operator.actions.is_empty()) {
            let lit = reset_lamps(run.cell()).find(|(_, lamp)| lights.get(*lamp) != 0).map(|(button, _)| button);
            operator.actions = roamer.next_errand(&operator, run.scenario(), lit, clock.now).into();
            operator.is_on_errand = !roamer.has_left;
        }
    }
}

impl Behaviour {
    /// Makes the errors that are in force. Returns whether they keep this person from heeding the lights.
    fn make_errors(&mut self, operator: &mut Operator, run: &Run, now: Time) -> bool {
        let values = &run.case.values;
        let mut manner = Manner::default();
        let mut is_heedless = false;
        for episode in run.episodes_in_force(now) {
            let Some(error) = error_of(run, episode, operator.index) else { continue };
            let is_committed = &mut self.is_committed[episode.fault];
            match error {
                HumanError::IgnoresLights => is_heedless = true,
                HumanError::Runs(speed) => manner.running_speed = Some(speed.value(values)),
                HumanError::Crawls(speed) => manner.crawling_speed = Some(speed.value(values)),
                HumanError::ReachesOver { height } => manner.reach_over = Some(*height),
                HumanError::TurnsBack(after) => {
                    if !*is_committed {
                        *is_committed = operator.turn_back(after.value(values), run.cell());
                    }
                }
                HumanError::StandsAt { point, heading } => {
                    is_heedless = true;
                    if !*is_committed {
                        *is_committed = operator.stray(*point, *heading, episode.window.end, run.scenario());
                    }
                }
            }
        }
        operator.manner = manner;
        is_heedless
    }

    fn watch_lights(&mut self, operator: &mut Operator, run: &Run, now: Time, is_heedless: bool) {
        self.lights.catch_up(now);
        for (heed, sighting) in run.scenario().operators[operator.index].heeds.iter().zip(&mut self.sightings) {
            if self.lights.get(heed.light) == 0 {
                *sighting = Sighting::Dark;
                continue;
            }
            let reaction_time = Time::from_seconds(heed.after.value(&run.case.values));
            match *sighting {
                Sighting::Dark => *sighting = Sighting::LitSince(now),
                Sighting::LitSince(since) if !is_heedless && now >= since + reaction_time => {
                    let has_responded = match heed.response {
                        Response::Withdraw => operator.cut_reach_short(),
                        Response::Leave => operator.leave(run.scenario()),
                    };
                    if has_responded {
                        *sighting = Sighting::Heeded;
                    }
                }
                Sighting::LitSince(_) | Sighting::Heeded => {}
            }
        }
    }
}
