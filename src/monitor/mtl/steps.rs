//! Real values that change in steps over dense time: what a [`TimeSet`](super::timeset::TimeSet) is to truth.
//!
//! The values are margins, so `min` stands for "and", `max` for "or", and minus infinity for "false".

use std::collections::VecDeque;

use super::timeset::{Direction, Position, Range, is_instant, up_to_gap};
use crate::base::expr::Window;
use crate::base::time::Time;

/// A value, never NaN, at each position from 0 up to `end`.
#[derive(Clone, Debug)]
pub struct Steps {
    /// In strictly rising order from 0. Neighbours differ in value.
    steps: Vec<Step>,
    end: Position,
}

/// A value that lasts until the next step starts.
#[derive(Clone, Copy, Debug)]
struct Step {
    start: Position,
    value: f64,
}

/// A step's value, and the times from which a window has it in view.
struct Sighting {
    seen_from: Range,
    value: f64,
}

/// A range over which two [`Steps`] are both constant, with their values.
struct Piece {
    range: Range,
    left: f64,
    right: f64,
}

impl Steps {
    /// Holds `value` everywhere, until [`set`](Self::set) says otherwise.
    pub fn constant(value: f64, end: Position) -> Self {
        Self { steps: vec![Step { start: 0, value }], end }
    }

    /// Sets the value from `start` on, which is no earlier than the last. Of equal positions the last wins.
    pub fn set(&mut self, start: Position, value: f64) {
        self.steps.pop_if(|last| last.start == start);
        if self.steps.last().is_none_or(|last| last.value != value) {
            self.steps.push(Step { start, value });
        }
    }

    pub fn first(&self) -> f64 {
        self.steps[0].value
    }

    pub fn negated(&self) -> Self {
        let steps = self.steps.iter().map(|step| Step { start: step.start, value: -step.value }).collect();
        Self { steps, end: self.end }
    }

    pub fn combine(&self, other: &Self, operator: impl Fn(f64, f64) -> f64) -> Self {
        let mut result = self.blank();
        for Piece { range, left, right } in self.pieces(other) {
            result.set(range.start, operator(left, right));
        }
        result
    }

    /// At each time, the greatest value in the window that lies in `direction`; minus infinity if that is empty.
    pub fn greatest_within(&self, direction: Direction, window: Window) -> Self {
        let mut upcoming = self.sightings(direction, window).peekable();
        // Lemire's queue: the steps in view that no later and greater one hides. The first is the greatest.
        let mut in_view = VecDeque::<Sighting>::new();
        let mut result = self.blank();
        let mut now = 0;
        while now < self.end {
            while let Some(new) = upcoming.next_if(|sighting| sighting.seen_from.start <= now) {
                while in_view.back().is_some_and(|earlier| earlier.value <= new.value) {
                    in_view.pop_back();
                }
                in_view.push_back(new);
            }
            while in_view.front().is_some_and(|oldest| oldest.seen_from.end <= now) {
                in_view.pop_front();
            }
            let greatest = in_view.front();
            result.set(now, greatest.map_or(f64::NEG_INFINITY, |greatest| greatest.value));
            let greatest_leaves = greatest.map_or(self.end, |greatest| greatest.seen_from.end);
            let next_arrives = upcoming.peek().map_or(self.end, |next| next.seen_from.start);
            now = greatest_leaves.min(next_arrives);
        }
        result
    }

    /// In order, the steps that the window ever has in view.
    fn sightings(&self, direction: Direction, window: Window) -> impl Iterator<Item = Sighting> {
        let all = Range { start: 0, end: self.end };
        self.steps.iter().enumerate().filter_map(move |(index, step)| {
            let range = Range { start: step.start, end: self.end_of(index) };
            let seen_from = range.shifted(direction.opposite(), window).intersection(all);
            if seen_from.is_empty() { None } else { Some(Sighting { seen_from, value: step.value }) }
        })
    }

