//! Operators: each works through its actions, and publishes what it is doing.
//!
//! A reaching hand stops where it meets an arm. `steering.rs` keeps a walker out of an arm's way, if the cell says so.

use std::collections::VecDeque;

use bevy::prelude::*;
use glam::DVec3;

use super::action::Action;
use super::movement::{Figure, Gait};
use crate::base::geometry::Capsule;
use crate::base::time::Time;
use crate::cell::kinematics::FLANGE;
use crate::cell::{Cell, OperatorAction, WORKING_HAND};
use crate::twin::bus::Bus;
use crate::twin::colliders::{Colliders, Touched};
use crate::twin::machines::{Buttons, Parts, Robot};
use crate::twin::run::Run;
use crate::twin::schedule::{Clock, Phase, Tick};

/// How long a person waits before reaching again after an arm was in the way.
const RETRY_PAUSE: Time = Time::from_nanos(500_000_000);
/// How far above a beam a hand is held to stay out of it, in metres. Assumed.
const BEAM_CLEARANCE: f64 = 0.12;

pub(super) fn plugin(app: &mut App, run: &Run) {
    let cell = run.cell();
    let values = &run.case.values;
    for (index, script) in run.scenario().operators.iter().enumerate() {
        let mut actions = VecDeque::from([Action::Wait(run.scripts_start)]);
        if !run.is_visitor(index) {
            actions.extend(script.script.iter().flat_map(|step| Action::plan(step, index, cell, values)));
        }
        actions.retain(|action| !matches!(action, Action::Wait(Time::ZERO)));
        let figure = Figure::standing_at(script.start, cell.people.body(script.stature.value(values)));
        let colliders = Colliders::new(figure.body.limbs(&figure.posture));
        let walking_speed = script.walking_speed.value(values);
        let operator = Operator {
            index,
            figure,
            walking_speed,
            actions,
            manner: Manner::default(),
            is_held_up: false,
            is_on_errand: false,
            sees_someone_inside: false,
        };
        app.world_mut().spawn((colliders, Touched::default(), operator));
    }
    app.add_systems(Tick, act.in_set(Phase::People));
}

#[derive(Component)]
pub struct Operator {
    pub index: usize,
    pub figure: Figure,
    walking_speed: f64,
    pub(super) actions: VecDeque<Action>,
    pub(super) manner: Manner,
    /// Something is in the way of the walk in hand.
    pub(super) is_held_up: bool,
    /// What this person is doing can be given up for something else.
    pub(super) is_on_errand: bool,
    /// From a reset button that they are about to press.
    pub(super) sees_someone_inside: bool,
}

/// How a person gets about and reaches, where that is not the usual way. Speeds are in m/s.
#[derive(Clone, Copy, Default)]
pub(super) struct Manner {
    pub running_speed: Option<f64>,
    pub crawling_speed: Option<f64>,
    /// The height of a beam that the hand stays above, in metres.
    pub reach_over: Option<f64>,
}

/// What an operator perceives and can handle in a tick.
struct Surroundings<'a> {
    cell: &'a Cell,
    clock: &'a Clock,
    /// Of the robot that can be guided.
    tool: DVec3,
    is_touched: bool,
    parts: &'a mut Parts,
    buttons: &'a mut Buttons,
}

pub(super) fn act(
    clock: Res<Clock>,
    run: Res<Run>,
    mut bus: ResMut<Bus>,
    mut parts: ResMut<Parts>,
    mut buttons: ResMut<Buttons>,
    mut operators: Query<(&mut Operator, &mut Colliders, &Touched)>,
    robots: Query<&Robot>,
) {
    let cell = run.cell();
    // Scripts guide a robot only in a cell that has no other.
    let robot = robots.iter().next().expect("a cell has a robot");
    for (mut operator, mut colliders, touched) in &mut operators {
        let before = operator.figure.posture;
        let mut around = Surroundings {
            cell,
            clock: &clock,
            tool: robot.tool,
            is_touched: touched.is_touched,
            parts: &mut parts,
            buttons: &mut buttons,
        };
        let doing = operator.advance(&mut around);
        let Figure { body, posture, .. } = &operator.figure;
        if *posture == before {
            colliders.rest();
        } else {
            colliders.move_to(body.limbs(posture));
        }
        let leads = doing == OperatorAction::Guiding && holds_tool(cell, robot, &colliders.now()[WORKING_HAND]);
        let channels = &run.scenario().operators[operator.index];
        bus.publish(clock.now, channels.action, doing);
        bus.publish(clock.now, channels.leads, leads);
    }
}

fn holds_tool(cell: &Cell, robot: &Robot, hand: &Capsule) -> bool {
    let radius = cell.robots[robot.index].arm.gripper.radius.0;
    let gripper = Capsule::new(robot.frames[FLANGE].translation, robot.tool, radius);
    cell.modes.hguid.is_some_and(|guiding| f64::from(hand.distance(&gripper)) <= guiding.grasp.0)
}

impl Operator {
    /// Puts `actions` before all that this person was about to do.
    pub(super) fn put_first<const N: usize>(&mut self, actions: [Action; N]) {
        for action in actions.into_iter().rev() {
            self.actions.push_front(action);
        }
    }

