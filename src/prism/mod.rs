//! PRISM's languages for models and properties, from text to typed values.
//!
//! A [`Program`] is parsed once, and can be instantiated for any values of its constants.
//! It has a parser apart from `expr` because PRISM fixes a grammar and a typing of its own:
//! `!x=1`, `? :`, real division, and no enumerations or units.

mod decimal;
mod lexer;
mod model;
mod model_binder;
mod operator;
mod parameter;
mod parser;
mod precise;
mod property;
mod property_binder;
mod scope;
mod syntax;
mod system;
mod term;
pub mod wide;

use std::ops::Range;

pub use model::{Action, Assignment, Branch, Command, Model, ModelKind, RewardItem, Synchronisation, Variable};
pub use operator::{Op, Type};
pub use parameter::{Domain, Parameter};
use parser::Parser;
pub use property::*;
use scope::Scope;
pub use term::{Evaluation, Term};

use crate::source::{Error, Fault, Result, Source, Sources, Span, nearest};

/// How deeply expressions may nest.
const MAX_DEPTH: u32 = 1000;

fn too_deep(span: Span) -> Fault {
    Fault::new(span, format!("this is nested more than {MAX_DEPTH} levels deep"))
}

/// Runs `job` with a stack that holds the deepest expression allowed, whatever the platform gives its main thread.
pub fn with_deep_stack<T: Send>(job: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, job);
        let thread = thread.map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// A model with its properties, as written.
pub struct Program {
    pub sources: Sources,
    declarations: syntax::Declarations,
    /// How many of the constants, formulas and labels are the model file's own.
    own: [usize; 3],
}

impl Program {
    pub fn parse(model: Source) -> Result<Self> {
        let mut sources = Sources::default();
        let (offset, text) = sources.add(model);
        let declarations = Parser::new(text, offset).and_then(Parser::model).map_err(|fault| sources.error(fault))?;
        let own = [declarations.constants.len(), declarations.formulas.len(), declarations.labels.len()];
        Ok(Self { sources, declarations, own })
    }

    /// Returns the numbers of the new properties.
    pub fn add_properties(&mut self, source: Source) -> Result<Range<usize>> {
        let first = self.declarations.properties.len();
        let (offset, text) = self.sources.add(source);
        Parser::new(text, offset)
            .and_then(|parser| parser.properties(&mut self.declarations))
            .and_then(|()| {
                model_binder::refuse_repeats(self.declarations.properties.iter().flat_map(|property| &property.name))
            })
            .map_err(|fault| self.sources.error(fault))?;
        Ok(first..self.declarations.properties.len())
    }

    /// The property of that name, or else the properties in that text.
    pub fn select(&mut self, name_or_text: Source) -> Result<Range<usize>> {
        let wanted = name_or_text.text().trim();
        let names =
            || self.declarations.properties.iter().map(|property| property.name.as_ref().map(|name| &*name.text));
        if let Some(number) = names().position(|name| name == Some(wanted.trim_matches('"'))) {
            return Ok(number..number + 1);
        }
        let is_word = wanted.chars().all(|c| c.is_alphanumeric() || c == '_');
        if let Some(typo) = nearest(wanted, names().flatten()).filter(|_| is_word && !self.is_expression(wanted)) {
            return Err(name_or_text.error_in(wanted, format!("no property is named `{wanted}`")).with_help(typo));
        }
        let nothing = name_or_text.error_in(wanted, "expected a property");
        Some(self.add_properties(name_or_text)?).filter(|added| !added.is_empty()).ok_or(nothing)
    }

    /// Whether a single word might be a value, as far as can be told before instantiation.
    fn is_expression(&self, word: &str) -> bool {
        let is_token = |tokens: Vec<lexer::Token>| tokens.iter().any(|token| token.text == word);
        ["true", "false"].contains(&word)
            || word.parse::<f64>().is_ok()
            || lexer::tokens(self.sources.locate(Span::default()).0.text(), 0).is_ok_and(is_token)
            || self.declarations.constants.iter().any(|constant| constant.name.text == word)
            || self.declarations.formulas.iter().any(|(name, _)| name.text == word)
    }

    /// Sets constants and `evolve` parameters from a text such as `a=1,b=x`.
    pub fn set_constants(&mut self, settings: Source) -> Result<()> {
        let (offset, text) = self.sources.add(settings);
        let settings =
            Parser::new(text, offset).and_then(Parser::settings).map_err(|fault| self.sources.error(fault))?;
        model_binder::refuse_repeats(settings.iter().map(|(name, _)| name))
            .map_err(|fault| self.sources.error(fault))?;
        let constants = &mut self.declarations.constants;
        for (name, value) in settings {
            let Some(constant) = constants.iter_mut().find(|constant| constant.name.text == name.text) else {
                let help = nearest(&name.text, constants.iter().map(|constant| &constant.name.text));
                return Err(self
                    .sources
                    .error(Fault::new(name.span, format!("unknown constant `{}`", name.text)).with_help(help)));
            };
            constant.value = Some(value);
        }
        Ok(())
    }

    pub fn kind(&self) -> ModelKind {
        self.declarations.kind.unwrap_or(ModelKind::Mdp)
    }

    /// A property's name, and where it stands, with its name and without.
    pub fn heading(&self, property: usize) -> (Option<&str>, Span, Span) {
        let syntax::Property { name, expr } = &self.declarations.properties[property];
        (
            name.as_ref().map(|name| &*name.text),
            name.as_ref().map_or(expr.span, |name| name.span.to(expr.span)),
            expr.span,
        )
    }

    /// The model, as `kind` if that is given, and the properties with these numbers.
    pub fn instantiate(&self, kind: Option<ModelKind>, properties: &[usize]) -> Result<(Model, Vec<Property>)> {
        self.instantiate_with(kind, properties, [])
    }

    /// As `instantiate`, with values for parameters.
    pub fn instantiate_with<'a>(
        &'a self,
        kind: Option<ModelKind>,
        properties: &[usize],
        values: impl IntoIterator<Item = (&'a Parameter, Term)>,
    ) -> Result<(Model, Vec<Property>)> {
        let declarations = &self.declarations;
        let [constants, formulas, labels] = self.own;
        let bind = || {
            if let Some((name, _)) =
                declarations.labels.iter().find(|(name, _)| ["init", "deadlock"].contains(&&*name.text))
            {
                return Err(Fault::new(name.span, "this label is built in"));
            }
            let mut scope = Scope::new(declarations)?;
            values.into_iter().for_each(|(parameter, value)| scope.set(&parameter.name, (value, parameter.ty)));
            let mut model = model_binder::bind(declarations, &mut scope, kind.unwrap_or(self.kind()), labels)?;
            // A fault in a definition is reported even if nothing uses it.
            let defined = declarations.constants[..constants].iter().filter(|constant| constant.value.is_some());
            for constant in defined {
                scope.name(&constant.name.text, constant.name.span)?;
            }
            for (name, _) in &declarations.formulas[..formulas] {
                let (term, ty) = scope.name(&name.text, name.span)?;
                model.formulas.extend((ty == Type::Bool).then(|| (name.text.clone(), term)));
            }
            let bind = |number: &usize| {
                property_binder::bind(declarations, &model, &mut scope, &declarations.properties[*number])
            };
            let properties = properties.iter().map(bind).collect::<Result<_, _>>()?;
            Ok((model, properties))
        };
        bind().map_err(|fault| self.sources.error(fault))
    }
}