    /// `self U goal` or `self S goal`.
    ///
    /// With l for the window's near end, `a U_I b` is `F_I b & G[0,l) a & F[l,l](a U b)`, and likewise into the past.
    pub fn reach(&self, direction: Direction, window: Window, goal: &Self) -> Self {
        let mut result = match direction {
            Direction::Future => self.until(goal, window.from_included),
            Direction::Past => self.since(goal, window.from_included),
        };
        if window.from > Time::ZERO {
            let near_end = Window { from: window.from, from_included: true, to: Some(window.from), to_included: true };
            let before_near_end = Window { to: Some(window.from), ..Window::UNBOUNDED };
            let reached = result.greatest_within(direction, near_end);
            let worst_lapse = self.negated().greatest_within(direction, before_near_end);
            result = reached.combine(&worst_lapse, |reached, lapse| reached.min(-lapse));
        }
        if window.to.is_some() {
            result = result.combine(&goal.greatest_within(direction, window), f64::min);
        }
        result
    }

    /// Over the window `[0,inf)`, or `(0,inf)` unless `now_counts`. It works back from the end.
    fn until(&self, goal: &Self, now_counts: bool) -> Self {
        let pieces: Vec<_> = self.pieces(goal).collect();
        let mut backwards = Vec::with_capacity(pieces.len());
        // The best that a witness after the piece gives, on the way from the piece's end.
        let mut later = f64::NEG_INFINITY;
        for Piece { range, left: hold, right: goal } in pieces.into_iter().rev() {
            let reached_later = hold.min(later);
            let reached = goal.max(reached_later);
            let last = range.end - 1;
            if now_counts {
                backwards.push(Step { start: range.start, value: reached });
            } else if is_instant(last) {
                // From its last instant, no witness in this piece is still to come.
                backwards.push(Step { start: last, value: reached_later });
                if range.start < last {
                    backwards.push(Step { start: range.start, value: hold.min(reached) });
                }
            } else {
                backwards.push(Step { start: range.start, value: hold.min(reached) });
            }
            // An open stretch has no first moment, so the way to any witness in it leads through some of it.
            later = if is_instant(range.start) { reached } else { hold.min(reached) };
        }
        let mut result = self.blank();
        for step in backwards.into_iter().rev() {
            result.set(step.start, step.value);
        }
        result
    }

    /// As [`until`](Self::until), but a goal that ends at the very instant at which `self` begins is a witness.
    fn since(&self, goal: &Self, now_counts: bool) -> Self {
        let mut result = self.blank();
        let mut earlier = f64::NEG_INFINITY;
        for Piece { range, left: hold, right: goal } in self.pieces(goal) {
            let reached_earlier = hold.min(earlier);
            let reached = goal.max(reached_earlier);
            if now_counts {
                result.set(range.start, reached);
            } else {
                // At its first instant, no witness in this piece has come yet.
                result.set(range.start, reached_earlier);
                let first_gap = up_to_gap(range.start);
                if first_gap < range.end {
                    result.set(first_gap, hold.min(reached));
                }
            }
            earlier = reached;
        }
        result
    }

    /// A result of the same length, whose values are still to be set.
    fn blank(&self) -> Self {
        Self::constant(f64::NEG_INFINITY, self.end)
    }

    fn end_of(&self, index: usize) -> Position {
        self.steps.get(index + 1).map_or(self.end, |next| next.start)
    }

    /// In order, with `self` on the left. Both must have the same end.
    fn pieces(&self, other: &Self) -> impl Iterator<Item = Piece> {
        let mut start = 0;
        let mut left_index = 0;
        let mut right_index = 0;
        std::iter::from_fn(move || {
            let left = self.steps.get(left_index)?.value;
            let right = other.steps[right_index].value;
            let left_end = self.end_of(left_index);
            let right_end = other.end_of(right_index);
            let range = Range { start, end: left_end.min(right_end) };
            if left_end == range.end {
                left_index += 1;
            }
            if right_end == range.end {
                right_index += 1;
            }
            start = range.end;
            Some(Piece { range, left, right })
        })
    }
}
