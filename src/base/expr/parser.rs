//! Precedence climbing, from tokens to an [`Expr`].

use super::lexer::{Lexeme, Token, tokenize};
use super::{BinaryOp, Expr, Kind, TemporalOp, Window};
use crate::base::source::{Diagnostic, Span, nearest};
use crate::base::time::{Time, Unit};

/// Deeper trees are refused, so that no walk over one can overflow the stack.
const MAX_DEPTH: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Plain,
    /// `F G O H U W S` are operators, not names.
    Temporal,
}

pub fn parse(text: &str, dialect: Dialect) -> Result<Expr, Diagnostic> {
    let mut parser = Parser { lexemes: tokenize(text)?, next: 0, depth: 0, dialect };
    let expr = parser.expression(Level::Iff)?;
    match parser.peek() {
        Token::End => Ok(expr),
        _ => Err(parser.expected("an operator")),
    }
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Iff,
    Implies,
    Or,
    Xor,
    And,
    Until,
    Compare,
    Sum,
    Product,
    Sign,
}

#[derive(Clone, Copy)]
enum Infix {
    And,
    Or,
    Binary(BinaryOp),
    Temporal(TemporalOp),
}

struct Operator {
    infix: Infix,
    level: Level,
    /// The loosest level in its right operand. If that is its own level, the operator groups to the right.
    right_level: Level,
}

struct Parser<'a> {
    lexemes: Vec<Lexeme<'a>>,
    /// The index of the first token that has not been read.
    next: usize,
    /// Of the tree, at the place that is being read.
    depth: usize,
    dialect: Dialect,
}

impl<'a> Parser<'a> {
    /// Operands, joined by operators that bind at least as tightly as `loosest`.
    fn expression(&mut self, loosest: Level) -> Result<Expr, Diagnostic> {
        let outer_depth = self.depth;
        self.descend()?;
        let mut left = self.operand()?;
        let mut follows_comparison = false;
        while let Some(operator) = self.peek_operator()
            && operator.level >= loosest
        {
            let is_comparison = operator.level == Level::Compare;
            if is_comparison && follows_comparison {
                let help = "join them with `&`".to_owned();
                return Err(Diagnostic::new(self.span(), "comparisons don't chain").with_help(help));
            }
            follows_comparison = is_comparison;
            self.advance();
            left = self.operation(left, operator)?;
        }
        self.depth = outer_depth;
        Ok(left)
    }

    /// Reads what follows an `operator`, and joins it to the operand on its `left`.
    fn operation(&mut self, mut left: Expr, operator: Operator) -> Result<Expr, Diagnostic> {
        let window = match operator.infix {
            Infix::Temporal(_) => self.window()?,
            _ => Window::UNBOUNDED,
        };
        let right = self.expression(operator.right_level)?;
        let span = left.span.to(right.span);
        // `a & b & c` is one list, so that a long one doesn't count as deep nesting.
        if let (Infix::And, Kind::And(items)) | (Infix::Or, Kind::Or(items)) = (operator.infix, &mut left.kind) {
            items.push(right);
            return Ok(Expr { span, ..left });
        }
        self.descend()?;
        let kind = match operator.infix {
            Infix::And => Kind::And(vec![left, right]),
            Infix::Or => Kind::Or(vec![left, right]),
            Infix::Binary(op) => Kind::Binary(op, Box::new(left), Box::new(right)),
            Infix::Temporal(op) => Kind::Temporal { op, window, left: Some(Box::new(left)), right: Box::new(right) },
        };
        Ok(Expr { kind, span })
    }

    fn peek_operator(&self) -> Option<Operator> {
        let operator = |infix, level, right_level| Some(Operator { infix, level, right_level });
        let temporal = |op| operator(Infix::Temporal(op), Level::Until, Level::Until);
        let comparison = |op| operator(Infix::Binary(op), Level::Compare, Level::Sum);
        let sum = |op| operator(Infix::Binary(op), Level::Sum, Level::Product);
        let product = |op| operator(Infix::Binary(op), Level::Product, Level::Sign);
        let is_temporal = self.dialect == Dialect::Temporal;
        match self.peek() {
            Token::Symbol("<->") => operator(Infix::Binary(BinaryOp::Iff), Level::Iff, Level::Implies),
            Token::Symbol("->") => operator(Infix::Binary(BinaryOp::Implies), Level::Implies, Level::Implies),
            Token::Symbol("|") => operator(Infix::Or, Level::Or, Level::Xor),
            Token::Symbol("^") => operator(Infix::Binary(BinaryOp::Xor), Level::Xor, Level::And),
            Token::Symbol("&") => operator(Infix::And, Level::And, Level::Until),
            Token::Word("U") if is_temporal => temporal(TemporalOp::Until),
            Token::Word("W") if is_temporal => temporal(TemporalOp::WeakUntil),
            Token::Word("S") if is_temporal => temporal(TemporalOp::Since),
            Token::Symbol("=") => comparison(BinaryOp::Equal),
            Token::Symbol("!=") => comparison(BinaryOp::NotEqual),
            Token::Symbol("<") => comparison(BinaryOp::Less),
            Token::Symbol("<=") => comparison(BinaryOp::LessOrEqual),
            Token::Symbol(">") => comparison(BinaryOp::Greater),
            Token::Symbol(">=") => comparison(BinaryOp::GreaterOrEqual),
            Token::Symbol("+") => sum(BinaryOp::Add),
            Token::Symbol("-") => sum(BinaryOp::Subtract),
            Token::Symbol("*") => product(BinaryOp::Multiply),
            Token::Symbol("/") => product(BinaryOp::Divide),
            _ => None,
        }
    }

