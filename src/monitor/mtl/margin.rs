//! How near in time some conditions come to holding together. It guides searches where robustness is flat.

use super::evaluate::Evaluation;
use super::formula::{Formula, Node, NodeId};
use super::timeset::{Position, TimeSet, elapsed_at};
use crate::base::time::Time;
use crate::monitor::trace::Trace;

/// That a node has this truth value.
struct Condition {
    node: NodeId,
    truth: bool,
}

impl Formula {
    /// The length of the shortest time in which each of `formulas` holds at some instant, if each ever does.
    pub fn time_apart(formulas: &[Self], trace: &Trace) -> Option<Time> {
        let times = |formula: &Self| Evaluation::new(formula, trace).sets.swap_remove(formula.root());
        let sets: Vec<_> = formulas.iter().map(times).collect();
        shortest_meeting(&sets)
    }

    /// For an invariant that takes several conditions at once to break, as `G(a & b -> c)` does:
    /// how far apart they stayed.
    pub fn time_to_spare(&self, trace: &Trace) -> Option<Time> {
        // An invariant is compiled to `!F breach`.
        let Node::Not(inner) = self.nodes[self.root()] else { return None };
        let Node::Reach { hold: None, goal: breach, .. } = self.nodes[inner] else { return None };
        let conditions = self.conjuncts(breach);
        if conditions.len() < 2 {
            return None;
        }
        let Evaluation { sets, all, .. } = Evaluation::new(self, trace);
        let times = |Condition { node, truth }| if truth { sets[node].clone() } else { sets[node].complement(all) };
        let sets: Vec<_> = conditions.into_iter().map(times).collect();
        shortest_meeting(&sets)
    }

    /// The conditions that together make `top` true, split as far as they go.
    fn conjuncts(&self, top: NodeId) -> Vec<Condition> {
        let mut conjuncts = Vec::new();
        let mut pending = vec![Condition { node: top, truth: true }];
        while let Some(Condition { node, truth }) = pending.pop() {
            match (&self.nodes[node], truth) {
                (Node::Not(inner), _) => pending.push(Condition { node: *inner, truth: !truth }),
                (Node::And(items), true) | (Node::Or(items), false) => {
                    pending.extend(items.iter().map(|item| Condition { node: *item, truth }));
                }
                (Node::Implies(premise, conclusion), false) => {
                    pending.push(Condition { node: *premise, truth: true });
                    pending.push(Condition { node: *conclusion, truth: false });
                }
                _ => conjuncts.push(Condition { node, truth }),
            }
        }
        conjuncts
    }
}

/// The shortest time that touches all the sets. It starts at the last position of one of their ranges.
fn shortest_meeting(sets: &[TimeSet]) -> Option<Time> {
    let starts = sets.iter().flat_map(TimeSet::ranges).map(|range| range.end - 1);
    let shortest = starts.filter_map(|start| wait_for_all(sets, start)).min()?;
    Some(elapsed_at(shortest))
}

/// How many positions it takes from `start` until each set has had one. None if some set never has.
fn wait_for_all(sets: &[TimeSet], start: Position) -> Option<Position> {
    let mut end = start;
    for set in sets {
        end = end.max(set.first_from(start)?);
    }
    Some(end - start)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::source::Source;
    use crate::monitor::trace;

    #[test]
    fn the_time_to_spare_is_between_the_premise_and_the_nearest_breach_of_the_conclusion() {
        let csv =
            "time,near,moving\n0,false,true\n1,false,false\n3,true,false\n5,false,false\n5.25,false,true\n9,false,true";
        let log = trace::read(&Source::new("", csv)).unwrap();
        let spare = |text| Formula::compile(text, &log.scope).unwrap().time_to_spare(&log.trace).map(Time::seconds);
        assert_eq!(spare("G(near -> !moving)"), Some(0.25));
        assert_eq!(spare("G(near -> moving)"), Some(0.0));
        assert_eq!(spare("G !near"), None);
        assert_eq!(spare("F near"), None);
    }
}
