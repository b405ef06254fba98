//! Scopes, and the symbol that a name stands for in each. Nothing here knows a type.

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

pub type Name = Rc<str>;

index_vec::define_index_type! { pub struct ScopeId = u32; }
index_vec::define_index_type! { pub struct SymbolId = u32; }

pub const GLOBAL: ScopeId = ScopeId::from_raw_unchecked(0);
/// The names of a class's special members. No identifier has a space.
pub const CONSTRUCTOR: &str = "the constructor";
pub const DESTRUCTOR: &str = "the destructor";
/// How many namespaces the `using` directives of one scope may open.
pub const MOST_OPENED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Namespace,
    /// The tag of a structure, a class or a union.
    Record,
    Enumeration,
    Alias,
    /// A variable, a data member or an enumerator.
    Value,
    /// All the overloads of one name in one scope.
    Function,
    /// A `using` has given the library's name another.
    Library,
}

pub struct Symbol {
    pub name: Name,
    pub sort: Sort,
    pub home: ScopeId,
    /// What `name::` opens.
    pub members: Option<ScopeId>,
    /// Of a function or a tag: the text has its body.
    pub is_defined: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Region {
    Namespace,
    Record,
    Block,
}

struct Scope {
    parent: Option<ScopeId>,
    region: Region,
    names: FxHashMap<Name, SymbolId>,
    tags: FxHashMap<Name, SymbolId>,
    /// The namespaces that `using namespace` has opened here.
    opened: Vec<ScopeId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Found {
    Nothing,
    One(SymbolId),
    Several,
}

/// Which symbols a search takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Any,
    /// In C, a tag means nothing without its keyword.
    NoTag,
    Tag,
    /// What stands before `::`.
    Qualifier,
}

pub struct Scopes {
    scopes: IndexVec<ScopeId, Scope>,
    pub symbols: IndexVec<SymbolId, Symbol>,
}

impl Sort {
    pub fn is_type(self) -> bool {
        matches!(self, Sort::Record | Sort::Enumeration | Sort::Alias)
    }
}

impl Found {
    fn with(self, other: Option<SymbolId>) -> Found {
        match (self, other) {
            (Found::Nothing, Some(symbol)) => Found::One(symbol),
            (Found::One(first), Some(second)) if first != second => Found::Several,
            _ => self,
        }
    }

    pub fn one(self) -> Option<SymbolId> {
        if let Found::One(symbol) = self { Some(symbol) } else { None }
    }
}

impl Scopes {
    pub fn new() -> Self {
        let mut scopes = Self { scopes: IndexVec::new(), symbols: IndexVec::new() };
        scopes.add_scope(None, Region::Namespace);
        scopes
    }

    pub fn add_scope(&mut self, parent: Option<ScopeId>, region: Region) -> ScopeId {
        let (names, tags) = Default::default();
        self.scopes.push(Scope { parent, region, names, tags, opened: Vec::new() })
    }

    pub fn region(&self, scope: ScopeId) -> Region {
        self.scopes[scope].region
    }

    /// The scope itself, and then those round it.
    pub fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.scopes[scope].parent)
    }

    pub fn namespace_of(&self, scope: ScopeId) -> ScopeId {
        self.outwards(scope).find(|&scope| self.region(scope) == Region::Namespace).unwrap_or(GLOBAL)
    }

    pub fn outside_records(&self, scope: ScopeId) -> ScopeId {
        self.outwards(scope).find(|&scope| self.region(scope) != Region::Record).unwrap_or(GLOBAL)
    }

    /// A symbol that no name leads to yet.
    pub fn add_symbol(&mut self, home: ScopeId, name: &str, sort: Sort) -> SymbolId {
        self.symbols.push(Symbol { name: name.into(), sort, home, members: None, is_defined: false })
    }

    pub fn declare(&mut self, scope: ScopeId, name: &str, sort: Sort) -> SymbolId {
        let symbol = self.add_symbol(scope, name, sort);
        self.bind(scope, name, symbol);
        symbol
    }

    pub fn bind(&mut self, scope: ScopeId, name: &str, symbol: SymbolId) {
        let is_tag = matches!(self.symbols[symbol].sort, Sort::Record | Sort::Enumeration);
        let scope = &mut self.scopes[scope];
        let table = if is_tag { &mut scope.tags } else { &mut scope.names };
        if !name.is_empty() {
            table.insert(name.into(), symbol);
        }
    }

    /// Makes the members of an anonymous union, or of an enumeration, names of `scope` too.
    pub fn bind_all(&mut self, scope: ScopeId, members: ScopeId) {
        let names = self.scopes[members].names.clone();
        self.scopes[scope].names.extend(names);
    }

    /// `using namespace`. It gives `false` if that would open too many.
    pub fn open(&mut self, scope: ScopeId, namespace: ScopeId) -> bool {
        let opened = &mut self.scopes[scope].opened;
        if !opened.contains(&namespace) {
            opened.push(namespace);
        }
        opened.len() <= MOST_OPENED
    }

    /// What the scope itself declares.
    pub fn own(&self, scope: ScopeId, name: &str, wanted: Wanted) -> Option<SymbolId> {
        let Scope { names, tags, .. } = &self.scopes[scope];
        let ordinary = names.get(name).copied();
        let tag = || tags.get(name).copied();
        match wanted {
            Wanted::Any => ordinary.or_else(tag),
            Wanted::NoTag => ordinary,
            Wanted::Tag => tag(),
            Wanted::Qualifier => ordinary.filter(|&symbol| self.symbols[symbol].members.is_some()).or_else(tag),
        }
    }

    /// Adds the namespaces that `scope` opens, and those that they open.
    fn add_opened(&self, scope: ScopeId, all: &mut Vec<ScopeId>) {
        for &namespace in &self.scopes[scope].opened {
            if !all.contains(&namespace) && all.len() < MOST_OPENED {
                all.push(namespace);
                self.add_opened(namespace, all);
            }
        }
    }

    /// `scope::name`
    pub fn member(&self, scope: ScopeId, name: &str, wanted: Wanted) -> Found {
        if let Some(symbol) = self.own(scope, name, wanted) {
            return Found::One(symbol);
        }
        let mut opened = Vec::new();
        self.add_opened(scope, &mut opened);
        opened.iter().fold(Found::Nothing, |found, &namespace| found.with(self.own(namespace, name, wanted)))
    }

    /// The names of an opened namespace count as those of the nearest one that holds both it and the directive.
    pub fn look_up(&self, from: ScopeId, name: &str, wanted: Wanted) -> Found {
        let mut opened = Vec::new();
        for scope in self.outwards(from) {
            self.add_opened(scope, &mut opened);
            let mut found = Found::Nothing.with(self.own(scope, name, wanted));
            for &namespace in &opened {
                let symbol = self.own(namespace, name, wanted);
                if symbol.is_some() && self.outwards(namespace).any(|outer| outer == scope) {
                    found = found.with(symbol);
                }
            }
            if found != Found::Nothing {
                return found;
            }
        }
        Found::Nothing
    }

    /// The names that can be seen from the scope, innermost first, for a guess at a misspelt one.
    pub fn visible(&self, from: ScopeId) -> Vec<&str> {
        let mut visible = Vec::new();
        for scope in self.outwards(from) {
            let start = visible.len();
            visible.extend(self.scopes[scope].names.keys().map(|name| &**name).take(500));
            visible[start..].sort_unstable();
        }
        visible
    }
}
