//! Property files, and the operators that only properties have.

use super::cursor::{Parsed, Parser, meaning_of};
use super::lexer::Kind;
use crate::base::source::{Span, nearest};
use crate::checker::prism::syntax::{
    Accumulation, Declarations, Expr, ExprKind, Filter, Measure, Name, Path, Property, Quantity, Query, StepBound,
    Temporal, Threshold, Window,
};
use crate::checker::prism::{FilterOp, Op, Optimum};

const THRESHOLDS: [(&str, Op); 4] = [("<", Op::Less), ("<=", Op::AtMost), (">", Op::Greater), (">=", Op::AtLeast)];
const OPTIMA: [(&str, Optimum); 2] = [("min", Optimum::Min), ("max", Optimum::Max)];
const UNARY: [(&str, Temporal); 3] = [("X", Temporal::Next), ("F", Temporal::Eventually), ("G", Temporal::Globally)];
const BINARY: [(&str, Temporal); 3] = [("U", Temporal::Until), ("W", Temporal::WeakUntil), ("R", Temporal::Release)];

/// The older way to write a filter, at the end of a measure's brackets: `P=? [ F a {states}{max} ]`.
struct OldFilter {
    op: FilterOp,
    states: Expr,
}

impl Parser<'_> {
    /// The semicolon after a property is optional.
    pub(super) fn properties(mut self, declarations: &mut Declarations) -> Parsed<()> {
        self.is_in_property = true;
        while !self.is_at_end() {
            if self.eat(";") || self.eat_definition(declarations)? {
                continue;
            }
            let name = self.eat_property_name();
            let expr = self.expression()?;
            declarations.properties.push(Property { name, expr });
        }
        Ok(())
    }

    /// `"name":`. Without the colon, a name in quotes is a label that opens the property.
    fn eat_property_name(&mut self) -> Option<Name> {
        if self.ahead(1).text != ":" {
            return None;
        }
        let name = self.eat_quoted_name()?;
        self.skip(1);
        Some(name)
    }

    /// An operator of the property language, if one comes next.
    pub(super) fn query(&mut self) -> Parsed<Option<Expr>> {
        let start = self.peek().span;
        let query = match (self.peek().text, self.ahead(1).text) {
            ("P" | "Pmin" | "Pmax" | "R" | "Rmin" | "Rmax" | "S" | "Smin" | "Smax", _) => self.measure()?,
            ("E" | "A", "[") => {
                let is_universal = self.advance().text == "A";
                Query::Quantified { is_universal, path: self.enclosed(["[", "]"], Self::path)? }
            }
            ("filter", "(") => {
                self.advance();
                Query::Filter(self.enclosed(["(", ")"], Self::filter)?)
            }
            ("multi", "(") => {
                self.advance();
                Query::Multi(self.enclosed(["(", ")"], |parser| parser.separated(",", Self::expression))?)
            }
            ("X" | "F" | "G" | "U" | "W", _) => return Err(self.unsupported_ltl()),
            ("<", "<") | ("[", "[") => return Err(self.unsupported("the coalitions of stochastic games")),
            _ => return Ok(None),
        };
        Ok(Some(self.query_since(start, query)))
    }

    fn query_since(&self, start: Span, query: Query) -> Expr {
        Expr::leaf(ExprKind::Query(Box::new(query)), self.span_since(start))
    }

    /// The inside of `filter(op, value, states)`.
    fn filter(&mut self) -> Parsed<Filter> {
        let Some(op) = self.eat_one_of(&FilterOp::NAMES) else {
            let help = nearest(self.peek().text, FilterOp::NAMES.map(|(name, _)| name));
            return Err(self.unexpected("a kind of filter").with_help(help));
        };
        let value = self.expression_after(",")?;
        let states = self.optional_expression_after(",")?;
        Ok(Filter { op, value, states })
    }

    /// `Pmax=? [ ... ]`, `R{"name"}<=3 [ ... ]` and the like. One with an [`OldFilter`] comes back inside that filter.
    fn measure(&mut self) -> Parsed<Query> {
        let operator = self.advance();
        let (letter, suffix) = operator.text.split_at(1);
        let names_structure = letter == "R" && self.sees("{");
        let structure = if names_structure { Some(self.enclosed(["{", "}"], Self::expression)?) } else { None };
        let optimum = if suffix.is_empty() { self.eat_one_of(&OPTIMA) } else { meaning_of(suffix, &OPTIMA) };
        let threshold = self.threshold()?;
        let is_boolean = threshold.is_some();
        self.enclosed(["[", "]"], |parser| {
            let quantity = match letter {
                "P" => Quantity::Probability(parser.path()?),
                "S" => Quantity::LongRun(parser.expression()?),
                _ => Quantity::Reward { structure, accumulation: parser.accumulation()? },
            };
            let measure = Query::Measure(Measure { quantity, optimum, threshold });
            let Some(OldFilter { op, states }) = parser.old_filter(is_boolean)? else {
                return Ok(measure);
            };
            // The measure's span runs on to the closing bracket, which comes next.
            let span = operator.span.to(parser.peek().span);
            let value = Expr::leaf(ExprKind::Query(Box::new(measure)), span);
            Ok(Query::Filter(Filter { op, value, states: Some(states) }))
        })
    }

    /// None for `=?`.
    fn threshold(&mut self) -> Parsed<Option<Threshold>> {
        if let Some(op) = self.eat_one_of(&THRESHOLDS) {
            let bound = self.nested(Self::sum)?;
            Ok(Some(Threshold { op, bound }))
        } else if self.eat_all(&["=", "?"]) {
            Ok(None)
        } else {
            Err(self.unexpected("`=?` or a bound such as `>=0.5`"))
        }
    }

    /// `{states}` if it comes next, perhaps with `{min}` and `{max}` in either order.
    fn old_filter(&mut self, is_boolean: bool) -> Parsed<Option<OldFilter>> {
        if !self.sees("{") {
            return Ok(None);
        }
        let states = self.enclosed(["{", "}"], Self::expression)?;
        let has_min_first = self.eat_all(&["{", "min", "}"]);
        let has_max = self.eat_all(&["{", "max", "}"]);
        let has_min_last = self.eat_all(&["{", "min", "}"]);
        let op = match (has_min_first || has_min_last, has_max) {
            (true, true) => FilterOp::Range,
            (true, false) => FilterOp::Min,
            (false, true) => FilterOp::Max,
            (false, false) if is_boolean => FilterOp::ForAll,
            (false, false) => FilterOp::State,
        };
        Ok(Some(OldFilter { op, states }))
    }

    fn accumulation(&mut self) -> Parsed<Accumulation> {
        if self.eat("F") {
            Ok(Accumulation::Until(self.expression()?))
        } else if self.eat("C") {
            Ok(self.step_bound("<", "<=")?.map_or(Accumulation::Total, Accumulation::Steps))
        } else if self.eat_all(&["I", "="]) {
            Ok(Accumulation::Instant(self.sum()?))
        } else if self.eat("S") {
            Ok(Accumulation::LongRun)
        } else {
            Err(self.unexpected("`F`, `C`, `C<=k`, `I=k` or `S`"))
        }
    }

    /// A `!` negates the whole path in `!(a U b)` and `!F a`, but only the left operand in `!a U b`.
    fn path(&mut self) -> Parsed<Path> {
        let mut negations = 0;
        while self.ahead(negations).text == "!" {
            negations += 1;
        }
        let mut path = if self.brackets_whole_path(negations) {
            self.skip(negations);
            self.enclosed(["(", ")"], Self::path)?
        } else if meaning_of(self.ahead(negations).text, &UNARY).is_some() {
            self.skip(negations);
            self.temporal_operation(None, &UNARY)?
        } else {
            let left = self.expression()?;
            return self.temporal_operation(Some(left), &BINARY);
        };
        if negations % 2 == 1 {
            path.is_negated = !path.is_negated;
        }
        Ok(path)
    }

    /// Whether the token this far ahead is a bracket that closes where the path ends.
    fn brackets_whole_path(&self, mut distance: usize) -> bool {
        if self.ahead(distance).text != "(" {
            return false;
        }
        let mut open_brackets = 1;
        while open_brackets > 0 {
            distance += 1;
            let token = self.ahead(distance);
            match token.text {
                "(" => open_brackets += 1,
                ")" => open_brackets -= 1,
                _ if token.kind == Kind::End => return false,
                _ => {}
            }
        }
        ["]", "{", ")"].contains(&self.ahead(distance + 1).text)
    }

    /// One of the `operators`, with its window and its right operand.
    fn temporal_operation(&mut self, left: Option<Expr>, operators: &[(&str, Temporal)]) -> Parsed<Path> {
        let temporal = self.eat_one_of(operators).ok_or_else(|| self.unexpected("a temporal operator"))?;
        let window = if temporal == Temporal::Next { Window::Between { from: None, to: None } } else { self.window()? };
        let right = self.expression()?;
        Ok(Path { temporal, window, left, right, is_negated: false })
    }

    fn window(&mut self) -> Parsed<Window> {
        if self.sees("{") || self.sees("^") {
            return Err(self.unsupported("paths with a bound on rewards"));
        }
        if self.eat("=") {
            return Ok(Window::Exactly(self.sum()?));
        }
        if self.eat("[") {
            let from = StepBound { steps: self.expression()?, is_strict: false };
            let to = StepBound { steps: self.enclosed([",", "]"], Self::expression)?, is_strict: false };
            return Ok(Window::Between { from: Some(from), to: Some(to) });
        }
        if let Some(from) = self.step_bound(">", ">=")? {
            return Ok(Window::Between { from: Some(from), to: None });
        }
        Ok(Window::Between { from: None, to: self.step_bound("<", "<=")? })
    }

    /// A number of steps, if one of the two symbols comes next.
    fn step_bound(&mut self, strict: &str, inclusive: &str) -> Parsed<Option<StepBound>> {
        let is_strict = self.sees(strict);
        if !is_strict && !self.sees(inclusive) {
            return Ok(None);
        }
        self.advance();
        Ok(Some(StepBound { steps: self.sum()?, is_strict }))
    }
}
