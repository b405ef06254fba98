//! Errors as data. Each front end renders them in its own way.

use crate::prose::Sentence;
use crate::sentence;

/// The kind of a problem. Programs branch on this, and never on the message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum ProblemCode {
    /// A byte is no text.
    Encoding,
    Syntax,
    /// A statement of C stands outside any function.
    OutsideFunction,
    /// A name stands for nothing, or for several things.
    UnknownName,
    Duplicate,
    /// It is well formed, but has no meaning.
    Invalid,
    /// It has a meaning that litflow does not model.
    Unsupported,
    /// The same, for a vector or floating-point register.
    VectorRegister,
    /// Another model has a meaning for it.
    NotInModel,
    TooLarge,
    /// A statement has no result.
    Fault,
    /// It has a meaning, but most likely not the one that was meant.
    LikelySlip,
    /// litflow had to guess, or takes it for a little more or less than it is.
    Approximation,
    /// C has one function that nothing calls, and does not say how many threads run it.
    UnknownThreadCount,
    /// No execution is left to judge.
    Vacuous,
    /// The loop bound has cut this loop short.
    LoopBound,
    /// An assertion lacks an event, a flow or a restriction.
    MissingPart,
    /// An assertion has one that the rules do not give.
    ExtraPart,
    /// No rule leads to this assertion.
    NoRule,
    ParallelFails,
    MissesGoal,
    Hole,
    /// The fault lies with a setting, and not with the text.
    BadRequest,
    /// A bug in litflow.
    Internal,
}

/// A range of bytes in the source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The empty span at an offset, where an edit inserts.
    pub fn at(offset: usize) -> Self {
        Self::new(offset, offset)
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self { start: self.start, end: last.end.max(self.start) }
    }
}

/// Adds a warning unless there are `most` of its kind, so that harmless ones never crowd out a doubt.
pub fn add_warning(warnings: &mut Vec<Diagnostic>, warning: Diagnostic, most: usize) {
    let of_its_kind = warnings.iter().filter(|other| other.is_doubt == warning.is_doubt).count();
    if of_its_kind < most && !warnings.contains(&warning) {
        warnings.push(warning);
    }
}

/// The text of `whole`, with each of the `changes` made. They lie within it, in order.
pub fn spliced<S: AsRef<str>>(text: &str, whole: Span, changes: impl IntoIterator<Item = (Span, S)>) -> String {
    let (mut changed, mut at) = (String::new(), whole.start);
    for (span, replacement) in changes {
        changed.push_str(&text[at..span.start]);
        changed.push_str(replacement.as_ref());
        at = span.end;
    }
    changed + &text[at..whole.end]
}

/// A change to the text that mends an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub title: Sentence,
    pub span: Span,
    pub replacement: String,
}

/// It is one pointer wide, which keeps the parsers' results small.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(pub Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Details {
    pub code: ProblemCode,
    pub span: Span,
    pub message: Sentence,
    pub hint: Option<Sentence>,
    pub fixes: Vec<Edit>,
    /// A warning that can change the answer: the states may be listed, but nothing is called right.
    pub is_doubt: bool,
}

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Diagnostic {
    pub fn new(code: ProblemCode, span: Span, message: impl Into<Sentence>) -> Self {
        Self(Box::new(Details { code, span, message: message.into(), hint: None, fixes: Vec::new(), is_doubt: false }))
    }

    pub fn with_hint(mut self, hint: impl Into<Sentence>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    pub fn with_hint_if_any(self, hint: Option<impl Into<Sentence>>) -> Self {
        hint.into_iter().fold(self, Self::with_hint)
    }

    /// Keeps a hint that is there already, as that is the more exact.
    pub fn or_hint(self, hint: &str) -> Self {
        if self.hint.is_some() { self } else { self.with_hint(hint) }
    }

    pub fn doubt(mut self) -> Self {
        self.0.is_doubt = true;
        self
    }

    /// Says to write `text` in place of the span, and offers that as a fix.
    pub fn rewriting(self, span: Span, text: &str) -> Self {
        self.with_hint(sentence!("write `{text}`")).with_fix(sentence!("Write {}", Sentence::term(text)), span, text)
    }

    /// Asks whether `guess` is meant in place of the span, and offers that as a fix.
    pub fn guessing(self, span: Span, guess: &str) -> Self {
        self.with_hint(sentence!("did you mean `{guess}`?")).with_fix(sentence!("Write `{guess}`"), span, guess)
    }

    pub fn with_fix(mut self, title: impl Into<Sentence>, span: Span, replacement: impl Into<String>) -> Self {
        self.0.fixes.push(Edit { title: title.into(), span, replacement: replacement.into() });
        self
    }
}

/// Keeps the error of `attempt`, which is skipped once there is one: a guess at a misspelt name is costly.
pub fn first_error<T>(first: &mut Option<Diagnostic>, attempt: impl FnOnce() -> Result<T, Diagnostic>) -> Option<T> {
    first.is_none().then(attempt)?.map_err(|error| *first = Some(error)).ok()
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 32;
    const MOST_COMPARED: usize = 500;
    let letters = |text: &str| text.chars().map(|c| c.to_ascii_lowercase()).take(LONGEST_COMPARED).collect::<String>();
    let word = letters(word);
    let length = word.chars().count();
    let tolerance = (length / 3).max(1);
    candidates
        .into_iter()
        .map(|candidate| (letters(candidate), candidate))
        .filter(|(letters, _)| letters.chars().count().abs_diff(length) <= tolerance)
        .take(MOST_COMPARED)
        .map(|(letters, candidate)| (strsim::osa_distance(&word, &letters), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
