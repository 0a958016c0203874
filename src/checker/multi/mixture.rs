//! Policies of which one is drawn at the start.

use std::rc::Rc;

use super::weighted::Point;
use crate::checker::Bounds;
use crate::prism::{Op, Optimum};

#[derive(Clone)]
pub struct Mixture {
    pub parts: Vec<Share>,
}

#[derive(Clone)]
pub struct Share {
    pub probability: f64,
    pub point: Rc<Point>,
}

impl Mixture {
    pub fn of(point: Point) -> Self {
        Self { parts: vec![Share { probability: 1.0, point: Rc::new(point) }] }
    }

    /// A mixture of mixtures, each with its weight.
    pub fn blend<'a>(mixtures: impl Iterator<Item = (&'a Self, f64)>) -> Self {
        let mut parts: Vec<Share> = Vec::new();
        for (mixture, weight) in mixtures.filter(|(_, weight)| *weight > 0.0) {
            for Share { probability, point } in &mixture.parts {
                match parts.iter_mut().find(|part| Rc::ptr_eq(point, &part.point)) {
                    Some(part) => part.probability += weight * probability,
                    None => parts.push(Share { probability: weight * probability, point: point.clone() }),
                }
            }
        }
        let sum: f64 = parts.iter().map(|part| part.probability).sum();
        for part in &mut parts {
            part.probability /= sum;
        }
        Self { parts }
    }

    /// The objective's total reward, which the search works on.
    pub fn total(&self, objective: usize) -> Bounds {
        self.mean(|point| point.scores[objective].total)
    }

    /// The value that the user asked about.
    pub fn asked(&self, objective: usize) -> Bounds {
        self.mean(|point| point.scores[objective].asked)
    }

    /// Whether it is as good as the other in an objective, as far as their bounds tell.
    pub fn covers(&self, other: &Self, objective: usize, optimum: Optimum) -> bool {
        let (more, less) = if optimum == Optimum::Max { (self, other) } else { (other, self) };
        let complement = |mixture: &Self| mixture.mean(|point| point.scores[objective].complement);
        more.asked(objective).high >= less.asked(objective).low && complement(more).low <= complement(less).high
    }

    fn mean(&self, value: impl Fn(&Point) -> Bounds) -> Bounds {
        if let [only] = &self.parts[..] {
            return value(&only.point);
        }
        let weighted =
            |part: &Share| Bounds::combine(Op::Multiply)(Bounds::exact(part.probability), value(&part.point));
        self.parts.iter().map(weighted).fold(Bounds::exact(0.0), Bounds::combine(Op::Add))
    }
}
