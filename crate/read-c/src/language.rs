//! Whether code is C or C++. The two differ in their macros, and in the types of `'a'`, `a < b` and an enumerator.

use rustc_hash::FxHashSet;

use crate::errors::is_among;
use crate::tokens::{Kind, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    Cpp,
}

const TYPE_WORDS: &str = "void bool char short int long signed unsigned auto const";
const TAG_WORDS: &str = "struct union enum";

/// Whether it has something that C has not. What C23 has taken from C++ counts unless there is a sign of C.
pub fn is_cpp(tokens: &[Token], headers: &FxHashSet<&str>) -> bool {
    if headers.iter().any(|header| !header.ends_with(".h") || *header == "bits/stdc++.h") {
        return true;
    }
    let mut survey = Survey { tokens, ..Survey::default() };
    let mut is_likely = false;
    let mut has_sign_of_c = headers.contains("stdatomic.h") || headers.contains("threads.h");
    for at in 0..tokens.len() {
        survey.at = at;
        if survey.has_word_of_cpp() || survey.has_symbol_of_cpp() || survey.step() {
            return true;
        }
        is_likely |= survey.is_likelier_in_cpp();
        has_sign_of_c |= matches!(survey.text(0), "_Atomic" | "_Bool" | "_Thread_local" | "_Alignas" | "restrict");
    }
    is_likely && !has_sign_of_c
}

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    Record,
    Brace,
    /// That of `for`, until its first `;`.
    For,
    /// That of `asm` or of an attribute.
    Foreign,
    Other,
}

#[derive(Default)]
struct Survey<'s, 't> {
    tokens: &'s [Token<'t>],
    at: usize,
    open: Vec<Bracket>,
    /// How many brackets were open at a `typedef` that has not ended.
    typedef_depth: Option<usize>,
    typedefs: FxHashSet<&'t str>,
    tags: FxHashSet<&'t str>,
    /// What stands before the last `(` outside all brackets.
    callee: &'t str,
    functions: FxHashSet<&'t str>,
}

