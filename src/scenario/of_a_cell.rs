//! A cell as its own scenario: two people roam in and round it, and its requirements follow from its hazards and roles.

use std::fmt::Write;

use crate::base::source::{FileKind, Library, Opened, Result, Source, quoted, shipped};
use crate::base::time::Time;
use crate::cell::{Cell, Duty, Effect, Target, is_cell};

/// Opens a scenario, or a cell that is to stand for one. Of two built-ins with one name, the scenario is taken.
pub fn open_scenario(library: &mut Library, reference: &str) -> Result<Opened> {
    let cell = match library.clone().open(FileKind::Scenario, reference) {
        Ok(file) if !is_cell(file.source.text()) => return library.open(FileKind::Scenario, reference),
        Ok(_) => library.open(FileKind::Cell, reference)?,
        Err(error) => library.open(FileKind::Cell, reference).map_err(|_| error)?,
    };
    let name = Cell::load(&cell, library)?.name;
    let text = scenario_text(&name, &cell.origin.argument());
    Ok(library.add(Opened::derived(FileKind::Scenario, reference, text)))
}

/// For a cell of this name, to which a file refers by `reference`.
pub fn scenario_text(name: &str, reference: &str) -> String {
    let template = shipped("assets/starter/roaming.ron");
    let (before, after) = template.split_once("CELL").expect("the template names its cell");
    format!("{}{}{after}", before.replacen("NAME", &quoted(name), 1), quoted(reference))
}

/// As a file of requirements would have them.
pub(super) fn requirements_of(cell: &Cell) -> Source {
    let mut list = Requirements { cell, text: String::new() };
    let name = |slot: usize| cell.signals.scope.variable(slot).name;
    let truth = &cell.wiring.truth;
    let harsh = name(truth.harsh_collision.slot());
    list.add("nobody is hurt by an arm", &format!("G !{harsh}"), "A moving arm", "Nobody is hurt");
    for (machine, wiring) in cell.machines.iter().zip(&cell.wiring.machines) {
        for (hazard, wiring) in machine.hazards.iter().zip(&wiring.hazards) {
            let title = format!("{}'s {}", machine.name, hazard.name);
            let formula = format!("G !{}", name(wiring.injury.slot()));
            list.add(&format!("nobody is hurt by the {title}"), &formula, &format!("The {title}"), "Nobody is hurt");
        }
    }
    let formula = format!("G !{}", name(truth.restart_inside.slot()));
    list.add(
        "no restart with a person inside",
        &formula,
        "An unexpected start",
        "A stop holds while someone is inside",
    );
    for duty in &cell.duties {
        list.add_duty(duty);
    }
    list.add("the job gets done", "F final", "None: availability", "Work resumes, and the job gets done");
    Source::new("the cell's requirements", format!("Requirements(format: 2, properties: [\n{}])", list.text))
}

struct Requirements<'a> {
    cell: &'a Cell,
    text: String,
}

impl Requirements<'_> {
    fn add(&mut self, name: &str, formula: &str, hazard: &str, requirement: &str) {
        let [name, formula, hazard, requirement] = [name, formula, hazard, requirement].map(quoted);
        _ = writeln!(self.text, "(name: {name}, formula: {formula}, hazard: {hazard}, requirement: {requirement}),");
    }

    /// The controller must answer within a tick, and then the arms must really have slowed in their stopping time.
    fn add_duty(&mut self, duty: &Duty) {
        let cell = self.cell;
        let Duty { name, trigger, .. } = duty;
        let hazard = format!("Someone sets off {name}");
        let (verb, speed) = match duty.effect {
            Effect::Slow(speed) => ("slows", f64::from(speed) / 1000.0),
            Effect::Stop { .. } => ("stops", 0.0),
        };
        let requirement = format!("The cell {verb}");
        let orders = duty.targets.iter().map(|target| self.order(duty.effect, *target)).collect::<Vec<_>>().join(" & ");
        let tick = cell.tick();
        self.add(
            &format!("{name} {verb} the cell"),
            &format!("G(H[0,{tick}]({trigger}) -> {orders})"),
            &hazard,
            &requirement,
        );

        // Ground truth has one speed for all arms.
        if (0..cell.robots.len()).all(|robot| duty.targets.contains(&Target::Robot(robot))) {
            let stopping_time = cell.robots.iter().map(|robot| robot.longest_stop()).fold(0.0, f64::max);
            let time = Time::from_seconds((stopping_time * 1000.0).ceil() / 1000.0) + tick * 3;
            // A speed that is measured over a tick can pass the planned one by a little.
            let most = (speed * 1020.0).round() / 1000.0;
            let formula = format!("G(H[0,{time}]({trigger}) -> armSpeed<={most})");
            self.add(&format!("{name} {verb} the arms in time"), &formula, &hazard, &requirement);
        }
    }

    /// What the controller's outputs say while a robot or a machine is stopped, or slowed as far as asked.
    fn order(&self, effect: Effect, target: Target) -> String {
        let wiring = &self.cell.wiring;
        let variable = |slot: usize| self.cell.signals.scope.variable(slot);
        let mode = variable(wiring.mode.slot()).name;
        let mut ways =
            format!("{mode}=srmst | {mode}=stopped | {}=off", variable(wiring.activity_of(target).slot()).name);
        if let (Effect::Slow(asked), Target::Robot(robot)) = (effect, target)
            && let Some(limit) = &wiring.robots[robot].speed_limit
        {
            let signal = variable(limit.channel.slot());
            for (_, value) in limit.speeds.iter().zip(&signal.ty.values()[1..]).filter(|(speed, _)| **speed <= asked) {
                ways += &format!(" | {}={value}", signal.name);
            }
        }
        format!("({ways})")
    }
}
