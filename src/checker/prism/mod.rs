//! PRISM's languages for models and properties, from text to typed values.
//!
//! The `parser` turns text into the trees of `syntax`. The `binder` resolves their names and checks their types, which
//! gives a [`Model`] and its [`Property`]s, made of [`Term`]s. A [`Program`] is the way in: it is parsed once, and can
//! be instantiated for any values of its constants.
//!
//! This has a parser apart from `expr` because PRISM fixes a grammar and a typing of its own:
//! `!x=1`, `? :`, real division, and no enumerations or units.

mod binder;
mod decimal;
mod model;
mod nesting;
mod operator;
mod parameter;
mod parser;
mod precise;
mod program;
mod property;
mod syntax;
mod term;
pub mod wide;

pub use model::{Action, Assignment, Branch, Command, Model, ModelKind, RewardItem, Synchronisation, Variable};
pub use nesting::with_deep_stack;
pub use operator::{Op, Type};
pub use parameter::{Domain, Parameter};
pub use program::Program;
pub use property::{
    Accumulation, Filter, FilterOp, Formula, Measure, Optimum, Path, Property, Quantity, Question, Threshold,
};
pub use term::{Evaluation, Term};
