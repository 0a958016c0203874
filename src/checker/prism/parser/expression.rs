//! Expressions, with the precedence of PRISM's manual.

use super::cursor::{Parsed, Parser, RESERVED, meaning_of};
use super::lexer::{Kind, Token};
use crate::base::source::{Diagnostic, Span, nearest};
use crate::checker::prism::decimal::distance_from_one;
use crate::checker::prism::nesting::{MAX_DEPTH, too_deep};
use crate::checker::prism::syntax::{Expr, ExprKind};
use crate::checker::prism::{Op, Type};

/// 2^53 - 1. A greater integer may have been rounded on its way into a double.
const MAX_INTEGER: f64 = 9_007_199_254_740_991.0;

/// An operator with a higher precedence binds more tightly.
type Precedence = u8;

const LOOSEST: Precedence = 0;
/// Below the comparisons, so that `!x=1` is `!(x=1)`.
const NEGATION: Precedence = 5;
const SUM: Precedence = 8;
const TIGHTEST: Precedence = Precedence::MAX;

#[derive(Clone, Copy)]
struct Operator {
    op: Op,
    precedence: Precedence,
}

const PREFIXES: [(&str, Operator); 2] =
    [("!", Operator { op: Op::Not, precedence: NEGATION }), ("-", Operator { op: Op::Negate, precedence: TIGHTEST })];