    /// Takes a tick, and returns what this person is seen to do in it.
    fn advance(&mut self, around: &mut Surroundings) -> OperatorAction {
        let dt = around.clock.step.seconds();
        self.figure.turn(around.cell.people.turn_rate.0.to_radians() * dt);
        let is_in_posture = self.figure.lie_down_or_get_up(self.wants_to_lie(), dt);
        if self.must_withdraw() {
            self.actions.push_front(Action::Withdraw);
        }
        let Some(mut action) = self.actions.pop_front() else { return OperatorAction::Done };
        if let Some(target) = self.figure.missed_target().filter(|_| action.needs_the_hand_there()) {
            self.put_first([Action::Withdraw, Action::Wait(RETRY_PAUSE), Action::Reach(target), action]);
            return OperatorAction::Reaching;
        }
        if !is_in_posture && matches!(action, Action::Reach(_) | Action::Guide(_)) {
            self.actions.push_front(action);
            return OperatorAction::Waiting;
        }
        let doing = appearance(&action);
        if !self.carry_on(&mut action, around, is_in_posture) {
            self.actions.push_front(action);
        }
        doing
    }

    /// A crawler lies down for a walk, and stays down until they must reach.
    fn wants_to_lie(&self) -> bool {
        let posture = &self.figure.posture;
        self.manner.crawling_speed.is_some()
            && match self.actions.front() {
                Some(Action::Walk { .. }) => posture.reach.is_none(),
                Some(Action::Reach(_) | Action::Guide(_)) => false,
                _ => posture.prone > 0.0,
            }
    }

    /// The hand comes back before the person walks off, or reaches for something else.
    fn must_withdraw(&self) -> bool {
        let Some(reach) = self.figure.posture.reach else { return false };
        match self.actions.front() {
            Some(Action::Walk { .. }) => true,
            Some(Action::Reach(target)) => *target != reach.target,
            _ => false,
        }
    }

    /// Does a tick's worth of `action`, and returns whether that finishes it.
    fn carry_on(&mut self, action: &mut Action, around: &mut Surroundings, is_in_posture: bool) -> bool {
        let people = &around.cell.people;
        let step = around.clock.step;
        let reach_share = step.seconds() / people.reach_time.seconds();
        if action.needs_the_hand_there() && !self.figure.is_hand_at_its_target() {
            return false;
        }
        match action {
            Action::Wait(left) => count_down(left, step),
            Action::WaitUntil(time) => around.clock.now >= *time,
            Action::Await { station, content } => around.parts.content(*station) == *content,
            Action::Withdraw => self.figure.extend_arm(-reach_share),
            Action::Walk { route, heading, .. } => {
                let pace = self.manner.crawling_speed.or(self.manner.running_speed).unwrap_or(self.walking_speed);
                let gait = Gait {
                    pace: if is_in_posture && !self.is_held_up { pace } else { 0.0 },
                    acceleration: people.acceleration.0,
                };
                self.figure.walk(route, *heading, gait, step.seconds())
            }
            Action::Reach(target) => {
                let beam = self.beam_to_clear();
                if let Some(height) = beam {
                    target.z = target.z.max(height + BEAM_CLEARANCE);
                }
                self.figure.aim_at(*target, beam.is_some());
                around.is_touched || self.figure.extend_arm(reach_share)
            }
            Action::Guide(left) => {
                self.figure.aim_at(around.tool, false);
                self.figure.extend_arm(if around.is_touched { 0.0 } else { reach_share });
                count_down(left, step)
            }
            Action::Pass { from, to } => around.parts.hand_over(*from, *to),
            Action::PressIfClear(safeguard) => {
                around.buttons.set(*safeguard, !self.sees_someone_inside);
                true
            }
            Action::SetButton { safeguard, is_pressed } => {
                around.buttons.set(*safeguard, *is_pressed);
                true
            }
        }
    }

    /// The height of the beam that a reach which begins now stays above. Nothing can be handled from up there.
    fn beam_to_clear(&self) -> Option<f64> {
        let handles_something = matches!(
            self.actions.front(),
            Some(Action::Pass { .. } | Action::SetButton { .. } | Action::PressIfClear(_))
        );
        self.manner.reach_over.filter(|_| !handles_something && self.figure.posture.reach.is_none())
    }
}

fn appearance(action: &Action) -> OperatorAction {
    match action {
        Action::Walk { .. } => OperatorAction::Walking,
        Action::Reach(_) => OperatorAction::Reaching,
        Action::Withdraw => OperatorAction::Withdrawing,
        Action::Guide(_) => OperatorAction::Guiding,
        Action::Wait(_)
        | Action::WaitUntil(_)
        | Action::Await { .. }
        | Action::Pass { .. }
        | Action::PressIfClear(_)
        | Action::SetButton { .. } => OperatorAction::Waiting,
    }
}

/// Returns whether the time is up.
fn count_down(left: &mut Time, step: Time) -> bool {
    *left = *left - step;
    *left <= Time::ZERO
}
