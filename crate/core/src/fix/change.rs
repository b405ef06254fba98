//! One way to write one place of a program.

use program::diagnostic::Span;

use super::edit::Edit;

#[derive(Clone, Debug)]
pub struct Change {
    /// A fix has at most one change of each site. A site's strongest change is offered last.
    pub site: usize,
    /// The statement that it alters, or stands beside.
    pub span: Span,
    pub price: u32,
    /// It tells the weaker of two fixes at one price.
    pub strength: u32,
    pub alterations: Vec<Alteration>,
    pub words: String,
    /// When trimming: the text has all that it orders already.
    pub is_kept: bool,
    /// When trimming: the words for what it takes out.
    pub takes_out: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Alteration {
    Edit(Edit),
    /// A table gets a row above or below that of `beside`, with this in the column.
    Row {
        beside: Span,
        column: usize,
        is_below: bool,
        cell: String,
    },
}

impl Change {
    pub fn new(site: usize, span: Span, price: u32, alterations: Vec<Alteration>, words: String) -> Self {
        Self { site, span, price, strength: 0, alterations, words, is_kept: false, takes_out: None }
    }
}