fn infix(symbol: &str) -> Option<Operator> {
    let operator = |op, precedence| Some(Operator { op, precedence });
    match symbol {
        "=>" => operator(Op::Implies, 1),
        "<=>" => operator(Op::Iff, 2),
        "|" => operator(Op::Or, 3),
        "&" => operator(Op::And, 4),
        "=" => operator(Op::Equal, 6),
        "!=" => operator(Op::Unequal, 6),
        "<" => operator(Op::Less, 7),
        "<=" => operator(Op::AtMost, 7),
        ">" => operator(Op::Greater, 7),
        ">=" => operator(Op::AtLeast, 7),
        "+" => operator(Op::Add, SUM),
        "-" => operator(Op::Subtract, SUM),
        "*" => operator(Op::Multiply, 9),
        "/" => operator(Op::Divide, 9),
        "^" => operator(Op::Power, 10),
        _ => None,
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        let start = self.peek().span;
        let condition = self.operation(LOOSEST)?;
        if !self.eat("?") {
            return Ok(condition);
        }
        let then = self.nested(Self::expression)?;
        self.expect(":")?;
        let otherwise = self.nested(Self::expression)?;
        application(Op::If, vec![condition, then, otherwise], self.span_since(start))
    }

    pub(super) fn expression_after(&mut self, text: &str) -> Parsed<Expr> {
        self.expect(text)?;
        self.expression()
    }

    /// None if `text` doesn't come next.
    pub(super) fn optional_expression_after(&mut self, text: &str) -> Parsed<Option<Expr>> {
        if self.eat(text) { Ok(Some(self.expression()?)) } else { Ok(None) }
    }

    /// Arithmetic alone, as in a bound that a formula follows.
    pub(super) fn sum(&mut self) -> Parsed<Expr> {
        self.operation(SUM)
    }

    /// Operands, joined by operators that bind at least as tightly as `loosest`.
    fn operation(&mut self, loosest: Precedence) -> Parsed<Expr> {
        let start = self.peek().span;
        let mut left = self.operand()?;
        while let Some(Operator { op, precedence }) = infix(self.peek().text)
            && precedence >= loosest
        {
            let symbol = self.advance().text;
            // `=>` groups to the right, and all others to the left.
            let right_precedence = if op == Op::Implies { precedence } else { precedence + 1 };
            let right = self.nested(|parser| parser.operation(right_precedence))?;
            let mut operands = vec![left, right];
            // `a + b + c` is one operation, so that a long list doesn't count as deep nesting.
            let takes_many = !op.is_comparison() && !matches!(op, Op::Implies | Op::Power);
            while takes_many && self.eat(symbol) {
                operands.push(self.operation(right_precedence)?);
            }
            left = application(op, operands, self.span_since(start))?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let start = self.peek().span;
        if let Some(Operator { op, precedence }) = self.eat_one_of(&PREFIXES) {
            let operand = self.nested(|parser| parser.operation(precedence))?;
            return application(op, vec![operand], self.span_since(start));
        }
        if self.sees("(") {
            let inner = self.enclosed(["(", ")"], Self::expression)?;
            return Ok(Expr { span: self.span_since(start), ..inner });
        }
        if self.is_in_property
            && let Some(query) = self.query()?
        {
            return Ok(query);
        }
        self.primary()
    }

    /// A literal, a label, a call or a name.
    fn primary(&mut self) -> Parsed<Expr> {
        let token = self.peek();
        let leaf = |kind| Expr::leaf(kind, token.span);
        let expr = match token.kind {
            Kind::Integer => number(token, Type::Int)?,
            Kind::Decimal => decimal(token)?,
            Kind::Quoted => leaf(ExprKind::Label(token.unquoted().into())),
            Kind::Word if token.text == "true" => leaf(ExprKind::Literal(Type::Bool, 1.0)),
            Kind::Word if token.text == "false" => leaf(ExprKind::Literal(Type::Bool, 0.0)),
            Kind::Word if self.sees_call() => return self.call(),
            Kind::Word if !RESERVED.contains(&token.text) => leaf(ExprKind::Name(token.text.into())),
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(expr)
    }

    /// In a property a bracket may also follow a step bound, as in `F<=k (x=1)`.
    fn sees_call(&self) -> bool {
        let name = self.peek().text;
        let is_function = name == "func" || meaning_of(name, &Op::FUNCTIONS).is_some();
        self.ahead(1).text == "(" && (is_function || !self.is_in_property)
    }

    /// `name(a, b)`, or the older `func(name, a, b)`.
    fn call(&mut self) -> Parsed<Expr> {
        let start = self.peek().span;
        let is_old_form = self.eat_all(&["func", "("]);
        let Token { text: name, span: name_span, .. } = self.peek();
        let Some(op) = self.eat_one_of(&Op::FUNCTIONS) else {
            let help = nearest(name, Op::FUNCTIONS.map(|(known, _)| known));
            return Err(Diagnostic::new(name_span, format!("unknown function `{name}`")).with_help(help));
        };
        let open = if is_old_form { "," } else { "(" };
        let operands = self.enclosed([open, ")"], |parser| parser.separated(",", Self::expression))?;
        let span = self.span_since(start);
        if let Some(wanted) = arguments_wanted(op, operands.len()) {
            return Err(Diagnostic::new(span, format!("`{name}` takes {wanted}")));
        }
        application(op, operands, span)
    }
}

/// What a function takes, in words, if that is not the `given` number of arguments.
fn arguments_wanted(function: Op, given: usize) -> Option<&'static str> {
    match function {
        Op::Min | Op::Max => (given < 2).then_some("two or more arguments"),
        _ if function.is_unary() => (given != 1).then_some("one argument"),
        _ => (given != 2).then_some("two arguments"),
    }
}

fn application(op: Op, operands: Vec<Expr>, span: Span) -> Parsed<Expr> {
    let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
    if depth > MAX_DEPTH {
        return Err(too_deep(span));
    }
    Ok(Expr { kind: ExprKind::Apply(op, operands), span, depth })
}

/// A number with more nines than a double can hold is read as `1 - distance`, which keeps all its digits.
fn decimal(token: Token) -> Parsed<Expr> {
    let Some(distance) = distance_from_one(token.text) else {
        return number(token, Type::Double);
    };
    let literal = |value| Expr::leaf(ExprKind::Literal(Type::Double, value), token.span);
    application(Op::Subtract, vec![literal(1.0), literal(distance)], token.span)
}

fn number(token: Token, ty: Type) -> Parsed<Expr> {
    let Token { text, span, .. } = token;
    let value: f64 = text.parse().map_err(|_| Diagnostic::new(span, format!("`{text}` is not a number")))?;
    let greatest = if ty == Type::Int { MAX_INTEGER } else { f64::MAX };
    let mut mantissa = text.bytes().take_while(|byte| !matches!(byte, b'e' | b'E'));
    let has_underflowed = value == 0.0 && mantissa.any(|byte| matches!(byte, b'1'..=b'9'));
    if value > greatest || has_underflowed {
        return Err(Diagnostic::new(span, format!("`{text}` is out of the range of {ty}")));
    }
    Ok(Expr::leaf(ExprKind::Literal(ty, value), span))
}
