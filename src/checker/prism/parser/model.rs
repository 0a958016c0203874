//! The declarations of a model file, with EvoChecker's `evolve`.

use super::cursor::{Parsed, Parser};
use super::lexer::Kind;
use crate::base::source::{Diagnostic, Span, nearest};
use crate::checker::prism::syntax::{
    Assignment, Branch, Command, Constant, Declarations, Definition, Domain, Expr, ExprKind, Module, ModuleBody, Name,
    Range, Rename, RewardItem, Rewards, Variable,
};
use crate::checker::prism::{ModelKind, Type};

const CONSTANT_TYPES: [(&str, Type); 3] = [("int", Type::Int), ("double", Type::Double), ("bool", Type::Bool)];
const VARIABLE_TYPES: [(&str, Type); 2] = [("int", Type::Int), ("bool", Type::Bool)];
const MODEL_KINDS: [(&str, ModelKind); 4] = [
    ("dtmc", ModelKind::Dtmc),
    ("probabilistic", ModelKind::Dtmc),
    ("mdp", ModelKind::Mdp),
    ("nondeterministic", ModelKind::Mdp),
];
/// Offered as help for a misspelt keyword.
const USUAL_KEYWORDS: [&str; 10] =
    ["dtmc", "mdp", "const", "formula", "label", "global", "module", "rewards", "init", "system"];
const MAX_SHARES: usize = 1000;

