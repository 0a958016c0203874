//! How factors depend on each other.

use indexmap::IndexSet;

use super::factor_set::FactorSet;
use super::syntax::{Attribute, Phrase, Value};
use crate::base::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Requires,
    RequiresNot,
    RequiresMitigated,
    RequiresOccurred,
    RequiresSome,
    Causes,
    Excludes,
    Prevents,
    Permits,
    PreventsMitigation,
    MitigatedPreventsMitigation,
}

use Relation::*;

/// In a list, this stands for every factor but the list's own.
const ALL_OTHERS: &str = "*";

/// The `denies` forms are those of older Yap files.
const KEYWORDS: [(&str, Relation); 14] = [
    ("requires", Requires),
    ("requiresNot", RequiresNot),
    ("requiresMit", RequiresMitigated),
    ("requiresOcc", RequiresOccurred),
    ("requiresNOf", RequiresSome),
    ("causes", Causes),
    ("excludes", Excludes),
    ("prevents", Prevents),
    ("permits", Permits),
    ("preventsMit", PreventsMitigation),
    ("mitPreventsMit", MitigatedPreventsMitigation),
    ("denies", Prevents),
    ("deniesMit", PreventsMitigation),
    ("mitDeniesMit", MitigatedPreventsMitigation),
];

impl Relation {
    pub fn keywords() -> impl Iterator<Item = &'static str> {
        KEYWORDS.into_iter().map(|(keyword, _)| keyword)
    }

    fn of(attribute: &Attribute) -> Option<Self> {
        KEYWORDS.into_iter().find(|(keyword, _)| *keyword == attribute.key.text).map(|(_, relation)| relation)
    }

    pub fn keyword(self) -> &'static str {
        KEYWORDS.into_iter().find(|(_, relation)| *relation == self).map_or("", |(keyword, _)| keyword)
    }

    /// Whether it needs other factors to have occurred.
    pub fn is_requirement(self) -> bool {
        matches!(self, Requires | RequiresMitigated | RequiresOccurred | RequiresSome)
    }
}

#[derive(Clone, Debug)]
pub struct Dependency {
    pub relation: Relation,
    pub others: FactorSet,
    /// How many of the others must meet a requirement: all, except under `requiresNOf`.
    pub least: u32,
    pub most: u32,
    pub span: Span,
}

/// The factors that an attribute names, if it is a dependency.
pub fn named(attribute: &Attribute) -> Result<impl Iterator<Item = &Phrase>, Diagnostic> {
    Ok(entries(attribute)?.iter().filter(|name| name.text != ALL_OTHERS))
}

/// The names in a dependency's list. Any other attribute has none.
fn entries(attribute: &Attribute) -> Result<&[Phrase], Diagnostic> {
    match Relation::of(attribute) {
        None => Ok(&[]),
        Some(RequiresSome) => Ok(CountedList::of(attribute)?.names),
        Some(_) => attribute.list(),
    }
}

/// The value of `requiresNOf`: `(least|A,B)` or `(least|A,B,C|most)`.
struct CountedList<'a> {
    least: &'a Phrase,
    names: &'a [Phrase],
    most: Option<&'a Phrase>,
}

impl<'a> CountedList<'a> {
    fn of(attribute: &'a Attribute) -> Result<Self, Diagnostic> {
        let groups: Vec<&[Phrase]> = match &attribute.value {
            Value::List(groups) => groups.iter().map(Vec::as_slice).collect(),
            _ => Vec::new(),
        };
        match groups[..] {
            [[least], names] => Ok(Self { least, names, most: None }),
            [[least], names, [most]] => Ok(Self { least, names, most: Some(most) }),
            _ => Err(attribute.key.diagnostic("expected a list such as (1|A,B) or (1|A,B,C|2)")),
        }
    }
}

impl Dependency {
    /// The dependency that an attribute of factor number `owner` states, if any.
    pub fn read(attribute: &Attribute, owner: usize, factors: &IndexSet<&str>) -> Result<Option<Self>, Diagnostic> {
        let Some(relation) = Relation::of(attribute) else { return Ok(None) };
        let others = resolve(entries(attribute)?, owner, factors)?;
        let mut least = others.count();
        let mut most = others.count();
        if relation == RequiresSome {
            let list = CountedList::of(attribute)?;
            least = parse_count(list.least)?;
            if let Some(given) = list.most {
                most = most.min(parse_count(given)?);
            }
            if least > most {
                let message = format!("contradictory dependencies: at least {least} factors, but at most {most}");
                return Err(attribute.key.diagnostic(message));
            }
        }
        Ok(Some(Self { relation, others, least, most, span: attribute.key.span }))
    }
}

/// Each name but [`ALL_OTHERS`] is among the `factors`, as those were gathered from these very lists.
fn resolve(names: &[Phrase], owner: usize, factors: &IndexSet<&str>) -> Result<FactorSet, Diagnostic> {
    let mut others = FactorSet::EMPTY;
    for name in names {
        match factors.get_index_of(name.text.as_str()) {
            Some(number) if number == owner => {
                return Err(name.diagnostic(format!("contradictory dependencies: `{}` depends on itself", name.text)));
            }
            Some(number) => others.insert(number),
            None => others |= (0..factors.len()).filter(|number| *number != owner).collect(),
        }
    }
    Ok(others)
}

fn parse_count(count: &Phrase) -> Result<u32, Diagnostic> {
    count.text.parse().map_err(|_| count.diagnostic("expected a count"))
}
