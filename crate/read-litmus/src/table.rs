//! The table of threads: a row of `P0 | P1 ;`, then rows with a cell for each thread.

use program::diagnostic::{Diagnostic, ProblemCode, Span, nearest};
use program::limits;

use super::code::{Action, Step, Thread};
use super::condition::{OPENING_WORDS, starts_ending};
use super::cursor::{Kind, Token};
use super::errors::{Parsed, feature, quoted, suggesting, too_many, unmodelled};
use super::init::thread_number;
use super::labels;
use super::reader::{Reader, as_label};

impl<'t> Reader<'t> {
    pub(super) fn table(&mut self) -> Parsed<Vec<Thread<'t>>> {
        let mut threads = self.thread_names()?;
        let errors_before = self.errors.len();
        while !starts_ending(self.cursor) {
            self.row(&mut threads)?;
        }
        if self.errors.len() == errors_before {
            for thread in &mut threads {
                labels::resolve(&mut thread.steps).or_else(|error| self.recover(error))?;
            }
            labels::check_addresses(&threads).or_else(|error| self.recover(error))?;
        }
        Ok(threads)
    }

    fn thread_names(&mut self) -> Parsed<Vec<Thread<'t>>> {
        self.cursor.eat(";");
        let mut threads = Vec::new();
        loop {
            let token = self.cursor.token;
            if token.text.ends_with(".F") {
                return Err(unmodelled(token.span, token.text, feature::FAULTS));
            } else if token.kind != Kind::Word || thread_number(token) != Some(threads.len() as u32) {
                let error = self.cursor.expected(&format!("`P{}`", threads.len()));
                return Err(error.with_hint(first_row_hint(&self.cursor.source[token.span.start..])));
            } else if threads.len() == limits::THREADS {
                return Err(too_many(token.span, "threads", limits::THREADS));
            }
            threads.push(Thread { span: self.cursor.advance().span, steps: Vec::new() });
            self.cursor.eat(":");
            if self.cursor.eat(";") {
                return Ok(threads);
            } else if !self.cursor.eat("|") {
                return Err(self
                    .cursor
                    .expected("`|` or `;`")
                    .or_hint(first_row_hint(&self.cursor.source[token.span.start..])));
            }
        }
    }

    fn row(&mut self, threads: &mut [Thread<'t>]) -> Parsed<()> {
        let first = self.cursor.token;
        let errors_before = self.errors.len();
        let mut cells = 0;
        loop {
            let outcome = threads.get_mut(cells).map(|thread| self.cell(&mut thread.steps));
            cells += 1;
            if !matches!(outcome, Some(Ok(()))) {
                self.skip_operands();
            }
            if let Some(Err(error)) = outcome {
                if self.cursor.at_end() {
                    return Err(misspelt_ending(first).unwrap_or(error));
                }
                self.recover(error)?;
            }
            if !self.cursor.eat("|") {
                break;
            }
        }
        let span = self.cursor.since(first.span);
        self.cursor.eat(";");
        check_length(threads, span)?;
        if cells != threads.len() && self.errors.len() == errors_before {
            let message = format!("this row has {cells} cell(s) for {} thread(s)", threads.len());
            self.recover(
                Diagnostic::new(ProblemCode::Syntax, span, message)
                    .with_hint("`|` parts the cells, and `;` ends each row"),
            )?;
        }
        Ok(())
    }

    /// Any labels, then an instruction or nothing.
    fn cell(&mut self, steps: &mut Vec<Step<'t>>) -> Parsed<()> {
        let mnemonic = loop {
            if self.at_cell_end() || starts_ending(self.cursor) {
                return Ok(());
            }
            let is_numbered = self.cursor.token.kind == Kind::Number && self.cursor.following().text == ":";
            let word =
                if is_numbered { self.cursor.advance() } else { self.cursor.word("an instruction or a label")? };
            if !self.cursor.eat(":") {
                break word;
            } else if steps.len() > limits::STATEMENTS {
                return Err(too_many(word.span, "statements", limits::STATEMENTS));
            }
            steps.push(Step::new(Action::Label(as_label(word)), word.span));
        };
        self.instruction(mnemonic, steps)?;
        if !self.at_cell_end() && !starts_ending(self.cursor) {
            return Err(self.cursor.expected("`|` or `;` after the instruction"));
        }
        Ok(())
    }
}

/// For text that stands where the threads should.
fn first_row_hint(rest: &str) -> &'static str {
    if rest.contains("<P0>:") {
        "a disassembly does not name its variables: give what `cc -S` prints"
    } else if rest.contains("PROC") && rest.contains("ENDP") {
        "MSVC's listings are not read: give what GCC or Clang prints with `-S`"
    } else {
        "the first row names the threads in order: `P0 | P1 ;`"
    }
}

pub fn check_length(threads: &[Thread], span: Span) -> Parsed<()> {
    let statements: usize = threads.iter().map(|thread| thread.steps.len()).sum();
    if statements > limits::STATEMENTS { Err(too_many(span, "statements", limits::STATEMENTS)) } else { Ok(()) }
}

/// A last row that starts with something like `exist` is meant as the condition.
fn misspelt_ending(first: Token) -> Option<Diagnostic> {
    nearest(first.text, OPENING_WORDS.split(' '))?;
    let error = Diagnostic::new(
        ProblemCode::Syntax,
        first.span,
        format!("expected the condition, found `{}`", quoted(first.text)),
    );
    Some(suggesting(error, first.text, &mut OPENING_WORDS.split(' ')))
}
