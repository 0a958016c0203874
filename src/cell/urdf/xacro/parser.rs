//! Parses one of xacro's expressions: the part of Python that robot descriptions use.

use super::lexer::{Token, tokens};
use super::operators::{Arithmetic, Comparison};
use super::value::Value;

const MAX_NESTING: usize = 40;

pub enum Expression {
    Literal(Value),
    Name(String),
    List(Vec<Expression>),
    Not(Box<Expression>),
    And(Box<Expression>, Box<Expression>),
    Or(Box<Expression>, Box<Expression>),
    Arithmetic(Box<Expression>, Arithmetic, Box<Expression>),
    /// `a < b <= c` compares each neighbour.
    Comparisons(Box<Expression>, Vec<(Comparison, Expression)>),
    Choice {
        condition: Box<Expression>,
        then: Box<Expression>,
        otherwise: Box<Expression>,
    },
    Member(Box<Expression>, String),
    Index(Box<Expression>, Box<Expression>),
    /// An end that is left out is `None`.
    Slice {
        whole: Box<Expression>,
        start: Box<Expression>,
        end: Box<Expression>,
    },
    Call(Box<Expression>, Vec<Argument>),
}

pub struct Argument {
    pub keyword: Option<String>,
    pub value: Expression,
}

type Parsed = Result<Expression, String>;

pub fn parse(text: &str) -> Parsed {
    let mut parser = Parser { tokens: tokens(text)?, position: 0, nesting: 0 };
    let expression = parser.choice()?;
    if parser.position < parser.tokens.len() {
        return Err(parser.unexpected());
    }
    Ok(expression)
}

/// Each method reads what binds more tightly than the one before it does.
struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    position: usize,
    nesting: usize,
}

