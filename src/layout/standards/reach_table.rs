//! A table of how far a person reaches over something.

use super::heights::Heights;

/// All in millimetres.
pub struct ReachTable<const COLUMNS: usize, const ROWS: usize> {
    /// The heights of what is reached over, the lowest first.
    pub tops: [u16; COLUMNS],
    /// Each is a hazard's height with a level distance for each top, the highest hazard first.
    pub rows: [(u16, [u16; COLUMNS]); ROWS],
}

impl<const COLUMNS: usize, const ROWS: usize> ReachTable<COLUMNS, ROWS> {
    /// In metres. Nothing is interpolated: of two neighbours, the one with the longer distance counts.
    pub fn reach(&self, top: f64, hazard: Heights) -> f64 {
        let millimetres = |metres: f64| (metres * 1e3).round().clamp(0.0, u16::MAX.into()) as u16;
        let column = self.tops.partition_point(|other| *other <= millimetres(top)).saturating_sub(1);
        let first = self.rows.partition_point(|(height, _)| *height >= millimetres(hazard.high)).saturating_sub(1);
        let last = self.rows.partition_point(|(height, _)| *height > millimetres(hazard.low)).min(ROWS - 1);
        let longest = self.rows[first..=last].iter().map(|(_, distances)| distances[column]).max();
        f64::from(longest.unwrap_or(0)) / 1e3
    }
}
