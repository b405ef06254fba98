//! The syntax tree of a `.litflow` file. Spans point into the text that was read, in whichever language.

use std::fmt;

use serde::Serialize;

use crate::Milestone;
use crate::diagnostic::{Diagnostic, Span};
use crate::language::{self, Fence, Model, Width};

use super::characters::{is_in_name, plain_letters};

pub type Expr = language::Expr<Name, Name>;
pub type Op = language::Op<Name, Name>;
pub type Access = language::Access<Name, Name>;
/// In a condition, `Register` stands for any final value, that of a location too.
pub type Condition = language::Expr<Observable, Name>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Language {
    #[default]
    Litflow,
    Litmus,
    /// C or C++, with or without the header of a `.litmus` test.
    C,
}

#[derive(Clone, Debug, Default)]
pub struct File {
    pub language: Language,
    /// The comments before the first thread.
    pub heading: Vec<String>,
    pub name: Option<String>,
    pub model: Option<Model>,
    /// Of a `.litmus` test: the model that a comment asks for, in place of its architecture's.
    pub chosen_model: Option<Model>,
    pub arrays: Vec<Array>,
    pub records: Vec<Record>,
    /// Those that the states of a `.litmus` test show as `x={1,2}`. All their cells are among `locations`.
    pub whole_arrays: Vec<WholeArray>,
    pub init: Vec<Declaration>,
    pub threads: Vec<Thread>,
    /// The comments after the last thread.
    pub footing: Vec<String>,
    pub postcondition: Option<Assertion>,
    pub locations: Option<Vec<Observable>>,
    pub filter: Option<(Condition, Span)>,
    pub claim: Option<Claim>,
    /// The slips that only the reader can see. `program::warnings` has them, with the others.
    pub warnings: Vec<Diagnostic>,
    /// Of a `.litmus` test: the offset just inside the brace that opens its initial state.
    pub init_start: Option<usize>,
    /// Of a `.litmus` test: the locations that its text declares, and the registers that it gives a value, even 0.
    pub declared: Vec<Name>,
    /// Of a listing: how many bytes each variable has that is no array. A wider access would reach into the next.
    pub extents: Vec<(String, i64)>,
    /// The functions that were taken for its threads because nothing calls them.
    pub guessed_threads: Vec<String>,
    /// Of compiled code: the locations by which its threads start and join each other.
    pub milestones: Vec<(String, Milestone)>,
    /// The C that was compiled for `model`. Another model needs it compiled again.
    pub source: Option<String>,
    /// The macros that it was compiled with.
    pub defines: Vec<String>,
    /// Of a `.litmus` test: the `Hash=` of its log.
    pub hash: Option<String>,
}

/// A register, a location, a jump label or an event.
#[derive(Clone, Debug)]
pub struct Name {
    /// The `1` of `1:a`.
    pub thread: Option<u32>,
    pub text: String,
    pub span: Span,
}

/// A name in a claim, in `locations` or in `init`.
#[derive(Clone, Debug)]
pub struct Observable {
    pub name: Name,
    /// `[x]`, which can only be a location.
    pub bracketed: bool,
}

/// `i32 x = 1` or `0:a = &x` in `init { … }`. A name without a thread is a location.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Name,
    /// The type at which the final value is shown and compared.
    pub width: Option<Width>,
    /// It names no register.
    pub value: Option<Expr>,
}

/// `i32 buf[4]` in `init { … }`. Each cell is a location with a name such as `buf[2]`, and `buf` alone names the first.
/// The address of a later cell is always written as `&buf` plus an offset.
#[derive(Clone, Debug)]
pub struct Array {
    pub name: Name,
    pub length: u32,
    /// How far apart the addresses of two cells are: 1, or a size in bytes for machine code.
    pub step: u32,
    pub width: Option<Width>,
}

/// `node { 0: i32 key, 8: i64 next }` in `init { … }`: locations with names and sizes of their own, which lie at these
/// offsets in bytes. As in an array, the address of a later one is `&node` plus its offset.
#[derive(Clone, Debug)]
pub struct Record {
    pub name: Name,
    pub members: Vec<Member>,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub offset: u32,
    pub width: Width,
    pub name: Name,
}

#[derive(Clone, Debug)]
pub struct WholeArray {
    pub name: String,
    /// The cells that a state shows under their own names as well.
    pub also_alone: Vec<u32>,
}

#[derive(Clone, Debug)]
pub struct Thread {
    /// The comments between the previous thread and this one.
    pub heading: Vec<String>,
    pub number: u32,
    /// The `thread 1` or `P1` that opens it.
    pub span: Span,
    pub body: Block,
}

pub type Block = Vec<Item>;

