//! A model with its properties, parsed and ready to be instantiated.

use std::ops::Range;

use super::binder::{self, Scope, Typed};
use super::syntax::{self, Declarations, Definition, DefinitionCounts, refuse_repeats};
use super::{Model, ModelKind, Parameter, Property, Term, parser};
use crate::base::source::{Diagnostic, Result, Source, Sources, Span, nearest};

/// A model with its properties, as written.
pub struct Program {
    pub sources: Sources,
    declarations: Declarations,
    /// Property files add their definitions after these.
    in_model_file: DefinitionCounts,
}

impl Program {
    pub fn parse(model: Source) -> Result<Self> {
        let _span = tracing::info_span!("parse_model", file = model.name()).entered();
        let mut sources = Sources::default();
        let (offset, text) = sources.add(model);
        let declarations = parser::parse_model(text, offset).map_err(|diagnostic| sources.error(diagnostic))?;
        tracing::debug!(modules = declarations.modules.len(), constants = declarations.constants.len(), "parsed");
        let in_model_file = declarations.definition_counts();
        Ok(Self { sources, declarations, in_model_file })
    }

    /// Returns the numbers of the new properties.
    pub fn add_properties(&mut self, source: Source) -> Result<Range<usize>> {
        let _span = tracing::info_span!("parse_properties", file = source.name()).entered();
        let first = self.declarations.properties.len();
        let (offset, text) = self.sources.add(source);
        parser::parse_properties(text, offset, &mut self.declarations)
            .map_err(|diagnostic| self.sources.error(diagnostic))?;
        refuse_repeats(self.declarations.property_names()).map_err(|diagnostic| self.sources.error(diagnostic))?;
        let added = first..self.declarations.properties.len();
        tracing::debug!(properties = added.len(), "parsed");
        Ok(added)
    }

    /// The property of that name, or else the properties in that text.
    pub fn select(&mut self, name_or_text: Source) -> Result<Range<usize>> {
        let wanted = name_or_text.text().trim();
        let unquoted = wanted.trim_matches('"');
        if let Some(number) = self.declarations.properties.iter().position(|property| property.is_named(unquoted)) {
            return Ok(number..number + 1);
        }
        let is_one_word = wanted.chars().all(|character| character.is_alphanumeric() || character == '_');
        if is_one_word && !self.could_be_value(wanted) {
            let names = self.declarations.property_names().map(|name| &name.text);
            if let Some(help) = nearest(wanted, names) {
                return Err(name_or_text.error_in(wanted, format!("no property is named `{wanted}`")).with_help(help));
            }
        }
        let no_property = name_or_text.error_in(wanted, "expected a property");
        let added = self.add_properties(name_or_text)?;
        if added.is_empty() { Err(no_property) } else { Ok(added) }
    }

    /// Whether a single word might be an expression, as far as can be told before instantiation.
    fn could_be_value(&self, word: &str) -> bool {
        let (model_file, _) = self.sources.locate(Span::default());
        ["true", "false"].contains(&word)
            || word.parse::<f64>().is_ok()
            || parser::has_token(model_file.text(), word)
            || self.declarations.defines(word)
    }

    /// Sets constants and `evolve` parameters from a text such as `a=1,b=x`.
    pub fn set_constants(&mut self, settings: Source) -> Result<()> {
        let (offset, text) = self.sources.add(settings);
        let settings = parser::parse_settings(text, offset).map_err(|diagnostic| self.sources.error(diagnostic))?;
        self.apply_settings(settings).map_err(|diagnostic| self.sources.error(diagnostic))
    }

    fn apply_settings(&mut self, settings: Vec<Definition>) -> Result<(), Diagnostic> {
        refuse_repeats(settings.iter().map(|setting| &setting.name))?;
        let constants = &mut self.declarations.constants;
        for Definition { name, expr } in settings {
            let Some(constant) = constants.iter_mut().find(|constant| constant.name.text == name.text) else {
                let help = nearest(&name.text, constants.iter().map(|constant| &constant.name.text));
                return Err(Diagnostic::new(name.span, format!("unknown constant `{}`", name.text)).with_help(help));
            };
            constant.value = Some(expr);
        }
        Ok(())
    }

    pub fn kind(&self) -> ModelKind {
        self.declarations.kind.unwrap_or(ModelKind::Mdp)
    }

    /// A property's name, and where it stands, with its name and without.
    pub fn heading(&self, property: usize) -> (Option<&str>, Span, Span) {
        let syntax::Property { name, expr } = &self.declarations.properties[property];
        match name {
            Some(name) => (Some(&name.text), name.span.to(expr.span), expr.span),
            None => (None, expr.span, expr.span),
        }
    }

    /// The `evolve` parameters that have no value yet.
    pub fn parameters(&self) -> Result<Vec<Parameter>> {
        binder::open_parameters(&self.declarations).map_err(|diagnostic| self.sources.error(diagnostic))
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
        let kind = kind.unwrap_or(self.kind());
        let _span = tracing::debug_span!("instantiate", kind = kind.keyword()).entered();
        self.bind(kind, properties, values).map_err(|diagnostic| self.sources.error(diagnostic))
    }

    fn bind<'a>(
        &'a self,
        kind: ModelKind,
        numbers: &[usize],
        values: impl IntoIterator<Item = (&'a Parameter, Term)>,
    ) -> Result<(Model, Vec<Property>), Diagnostic> {
        let declarations = &self.declarations;
        binder::refuse_built_in_labels(declarations)?;
        let mut scope = Scope::new(declarations)?;
        for (parameter, value) in values {
            scope.set_constant(&parameter.name, Typed::new(value, parameter.ty));
        }
        let model = binder::bind_model(declarations, &mut scope, kind, self.in_model_file)?;
        tracing::debug!(variables = model.variables.len(), commands = model.commands.len(), "bound the model");
        let mut properties = Vec::new();
        for &number in numbers {
            properties.push(binder::bind_property(declarations, &model, &mut scope, &declarations.properties[number])?);
        }
        Ok((model, properties))
    }
}
