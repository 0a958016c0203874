//! Sets of instants in dense time.
//!
//! All changes and bounds are whole nanoseconds, so a formula's truth is constant between two of them.
//! Position `2n` stands for the instant `n` ns after the trace's start, and `2n + 1` for the open gap after it.
//! That turns open and closed intervals alike into half-open ranges of integers, with no rounding.

use crate::base::expr::Window;
use crate::base::time::Time;

pub type Position = i64;

/// Stands for infinity: past any trace, yet safe to add to a position.
const FAR: Position = 1 << 62;

/// Of the instant this long after the trace's start.
pub fn position_after(elapsed: Time) -> Position {
    2 * elapsed.nanos()
}

/// The time from the trace's start to the instant at or just before a position.
pub fn elapsed_at(position: Position) -> Time {
    Time::from_nanos(position / 2)
}

/// Whether a position stands for an instant, and not for a gap.
pub fn is_instant(position: Position) -> bool {
    position % 2 == 0
}

/// The position itself if it is a gap, or else the gap after it.
pub fn up_to_gap(position: Position) -> Position {
    position | 1
}

/// The position itself if it is an instant, or else the instant before it.
fn down_to_instant(position: Position) -> Position {
    position & !1
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Future,
    Past,
}

impl Direction {
    pub fn opposite(self) -> Self {
        match self {
            Self::Future => Self::Past,
            Self::Past => Self::Future,
        }
    }
}

/// The positions from `start` up to, but without, `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

/// One end of a window, in positions from now.
#[derive(Clone, Copy)]
struct Offset {
    distance: Position,
    is_included: bool,
}

impl Offset {
    /// None is infinity.
    #[inline]
    fn new(time: Option<Time>, is_included: bool) -> Self {
        match time {
            Some(time) => Self { distance: time.nanos().saturating_mul(2).min(FAR), is_included },
            None => Self { distance: FAR, is_included: false },
        }
    }

    fn reversed(self) -> Self {
        Self { distance: -self.distance, ..self }
    }
}

impl Range {
    /// Just this position.
    pub fn single(position: Position) -> Self {
        Self { start: position, end: position + 1 }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { start: self.start.max(other.start), end: self.end.min(other.end) }
    }

    pub fn is_empty(self) -> bool {
        self.start >= self.end
    }

    /// Every time that lies a distance from `window` after (`Future`) or before (`Past`) a time in this range.
    #[inline]
    pub fn shifted(self, direction: Direction, window: Window) -> Self {
        let near = Offset::new(Some(window.from), window.from_included);
        let far = Offset::new(window.to, window.to_included);
        let (low, high) = match direction {
            Direction::Future => (near, far),
            Direction::Past => (far.reversed(), near.reversed()),
        };
        let start = self.start + low.distance;
        let end = self.end + high.distance;
        // An end of the sum is included only if both of its parts are.
        Self {
            start: if low.is_included { start } else { up_to_gap(start) },
            end: if high.is_included { end } else { down_to_instant(end) },
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TimeSet {
    /// In rising order, none empty and no two touching.
    ranges: Vec<Range>,
}

impl TimeSet {
    pub fn of(range: Range) -> Self {
        let mut set = Self::default();
        set.push(range);
        set
    }

    /// Adds a range that starts no earlier than the last one does.
    pub fn push(&mut self, range: Range) {
        if range.is_empty() {
            return;
        }
        match self.ranges.last_mut() {
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ => self.ranges.push(range),
        }
    }

    pub fn ranges(&self) -> &[Range] {
        &self.ranges
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    pub fn contains(&self, position: Position) -> bool {
        self.first_from(position) == Some(position)
    }

    /// The set's first position that is no earlier than `start`.
    pub fn first_from(&self, start: Position) -> Option<Position> {
        let index = self.ranges.partition_point(|range| range.end <= start);
        self.ranges.get(index).map(|range| range.start.max(start))
    }

    pub fn first_in(&self, range: Range) -> Option<Position> {
        self.first_from(range.start).filter(|first| *first < range.end)
    }

    pub fn complement(&self, all: Range) -> Self {
        let mut set = Self { ranges: Vec::with_capacity(self.ranges.len() + 1) };
        let mut start = all.start;
        for range in &self.ranges {
            set.push(Range { start, end: range.start });
            start = range.end;
        }
        set.push(Range { start, end: all.end });
        set
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let mut set = Self::default();
        let mut our_index = 0;
        let mut their_index = 0;
        while let Some(ours) = self.ranges.get(our_index)
            && let Some(theirs) = other.ranges.get(their_index)
        {
            set.push(ours.intersection(*theirs));
            // The one that ends first can meet nothing more.
            if ours.end < theirs.end {
                our_index += 1;
            } else {
                their_index += 1;
            }
        }
        set
    }

    pub fn union(&self, other: &Self) -> Self {
        let mut set = Self::default();
        let mut their_ranges = other.ranges.iter().peekable();
        for ours in &self.ranges {
            while let Some(earlier) = their_ranges.next_if(|theirs| theirs.start < ours.start) {
                set.push(*earlier);
            }
            set.push(*ours);
        }
        for theirs in their_ranges {
            set.push(*theirs);
        }
        set
    }

    /// See [`Range::shifted`]. The result is cut to `all`.
    pub fn shifted(&self, direction: Direction, window: Window, all: Range) -> Self {
        let mut set = Self::default();
        for range in &self.ranges {
            set.push(range.shifted(direction, window).intersection(all));
        }
        set
    }

    /// `self U goal` or `self S goal`.
    ///
    /// A witness is a time at which the goal holds. Within each range of `self`, the result is the times from which
    /// a witness in that range lies in the window.
    pub fn reach(&self, direction: Direction, window: Window, goal: &Self) -> Self {
        let back = direction.opposite();
        let mut set = Self::default();
        let mut first_goal = 0;
        for &held in &self.ranges {
            // A witness may lie on the border of the stretch that holds, since `self` isn't asked there.
            let reachable = match direction {
                Direction::Future => Range { start: held.start, end: up_to_gap(held.end) },
                Direction::Past => Range { start: down_to_instant(held.start), end: held.end },
            };
            first_goal += goal.ranges[first_goal..].iter().take_while(|range| range.end < reachable.start).count();
            for goal_range in goal.ranges[first_goal..].iter().take_while(|range| range.start < reachable.end) {
                let holds_just_before =
                    is_instant(held.start) && goal_range.start < held.start && held.start <= goal_range.end;
                if direction == Direction::Past && holds_just_before && window.to != Some(window.from) {
                    // The goal may end at the very instant that `self` begins: its last moment is a witness.
                    let just_before = Window { from_included: true, to_included: false, ..window };
                    set.push(Range::single(held.start).shifted(back, just_before).intersection(held));
                }
                let witnesses = goal_range.intersection(reachable);
                if !witnesses.is_empty() {
                    set.push(witnesses.shifted(back, window).intersection(held));
                }
            }
        }
        // A witness right now asks nothing of `self`.
        if window.includes_now() { set.union(goal) } else { set }
    }
}