impl<'t> Survey<'_, 't> {
    fn token(&self, by: isize) -> Option<&Token<'t>> {
        self.tokens.get(self.at.checked_add_signed(by)?)
    }

    fn text(&self, by: isize) -> &'t str {
        self.token(by).map_or("", |token| token.text)
    }

    fn is_word(&self, by: isize) -> bool {
        self.token(by).is_some_and(|token| token.kind == Kind::Word)
    }

    fn is_type(&self, by: isize) -> bool {
        let word = self.text(by);
        let is_standard = word.ends_with("_t") && ["int", "uint", "size"].iter().any(|it| word.starts_with(it));
        self.is_word(by) && (is_among(word, TYPE_WORDS) || is_standard || self.typedefs.contains(word))
    }

    fn is_in(&self, bracket: Bracket) -> bool {
        self.open.last() == Some(&bracket)
    }

    fn starts_statement(&self) -> bool {
        matches!(self.text(-1), "" | ";" | "{" | "}")
    }

    /// Each of C++'s keywords is a name in C, so it counts only where no name could stand.
    fn has_word_of_cpp(&self) -> bool {
        let next = self.text(1);
        match self.text(0) {
            "class" | "namespace" | "using" | "new" | "delete" | "virtual" | "explicit" | "mutable" => self.is_word(1),
            "template" | "static_cast" | "reinterpret_cast" | "const_cast" | "atomic" => next == "<",
            "public" | "private" | "protected" => next == ":" && self.is_in(Bracket::Record),
            "extern" => next == "\"C\"",
            "and" | "or" | "not" => self.is_word(1),
            "if" | "while" | "switch" => next == "(" && self.is_type(2) && self.is_word(3),
            word if self.tags.contains(word) && !self.typedefs.contains(word) => {
                let is_declared = self.is_word(1) || matches!(next, "*" | "&") && self.starts_statement();
                is_declared && !is_among(self.text(-1), TAG_WORDS) && !next.starts_with("__")
            }
            _ => false,
        }
    }

    fn has_symbol_of_cpp(&self) -> bool {
        let follows_name = self.is_word(-1) && !is_among(self.text(-1), "else do return");
        match self.text(0) {
            "::" => !self.is_in(Bracket::Foreign),
            // A reference.
            "&" | "&&" => {
                let is_in_parameter = matches!(self.text(-2), "(" | "," | "const") && self.open.len() == 1;
                let follows_tag =
                    self.tags.contains(self.text(-1)) && (is_in_parameter || is_among(self.text(-2), TAG_WORDS));
                self.is_type(-1) || follows_tag || follows_name && self.is_word(1) && self.text(2) == "="
            }
            // A lambda.
            "[" => matches!(self.text(1), "&" | "=" | "]") && matches!(self.text(-1), "=" | "(" | "," | ";" | "{"),
            "{" => {
                let is_member_function =
                    self.is_in(Bracket::Record) && matches!(self.text(-1), ")" | "const" | "noexcept");
                let is_initialiser = follows_name && self.is_word(-2) || self.text(-1) == "]";
                (is_member_function || is_initialiser) && !self.opens_tagged_type()
            }
            // A member's initialiser, or a default argument.
            "=" => self.is_in(Bracket::Record) || self.open == [Bracket::Other],
            ":" => self.is_in(Bracket::For),
            _ => false,
        }
    }

    fn is_likelier_in_cpp(&self) -> bool {
        match self.text(0) {
            "nullptr" | "constexpr" | "decltype" | "thread_local" => true,
            "auto" => !self.is_type(1),
            "." => self.text(2) == "(" && is_among(self.text(1), "load store exchange fetch_add fetch_sub join lock"),
            _ => false,
        }
    }

    /// At a `{`: the keyword, if it opens a structure, a union or an enumeration.
    fn tag_word(&self) -> Option<&'t str> {
        let mut by = -1;
        by -= isize::from(self.is_word(by) && !is_among(self.text(by), TAG_WORDS));
        if self.text(by) == ")" {
            let is_of_attribute = |&by: &isize| !matches!(self.text(by), "{" | "}" | ";");
            let mut before = (-32..by).rev().take_while(is_of_attribute);
            by = before.find(|&by| matches!(self.text(by), "__attribute__" | "alignas"))? - 1;
        }
        Some(self.text(by)).filter(|word| is_among(word, TAG_WORDS))
    }

    fn opens_tagged_type(&self) -> bool {
        self.tag_word().is_some()
    }

    /// Notes what the token opens, closes or declares. It says whether that is a second function of one name.
    fn step(&mut self) -> bool {
        let previous = self.text(-1);
        match self.text(0) {
            "{" if self.open.is_empty() && previous == ")" && !self.opens_tagged_type() => {
                self.open.push(Bracket::Brace);
                // What is in capitals is a macro that has not been expanded.
                return !self.functions.insert(self.callee) && self.callee.contains(char::is_lowercase);
            }
            "{" => self.open.push(match self.tag_word() {
                Some("struct" | "union") => Bracket::Record,
                _ => Bracket::Brace,
            }),
            "(" | "[" => {
                if self.open.is_empty() {
                    self.callee = previous;
                }
                let is_foreign = previous == "[" || previous.contains("asm") || previous.contains("volatile");
                self.open.push(match previous {
                    "for" => Bracket::For,
                    _ if is_foreign => Bracket::Foreign,
                    _ => Bracket::Other,
                });
            }
            "}" | ")" | "]" => drop(self.open.pop()),
            ";" | "?" if self.is_in(Bracket::For) => {
                self.open.pop();
                self.open.push(Bracket::Other);
            }
            ";" if self.typedef_depth == Some(self.open.len()) => self.typedef_depth = None,
            "typedef" => self.typedef_depth = Some(self.open.len()),
            word if self.is_word(0) && is_among(previous, TAG_WORDS) => drop(self.tags.insert(word)),
            word if self.is_word(0) && self.typedef_depth == Some(self.open.len()) => drop(self.typedefs.insert(word)),
            _ => {}
        }
        false
    }
}
