//! A message whose parts have types, so that a front end can set, link or hide them without reading the words.

use std::fmt::{self, Debug, Display, Write};
use std::ops::{Deref, Range};

/// A message for people.
// It is not `Display`, so that `format!` cannot flatten one by mistake where `sentence!` is meant.
#[derive(Clone, Default, PartialEq, Eq)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(type = "string"))]
pub struct Sentence {
    /// As the command line and the JSON have it.
    pub(super) text: String,
    /// In order, and with no overlap. What lies between them is plain words.
    pub(super) marks: Vec<Mark>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Mark {
    pub range: Range<usize>,
    pub role: Role,
}

/// [`super::Part`] says what each is for.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Role {
    /// The range takes in the backquotes.
    Code,
    Term,
    Place(u32),
    Heading,
    Judgement,
    /// What it says, and what to say instead.
    Spoiler(Box<[Sentence; 2]>),
}

/// What can go into a sentence. In any text but that of code or a term, backquotes mark code, as they do in Markdown.
pub trait Phrase {
    fn add_to(&self, sentence: &mut Sentence);
    fn write_plainly(&self, text: &mut String);
}

impl<T: Display + ?Sized> Phrase for T {
    fn add_to(&self, sentence: &mut Sentence) {
        let start = sentence.text.len();
        self.write_plainly(&mut sentence.text);
        sentence.mark_code_from(start);
    }

    fn write_plainly(&self, text: &mut String) {
        _ = write!(text, "{self}");
    }
}

impl Phrase for Sentence {
    fn add_to(&self, sentence: &mut Sentence) {
        let shift = sentence.text.len();
        sentence.text.push_str(&self.text);
        for Mark { range, role } in &self.marks {
            sentence.marks.push(Mark { range: range.start + shift..range.end + shift, role: role.clone() });
        }
    }

    fn write_plainly(&self, text: &mut String) {
        text.push_str(&self.text);
    }
}

impl Phrase for &Sentence {
    fn add_to(&self, sentence: &mut Sentence) {
        Sentence::add_to(self, sentence);
    }

    fn write_plainly(&self, text: &mut String) {
        Sentence::write_plainly(self, text);
    }
}

impl Sentence {
    /// For `sentence!`. The template has a zero byte for each value.
    #[doc(hidden)]
    pub fn filled((template, values): (&str, &[&dyn Phrase])) -> Self {
        const ROOM_FOR_A_VALUE: usize = 24;
        let text = String::with_capacity(template.len() + ROOM_FOR_A_VALUE * values.len());
        let mut sentence = Self { text, marks: Vec::new() };
        let mut values = values.iter();
        let mut code_start = None;
        let mut copied = 0;
        for (at, sign) in template.bytes().enumerate().filter(|&(_, byte)| byte == 0 || byte == b'`') {
            sentence.text.push_str(&template[copied..at]);
            copied = at + 1;
            if sign == 0 {
                let value = values.next().expect("the macro has counted the values");
                match code_start {
                    Some(_) => value.write_plainly(&mut sentence.text),
                    None => value.add_to(&mut sentence),
                }
                continue;
            }
            sentence.text.push('`');
            match code_start.take() {
                Some(start) => sentence.marks.push(Mark { range: start..sentence.text.len(), role: Role::Code }),
                None => code_start = Some(sentence.text.len() - 1),
            }
        }
        sentence.text.push_str(&template[copied..]);
        sentence
    }

    /// An event, an arrow, an equation or a state.
    pub fn term(notation: impl Into<String>) -> Self {
        Self::whole(notation.into(), Role::Term)
    }

    /// `line 4`
    pub fn line(line: usize) -> Self {
        Self::place(line, format!("line {line}"))
    }

    /// Words that cite a line, such as `(line 4, pass 2)`.
    pub fn place(line: usize, words: String) -> Self {
        Self::whole(words, Role::Place(line as u32))
    }

    /// `Right: `, for the start of a verdict.
    pub fn heading(words: &str) -> Self {
        Self::whole(words.into(), Role::Heading)
    }

    /// Words that judge an answer by the claim.
    pub fn judgement(words: &str) -> Self {
        Self::whole(words.into(), Role::Judgement)
    }

    /// The same words, which a lesson leaves out.
    pub fn spoiler(self) -> Self {
        self.spoiler_or(Self::default())
    }

    /// The same words, in whose place a lesson has `instead`.
    pub fn spoiler_or(self, instead: Self) -> Self {
        Self::whole(self.text.clone(), Role::Spoiler(Box::new([self, instead])))
    }

    fn whole(text: String, role: Role) -> Self {
        let marks = if text.is_empty() { Vec::new() } else { vec![Mark { range: 0..text.len(), role }] };
        Self { text, marks }
    }

    pub fn push(&mut self, phrase: impl Phrase) {
        phrase.add_to(self);
    }

    /// With a capital first letter, unless it starts with code or a term.
    pub fn capitalised(mut self) -> Self {
        let first_role = self.marks.first().filter(|mark| mark.range.start == 0).map(|mark| &mark.role);
        if matches!(first_role, None | Some(Role::Place(_)))
            && let Some(first) = self.text.get_mut(..1)
        {
            first.make_ascii_uppercase();
        }
        self
    }

    /// The lines that it cites, in its order.
    pub fn cited_lines(&self) -> impl Iterator<Item = u32> {
        self.marks.iter().filter_map(|mark| if let Role::Place(line) = mark.role { Some(line) } else { None })
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// A backquote with no partner is a plain character.
    fn mark_code_from(&mut self, start: usize) {
        let mut backquotes = self.text[start..].match_indices('`').map(|(at, _)| start + at);
        while let Some((open, close)) = backquotes.next().zip(backquotes.next()) {
            self.marks.push(Mark { range: open..close + 1, role: Role::Code });
        }
    }
}

impl From<String> for Sentence {
    fn from(text: String) -> Self {
        let mut sentence = Self { text, marks: Vec::new() };
        sentence.mark_code_from(0);
        sentence
    }
}

impl From<&str> for Sentence {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Sentence> for String {
    fn from(sentence: Sentence) -> Self {
        sentence.text
    }
}

impl Deref for Sentence {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl PartialEq<&str> for Sentence {
    fn eq(&self, text: &&str) -> bool {
        self.text == *text
    }
}

impl Debug for Sentence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(&self.text, f)
    }
}
