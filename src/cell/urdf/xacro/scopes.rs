//! What names stand for. A macro's body sees the names of its caller, and its own hide those.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::macros::Macro;
use super::value::Value;
use crate::base::source::Span;
use crate::base::xml::Element;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScopeId(usize);

impl ScopeId {
    pub const GLOBAL: Self = Self(0);
    /// Nothing is ever defined in this one.
    pub const EMPTY: Self = Self(1);
}

#[derive(Clone)]
pub enum Property {
    Known(Value),
    /// It is evaluated when it is first used, so it may name properties that are defined after it.
    Lazy {
        text: Rc<str>,
        span: Span,
    },
    BeingEvaluated,
}

#[derive(Clone)]
pub enum Block {
    /// Given to a macro.
    Expanded(Rc<[Element]>),
    /// The content of a property, which is expanded where it is inserted.
    Template(Rc<Element>),
}

#[derive(Default)]
pub struct Scope {
    parent: Option<ScopeId>,
    is_namespace: bool,
    pub properties: BTreeMap<String, Property>,
    pub blocks: BTreeMap<String, Block>,
    pub macros: BTreeMap<String, Rc<Macro>>,
    pub namespaces: BTreeMap<String, ScopeId>,
}

pub struct Scopes(Vec<Scope>);

impl Scopes {
    pub fn new() -> Self {
        Self(vec![Scope::default(), Scope::default()])
    }

    pub fn add(&mut self, parent: ScopeId) -> ScopeId {
        self.0.push(Scope { parent: Some(parent), ..Scope::default() });
        ScopeId(self.0.len() - 1)
    }

    pub fn add_namespace(&mut self, parent: ScopeId, name: String) -> ScopeId {
        let namespace = self.add(parent);
        self.get_mut(namespace).is_namespace = true;
        self.get_mut(parent).properties.insert(name.clone(), Property::Known(Value::Namespace(namespace)));
        self.get_mut(parent).namespaces.insert(name, namespace);
        namespace
    }

    pub fn get(&self, id: ScopeId) -> &Scope {
        &self.0[id.0]
    }

    pub fn get_mut(&mut self, id: ScopeId) -> &mut Scope {
        &mut self.0[id.0]
    }

    /// The scope, and then those around it.
    pub fn outwards(&self, id: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(id), |id| self.get(*id).parent)
    }

    /// The first thing that `pick` finds, going outwards.
    pub fn find<'a, T>(&'a self, id: ScopeId, pick: impl Fn(&'a Scope) -> Option<T>) -> Option<T> {
        self.outwards(id).find_map(|id| pick(self.get(id)))
    }

    /// Where `scope="parent"` puts a property: with a macro's caller, or round a namespace.
    pub fn parent_for_export(&self, id: ScopeId) -> Option<ScopeId> {
        if self.get(id).is_namespace {
            return self.get(id).parent;
        }
        self.outwards(id).skip(1).find(|outer| !self.get(*outer).is_namespace)
    }
}