impl Parser<'_> {
    pub(super) fn model(mut self) -> Parsed<Declarations> {
        let mut model = Declarations::default();
        while !self.is_at_end() {
            self.declaration(&mut model)?;
        }
        self.add_capitalised_choices(&mut model);
        if model.modules.is_empty() {
            return Err(self.unexpected("a module"));
        }
        Ok(model)
    }

    fn declaration(&mut self, model: &mut Declarations) -> Parsed<()> {
        let keyword = self.peek();
        if let Some(kind) = self.eat_one_of(&MODEL_KINDS) {
            set_once(&mut model.kind, kind, keyword.span)?;
        } else if self.sees("init") {
            let condition = self.enclosed(["init", "endinit"], Self::expression)?;
            set_once(&mut model.initial, condition, keyword.span)?;
        } else if self.sees("system") {
            let system = self.enclosed(["system", "endsystem"], Self::system)?;
            set_once(&mut model.system, system, keyword.span)?;
        } else if self.eat("global") {
            model.globals.push(self.variable()?);
        } else if self.eat("module") {
            model.modules.push(self.module()?);
        } else if self.eat("rewards") {
            model.rewards.push(self.rewards()?);
        } else if self.eat("evolve") {
            self.evolve(model)?;
        } else if !self.eat_definition(model)? {
            self.refuse_other_model_kinds()?;
            return Err(self.unexpected("a declaration").with_help(nearest(keyword.text, USUAL_KEYWORDS)));
        }
        Ok(())
    }

    /// Fails if the next word belongs to a kind of model that can't be checked.
    fn refuse_other_model_kinds(&self) -> Parsed<()> {
        let models = match self.peek().text {
            "ctmc" | "stochastic" => "continuous-time Markov chains (CTMCs)",
            "ctmdp" | "ma" => "continuous-time decision processes and Markov automata",
            "pta" | "popta" | "clock" | "invariant" => "probabilistic timed automata (PTAs)",
            "pomdp" | "observables" | "observable" => "partially observable models (POMDPs)",
            "smg" | "csg" | "tsg" | "stpg" | "tptg" | "player" => "stochastic games",
            "idtmc" | "imdp" | "ipomdp" => "interval models",
            "lts" => "labelled transition systems",
            _ => return Ok(()),
        };
        Err(self.unsupported(models).with_help("only `dtmc` and `mdp` models can be checked".to_owned()))
    }

    /// Reads a constant, formula or label, and returns whether one came next. Property files have these too.
    pub(super) fn eat_definition(&mut self, declarations: &mut Declarations) -> Parsed<bool> {
        // Older models write `rate` or `prob` for `const double`.
        let is_old_double = (self.sees("rate") || self.sees("prob")) && self.ahead(1).kind == Kind::Word;
        if is_old_double {
            self.advance();
            declarations.constants.push(self.constant(Type::Double)?);
        } else if self.eat("const") {
            declarations.constants.push(self.constant(Type::Int)?);
        } else if self.eat("formula") {
            declarations.formulas.push(self.definition()?);
        } else if self.eat("label") {
            let name = self.eat_quoted_name().ok_or_else(|| self.unexpected("a name in quotes"))?;
            let expr = self.expression_after("=")?;
            declarations.labels.push(Definition { name, expr });
        } else {
            return Ok(false);
        }
        self.expect(";")?;
        Ok(true)
    }

    fn constant(&mut self, default_type: Type) -> Parsed<Constant> {
        let ty = self.eat_one_of(&CONSTANT_TYPES).unwrap_or(default_type);
        let name = self.name()?;
        let value = self.optional_expression_after("=")?;
        Ok(Constant { name, ty, value, domain: None })
    }

    /// `name = expression`
    fn definition(&mut self) -> Parsed<Definition> {
        let name = self.name()?;
        let expr = self.expression_after("=")?;
        Ok(Definition { name, expr })
    }

    /// `a=1,b=x`
    pub(super) fn settings(mut self) -> Parsed<Vec<Definition>> {
        let settings = self.separated(",", Self::definition)?;
        if self.is_at_end() { Ok(settings) } else { Err(self.unexpected("`,`")) }
    }

    /// What follows `evolve`. Each form declares constants without values, for synthesis to choose.
    fn evolve(&mut self, model: &mut Declarations) -> Parsed<()> {
        if self.eat("module") {
            let module = Module { is_alternative: true, ..self.module()? };
            let is_first_of_its_name = model.modules.iter().all(|other| other.name.text != module.name.text);
            if is_first_of_its_name {
                model.constants.push(parameter(module.name.clone(), Type::Int, Domain::Alternative));
            }
            model.modules.push(module);
            return Ok(());
        }
        if self.eat("distribution") {
            model.constants.extend(self.evolvable_distribution()?);
        } else {
            model.constants.push(self.evolvable_constant()?);
        }
        self.expect(";")
    }

    /// `d [3]` declares the shares `d1`, `d2` and `d3`.
    fn evolvable_distribution(&mut self) -> Parsed<Vec<Constant>> {
        let distribution = self.name()?;
        self.expect("[")?;
        let Ok(count @ 1..=MAX_SHARES) = self.peek().text.parse::<usize>() else {
            return Err(self.unexpected(&format!("a number of parts from 1 to {MAX_SHARES}")));
        };
        self.advance();
        self.expect("]")?;
        let share = |number: usize| {
            let name = Name { text: format!("{}{number}", distribution.text), span: distribution.span };
            parameter(name, Type::Double, Domain::Share(distribution.text.clone()))
        };
        Ok((1..=count).map(share).collect())
    }

    /// `int n [1..3]` or `bool b`, with an optional `const` before it.
    fn evolvable_constant(&mut self) -> Parsed<Constant> {
        self.eat("const");
        let Some(ty) = self.eat_one_of(&CONSTANT_TYPES) else {
            return Err(self.unexpected("`int`, `double`, `bool`, `distribution` or `module`"));
        };
        let name = self.name()?;
        let domain = if ty == Type::Bool { Domain::Boolean } else { Domain::Range(self.range()?) };
        Ok(parameter(name, ty, domain))
    }

    /// EvoChecker also gives the number of the chosen module as its name in capitals, unless that name is taken.
    fn add_capitalised_choices(&self, model: &mut Declarations) {
        let choices = model.constants.iter().filter(|constant| matches!(constant.domain, Some(Domain::Alternative)));
        for Constant { name, .. } in choices {
            let capitals = name.text.to_uppercase();
            if !model.defines(&capitals) && !self.has_variable(&capitals) {
                model.formulas.push(Definition {
                    name: Name { text: capitals, span: name.span },
                    expr: Expr::leaf(ExprKind::Name(name.text.clone()), name.span),
                });
            }
        }
    }

    fn range(&mut self) -> Parsed<Range> {
        self.enclosed(["[", "]"], |parser| {
            let low = parser.expression()?;
            let high = parser.expression_after("..")?;
            Ok(Range { low, high })
        })
    }

    /// `x : [0..3] init 1;`, or with `int` or `bool` in the place of the range.
    fn variable(&mut self) -> Parsed<Variable> {
        let name = self.name()?;
        self.expect(":")?;
        self.refuse_other_model_kinds()?;
        let written_type = self.eat_one_of(&VARIABLE_TYPES);
        let range = if written_type.is_none() { Some(self.range()?) } else { None };
        let initial = self.optional_expression_after("init")?;
        self.expect(";")?;
        Ok(Variable { name, ty: written_type.unwrap_or(Type::Int), range, initial })
    }

    fn module(&mut self) -> Parsed<Module> {
        let name = self.name()?;
        let body = if self.eat("=") { self.renamed_module()? } else { self.written_module()? };
        Ok(Module { name, is_alternative: false, body })
    }

    /// `base [ old=new, ... ] endmodule`
    fn renamed_module(&mut self) -> Parsed<ModuleBody> {
        let base = self.name()?;
        let renames = self.enclosed(["[", "]"], |parser| parser.separated(",", Self::rename))?;
        self.expect("endmodule")?;
        Ok(ModuleBody::Renamed { base, renames })
    }

    fn rename(&mut self) -> Parsed<Rename> {
        let old = self.name()?;
        self.expect("=")?;
        let new = self.name()?;
        Ok(Rename { old, new })
    }

    fn written_module(&mut self) -> Parsed<ModuleBody> {
        let mut variables = Vec::new();
        let mut commands = Vec::new();
        while !self.eat("endmodule") {
            if self.sees("[") {
                commands.push(self.command()?);
            } else if self.ahead(1).text == ":" {
                variables.push(self.variable()?);
            } else {
                self.refuse_other_model_kinds()?;
                return Err(self.unexpected("a variable, a command or `endmodule`"));
            }
        }
        Ok(ModuleBody::Written { variables, commands })
    }

    fn command(&mut self) -> Parsed<Command> {
        let start = self.peek().span;
        let action = self.action()?;
        let guard = self.expression()?;
        self.expect("->")?;
        let branches = self.separated("+", Self::branch)?;
        self.expect(";")?;
        let span = self.span_since(start);
        if branches.len() > 1 && branches.iter().any(|branch| branch.probability.is_none()) {
            return Err(Diagnostic::new(span, "each of several updates needs a probability"));
        }
        Ok(Command { action, guard, branches, span })
    }

    /// `[name]`, or None for `[]`.
    fn action(&mut self) -> Parsed<Option<Name>> {
        self.enclosed(["[", "]"], |parser| if parser.sees("]") { Ok(None) } else { Ok(Some(parser.name()?)) })
    }

    /// `0.5:(x'=1)&(y'=2)`. The probability is optional, and `true` is an update that changes nothing.
    fn branch(&mut self) -> Parsed<Branch> {
        if self.sees("[") {
            return Err(self.unsupported("interval models"));
        }
        let sees_no_change = self.sees("true") && self.ahead(1).text != "?";
        let sees_assignment = self.sees("(") && self.ahead(2).text == "'";
        let probability = if sees_no_change || sees_assignment { None } else { Some(self.probability()?) };
        let assignments = if self.eat("true") { Vec::new() } else { self.separated("&", Self::assignment)? };
        Ok(Branch { probability, assignments })
    }

    fn probability(&mut self) -> Parsed<Expr> {
        let probability = self.expression()?;
        let help = "an update is written `(x'=1)`, or with a probability `0.5:(x'=1)`";
        self.expect(":").map_err(|diagnostic| diagnostic.with_help(help.to_owned()))?;
        Ok(probability)
    }

    fn assignment(&mut self) -> Parsed<Assignment> {
        self.enclosed(["(", ")"], |parser| {
            let variable = parser.name()?;
            parser.expect("'")?;
            let value = parser.expression_after("=")?;
            Ok(Assignment { variable, value })
        })
    }

    fn rewards(&mut self) -> Parsed<Rewards> {
        let name = self.eat_quoted_name();
        let mut items = Vec::new();
        while !self.eat("endrewards") {
            items.push(self.reward_item()?);
        }
        Ok(Rewards { name, items })
    }

    /// `guard : value;`, after an action if it is a reward for taking that.
    fn reward_item(&mut self) -> Parsed<RewardItem> {
        let unnamed = Name { text: String::new(), span: self.peek().span };
        let action = if self.sees("[") { Some(self.action()?.unwrap_or(unnamed)) } else { None };
        let guard = self.expression()?;
        let value = self.enclosed([":", ";"], Self::expression)?;
        Ok(RewardItem { action, guard, value })
    }
}

fn set_once<T>(declared: &mut Option<T>, value: T, span: Span) -> Parsed<()> {
    if declared.is_some() {
        return Err(Diagnostic::new(span, "a model can have only one declaration of this kind"));
    }
    *declared = Some(value);
    Ok(())
}

fn parameter(name: Name, ty: Type, domain: Domain) -> Constant {
    Constant { name, ty, value: None, domain: Some(domain) }
}
