//! A listing, sorted into code and variables.

use program::diagnostic::Span;
use rustc_hash::FxHashMap;

use crate::code::Label;
use crate::labels::Numbered;

use super::variables::Variables;

pub struct Listing<'t> {
    pub text: &'t str,
    pub start: usize,
    /// Where the claim starts.
    pub end: usize,
    /// Section by section, each with an `End`.
    pub items: Vec<Item<'t>>,
    /// The index of each label in `items`.
    pub labels: FxHashMap<Label<'t>, usize>,
    pub numbered: Numbered<'t>,
    /// Each label or alias that names a thread, with the thread's number.
    pub threads: Vec<(u32, Label<'t>)>,
    pub variables: Variables<'t>,
    /// It was compiled for RISC-V's Ztso.
    pub has_total_store_order: bool,
}

#[derive(Clone, Copy)]
pub enum Item<'t> {
    Label(Label<'t>),
    Instruction(Span),
    /// A directive such as `.word`.
    Bytes(Span),
    End,
}
