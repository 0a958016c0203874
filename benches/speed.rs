//! `cargo bench`: the twin's tick, the layout check, a seek in a replay, and the controller's step. Table files given after `--` are timed too.

use std::hint::black_box;
use std::time::{Duration, Instant};

use cobotwin::benchmarks::{Layout, UseCase};

const ROUNDS: usize = 5;
const ROUND_TIME: Duration = Duration::from_millis(300);

fn main() -> Result<(), String> {
    let use_case = UseCase::load("one-operator")?;
    time_twin(&use_case);
    time_seek(&use_case)?;
    time_cells(&use_case)?;
    time_layouts(&use_case)?;

    time_controller("one-operator")?;
    time_controller("stop-only")?;
    // Cargo passes flags of its own, such as `--bench`.
    let table_files = std::env::args().skip(1).filter(|argument| !argument.starts_with('-'));
    for file in table_files {
        time_controller(&file)?;
    }
    Ok(())
}

/// The unit of work is a simulated second.
fn time_twin(use_case: &UseCase) {
    let lean = seconds_per_unit(|| use_case.run_lean(1));
    let plain = seconds_per_unit(|| use_case.run_plain(1));
    println!("twin: {:.0}x real time; plain path {:.0}x; ratio {:.1}", 1.0 / lean, 1.0 / plain, plain / lean);
}

/// Each other shipped cell beside the use case. They take turns, so that a busy moment of the machine slows both.
fn time_cells(use_case: &UseCase) -> Result<(), String> {
    for name in ["machine-tending", "assembly", "guarded-welding"] {
        let cell = UseCase::of_scenario(name, "wired")?;
        cell.run_lean(0);
        let mut simulated = [0.0; 2];
        let mut taken = [0.0; 2];
        for case in 0..200 {
            for (side, scenario) in [&cell, use_case].into_iter().enumerate() {
                let start = Instant::now();
                simulated[side] += scenario.run_lean(case);
                taken[side] += start.elapsed().as_secs_f64();
            }
        }
        let [own, theirs] = [0, 1].map(|side| simulated[side] / taken[side]);
        println!("{name}: {own:.0}x real time; ratio to the use case {:.2}", own / theirs);
    }
    Ok(())
}

/// The check and the design of each shipped cell, in seconds and in runs of the use case.
fn time_layouts(use_case: &UseCase) -> Result<(), String> {
    let run = seconds_per_unit(|| f64::from(use_case.run_lean(1) > 0.0));
    for name in ["minimal", "machine-tending", "assembly", "guarded-welding", "palletiser-cell", "welding-cell"] {
        let layout = Layout::load(name)?;
        let check = seconds_per_unit(|| f64::from(layout.check() > 0));
        let fix = seconds_per_unit(|| f64::from(layout.fix().is_ok()));
        println!("layout {name}: {check:.3} s, or {:.0} runs; --fix {fix:.2} s, or {:.0} runs", check / run, fix / run);
    }
    Ok(())
}

fn time_seek(use_case: &UseCase) -> Result<(), String> {
    let seek = use_case.replay_a_minute()?;
    let first = seconds_per_unit(|| f64::from(use_case.replay_a_minute().is_ok()));
    let later = seconds_per_unit(|| {
        // Strides of 37 s visit each second of the minute once, jumping back and forth.
        for stride in 0..60 {
            black_box(seek(f64::from(stride * 37 % 60)));
        }
        60.0
    });
    println!("seek in a 60 s run: {:.1} ms from nothing, {:.2} µs once it is loaded", first * 1e3, later * 1e6);
    Ok(())
}

/// The unit of work is a change of one input.
fn time_controller(table: &str) -> Result<(), String> {
    let use_case = UseCase::load(table)?;
    let replays: Vec<_> = (0..20).filter_map(|case| use_case.controller_replay(case)).collect();
    let step = seconds_per_unit(|| replays.iter().map(|replay| replay() as f64).sum());
    println!("controller {table}: {:.3} µs for an input and all the rows that it fires", step * 1e6);
    Ok(())
}

/// The median, over the rounds, of the seconds that `job` takes for each unit of work that it reports.
fn seconds_per_unit(mut job: impl FnMut() -> f64) -> f64 {
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let start = Instant::now();
        let mut units = 0.0;
        while start.elapsed() < ROUND_TIME {
            units += job();
        }
        rounds.push(start.elapsed().as_secs_f64() / units);
    }
    rounds.sort_by(f64::total_cmp);
    rounds[ROUNDS / 2]
}
