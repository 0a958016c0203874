//! Sensors: each tick, every station and then every safeguard reports, in the order of the cell's file.

mod barrier;
mod delay;
mod emergency_stop;
mod gate;
mod interface;
mod presence;
pub mod rays;
mod relay;
mod reset_button;
mod scanner;
mod upright_scanner;

use bevy::prelude::*;
pub use interface::Hit;
use interface::{Mounting, Scene, Sensor};

use super::bus::{Bus, Inbox};
use super::colliders::Colliders;
use super::machines::{Buttons, Gates, Parts, Robot};
use super::run::Run;
use super::schedule::{Clock, Phase, Tick};

/// Each gives the sensor of a safeguard of its own kind, and None for any other.
type Builder = fn(Mounting) -> Option<Box<dyn Sensor>>;

const BUILDERS: &[Builder] = &[
    barrier::build,
    scanner::build,
    presence::build,
    emergency_stop::build,
    reset_button::build,
    gate::build,
    upright_scanner::build,
];

#[derive(Resource)]
pub struct Sensors {
    /// By safeguard.
    each: Vec<Box<dyn Sensor>>,
    commands: Inbox,
}

impl Sensors {
    /// By safeguard: the rays that met something other than the background in its last scan.
    pub fn hits(&self) -> Vec<Vec<Hit>> {
        self.each.iter().map(|sensor| sensor.hits().to_vec()).collect()
    }

    /// The hits of a safeguard, if it scanned in this tick.
    pub fn fresh_hits(&self, safeguard: usize) -> Option<&[Hit]> {
        let sensor = &self.each[safeguard];
        sensor.has_just_scanned().then(|| sensor.hits())
    }
}

pub(super) fn plugin(app: &mut App, run: &Run) {
    let mut sensors = Vec::new();
    for (index, safeguard) in run.cell().safeguards.iter().enumerate() {
        let sensor = BUILDERS.iter().find_map(|build| build(Mounting { run, index, safeguard }));
        sensors.push(sensor.expect("every kind of safeguard has a sensor"));
    }
    let commands = run.cell().wiring.safeguards.iter().filter_map(|safeguard| Some(safeguard.command?.slot()));
    let commands = app.world_mut().resource_mut::<Bus>().subscribe(commands);
    app.insert_resource(Sensors { each: sensors, commands });
    app.add_systems(Tick, sense.in_set(Phase::Sensors));
}

#[expect(clippy::too_many_arguments, reason = "a system names all that it reads")]
fn sense(
    clock: Res<Clock>,
    run: Res<Run>,
    mut bus: ResMut<Bus>,
    mut sensors: ResMut<Sensors>,
    parts: Res<Parts>,
    buttons: Res<Buttons>,
    gates: Res<Gates>,
    bodies: Query<(&Colliders, Has<Robot>)>,
) {
    for (station, channel) in run.cell().wiring.stations.iter().enumerate() {
        bus.publish(clock.now, *channel, parts.content(station));
    }
    let Sensors { each, commands } = &mut *sensors;
    commands.catch_up(clock.now);
    let scene = Scene {
        run: &run,
        now: clock.now,
        buttons: &buttons,
        gates: &gates,
        commands,
        bodies: bodies.iter().collect(),
    };
    for sensor in each {
        sensor.sense(&scene, &mut bus);
    }
}