#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "most items are statements")]
pub enum Item {
    Statement(Statement),
    Assertion(Assertion),
    /// Comments on lines of their own, each without its `//`.
    Comments(Vec<String>),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// For `if` and `while`, the keyword and the test. For `do`, the keyword.
    pub span: Span,
    /// The comment at the end of its line. For a `.litmus` test, the instruction.
    pub comment: Option<String>,
    /// In compiled code, the calls that led to it, outermost first.
    pub calls: Vec<Span>,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Skip,
    Op(Op),
    /// `{ S } + { T }`; with one alternative, a plain block.
    Choice(Vec<Alternative>),
    /// `else if` is an `otherwise` that holds one `If`.
    If {
        test: Expr,
        then: Block,
        otherwise: Option<Block>,
    },
    While {
        test: Expr,
        body: Block,
        /// Of `do { S } while b`, which tests after each pass: its `while b`.
        closing_test: Option<Span>,
    },
    /// `assert b`
    Assert(Expr),
    /// `L:`
    Label(Name),
    /// `goto L` or `if b goto L`
    Goto {
        test: Option<Expr>,
        label: Name,
    },
}

#[derive(Clone, Debug)]
pub struct Alternative {
    pub body: Block,
    /// `{ S }*`
    pub repeated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Quantifier {
    Exists,
    NotExists,
    Forall,
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub quantifier: Quantifier,
    pub condition: Condition,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Assertion {
    /// With its brackets.
    pub span: Span,
    /// `None` for the hole `[?]`.
    pub parts: Option<Vec<Part>>,
}

/// What stands between the commas of an assertion.
#[derive(Clone, Debug)]
pub enum Part {
    /// `..`
    Previous(Span),
    Chain {
        first: Mention,
        links: Vec<(Link, Mention)>,
    },
}

/// `->>`, `-{x}->>` or `-{x}-`.
#[derive(Clone, Debug)]
pub struct Link {
    pub flows: bool,
    pub restricted: Vec<Name>,
}

/// `e3`, `bar(a,x)` or `e3: bar(a,x)`.
#[derive(Clone, Debug)]
pub struct Mention {
    pub name: Option<Name>,
    pub label: Option<Label>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Label {
    Ini,
    Read {
        writer: u32,
        location: Name,
        value: Expr,
    },
    Fulfill {
        thread: u32,
        location: Name,
        value: Expr,
    },
    /// The register is `_` for a load whose result is thrown away. `of` is a location, or an expression.
    Bar {
        register: Name,
        of: Expr,
    },
    Fence {
        thread: u32,
        fence: Fence,
    },
    Test {
        thread: u32,
        test: Expr,
    },
}

impl Part {
    pub fn mentions(&self) -> impl Iterator<Item = &Mention> {
        let chain = if let Part::Chain { first, links } = self { Some((first, links)) } else { None };
        chain.into_iter().flat_map(|(first, links)| std::iter::once(first).chain(links.iter().map(|link| &link.1)))
    }
}

impl Name {
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Self { thread: None, text: text.into(), span }
    }
}

/// The name of an array's cell.
pub fn cell_name(array: &str, index: u32) -> String {
    format!("{array}[{index}]")
}

/// The two parts of a name such as `buf[2]`.
pub fn split_cell_name(name: &str) -> Option<(&str, u32)> {
    let (array, digits) = name.strip_suffix(']')?.rsplit_once('[')?;
    let is_plain = digits == "0" || digits.starts_with(|c| matches!(c, '1'..='9'));
    Some((array, digits.parse().ok().filter(|_| is_plain)?))
}

/// The location that nothing reserves, so that a `store.ex` to it only gives the reservation up.
pub const MONITOR: &str = "monitor'";

/// The words that start or continue a statement, and so cannot be bare names.
pub const KEYWORDS: [&str; 11] =
    ["skip", "load", "store", "dmb", "isb", "asm", "if", "else", "while", "goto", "thread"];

/// A name as a file spells it: in backquotes if it would not read back bare.
pub struct Spelled<'a>(pub &'a str);

impl fmt::Display for Spelled<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = split_cell_name(self.0).map_or(self.0, |(array, _)| array);
        let bare = word.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && word.chars().all(|c| is_in_name(c) && plain_letters(c).is_none())
            && !KEYWORDS.contains(&word)
            && !matches!(word, "true" | "false");
        if bare { f.write_str(self.0) } else { write!(f, "`{}`", self.0) }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(thread) = self.thread {
            write!(f, "{thread}:")?;
        }
        Spelled(&self.text).fmt(f)
    }
}

impl fmt::Display for Observable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.bracketed { write!(f, "[{}]", self.name) } else { self.name.fmt(f) }
    }
}
