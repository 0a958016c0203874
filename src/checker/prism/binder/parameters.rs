//! Lists the `evolve` parameters, and the values that each may take.

use super::scope::Scope;
use crate::base::source::Diagnostic;
use crate::checker::prism::syntax::{self, Constant, Declarations};
use crate::checker::prism::{Domain, Parameter, Type};

/// Those that have no value yet, in the order of declaration.
pub fn open_parameters(declarations: &Declarations) -> Result<Vec<Parameter>, Diagnostic> {
    let mut scope = Scope::new(declarations)?;
    let mut parameters = Vec::new();
    for constant in &declarations.constants {
        let Constant { name, ty, value: None, domain: Some(domain) } = constant else { continue };
        let domain = match domain {
            syntax::Domain::Range(range) => range_domain(&mut scope, *ty, range)?,
            syntax::Domain::Boolean => Domain::Whole(0.0, 1.0),
            syntax::Domain::Alternative => {
                let alternatives = declarations.modules.iter().filter(|module| module.name.text == name.text).count();
                Domain::Whole(0.0, alternatives as f64 - 1.0)
            }
            syntax::Domain::Share(distribution) => {
                let mut shares = declarations.constants.iter().filter(|other| other.is_share_of(distribution));
                if shares.any(|share| share.value.is_some()) {
                    return Err(Diagnostic::new(name.span, format!("set all the parts of `{distribution}`, or none")));
                }
                Domain::Share(distribution.clone())
            }
        };
        parameters.push(Parameter { name: name.text.clone(), ty: *ty, domain });
    }
    Ok(parameters)
}

fn range_domain<'a>(scope: &mut Scope<'a>, ty: Type, range: &'a syntax::Range) -> Result<Domain, Diagnostic> {
    let (low, high) = scope.evaluate_range(ty, range)?.into_inner();
    if low > high || !(high - low).is_finite() {
        return Err(Diagnostic::new(range.span(), "this range is empty or has no end"));
    }
    Ok(if ty == Type::Double { Domain::Real(low, high) } else { Domain::Whole(low, high) })
}