impl Parser<'_> {
    fn choice(&mut self) -> Parsed {
        let then = self.or()?;
        if !self.take("if") {
            return Ok(then);
        }
        let condition = self.or()?;
        self.expect("else")?;
        let otherwise = self.nested(Self::choice)?;
        Ok(Expression::Choice { condition: condition.into(), then: then.into(), otherwise: otherwise.into() })
    }

    fn or(&mut self) -> Parsed {
        let mut left = self.and()?;
        while self.take("or") {
            left = Expression::Or(left.into(), self.and()?.into());
        }
        Ok(left)
    }

    fn and(&mut self) -> Parsed {
        let mut left = self.not()?;
        while self.take("and") {
            left = Expression::And(left.into(), self.not()?.into());
        }
        Ok(left)
    }

    fn not(&mut self) -> Parsed {
        if self.take("not") { Ok(Expression::Not(self.nested(Self::not)?.into())) } else { self.comparisons() }
    }

    fn comparisons(&mut self) -> Parsed {
        let first = self.sum()?;
        let mut rest = Vec::new();
        while let Some(comparison) = self.take_one_of(&Comparison::ALL) {
            rest.push((comparison, self.sum()?));
        }
        Ok(if rest.is_empty() { first } else { Expression::Comparisons(first.into(), rest) })
    }

    fn sum(&mut self) -> Parsed {
        let mut left = self.product()?;
        while let Some(operator) = self.take_one_of(&Arithmetic::SUMS) {
            left = Expression::Arithmetic(left.into(), operator, self.product()?.into());
        }
        Ok(left)
    }

    fn product(&mut self) -> Parsed {
        let mut left = self.signed()?;
        while let Some(operator) = self.take_one_of(&Arithmetic::PRODUCTS) {
            left = Expression::Arithmetic(left.into(), operator, self.signed()?.into());
        }
        Ok(left)
    }

    fn signed(&mut self) -> Parsed {
        let Some(sign) = self.take_one_of(&[("-", -1), ("+", 1)]) else { return self.power() };
        let operand = self.nested(Self::signed)?;
        Ok(Expression::Arithmetic(Expression::Literal(Value::Int(sign)).into(), Arithmetic::Multiply, operand.into()))
    }

    fn power(&mut self) -> Parsed {
        let base = self.postfix()?;
        if !self.take("**") {
            return Ok(base);
        }
        Ok(Expression::Arithmetic(base.into(), Arithmetic::Power, self.nested(Self::signed)?.into()))
    }

    fn postfix(&mut self) -> Parsed {
        let mut left = self.atom()?;
        loop {
            left = if self.take(".") {
                Expression::Member(left.into(), self.name()?)
            } else if self.take("(") {
                Expression::Call(left.into(), self.until(")", Self::argument)?)
            } else if self.take("[") {
                self.subscript(left)?
            } else {
                return Ok(left);
            };
        }
    }

    fn subscript(&mut self, whole: Expression) -> Parsed {
        let left_out = || Expression::Literal(Value::None);
        let start = if self.is_at(0, ":") { left_out() } else { self.nested(Self::choice)? };
        if self.take("]") {
            return Ok(Expression::Index(whole.into(), start.into()));
        }
        self.expect(":")?;
        let end = if self.is_at(0, "]") { left_out() } else { self.nested(Self::choice)? };
        self.expect("]")?;
        Ok(Expression::Slice { whole: whole.into(), start: start.into(), end: end.into() })
    }

    fn argument(&mut self) -> Result<Argument, String> {
        let mut keyword = None;
        if self.is_at(1, "=") {
            keyword = Some(self.name()?);
            self.expect("=")?;
        }
        Ok(Argument { keyword, value: self.choice()? })
    }

    fn atom(&mut self) -> Parsed {
        if let Some(Token::Literal(value)) = self.tokens.get(self.position) {
            self.position += 1;
            return Ok(Expression::Literal(value.clone()));
        }
        if self.take("[") {
            return Ok(Expression::List(self.until("]", Self::choice)?));
        }
        if self.take("(") {
            let mut items = self.until(")", Self::choice)?;
            let ends_with_comma = matches!(self.tokens[self.position - 2], Token::Symbol(","));
            return Ok(if items.len() == 1 && !ends_with_comma { items.remove(0) } else { Expression::List(items) });
        }
        let name = self.name()?;
        Ok(match name.as_str() {
            "True" => Expression::Literal(Value::Bool(true)),
            "False" => Expression::Literal(Value::Bool(false)),
            "None" => Expression::Literal(Value::None),
            _ => Expression::Name(name),
        })
    }

    /// Items with commas between them, and then the `closer`.
    fn until<T>(&mut self, closer: &str, item: fn(&mut Self) -> Result<T, String>) -> Result<Vec<T>, String> {
        let mut items = Vec::new();
        while !self.take(closer) {
            items.push(self.nested(item)?);
            if !self.is_at(0, closer) {
                self.expect(",")?;
            }
        }
        Ok(items)
    }

    fn nested<T>(&mut self, read: fn(&mut Self) -> Result<T, String>) -> Result<T, String> {
        if self.nesting == MAX_NESTING {
            return Err(format!("it is nested more than {MAX_NESTING} deep"));
        }
        self.nesting += 1;
        let outcome = read(self);
        self.nesting -= 1;
        outcome
    }

    fn name(&mut self) -> Result<String, String> {
        let Some(Token::Name(name)) = self.tokens.get(self.position) else { return Err(self.unexpected()) };
        self.position += 1;
        Ok((*name).to_owned())
    }

    /// Whether the token that lies this far `ahead` is that keyword or symbol.
    fn is_at(&self, ahead: usize, word: &str) -> bool {
        match self.tokens.get(self.position + ahead) {
            Some(Token::Name(name)) => *name == word,
            Some(Token::Symbol(symbol)) => *symbol == word,
            _ => false,
        }
    }

    /// Passes these words, such as `not in`, if they come next.
    fn take(&mut self, words: &str) -> bool {
        let is_next = words.split(' ').enumerate().all(|(ahead, word)| self.is_at(ahead, word));
        if is_next {
            self.position += words.split(' ').count();
        }
        is_next
    }

    fn take_one_of<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices.iter().find(|(words, _)| self.take(words)).map(|(_, meaning)| *meaning)
    }

    fn expect(&mut self, word: &str) -> Result<(), String> {
        if self.take(word) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> String {
        let word = match self.tokens.get(self.position) {
            Some(Token::Literal(value)) => value.quoted(),
            Some(Token::Name(name)) => (*name).to_owned(),
            Some(Token::Symbol(symbol)) => (*symbol).to_owned(),
            None => return "it ends too early".into(),
        };
        format!("`{word:.40}` is not expected there, or not supported")
    }
}
