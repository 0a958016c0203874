//! A model's variables, with their ranges and initial values.

use std::ops::RangeInclusive;

use super::modules::Instance;
use super::scope::{Renaming, Scope};
use crate::base::source::{Diagnostic, Span};
use crate::checker::prism::syntax::{self, Declarations};
use crate::checker::prism::{Op, Term, Type, Variable};

/// What a state can hold.
const LEAST: f64 = i32::MIN as f64;
const GREATEST: f64 = i32::MAX as f64;

pub struct Variables {
    /// The globals come first, then those of each module.
    pub variables: Vec<Variable>,
    /// The module that may change each variable. Any may change a global.
    pub owners: Vec<Option<usize>>,
    /// Holds in the initial states.
    pub initial: Term,
    pub initial_span: Span,
}

/// A variable as written, and the module that it is read in.
struct Declared<'a, 'r> {
    variable: &'a syntax::Variable,
    owner: Option<usize>,
    renaming: &'r Renaming<'a>,
}

/// Also declares them in the `scope`.
pub fn bind_variables<'a>(
    declarations: &'a Declarations,
    modules: &[Instance<'a>],
    scope: &mut Scope<'a>,
) -> Result<Variables, Diagnostic> {
    let no_renaming = Renaming::new();
    let mut all = Vec::new();
    for variable in &declarations.globals {
        all.push(Declared { variable, owner: None, renaming: &no_renaming });
    }
    for (index, module) in modules.iter().enumerate() {
        for variable in module.variables {
            all.push(Declared { variable, owner: Some(index), renaming: &module.renaming });
        }
    }

    // All are declared first, so that a range that names a later one is told that it must be constant.
    for (index, declared) in all.iter().enumerate() {
        scope.set_renaming(declared.renaming);
        scope.declare_variable(&declared.variable.name, index, declared.variable.ty)?;
    }

    let has_init_block = declarations.initial.is_some();
    let mut variables = Vec::new();
    let mut initial_tests = Vec::new();
    for (index, declared) in all.iter().enumerate() {
        scope.set_renaming(declared.renaming);
        let range = range_of(declared.variable, has_init_block, scope)?;
        let initial = initial_value(declared.variable, &range, has_init_block, scope)?;
        initial_tests.push(Term::comparison(index, Op::Equal, initial));
        variables.push(Variable {
            name: scope.renamed(&declared.variable.name.text).into(),
            ty: declared.variable.ty,
            low: *range.start() as i32,
            high: *range.end() as i32,
        });
    }
    scope.clear_renaming();

    let initial_span = declarations.initial.as_ref().map_or(Span::default(), |condition| condition.span);
    let initial = match &declarations.initial {
        Some(condition) => scope.bind_as(Type::Bool, condition)?,
        None => Term::apply(Op::And, initial_tests, initial_span),
    };
    let owners = all.iter().map(|declared| declared.owner).collect();
    Ok(Variables { variables, owners, initial, initial_span })
}

fn range_of<'a>(
    variable: &'a syntax::Variable,
    has_init_block: bool,
    scope: &mut Scope<'a>,
) -> Result<RangeInclusive<f64>, Diagnostic> {
    let Some(range) = &variable.range else {
        return if variable.ty == Type::Bool {
            Ok(0.0..=1.0)
        } else if has_init_block {
            Err(Diagnostic::new(variable.name.span, "with `init ... endinit`, every variable needs a range"))
        } else {
            Ok(LEAST..=GREATEST)
        };
    };
    let name = scope.renamed(&variable.name.text);
    let (low, high) = scope.evaluate_range(variable.ty, range)?.into_inner();
    let refusal = |why: &str| Diagnostic::new(range.span(), format!("the range [{low}..{high}] of `{name}` {why}"));
    if low > high {
        return Err(refusal("is empty"));
    }
    if low < LEAST || high > GREATEST {
        return Err(refusal("does not fit in 32 bits"));
    }
    Ok(low..=high)
}

/// Unless it is written, this is the low end of the variable's range, or 0 if no range is written either.
fn initial_value<'a>(
    variable: &'a syntax::Variable,
    range: &RangeInclusive<f64>,
    has_init_block: bool,
    scope: &mut Scope<'a>,
) -> Result<f64, Diagnostic> {
    let Some(expr) = &variable.initial else {
        return Ok(if variable.range.is_some() { *range.start() } else { 0.0 });
    };
    if has_init_block {
        let message = "with `init ... endinit`, a variable can't have an initial value of its own";
        return Err(Diagnostic::new(expr.span, message));
    }
    let initial = scope.evaluate(variable.ty, expr)?;
    if !range.contains(&initial) {
        let name = scope.renamed(&variable.name.text);
        let message = format!("`{name}` starts at {initial}, outside its range [{}..{}]", range.start(), range.end());
        return Err(Diagnostic::new(expr.span, message));
    }
    Ok(initial)
}
