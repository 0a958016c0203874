//! Typed expressions: one parser and one evaluator for guards, definitions and the atoms of MTL.
//!
//! Text becomes an [`Expr`] by [`parse`], and an `Expr` becomes a [`Term`] in a [`Scope`].

mod binder;
mod lexer;
mod names;
mod parser;
mod scope;
mod syntax;
mod term;
mod types;

pub use names::{SPREADSHEET_BOOLEANS, is_plain_name};
pub use parser::{Dialect, parse};
pub use scope::{Scope, Variable};
pub use syntax::{BinaryOp, Expr, Kind, TemporalOp, Window};
pub use term::Term;
pub use types::Type;

#[cfg(test)]
mod tests {
    use super::*;

    /// The value of a condition where p is true, x is 2 and mode is `slow`; or the error.
    fn check(text: &str) -> String {
        let mut scope = Scope::default();
        scope.declare("p", Type::Bool);
        scope.declare("x", Type::Number);
        scope.declare("mode", Type::enumeration(["normal", "slow", "stopped"]));
        scope.declare("wanted", Type::enumeration(["slow", "normal"]));
        match scope.condition(text) {
            Ok(term) => term.holds(&[1.0, 2.0, 1.0, 0.0]).to_string(),
            Err(diagnostic) => {
                format!("{}: {} {}", diagnostic.span.start, diagnostic.message, diagnostic.help.unwrap_or_default())
            }
        }
    }

    #[test]
    fn operators_bind_as_usual() {
        for text in [
            "1 + x * 3 = 7",
            "8 / x / 2 == 2",
            "x - 1 - 1 = 0",
            "-x < -1.5e0",
            "!x=1",
            "p | p & false",
            "false -> false -> false",
            "!(p ^ p) && ~false",
            "mode=slow <-> stopped!=mode",
            "mode=wanted",
            "p=1 & p=true",
            "\"x\" >= 2",
        ] {
            assert_eq!(check(text), "true", "{text}");
            assert_eq!(check(&format!("!({text})")), "false", "{text}");
        }
    }

    #[test]
    fn errors_are_placed_and_explained() {
        assert_eq!(check("p & mdoe=slow"), "4: unknown signal `mdoe` did you mean `mode`?");
        assert_eq!(check("mode=stoped"), "5: `mode` has no value `stoped` did you mean `stopped`?");
        assert!(check("x").starts_with("0: expected a condition, but this is a number"));
        assert!(check("mode<2").starts_with("0: expected a number"));
        assert!(check("(p & p").starts_with("6: expected `)`"));
        assert!(check("1 < x < 3").contains("comparisons don't chain"));
        assert!(check("p $").starts_with("2: unexpected `$`"));
    }

    #[test]
    fn deep_nesting_is_refused_but_long_lists_are_not() {
        assert!(check(&"(".repeat(100_000)).contains("nested too deeply"));
        assert!(check(&"!".repeat(100_000)).contains("nested too deeply"));
        assert!(check(&format!("{}x > 0", "x + ".repeat(100_000))).contains("nested too deeply"));
        assert_eq!(check(&format!("{}p", "p & ".repeat(10_000))), "true");
        assert_eq!(check(&format!("{}p{}", "p=(".repeat(60), ")".repeat(60))), "true");
    }
}
