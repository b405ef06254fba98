//! One way to write one place of a program.

use program::diagnostic::Span;

use super::edit::{Edit, edited, holds};
use super::effect::Effect;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SiteId(pub usize);

/// An access, a fence, or a gap between statements. A fix has at most one change of each site.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub id: SiteId,
    /// The statement that it is, or stands beside.
    pub span: Span,
    /// In a table, the column of its thread.
    pub column: Option<usize>,
}

/// How a site is to be written.
#[derive(Clone, Debug)]
pub struct Rewrite {
    pub site: Site,
    /// There are none if it stays as it is.
    pub alterations: Vec<Alteration>,
    /// When trimming: what it takes out.
    pub excess: Option<Excess>,
    pub effect: Effect,
}

/// A rewrite that a fix may pay for.
#[derive(Clone, Debug)]
pub struct Change {
    pub rewrite: Rewrite,
    pub action: Action,
    pub price: u32,
    /// It tells the weaker of two fixes at one price.
    pub strength: u32,
}

#[derive(Clone, Debug)]
pub enum Alteration {
    Edit(Edit),
    Row(NewRow),
}

/// A table gets a row above or below that of `beside`, with `cell` in the column.
#[derive(Clone, Debug)]
pub struct NewRow {
    pub beside: Span,
    pub column: usize,
    pub is_below: bool,
    pub cell: String,
}

/// What a change does. A fence is given as the file's language spells it.
#[derive(Clone, Debug)]
pub enum Action {
    AddFence(String, Position),
    ReplaceFence(String),
    Annotate(Annotations<bool>),
    SetOrder(COrder),
    /// When trimming: the site stays as it is.
    Keep,
    /// When trimming: these annotations stay.
    KeepAnnotations(Annotations<bool>),
}

/// Where a new fence stands.
#[derive(Clone, Copy, Debug)]
pub enum Position {
    Before(Span),
    After(Span),
    /// After the last block of the `if`, the loop or the choice that starts with this.
    AfterCompound(Span),
    BeforeBlock,
    EndOfBlock,
}

/// What a site has and does not need.
#[derive(Clone, Copy, Debug)]
pub enum Excess {
    Fence,
    /// A weaker fence will do.
    FenceStrength,
    Annotations(Annotations<bool>),
    /// This weaker order will do.
    OrderAbove(COrder),
}

/// The memory order of a call in C. The Linux kernel has its own names for them.
#[derive(Clone, Copy, Debug)]
pub struct COrder {
    pub order: read_c::Order,
    /// That of a compare-exchange which fails, if it changes.
    pub on_failure: Option<read_c::Order>,
    pub is_kernel: bool,
}

/// A value for each of the two annotations that an access can have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Annotations<T> {
    pub acquire: T,
    pub release: T,
}

impl<T> Annotations<T> {
    pub fn map<U>(self, convert: impl Fn(T) -> U) -> Annotations<U> {
        Annotations { acquire: convert(self.acquire), release: convert(self.release) }
    }

    pub fn zip_with<U, V>(self, other: Annotations<U>, combine: impl Fn(T, U) -> V) -> Annotations<V> {
        Annotations { acquire: combine(self.acquire, other.acquire), release: combine(self.release, other.release) }
    }
}

impl Annotations<bool> {
    pub fn count(self) -> u32 {
        u32::from(self.acquire) + u32::from(self.release)
    }

    pub fn any(self) -> bool {
        self.acquire || self.release
    }
}

impl Rewrite {
    pub fn new(site: Site, edits: impl IntoIterator<Item = Edit>) -> Self {
        Self::altering(site, edits.into_iter().map(Alteration::Edit).collect())
    }

    pub fn altering(site: Site, alterations: Vec<Alteration>) -> Self {
        Self { site, alterations, excess: None, effect: Effect::None }
    }

    pub fn having(self, effect: Effect) -> Self {
        Self { effect, ..self }
    }

    /// What it alters is not just the one call at its site. It reaches others, through a macro or a parameter.
    pub fn is_indirect(&self) -> bool {
        match &self.effect {
            Effect::Orders(settings) => !matches!(&settings[..], [only] if only.span == self.site.span),
            Effect::None | Effect::Fence(_) => false,
        }
    }

    pub fn edits(&self) -> impl Iterator<Item = &Edit> {
        self.alterations.iter().filter_map(|alteration| match alteration {
            Alteration::Edit(edit) => Some(edit),
            Alteration::Row(_) => None,
        })
    }

    pub fn taking_out(self, excess: Option<Excess>) -> Self {
        Self { excess, ..self }
    }

    /// The site's statement as it will be written. The edits must be in order.
    pub fn statement(&self, text: &str) -> String {
        let edits: Vec<Edit> = self.edits().filter(|edit| holds(self.site.span, edit.span)).cloned().collect();
        edited(text, self.site.span, &edits)
    }
}

impl Change {
    pub fn site(&self) -> SiteId {
        self.rewrite.site.id
    }

    /// When trimming: the text has all that it orders already.
    pub fn is_kept(&self) -> bool {
        matches!(self.action, Action::Keep | Action::KeepAnnotations(_))
    }

    pub fn adds_fence(&self) -> bool {
        matches!(self.action, Action::AddFence(..))
    }
}
