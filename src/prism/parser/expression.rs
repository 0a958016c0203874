//! Expressions, with the precedence of PRISM's manual.

use super::{Kind, Parsed, Parser, Token};
use crate::prism::decimal::distance_from_one;
use crate::prism::syntax::{Expr, ExprKind};
use crate::prism::{MAX_DEPTH, Op, Type, too_deep};
use crate::source::{Fault, Span, nearest};

/// The keywords that would make a text ambiguous if they were names.
pub const RESERVED: [&str; 14] = [
    "true",
    "false",
    "const",
    "formula",
    "label",
    "global",
    "module",
    "endmodule",
    "rewards",
    "endrewards",
    "init",
    "endinit",
    "system",
    "endsystem",
];

/// How tightly `!` binds: `!x=1` is `!(x=1)`.
const NEGATION: u8 = 5;
const SUM: u8 = 8;

fn binary(text: &str) -> Option<(Op, u8)> {
    Some(match text {
        "=>" => (Op::Implies, 1),
        "<=>" => (Op::Iff, 2),
        "|" => (Op::Or, 3),
        "&" => (Op::And, 4),
        "=" => (Op::Equal, 6),
        "!=" => (Op::Unequal, 6),
        "<" => (Op::Less, 7),
        "<=" => (Op::AtMost, 7),
        ">" => (Op::Greater, 7),
        ">=" => (Op::AtLeast, 7),
        "+" => (Op::Add, SUM),
        "-" => (Op::Subtract, SUM),
        "*" => (Op::Multiply, 9),
        "/" => (Op::Divide, 9),
        "^" => (Op::Power, 10),
        _ => return None,
    })
}

fn applied(op: Op, operands: Vec<Expr>, span: Span) -> Parsed<Expr> {
    let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
    if depth > MAX_DEPTH { Err(too_deep(span)) } else { Ok(Expr { kind: ExprKind::Apply(op, operands), span, depth }) }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        let start = self.peek().span;
        let condition = self.operation(0)?;
        if !self.eat("?") {
            return Ok(condition);
        }
        let then = self.nested(Self::expression)?;
        self.expect(":")?;
        let otherwise = self.nested(Self::expression)?;
        applied(Op::If, vec![condition, then, otherwise], self.since(start))
    }

    /// Arithmetic alone, as in a bound that a formula follows.
    pub(super) fn sum(&mut self) -> Parsed<Expr> {
        self.operation(SUM)
    }

    fn operation(&mut self, loosest: u8) -> Parsed<Expr> {
        let start = self.peek().span;
        let mut left = self.operand()?;
        while let Some((op, binding)) = binary(self.peek().text).filter(|(_, binding)| *binding >= loosest) {
            // `=>` groups to the right, and all others to the left.
            let tighter = binding + u8::from(op != Op::Implies);
            let is_chain = !op.is_comparison() && !matches!(op, Op::Implies | Op::Power);
            let symbol = self.advance().text;
            let mut operands = vec![left, self.nested(|parser| parser.operation(tighter))?];
            while is_chain && self.eat(symbol) {
                operands.push(self.operation(tighter)?);
            }
            left = applied(op, operands, self.since(start))?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let Token { kind, text, span } = self.peek();
        if let Some((op, binding)) = self.eat_one_of(&[("!", (Op::Not, NEGATION)), ("-", (Op::Negate, u8::MAX))]) {
            let operand = self.nested(|parser| parser.operation(binding))?;
            return applied(op, vec![operand], self.since(span));
        }
        if text == "(" {
            let inner = self.enclosed(["(", ")"], Self::expression)?;
            return Ok(Expr { span: self.since(span), ..inner });
        }
        if self.is_in_property
            && let Some(query) = self.query()?
        {
            return Ok(query);
        }
        if kind == Kind::Decimal
            && let Some(distance) = distance_from_one(text)
        {
            self.advance();
            let literal = |value| Expr { kind: ExprKind::Literal(Type::Double, value), span, depth: 1 };
            return applied(Op::Subtract, vec![literal(1.0), literal(distance)], span);
        }
        let kind = match (kind, text) {
            (Kind::Integer | Kind::Decimal, _) => {
                let ty = if kind == Kind::Integer { Type::Int } else { Type::Double };
                ExprKind::Literal(ty, number(ty, text).map_err(|message| Fault::new(span, message))?)
            }
            (_, "true" | "false") => ExprKind::Literal(Type::Bool, (text == "true").into()),
            (Kind::Quoted, _) => ExprKind::Label(text[1..text.len() - 1].into()),
            (Kind::Word, _) if self.is_call() => return self.call(),
            (Kind::Word, _) if !RESERVED.contains(&text) => ExprKind::Name(text.into()),
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(Expr { kind, span, depth: 1 })
    }

    /// In a property a bracket may also follow a step bound, as in `F<=k (x=1)`.
    fn is_call(&self) -> bool {
        let name = self.peek().text;
        let is_known = name == "func" || Op::FUNCTIONS.iter().any(|(known, _)| *known == name);
        self.ahead(1).text == "(" && (is_known || !self.is_in_property)
    }

    /// `name(a, b)`, or the older `func(name, a, b)`.
    fn call(&mut self) -> Parsed<Expr> {
        let start = self.peek().span;
        let open = if self.eat_all(&["func", "("]) { "," } else { "(" };
        let Token { text: name, span, .. } = self.peek();
        let op = self.eat_one_of(&Op::FUNCTIONS).ok_or_else(|| {
            Fault::new(span, format!("unknown function `{name}`"))
                .with_help(nearest(name, Op::FUNCTIONS.map(|(name, _)| name)))
        })?;
        let operands = self.enclosed([open, ")"], |parser| parser.separated(",", Self::expression))?;
        let (allowed, wanted) = match op {
            Op::Min | Op::Max => (2..=usize::MAX, "two or more arguments"),
            _ if op.is_unary() => (1..=1, "one argument"),
            _ => (2..=2, "two arguments"),
        };
        if !allowed.contains(&operands.len()) {
            return Err(Fault::new(self.since(start), format!("`{name}` takes {wanted}")));
        }
        applied(op, operands, self.since(start))
    }
}

fn number(ty: Type, text: &str) -> Result<f64, String> {
    let value: f64 = text.parse().map_err(|_| format!("`{text}` is not a number"))?;
    let is_zero = text.bytes().take_while(|byte| !b"eE".contains(byte)).all(|byte| b"0.".contains(&byte));
    let most = if ty == Type::Int { 2f64.powi(53) - 1.0 } else { f64::MAX };
    if value > most || value == 0.0 && !is_zero {
        Err(format!("`{text}` is out of the range of {ty}"))
    } else {
        Ok(value)
    }
}
