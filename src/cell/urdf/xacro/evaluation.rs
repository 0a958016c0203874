//! Evaluates an expression in a scope.

use super::fault::{Fault, Outcome};
use super::macros::suggestion;
use super::operators::{Comparison, index, slice};
use super::parser::{Argument, Expression};
use super::scopes::{Property, ScopeId};
use super::value::{Entry, Value};
use super::{Expander, functions, methods};

/// What comes before the dot in `math.pi`.
const MODULES: [&str; 3] = ["math", "python", "xacro"];

impl Expander<'_> {
    pub(super) fn evaluate(&mut self, expression: &Expression, scope: ScopeId) -> Outcome<Value> {
        self.nested(|this| this.evaluate_here(expression, scope))
    }

    /// For a value that will be gone through or copied, which takes from the budget.
    fn operand(&mut self, expression: &Expression, scope: ScopeId) -> Outcome<Value> {
        let value = self.evaluate(expression, scope)?;
        self.budget.spend_on_value(&value)?;
        Ok(value)
    }

    fn evaluate_here(&mut self, expression: &Expression, scope: ScopeId) -> Outcome<Value> {
        match expression {
            Expression::Literal(value) => Ok(value.clone()),
            Expression::Name(name) => self.named(name, scope),
            Expression::List(items) => {
                let items: Outcome<Vec<_>> = items.iter().map(|item| self.operand(item, scope)).collect();
                Ok(Value::list(items?))
            }
            Expression::Not(operand) => Ok(Value::Bool(!self.evaluate(operand, scope)?.is_true())),
            Expression::And(left, right) => {
                let left = self.evaluate(left, scope)?;
                if left.is_true() { self.evaluate(right, scope) } else { Ok(left) }
            }
            Expression::Or(left, right) => {
                let left = self.evaluate(left, scope)?;
                if left.is_true() { Ok(left) } else { self.evaluate(right, scope) }
            }
            Expression::Arithmetic(left, operator, right) => {
                Ok(operator.apply(&self.operand(left, scope)?, &self.operand(right, scope)?)?)
            }
            Expression::Comparisons(first, rest) => self.compare(first, rest, scope),
            Expression::Choice { condition, then, otherwise } => {
                let chosen = if self.evaluate(condition, scope)?.is_true() { then } else { otherwise };
                self.evaluate(chosen, scope)
            }
            Expression::Member(owner, name) => self.member(owner, name, scope),
            Expression::Index(whole, key) => {
                let whole = self.evaluate(whole, scope)?;
                let key = self.operand(key, scope)?;
                self.index(&whole, &key)
            }
            Expression::Slice { whole, start, end } => {
                Ok(slice(&self.operand(whole, scope)?, &self.evaluate(start, scope)?, &self.evaluate(end, scope)?)?)
            }
            Expression::Call(callee, arguments) => self.call(callee, arguments, scope),
        }
    }

    fn compare(&mut self, first: &Expression, rest: &[(Comparison, Expression)], scope: ScopeId) -> Outcome<Value> {
        let mut left = self.operand(first, scope)?;
        for (comparison, next) in rest {
            let right = self.operand(next, scope)?;
            if !comparison.holds(&left, &right)? {
                return Ok(Value::Bool(false));
            }
            left = right;
        }
        Ok(Value::Bool(true))
    }

    fn named(&mut self, name: &str, scope: ScopeId) -> Outcome<Value> {
        self.property(name, scope)?.or_else(|| functions::constant(name)).ok_or_else(|| {
            let known = self.scopes.outwards(scope).flat_map(|id| self.scopes.get(id).properties.keys());
            Fault::new(format!("there is no property `{name}`")).with_help(suggestion(name, known))
        })
    }

    /// None if there is no such property.
    pub(super) fn property(&mut self, name: &str, scope: ScopeId) -> Outcome<Option<Value>> {
        let has_it = |id: &ScopeId| self.scopes.get(*id).properties.contains_key(name);
        let Some(home) = self.scopes.outwards(scope).find(has_it) else { return Ok(None) };
        let property = self.scopes.get(home).properties[name].clone();
        let (text, span) = match &property {
            Property::Known(value) => return Ok(Some(value.clone())),
            Property::BeingEvaluated => return Err(format!("the property `{name}` is defined by itself").into()),
            Property::Lazy { text, span } => (text.clone(), *span),
        };
        self.scopes.get_mut(home).properties.insert(name.to_owned(), Property::BeingEvaluated);
        let outcome = self.fill(&text, home).map(Value::into_literal);
        let now = outcome.as_ref().map_or(property, |value| Property::Known(value.clone()));
        self.scopes.get_mut(home).properties.insert(name.to_owned(), now);
        outcome.map(Some).map_err(|fault| fault.at(span))
    }

    fn member(&mut self, owner: &Expression, name: &str, scope: ScopeId) -> Outcome<Value> {
        if self.is_module(owner, scope) {
            return functions::constant(name).ok_or_else(|| format!("there is no constant `{name}`").into());
        }
        match self.evaluate(owner, scope)? {
            Value::Namespace(namespace) => self.named(name, namespace),
            dictionary @ Value::Dictionary(_) => self.index(&dictionary, &Value::text(name)),
            other => Err(other.is_not(&format!("a dictionary, so it has no `{name}`")).into()),
        }
    }

    fn index(&mut self, whole: &Value, key: &Value) -> Outcome<Value> {
        match whole {
            Value::Dictionary(entries) => self.budget.spend(entries.len() / 8)?,
            _ => self.budget.spend_on_value(whole)?,
        }
        Ok(index(whole, key)?)
    }

    fn is_module(&self, expression: &Expression, scope: ScopeId) -> bool {
        let Expression::Name(name) = expression else { return false };
        MODULES.contains(&name.as_str()) && self.scopes.find(scope, |scope| scope.properties.get(name)).is_none()
    }

    fn call(&mut self, callee: &Expression, arguments: &[Argument], scope: ScopeId) -> Outcome<Value> {
        let mut values = Vec::new();
        let mut keywords = Vec::new();
        for Argument { keyword, value } in arguments {
            let value = self.operand(value, scope)?;
            match keyword {
                Some(keyword) => keywords.push(Entry { key: Value::text(keyword.as_str()), value }),
                None => values.push(value),
            }
        }
        let result = match callee {
            Expression::Name(name) => self.call_function(name, &values, keywords)?,
            Expression::Member(owner, name) if self.is_module(owner, scope) => {
                self.call_function(name, &values, keywords)?
            }
            Expression::Member(owner, name) if keywords.is_empty() => {
                methods::call(&self.operand(owner, scope)?, name, &values)?
            }
            _ => return Err("this call is not supported".into()),
        };
        self.budget.spend_on_value(&result)?;
        Ok(result)
    }

    /// Those that need more than their arguments are here.
    fn call_function(&mut self, name: &str, values: &[Value], keywords: Vec<Entry>) -> Outcome<Value> {
        match (name, values) {
            ("dict", _) => Ok(functions::dictionary(values, keywords)?),
            ("message" | "warning" | "print_location", _) => Ok(Value::text("")),
            ("error" | "fatal", _) => {
                let words: Vec<_> = values.iter().map(Value::to_string).collect();
                Err(format!("the xacro reports: {:.500}", words.join(" ")).into())
            }
            _ if !keywords.is_empty() => Err(format!("`{name}` takes no named arguments here").into()),
            ("load_yaml", [file]) => self.load_yaml(file.as_text()?),
            ("abs_filename", [file]) => Ok(Value::text(self.files.absolute(file.as_text()?))),
            ("arg", [name]) => self.argument(name.as_text()?),
            _ => Ok(functions::call(name, values)?),
        }
    }
}
