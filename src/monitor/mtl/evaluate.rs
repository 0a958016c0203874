//! Finds the times at which each subformula holds.

use super::formula::{Formula, Node, NodeId};
use super::timeset::{Direction, Position, Range, TimeSet, elapsed_at, position_after};
use crate::base::expr::{Term, Window};
use crate::base::time::Time;
use crate::monitor::trace::Trace;

/// A formula's truth on one trace.
pub(super) struct Evaluation<'a> {
    pub formula: &'a Formula,
    trace: &'a Trace,
    /// The whole trace.
    pub all: Range,
    /// For each node, where it holds.
    pub sets: Vec<TimeSet>,
}

impl<'a> Evaluation<'a> {
    pub fn new(formula: &'a Formula, trace: &'a Trace) -> Self {
        let all = extent(trace);
        let mut sets = Vec::with_capacity(formula.nodes.len());
        for node in &formula.nodes {
            let set = match node {
                Node::Atom { term, slots } => times_of_atom(trace, term, slots),
                _ => times_of_operator(node, &sets, &sets, all),
            };
            sets.push(set);
        }
        Self { formula, trace, all, sets }
    }

    /// The times at which the whole formula holds.
    pub fn root_set(&self) -> &TimeSet {
        &self.sets[self.formula.root()]
    }

    /// At the trace's start.
    pub fn holds(&self) -> bool {
        self.root_set().contains(0)
    }

    /// The instant at or just before a position.
    pub fn time(&self, position: Position) -> Time {
        self.trace.start + elapsed_at(position)
    }

    /// Whether the verdict rests on a window that runs past the end of the trace.
    ///
    /// Each node gets the times at which it holds whatever follows the trace, and those at which it may hold.
    /// An unbounded window counts only against a failure: `G a` is about the trace, however long that is.
    pub fn is_cut_short(&self) -> bool {
        let fails = !self.holds();
        let looks_ahead = |node: &Node| match node {
            Node::Reach { direction: Direction::Future, window, .. } => window.to.is_some() || fails,
            _ => false,
        };
        if !self.formula.nodes.iter().any(looks_ahead) {
            return false;
        }
        let mut surely: Vec<TimeSet> = Vec::new();
        let mut possibly: Vec<TimeSet> = Vec::new();
        for (node, on_this_trace) in self.formula.nodes.iter().zip(&self.sets) {
            if matches!(node, Node::Atom { .. }) {
                surely.push(on_this_trace.clone());
                possibly.push(on_this_trace.clone());
                continue;
            }
            // `!a` surely holds where `a` can't possibly hold, and the other way round.
            let sure = times_of_operator(node, &surely, &possibly, self.all);
            let mut possible = times_of_operator(node, &possibly, &surely, self.all);
            if let Node::Reach { window, hold, .. } = *node
                && looks_ahead(node)
                && let Some(waiting) = self.waiting_at_the_end(window, hold.map(|hold| &possibly[hold]))
            {
                possible = possible.union(&TimeSet::of(waiting));
            }
            surely.push(sure);
            possibly.push(possible);
        }
        let root = self.formula.root();
        surely[root].contains(0) != possibly[root].contains(0)
    }

    /// The times from which a goal after the trace's end would do: the window reaches past the end, and `hold` lasts.
    fn waiting_at_the_end(&self, window: Window, hold: Option<&TimeSet>) -> Option<Range> {
        let last_held = match hold {
            Some(hold) => *hold.ranges().last()?,
            None => self.all,
        };
        if last_held.end != self.all.end {
            return None;
        }
        let sees_past_the_end = Range::single(self.all.end).shifted(Direction::Past, window.extended_to_now());
        Some(sees_past_the_end.intersection(last_held))
    }
}

fn times_of_atom(trace: &Trace, term: &Term, slots: &[usize]) -> TimeSet {
    let mut set = TimeSet::default();
    each_constant_range(trace, slots, |range, values| {
        if term.holds(values) {
            set.push(range);
        }
    });
    set
}

/// The operands' times are taken from `sets`, or from `under_negation` for an operand that stands under one.
fn times_of_operator(node: &Node, sets: &[TimeSet], under_negation: &[TimeSet], all: Range) -> TimeSet {
    let not = |operand: NodeId| under_negation[operand].complement(all);
    let implies = |premise: NodeId, conclusion: NodeId| not(premise).union(&sets[conclusion]);
    match *node {
        Node::Atom { .. } => unreachable!("atoms are read from the trace"),
        Node::Not(inner) => not(inner),
        Node::And(ref items) => items.iter().fold(TimeSet::of(all), |set, item| set.intersection(&sets[*item])),
        Node::Or(ref items) => items.iter().fold(TimeSet::default(), |set, item| set.union(&sets[*item])),
        Node::Implies(premise, conclusion) => implies(premise, conclusion),
        Node::Iff(left, right) => implies(left, right).intersection(&implies(right, left)),
        Node::Reach { direction, window, hold: Some(hold), goal } => sets[hold].reach(direction, window, &sets[goal]),
        Node::Reach { direction, window, hold: None, goal } => sets[goal].shifted(direction.opposite(), window, all),
    }
}

/// The positions of a whole trace.
pub(super) fn extent(trace: &Trace) -> Range {
    Range { start: 0, end: position_after(trace.end - trace.start) + 1 }
}

/// The changes of one signal that are still to come.
struct Upcoming<'a> {
    slot: usize,
    changes: &'a [(Time, f64)],
}

/// Visits, in order, each range over which the signals in `slots` are constant, with their values by slot.
pub(super) fn each_constant_range(trace: &Trace, slots: &[usize], mut visit: impl FnMut(Range, &[f64])) {
    let position = |time: Time| position_after(time - trace.start);
    let end = extent(trace).end;
    let mut signals: Vec<_> =
        slots.iter().map(|&slot| Upcoming { slot, changes: trace.signals[slot].changes() }).collect();
    let mut values = vec![0.0; trace.signals.len()];
    let mut now = trace.start;
    loop {
        let mut next_change: Option<Time> = None;
        for signal in &mut signals {
            if let [(time, value), later @ ..] = signal.changes
                && *time == now
            {
                values[signal.slot] = *value;
                signal.changes = later;
            }
            if let Some(&(time, _)) = signal.changes.first() {
                next_change = Some(next_change.map_or(time, |earliest| earliest.min(time)));
            }
        }
        visit(Range { start: position(now), end: next_change.map_or(end, position) }, &values);
        match next_change {
            Some(time) => now = time,
            None => return,
        }
    }
}
