//! Compiles a formula to a list of nodes, with all temporal operators reduced to one.

use indexmap::IndexSet;

use super::timeset::Direction;
use crate::base::expr::{self, BinaryOp, Dialect, Expr, Kind, Scope, TemporalOp, Term, Type, Window};
use crate::base::source::{self, Diagnostic, Source, Text};

/// A formula whose names are bound to the signals of a [`Scope`].
#[derive(Clone, Debug)]
pub struct Formula {
    /// Operands come before their operator, so the last node is the whole formula.
    pub(super) nodes: Vec<Node>,
    /// By slot. Equality has a margin only between numbers.
    pub(super) is_number: Vec<bool>,
    /// Doubts that don't stop the check, such as a value that the signal never has.
    pub warnings: Vec<Diagnostic>,
}

/// An index into a formula's nodes.
pub(super) type NodeId = usize;

#[derive(Clone, Debug)]
pub(super) enum Node {
    /// A condition on one instant, and the signals that it reads.
    Atom {
        term: Term,
        slots: Vec<usize>,
    },
    Not(NodeId),
    And(Vec<NodeId>),
    Or(Vec<NodeId>),
    Implies(NodeId, NodeId),
    Iff(NodeId, NodeId),
    /// `hold U goal` or `hold S goal`; without `hold`, `F goal` or `O goal`.
    Reach {
        direction: Direction,
        window: Window,
        hold: Option<NodeId>,
        goal: NodeId,
    },
}

impl Formula {
    pub fn compile(text: &str, scope: &Scope) -> Result<Self, Diagnostic> {
        let expr = expr::parse(text, Dialect::Temporal)?;
        let is_number = scope.variables().map(|signal| matches!(signal.ty, Type::Number | Type::Bit)).collect();
        let mut formula = Self { nodes: Vec::new(), is_number, warnings: Vec::new() };
        formula.add_expr(&expr, scope)?;
        Ok(formula)
    }

    /// Compiles a formula that stands as a string in a file.
    pub fn compile_in(source: &Source, text: &Text, scope: &Scope) -> source::Result<Self> {
        Self::compile(text, scope).map_err(|diagnostic| source.error_inside(text, diagnostic))
    }

    /// The signals that this reads.
    pub fn slots(&self) -> Vec<usize> {
        self.slots_below(self.root())
    }

    /// Whether some atom stands under no temporal operator, as `b` does in `G a -> b`.
    pub fn has_timeless_part(&self) -> bool {
        let mut pending = vec![self.root()];
        while let Some(id) = pending.pop() {
            match &self.nodes[id] {
                Node::Atom { .. } => return true,
                Node::Reach { .. } => {}
                other => pending.extend(other.operands()),
            }
        }
        false
    }

    pub(super) fn root(&self) -> NodeId {
        self.nodes.len() - 1
    }

    /// The signals that the subformula at `top` reads, each once, in order of appearance.
    pub(super) fn slots_below(&self, top: NodeId) -> Vec<usize> {
        let mut is_below = vec![false; top + 1];
        is_below[top] = true;
        for id in (0..=top).rev() {
            if is_below[id] {
                for operand in self.nodes[id].operands() {
                    is_below[operand] = true;
                }
            }
        }
        let mut found = IndexSet::new();
        for (node, is_below) in self.nodes.iter().zip(is_below) {
            if is_below && let Node::Atom { slots, .. } = node {
                found.extend(slots.iter().copied());
            }
        }
        found.into_iter().collect()
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.root()
    }

    /// Adds the nodes for `expr`, and returns the topmost.
    fn add_expr(&mut self, expr: &Expr, scope: &Scope) -> Result<NodeId, Diagnostic> {
        let mut operand = |expr: &Expr| self.add_expr(expr, scope);
        let node = match &expr.kind {
            Kind::Not(inner) => Node::Not(operand(inner)?),
            Kind::And(items) => Node::And(items.iter().map(operand).collect::<Result<_, _>>()?),
            Kind::Or(items) => Node::Or(items.iter().map(operand).collect::<Result<_, _>>()?),
            Kind::Binary(BinaryOp::Implies, left, right) => Node::Implies(operand(left)?, operand(right)?),
            Kind::Binary(BinaryOp::Iff, left, right) => Node::Iff(operand(left)?, operand(right)?),
            Kind::Binary(BinaryOp::Xor, left, right) => {
                let same = Node::Iff(operand(left)?, operand(right)?);
                Node::Not(self.add(same))
            }
            Kind::Temporal { op, window, left, right } => {
                let hold = match left {
                    Some(left) => Some(operand(left)?),
                    None => None,
                };
                let goal = operand(right)?;
                self.temporal(*op, *window, hold, goal)
            }
            _ => {
                let term = scope.bind(expr, &mut self.warnings)?;
                Node::Atom { slots: term.slots(), term }
            }
        };
        Ok(self.add(node))
    }

    /// Adds all the nodes for a temporal operator but the topmost, and returns that.
    fn temporal(&mut self, op: TemporalOp, window: Window, hold: Option<NodeId>, goal: NodeId) -> Node {
        let reach = |direction| Node::Reach { direction, window, hold, goal };
        match op {
            TemporalOp::Eventually | TemporalOp::Until => reach(Direction::Future),
            TemporalOp::Once | TemporalOp::Since => reach(Direction::Past),
            TemporalOp::Always => self.throughout(Direction::Future, window, goal),
            TemporalOp::Historically => self.throughout(Direction::Past, window, goal),
            TemporalOp::WeakUntil => {
                let until = self.add(reach(Direction::Future));
                // Without the goal, `hold` must last from now to the window's end.
                let hold = hold.expect("W has a left operand");
                let always = self.throughout(Direction::Future, window.extended_to_now(), hold);
                Node::Or(vec![until, self.add(always)])
            }
        }
    }

    /// `G a` is `!F !a`, and `H a` is `!O !a`.
    fn throughout(&mut self, direction: Direction, window: Window, operand: NodeId) -> Node {
        let goal = self.add(Node::Not(operand));
        Node::Not(self.add(Node::Reach { direction, window, hold: None, goal }))
    }
}

impl Node {
    pub(super) fn operands(&self) -> Vec<NodeId> {
        match self {
            Self::Atom { .. } => Vec::new(),
            Self::Not(inner) => vec![*inner],
            Self::And(items) | Self::Or(items) => items.clone(),
            Self::Implies(left, right) | Self::Iff(left, right) => vec![*left, *right],
            Self::Reach { hold: Some(hold), goal, .. } => vec![*hold, *goal],
            Self::Reach { hold: None, goal, .. } => vec![*goal],
        }
    }
}
