//! Numbers that change from tick to tick, kept as key frames between which they run straight.

use serde::{Deserialize, Serialize};

/// Numbers are kept in thousandths, so a length is in millimetres.
const SCALE: f64 = 1000.0;
/// How far, in thousandths, a number may be from the straight line between two key frames.
const TOLERANCE: f64 = 1.0;

/// In a file each key frame is a string: the ticks since the one before, and then each number's change since.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub struct Track {
    /// In rising order of tick, from tick 0.
    keys: Vec<Key>,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Key {
    tick: u32,
    numbers: Vec<i32>,
}

/// Makes a [`Track`] from the numbers of every tick.
#[derive(Default)]
pub struct Tracker {
    track: Track,
    latest: Option<Key>,
    /// By number: the least and the greatest slope from the last key frame that keep near to all ticks since.
    slopes: Vec<(f64, f64)>,
}

impl Tracker {
    pub fn add(&mut self, numbers: impl IntoIterator<Item = f64>) {
        let tick = self.latest.as_ref().map_or(0, |latest| latest.tick + 1);
        let frame = Key { tick, numbers: numbers.into_iter().map(|number| (number * SCALE).round() as i32).collect() };
        if !self.can_go_straight_to(&frame) {
            self.keep_latest();
        }
        match self.track.keys.last() {
            Some(key) if key.numbers.len() == frame.numbers.len() => {
                let ticks = f64::from(frame.tick - key.tick);
                for ((least, greatest), change) in self.slopes.iter_mut().zip(key.changes_to(&frame)) {
                    *least = least.max((change - TOLERANCE) / ticks);
                    *greatest = greatest.min((change + TOLERANCE) / ticks);
                }
                self.latest = Some(frame);
            }
            _ => {
                self.latest = Some(frame);
                self.keep_latest();
            }
        }
    }

    fn can_go_straight_to(&self, frame: &Key) -> bool {
        let Some(key) = self.track.keys.last().filter(|key| key.numbers.len() == frame.numbers.len()) else {
            return false;
        };
        let ticks = f64::from(frame.tick - key.tick);
        let mut changes = self.slopes.iter().zip(key.changes_to(frame));
        changes.all(|((least, greatest), change)| (*least..=*greatest).contains(&(change / ticks)))
    }

    fn keep_latest(&mut self) {
        let Some(latest) = &self.latest else { return };
        if self.track.keys.last() != Some(latest) {
            self.track.keys.push(latest.clone());
        }
        self.slopes = vec![(f64::NEG_INFINITY, f64::INFINITY); latest.numbers.len()];
    }

    pub fn finish(mut self) -> Track {
        self.keep_latest();
        self.track
    }
}

impl Key {
    fn changes_to<'a>(&'a self, later: &'a Self) -> impl Iterator<Item = f64> + 'a {
        self.numbers.iter().zip(&later.numbers).map(|(from, to)| f64::from(*to) - f64::from(*from))
    }
}

impl Track {
    /// Empty if the track has no key frame by then.
    pub fn at(&self, tick: u32) -> Vec<f64> {
        let (earlier, later) = self.keys.split_at(self.keys.partition_point(|key| key.tick <= tick));
        let Some(before) = earlier.last() else { return Vec::new() };
        let mut numbers: Vec<f64> = before.numbers.iter().map(|number| f64::from(*number) / SCALE).collect();
        if let Some(after) = later.first() {
            let share = f64::from(tick - before.tick) / f64::from(after.tick - before.tick);
            for (number, change) in numbers.iter_mut().zip(before.changes_to(after)) {
                *number += share * change / SCALE;
            }
        }
        numbers
    }
}

impl From<Track> for Vec<String> {
    fn from(track: Track) -> Self {
        let mut lines = Vec::new();
        let mut before = &Key::default();
        for key in &track.keys {
            let mut line = (key.tick - before.tick).to_string();
            for (index, number) in key.numbers.iter().enumerate() {
                line += &format!(" {}", number.wrapping_sub(before.numbers.get(index).copied().unwrap_or(0)));
            }
            lines.push(line);
            before = key;
        }
        lines
    }
}

impl TryFrom<Vec<String>> for Track {
    type Error = &'static str;

    fn try_from(lines: Vec<String>) -> Result<Self, Self::Error> {
        const DAMAGED: &str = "a key frame of the poses is damaged";
        let mut keys = Vec::new();
        let mut before = Key::default();
        for line in lines {
            let mut words = line.split(' ');
            let ticks: u32 = words.next().and_then(|word| word.parse().ok()).ok_or(DAMAGED)?;
            let mut key = Key { tick: before.tick.checked_add(ticks).ok_or(DAMAGED)?, numbers: Vec::new() };
            for (index, word) in words.enumerate() {
                let change: i32 = word.parse().map_err(|_| DAMAGED)?;
                key.numbers.push(change.wrapping_add(before.numbers.get(index).copied().unwrap_or(0)));
            }
            keys.push(key.clone());
            before = key;
        }
        Ok(Self { keys })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_track_gives_every_tick_back_from_far_fewer_key_frames() {
        let frame = |tick: u32| {
            let time = f64::from(tick) / 100.0;
            let mut numbers = vec![time.sin(), 0.3 * time, if tick < 400 { 0.0 } else { 2.0 }];
            numbers.extend((600..700).contains(&tick).then_some(-1.0));
            numbers
        };
        let mut tracker = Tracker::default();
        (0..1000).for_each(|tick| tracker.add(frame(tick)));
        let lines = Vec::<String>::from(tracker.finish());
        assert!(lines.len() < 150, "{}", lines.len());

        let track = Track::try_from(lines).unwrap();
        for tick in 0..1000 {
            assert_eq!(track.at(tick).len(), frame(tick).len());
            for (found, expected) in track.at(tick).into_iter().zip(frame(tick)) {
                assert!((found - expected).abs() <= 0.001_501, "{found} for {expected} at tick {tick}");
            }
        }
    }

    #[test]
    fn damaged_key_frames_are_refused() {
        for line in ["", "-1 0", "1 x", "4294967295 0"] {
            assert!(Track::try_from(vec!["1 0".to_owned(), line.to_owned()]).is_err(), "{line}");
        }
    }
}