    fn operand(&mut self) -> Result<Expr, Diagnostic> {
        let start = self.span();
        let kind = if let Some(op) = self.peek_temporal_prefix() {
            self.advance();
            let window = self.window()?;
            let right = Box::new(self.expression(Level::Compare)?);
            Kind::Temporal { op, window, left: None, right }
        } else if self.eat(Token::Symbol("!")) {
            Kind::Not(Box::new(self.expression(Level::Compare)?))
        } else if self.eat(Token::Symbol("-")) {
            Kind::Negate(Box::new(self.expression(Level::Sign)?))
        } else if self.eat(Token::Symbol("(")) {
            let inner = self.expression(Level::Iff)?;
            self.expect(")")?;
            inner.kind
        } else {
            self.literal_or_name()?
        };
        Ok(Expr { kind, span: self.span_since(start) })
    }

    fn peek_temporal_prefix(&self) -> Option<TemporalOp> {
        // After `=`, a single letter is a value such as a gear or a state, not an operator.
        let is_value = self.next > 0 && matches!(self.lexemes[self.next - 1].token, Token::Symbol("=" | "!="));
        if self.dialect == Dialect::Plain || is_value {
            return None;
        }
        match self.peek() {
            Token::Word("F") => Some(TemporalOp::Eventually),
            Token::Word("G") => Some(TemporalOp::Always),
            Token::Word("O") => Some(TemporalOp::Once),
            Token::Word("H") => Some(TemporalOp::Historically),
            _ => None,
        }
    }

    fn literal_or_name(&mut self) -> Result<Kind, Diagnostic> {
        let kind = match self.peek() {
            Token::Word(word) if word.eq_ignore_ascii_case("true") => Kind::Bool(true),
            Token::Word(word) if word.eq_ignore_ascii_case("false") => Kind::Bool(false),
            Token::Word(name) | Token::Quoted(name) => Kind::Name(name.into()),
            Token::Number(digits) => {
                Kind::Number(digits.parse().map_err(|_| Diagnostic::new(self.span(), "malformed number"))?)
            }
            Token::Symbol(_) | Token::End => return Err(self.expected("a name, a number or `(`")),
        };
        self.advance();
        Ok(kind)
    }

    /// The interval after a temporal operator, if one is written.
    fn window(&mut self) -> Result<Window, Diagnostic> {
        let start = self.span();
        let from_included = match self.peek() {
            Token::Symbol("[") => true,
            // A comma after a number, with or without its unit, tells `F(0,1]` from `F(a)`.
            Token::Symbol("(") if self.has_comma_ahead(2) || self.has_comma_ahead(3) => false,
            _ => return Ok(Window::UNBOUNDED),
        };
        self.advance();
        let from = self.duration()?;
        self.expect(",")?;
        let to = if self.eat(Token::Word("inf")) { None } else { Some(self.duration()?) };
        let to_included = match self.peek() {
            Token::Symbol("]") => true,
            Token::Symbol(")") => false,
            _ => return Err(self.expected("`]` or `)`")),
        };
        self.advance();
        let is_closed = from_included && to_included;
        let is_empty = to.is_some_and(|to| if is_closed { to < from } else { to <= from });
        if is_empty {
            return Err(Diagnostic::new(self.span_since(start), "this interval is empty"));
        }
        Ok(Window { from, from_included, to, to_included })
    }

    fn duration(&mut self) -> Result<Time, Diagnostic> {
        let span = self.span();
        let Token::Number(digits) = self.peek() else {
            return Err(self.expected("a time of 0 or more"));
        };
        self.advance();
        let unit = self.unit()?;
        Time::parse(digits, unit)
            .ok_or_else(|| Diagnostic::new(span, "this time is too long").with_help("write `inf`".to_owned()))
    }

    /// Seconds, if none is written.
    fn unit(&mut self) -> Result<Unit, Diagnostic> {
        let Token::Word(name) = self.peek() else { return Ok(Unit::SECONDS) };
        let Some(unit) = Unit::named(name) else {
            let help = nearest(name, Unit::ALL.map(|(known, _)| known));
            return Err(Diagnostic::new(self.span(), format!("unknown unit `{name}`")).with_help(help));
        };
        self.advance();
        Ok(unit)
    }

    fn descend(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Diagnostic::new(self.span(), format!("nested too deeply: the limit is {MAX_DEPTH} levels")));
        }
        Ok(())
    }

    fn peek(&self) -> Token<'a> {
        self.lexemes[self.next].token
    }

    fn has_comma_ahead(&self, distance: usize) -> bool {
        self.lexemes.get(self.next + distance).is_some_and(|lexeme| lexeme.token == Token::Symbol(","))
    }

    /// Of the next token.
    fn span(&self) -> Span {
        self.lexemes[self.next].span
    }

    /// From `start` to the last token read.
    fn span_since(&self, start: Span) -> Span {
        start.to(self.lexemes[self.next - 1].span)
    }

    fn advance(&mut self) {
        self.next += 1;
    }

    /// Reads this token if it comes next.
    fn eat(&mut self, token: Token) -> bool {
        let is_next = self.peek() == token;
        if is_next {
            self.advance();
        }
        is_next
    }

    fn expect(&mut self, symbol: &'static str) -> Result<(), Diagnostic> {
        if self.eat(Token::Symbol(symbol)) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek() {
            Token::End => "the end".into(),
            Token::Number(text) | Token::Word(text) | Token::Quoted(text) | Token::Symbol(text) => format!("`{text}`"),
        };
        Diagnostic::new(self.span(), format!("expected {what}, but found {found}"))
    }
}
