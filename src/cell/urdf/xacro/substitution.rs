//! Fills in `${expression}` and `$(command)` in a text.

use super::Expander;
use super::fault::{Fault, Outcome};
use super::parser::parse;
use super::scopes::ScopeId;
use super::value::Value;
use crate::cell::urdf::packages::PACKAGE_SCHEME;

impl Expander<'_> {
    pub(super) fn fill_text(&mut self, text: &str, scope: ScopeId) -> Outcome<String> {
        let value = self.fill(text, scope)?;
        self.show(&value)
    }

    /// A text that is one expression and nothing else keeps that expression's type.
    pub(super) fn fill(&mut self, text: &str, scope: ScopeId) -> Outcome<Value> {
        self.budget.spend_on_text(text)?;
        let mut filled = String::new();
        let mut rest = text;
        while !rest.is_empty() {
            let (piece, after) = next_piece(rest)?;
            let value = match piece {
                Piece::Plain(plain) => Value::text(plain),
                Piece::Expression(inside) => self.nested(|this| this.expression(inside, scope))?,
                Piece::Command(inside) => self.nested(|this| this.command(inside, scope))?,
            };
            if rest.len() == text.len() && after.is_empty() {
                return Ok(value);
            }
            filled += &self.show(&value)?;
            rest = after;
        }
        Ok(Value::text(filled))
    }

    fn show(&mut self, value: &Value) -> Outcome<String> {
        self.budget.spend_on_value(value)?;
        Ok(value.to_string())
    }

    pub(super) fn expression(&mut self, text: &str, scope: ScopeId) -> Outcome<Value> {
        let text = self.fill_text(text, scope)?;
        let expression = parse(&text).map_err(|cause| format!("cannot read `{text:.200}`: {cause}"))?;
        self.evaluate(&expression, scope)
    }

    fn command(&mut self, text: &str, scope: ScopeId) -> Outcome<Value> {
        let text = self.fill_text(text, scope)?;
        let words: Vec<&str> = text.split_whitespace().collect();
        match words[..] {
            // The package is looked for only once a file in it is read, since many are named for simulators alone.
            ["find" | "find-pkg-share", package] => Ok(Value::text(format!("{PACKAGE_SCHEME}{package}"))),
            ["dirname"] => Ok(Value::text(self.files.folder())),
            // An argument of the same name stands in for a variable of the environment.
            ["arg" | "env", name] => self.argument(name),
            ["optenv", name, ref default @ ..] => self.argument(name).or_else(|_| Ok(Value::text(default.join(" ")))),
            _ => Err(Fault::new(format!("`$({text:.200})` is not supported")).with_help(
                "known are: $(find PACKAGE), $(arg NAME), $(env NAME), $(optenv NAME DEFAULT), $(dirname)".to_owned(),
            )),
        }
    }

    pub(super) fn argument(&mut self, name: &str) -> Outcome<Value> {
        self.known_args.insert(name.to_owned());
        let Some(value) = self.args.get(name) else {
            let help = format!(
                "give it in the robot's `urdf`, as `args: {{\"{name}\": \"...\"}}`, or with `--arg {name}=...`"
            );
            return Err(Fault::new(format!("the argument `{name}` has no value")).with_help(help));
        };
        self.budget.spend_on_text(value)?;
        Ok(Value::text(value.as_str()))
    }
}

enum Piece<'a> {
    Plain(&'a str),
    Expression(&'a str),
    Command(&'a str),
}

/// The piece that the text starts with, and what follows it.
fn next_piece(text: &str) -> Result<(Piece<'_>, &str), String> {
    let unclosed = || format!("`{text:.80}` is never closed");
    if let Some(opened) = text.strip_prefix("${") {
        let (inside, after) = opened.split_once('}').ok_or_else(unclosed)?;
        return Ok((Piece::Expression(inside), after));
    }
    if let Some(opened) = text.strip_prefix("$(") {
        let (inside, after) = opened.split_once(')').ok_or_else(unclosed)?;
        return Ok((Piece::Command(inside), after));
    }
    let after_dollars = text.trim_start_matches('$');
    let dollars = text.len() - after_dollars.len();
    if dollars > 1 && after_dollars.starts_with(['{', '(']) {
        // `$${` stands for `${` itself.
        return Ok((Piece::Plain(&text[1..=dollars]), &after_dollars[1..]));
    }
    let (plain, after) = text.split_at(dollars + after_dollars.find('$').unwrap_or(after_dollars.len()));
    Ok((Piece::Plain(plain), after))
}
