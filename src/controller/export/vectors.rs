//! What the runtime does with random inputs, and with every observation, as lines that the self-tests read.

use std::sync::Arc;

use rand::RngExt;

use super::template::MAX_STEPS;
use crate::base::random::{self, Stream};
use crate::base::source::{Error, Result};
use crate::controller::runtime::{OnUnmodelled, Runtime, Step};
use crate::controller::table::Table;

/// The steps after which the controller starts afresh.
const EPISODE_LENGTH: u32 = 100;
/// About a quarter of an hour's sweep.
const MAX_COMBINATIONS: f64 = 1e10;

/// That an episode runs under [`OnUnmodelled::Hold`].
const CHANCE_OF_HOLD: f64 = 0.25;
/// That a sensor falls silent in a step, and that a silent one comes back.
const CHANCE_OF_SILENCE: f64 = 0.02;
const CHANCE_OF_RECOVERY: f64 = 0.3;
/// That an input is set to a value that it can't have.
const CHANCE_OF_INVALID_VALUE: f64 = 0.005;
/// That a step's inputs are drawn again until they are in the envelope, and how often at most.
const CHANCE_OF_REDRAWING: f64 = 0.9;
const MAX_DRAWS: u32 = 100;

const LEGEND: &str = "\
# Test vectors. Signals and values are numbered from 0, as the exported enums are.
# V format | I holds: start afresh | S signal value: set an input | W silent: a sensor falls silent or is back
# = steps unmodelled watchdog overrun values: settle, and expect these | E checks: the end
# A counts inside digest: take a step from every combination of values, and expect these
V 1
";

/// How much the vectors cover.
#[derive(Clone, Copy)]
pub struct Depth {
    pub random_steps: u32,
    /// One step is also taken from every combination of values.
    pub is_exhaustive: bool,
}

pub struct Vectors {
    pub text: String,
    /// How many rows the random steps fire.
    pub rows_fired: usize,
    /// How many observations the envelope has, if they were all gone through.
    pub observations: Option<u64>,
}

impl Vectors {
    pub fn new(table: &Arc<Table>, depth: Depth) -> Result<Self> {
        let value_counts: Vec<usize> = (0..table.variables.len()).map(|slot| table.value_count(slot)).collect();
        if depth.is_exhaustive {
            require_few_combinations(&value_counts)?;
        }
        let mut walk = RandomWalk {
            table,
            value_counts: &value_counts,
            inputs: table.inputs().collect(),
            random: random::stream(1, 0, "test vectors"),
            text: LEGEND.into(),
            has_fired: vec![false; table.rows.len()],
        };
        let mut steps_left = depth.random_steps;
        while steps_left > 0 {
            let steps = steps_left.min(EPISODE_LENGTH);
            walk.run_episode(steps);
            steps_left -= steps;
        }
        let rows_fired = walk.has_fired.iter().filter(|has_fired| **has_fired).count();

        let mut text = walk.text;
        let mut checks = u64::from(depth.random_steps);
        let mut observations = None;
        if depth.is_exhaustive {
            let Sweep { inside, digest } = sweep(table, &value_counts);
            let counts = value_counts.iter().map(|&count| count as u64);
            // The self-tests read signed numbers, so the digest gives up one bit.
            write_line(&mut text, 'A', counts.chain([inside, digest >> 1]));
            checks += 1;
            observations = Some(inside);
        }
        write_line(&mut text, 'E', [checks]);
        Ok(Self { text, rows_fired, observations })
    }
}

fn require_few_combinations(value_counts: &[usize]) -> Result<()> {
    let combinations: f64 = value_counts.iter().map(|&count| count as f64).product();
    if combinations > MAX_COMBINATIONS {
        return Err(Error::new(format!(
            "the table's values have {combinations:.1e} combinations, and at most {MAX_COMBINATIONS:e} are gone through"
        )));
    }
    Ok(())
}

/// The commands are those of [`LEGEND`].
fn write_line(text: &mut String, command: char, numbers: impl IntoIterator<Item = u64>) {
    text.push(command);
    for number in numbers {
        text.push_str(&format!(" {number}"));
    }
    text.push('\n');
}

/// Gives a runtime random inputs, and writes down both those and its answers.
struct RandomWalk<'a> {
    table: &'a Arc<Table>,
    /// By slot.
    value_counts: &'a [usize],
    inputs: Vec<usize>,
    random: Stream,
    text: String,
    /// By row.
    has_fired: Vec<bool>,
}

struct InputChange {
    slot: usize,
    value: usize,
}

