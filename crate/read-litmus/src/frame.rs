//! What a C test has in common with the others: the text around it, its header, and its claim.

use std::borrow::Cow;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::syntax::ast::{self, Name, Observable};
use program::syntax::characters::is_line_end;

use super::architecture::Architecture;
use super::code::Reg;
use super::cursor::{Cursor, Kind};
use super::errors::Parsed;
use super::init::thread_number;
use super::reader::Reader;
use super::test::{Condition, Mention, Place};
use super::wrapping::{self, Unwrapped};
use super::{comments, header};

/// It decides nothing: under it, any word may be a register.
const STAND_IN: Architecture = Architecture::Riscv;

/// The words that an initial state declares, up to its closing brace. Those of types are among them, and name nothing.
fn declared_names(mut cursor: Cursor) -> Vec<Name> {
    let (mut names, mut depth) = (Vec::new(), 1);
    while depth > 0 && !cursor.at_end() {
        let (before, token) = (cursor.previous, cursor.advance());
        depth += i32::from(token.text == "{") - i32::from(token.text == "}");
        if let Some(thread) = thread_number(token).filter(|_| cursor.eat(":")) {
            let register = cursor.advance();
            let name = Name { thread: Some(thread), ..Name::new(register.text, register.span) };
            names.extend(cursor.at("=").then_some(name));
        } else if token.kind == Kind::Word && !matches!(before, "=" | "&") {
            names.push(Name::new(token.text, token.span));
        }
    }
    names
}

/// Where the initial state opens, in a test for any architecture or in C.
pub fn start_of_init(text: &str) -> Option<usize> {
    let frame = Frame { unwrapped: wrapping::unwrap(text).ok()? };
    frame.header(&mut ast::File::default()).ok()
}

pub struct Frame<'t> {
    unwrapped: Unwrapped<'t>,
}

impl<'t> Frame<'t> {
    /// `None` unless the text is a test whose header says `C` or `CPP`.
    pub fn of_test(text: &'t str) -> Option<Self> {
        let unwrapped = wrapping::unwrap(text).ok()?;
        let first = Cursor::new(&unwrapped.text, header::past_line_comments(&unwrapped.text));
        (first.at("C") || first.at("CPP")).then_some(())?;
        Some(Self { unwrapped })
    }

    /// For code with no header, of which only `code` is to be read.
    pub fn of_code(text: &'t str, code: Span) -> Self {
        let outside = [Span::new(0, code.start), Span::new(code.end, text.len())];
        Self { unwrapped: Unwrapped::whole(text, wrapping::blanked(text, &outside)) }
    }

    /// With spaces in place of all that is not the test.
    pub fn text(&self) -> &str {
        &self.unwrapped.text
    }

    /// Puts the test's name and description into the file, and says where the initial state opens.
    pub fn header(&self, file: &mut ast::File) -> Parsed<usize> {
        let first = Cursor::new(self.text(), header::past_line_comments(self.text())).token;
        let (header, start) = header::after_first_word(self.text(), first, STAND_IN)?;
        let heading = header.description.split(is_line_end).map(str::trim).filter(|line| !line.is_empty());
        (file.name, file.heading) = (Some(header.name.into()), heading.map(Into::into).collect());
        let mut cursor = Cursor::new(self.text(), start);
        if cursor.eat("{") {
            (file.init_start, file.declared) = (Some(cursor.read_so_far()), declared_names(cursor));
        }
        Ok(start)
    }

    /// Puts `locations`, the filter and the claim into the file, with their names as they are written.
    pub fn ending(&self, start: usize, file: &mut ast::File) -> Parsed<()> {
        let mut comments = comments::Comments::new(self.text());
        comments.find_from(start);
        let plain: Cow<str> = wrapping::blanked(self.text(), &comments.spans);
        let mut reader = Reader::new(Cursor::new(&plain, start), STAND_IN);
        (reader.original, reader.has_variables) = (self.unwrapped.original, true);
        let first = reader.cursor;
        let ending = match reader.ending() {
            Ok(ending) => ending,
            Err(error) => {
                first.refuse_bad_bytes_near(&error)?;
                return Err(error);
            }
        };
        file.warnings.append(&mut reader.warnings);
        let end = reader.cursor.read_so_far();
        first.refuse_bad_bytes_before(end)?;
        self.unwrapped.check_rest(end, reader.passed_over_text, ending.has_claim())?;
        file.warnings.extend(self.unwrapped.doubt_about_patch(end));

        let mut unread = None;
        ending.for_each_mention(&mut |mention| {
            unread = unread.or(matches!(mention.place, Place::Register(None, _)).then_some(mention.span))
        });
        if let Some(span) = unread {
            return Err(Diagnostic::new(
                ProblemCode::Syntax,
                span,
                "a variable is written with its thread, as in `0:r1`",
            ));
        }
        let observable = |&Mention { place, span, .. }: &Mention| match place {
            Place::Register(thread, register) => {
                let name = Name::new(reader.symbols[register.index() - Reg::COUNT].text, span);
                Observable { name: Name { thread, ..name }, bracketed: false }
            }
            Place::Location(name) => Observable { name: Name::new(name, span), bracketed: true },
            Place::Cell(name, index) => {
                Observable { name: Name::new(ast::cell_name(name, index), span), bracketed: true }
            }
        };
        let condition = |(condition, span): &(Condition, Span)| {
            (condition.map(&mut |mention| observable(mention), &mut |&name| Name::new(name, *span)), *span)
        };
        file.locations = ending.locations.as_ref().map(|mentions| mentions.iter().map(observable).collect());
        file.filter = ending.filter.as_ref().map(condition);
        let (condition, span) = condition(&ending.claim);
        file.claim = Some(ast::Claim { quantifier: ending.quantifier, condition, span });
        Ok(())
    }
}
