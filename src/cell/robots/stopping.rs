//! How an arm stops, by the table of times and distances that its maker publishes.
//!
//! A stop runs from the command to standstill. The arm keeps its speed at first, and then brakes evenly. It keeps its
//! speed for its reaction time, or for longer if the table's distance needs that.

use serde::Deserialize;

use super::program::Motion;
use crate::base::source::{Result, Source, Spanned};
use crate::base::time::Time;
use crate::base::units::Positive;
use crate::cell::kinematics::Chain;

/// A speed may pass a row's by this factor, for rounding.
const ROUNDING: f64 = 1.001;
const MAX_ROWS: usize = 100;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum StopFile {
    Measured { speeds: Speeds, rows: Vec<RowFile> },
}

/// What a table's speeds and distances are of.
#[derive(Clone, Copy, Debug, Deserialize)]
pub enum Speeds {
    /// In m/s and metres. They are held against the arm's fastest point, which is never slower than the tool.
    Tool,
    /// A share of the joints' greatest speeds, and degrees.
    Joints,
}

#[derive(Deserialize)]
#[serde(rename = "Stop", deny_unknown_fields)]
pub struct RowFile {
    speed: Positive,
    time: Time,
    distance: Option<Positive>,
}

#[derive(Clone, Debug)]
pub struct StopTable {
    speeds: Speeds,
    /// By rising speed. There is at least one.
    rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    speed: f64,
    stop: Stop,
}

/// Both are in seconds from the command.
#[derive(Clone, Copy, Debug)]
pub struct Stop {
    pub braking_starts: f64,
    pub standstill: f64,
}

impl Stop {
    /// A point's speed times this is how far it goes from `moment` on, if it has kept its speed until then. In seconds.
    pub fn distance_factor(&self, moment: f64) -> f64 {
        (self.braking_starts.max(moment) + self.standstill.max(moment)) / 2.0 - moment
    }
}

impl StopTable {
    pub fn new(source: &Source, file: &Spanned<StopFile>, chain: &Chain, reaction_time: Time) -> Result<Self> {
        let StopFile::Measured { speeds, rows } = &**file;
        let error = |message: String| Err(source.error_at(file, message));
        if !(1..=MAX_ROWS).contains(&rows.len()) || !rows.is_sorted_by(|slower, faster| slower.speed < faster.speed) {
            return error(format!("a stop table needs from 1 to {MAX_ROWS} rows, by rising speed"));
        }
        // The slowest joint needs the longest to go a distance.
        let degrees_per_second = chain
            .joints
            .iter()
            .filter(|joint| !joint.slides())
            .map(|joint| joint.speed.to_degrees())
            .fold(f64::INFINITY, f64::min);
        let mut table = Self { speeds: *speeds, rows: Vec::new() };
        for RowFile { speed: Positive(speed), time, distance } in rows {
            let distance_per_second = match speeds {
                Speeds::Tool => *speed,
                Speeds::Joints if *speed <= 1.0 => speed * degrees_per_second,
                Speeds::Joints => {
                    return error(format!("a share of the joints' speeds must be 1 at most, not {speed}"));
                }
            };
            if *time <= reaction_time {
                return error(format!(
                    "a stop of {time} s is over before the arm's reaction time of {reaction_time} s"
                ));
            }
            let standstill = time.seconds();
            // The distance is v (braking_starts + standstill) / 2.
            let needed = distance.map_or(0.0, |distance| 2.0 * distance.0 / distance_per_second - standstill);
            if needed > standstill {
                return error(format!("at a speed of {speed} the arm can't go that distance in {time} s"));
            }
            let stop = Stop { braking_starts: needed.max(reaction_time.seconds()), standstill };
            table.rows.push(Row { speed: *speed, stop });
        }
        Ok(table)
    }

    /// In the table's unit, for a rate of progress along a move.
    pub fn speed(&self, motion: &Motion, rate: f64) -> f64 {
        match self.speeds {
            Speeds::Tool => rate * motion.leverage,
            Speeds::Joints => rate / motion.joints_rate,
        }
    }

    pub fn top_speed(&self) -> f64 {
        self.rows[self.rows.len() - 1].speed
    }

    pub fn covers(&self, motion: &Motion) -> bool {
        self.speed(motion, motion.top_rate()) <= self.top_speed() * ROUNDING
    }

    /// That of the first row that is at least as fast. A real stop takes little less time from a lower speed, so
    /// nothing is interpolated.
    pub fn stop_from(&self, motion: &Motion, rate: f64) -> Stop {
        self.rows_up_to(motion, rate).last().expect("a table has a row")
    }

    /// The stops of the rows that a move can come to, slowest first.
    pub fn stops_on(&self, motion: &Motion) -> impl Iterator<Item = Stop> {
        self.rows_up_to(motion, motion.top_rate())
    }

    fn rows_up_to(&self, motion: &Motion, rate: f64) -> impl Iterator<Item = Stop> {
        let speed = self.speed(motion, rate);
        let slower_rows = self.rows.partition_point(|row| row.speed * ROUNDING < speed);
        self.rows.iter().take(slower_rows + 1).map(|row| row.stop)
    }
}