impl RandomWalk<'_> {
    fn run_episode(&mut self, steps: u32) {
        let holds = self.random.random_bool(CHANCE_OF_HOLD);
        let on_unmodelled = if holds { OnUnmodelled::Hold } else { OnUnmodelled::Stop };
        let mut runtime = Runtime::new(self.table.clone(), on_unmodelled);
        write_line(&mut self.text, 'I', [u64::from(holds)]);

        let mut is_silent = false;
        let mut is_invalid = vec![false; self.value_counts.len()];
        for _ in 0..steps {
            let chance_of_switch = if is_silent { CHANCE_OF_RECOVERY } else { CHANCE_OF_SILENCE };
            if self.random.random_bool(chance_of_switch) {
                is_silent = !is_silent;
                write_line(&mut self.text, 'W', [u64::from(is_silent)]);
            }
            for InputChange { slot, value } in self.draw_changes(runtime.table_values()) {
                is_invalid[slot] = self.random.random_bool(CHANCE_OF_INVALID_VALUE);
                if is_invalid[slot] {
                    let past_the_last_value = self.value_counts[slot];
                    write_line(&mut self.text, 'S', [slot as u64, past_the_last_value as u64]);
                } else {
                    write_line(&mut self.text, 'S', [slot as u64, value as u64]);
                    runtime.set_input(slot, value as f64);
                }
            }
            // Exported code takes an input with an invalid value for a silent sensor.
            runtime.set_sensor_silent(is_silent || is_invalid.contains(&true));
            let steps_taken = self.settle(&mut runtime);
            self.write_expectation(&runtime, steps_taken);
        }
    }

    /// Settles as exported code does, and returns how many steps that took.
    fn settle(&mut self, runtime: &mut Runtime) -> u64 {
        let had_overrun = runtime.has_overrun();
        let mut steps_taken = 0;
        // Exported code can't look ahead, so it needs its last step to find that nothing is left.
        let mut budget = MAX_STEPS - 1;
        runtime.settle(&mut budget, |_, step| {
            steps_taken += 1;
            if let Step::Fired(row) = step {
                self.has_fired[row] = true;
            }
        });
        // If something is left after all, exported code has taken that step by the time it finds out.
        if runtime.has_overrun() && !had_overrun {
            runtime.take_step();
            steps_taken += 1;
        }
        steps_taken
    }

    fn write_expectation(&mut self, runtime: &Runtime, steps_taken: u64) {
        let status = [
            steps_taken,
            u64::from(runtime.is_unmodelled()),
            u64::from(runtime.is_watchdog_tripped()),
            u64::from(runtime.has_overrun()),
        ];
        let values = (0..self.value_counts.len()).map(|slot| runtime.value(slot) as u64);
        write_line(&mut self.text, '=', status.into_iter().chain(values));
    }

    /// New values for a few inputs. Even draws would seldom be in the envelope, so most are drawn again until they are.
    fn draw_changes(&mut self, current: &[f64]) -> Vec<InputChange> {
        let draws = if self.random.random_bool(CHANCE_OF_REDRAWING) { MAX_DRAWS } else { 1 };
        let mut changes = Vec::new();
        for _ in 0..draws {
            let share_of_inputs = self.random.random_range(0.1..1.0);
            let mut values = current.to_vec();
            changes.clear();
            for &slot in &self.inputs {
                if self.random.random_bool(share_of_inputs) {
                    let value = self.random.random_range(0..self.value_counts[slot]);
                    values[slot] = value as f64;
                    changes.push(InputChange { slot, value });
                }
            }
            if values != current && self.table.envelope.holds(&values) {
                break;
            }
        }
        changes
    }
}

/// What comes of taking one step from every combination of values.
struct Sweep {
    /// How many combinations are in the envelope.
    inside: u64,
    /// A hash of every step and of the values after it. The self-tests work it out in the same way.
    digest: u64,
}

fn sweep(table: &Arc<Table>, value_counts: &[usize]) -> Sweep {
    const FNV_PRIME: u64 = 1_099_511_628_211;
    let mut runtime = Runtime::new(table.clone(), OnUnmodelled::Stop);
    let mut combination = vec![0.0; value_counts.len()];
    let mut inside = 0;
    let mut digest = 0_u64;
    loop {
        runtime.restart_from(&combination);
        let mut outcome = step_code(runtime.take_step());
        for slot in 0..value_counts.len() {
            outcome = outcome.wrapping_mul(67).wrapping_add(runtime.value(slot) as u64);
        }
        digest = (digest ^ outcome).wrapping_mul(FNV_PRIME);
        digest ^= digest >> 32;
        inside += u64::from(!runtime.is_unmodelled());

        // Counts up as an odometer does, with the first slot turning fastest.
        let can_rise = |(value, count): (&f64, &usize)| *value + 1.0 < *count as f64;
        let Some(rising) = combination.iter().zip(value_counts).position(can_rise) else {
            return Sweep { inside, digest };
        };
        combination[..rising].fill(0.0);
        combination[rising] += 1.0;
    }
}

/// The number that exported code gives a step, raised so that it is never negative.
fn step_code(step: Option<Step>) -> u64 {
    const SETTLED: u64 = 5;
    match step {
        None => SETTLED,
        // Exported code counts rows from 1.
        Some(Step::Fired(row)) => SETTLED + 1 + row as u64,
        // The only other step in a sweep is to leave the envelope, which is -1.
        Some(_) => SETTLED - 1,
    }
}
