//! The table of threads: a row of `P0 | P1 ;`, then rows with a cell for each thread.

use rustc_hash::FxHashSet;

use super::architecture::Architecture;
use super::code::{Action, Code, Expr, Label, Op, Step, Thread};
use super::condition::OPENING_WORDS;
use super::cursor::{Kind, Token};
use super::errors::{Parsed, feature, quoted, suggesting, too_many, unmodelled};
use super::init::thread_number;
use super::reader::{Reader, as_label};
use super::x86;
use crate::diagnostic::{Diagnostic, Span, nearest};
use crate::limits;

impl<'t> Reader<'t> {
    pub(super) fn table(&mut self) -> Parsed<Vec<Thread<'t>>> {
        let mut threads = self.thread_names()?;
        let mut code = Code::default();
        let errors_before = self.errors.len();
        while !self.at_ending() {
            self.row(&mut threads, &mut code)?;
        }
        if self.errors.len() == errors_before {
            for thread in &mut threads {
                if let Err(error) = check_labels(thread) {
                    self.recover(error)?;
                }
                if matches!(self.architecture, Architecture::X86 | Architecture::X86_64) {
                    x86::drop_unread_flags(&mut thread.steps);
                }
            }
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
                return Err(error.with_hint("the first row names the threads in order: `P0 | P1 ;`"));
            } else if threads.len() == limits::THREADS {
                return Err(too_many(token.span, "threads", limits::THREADS));
            }
            threads.push(Thread { span: self.cursor.advance().span, steps: Vec::new() });
            self.cursor.eat(":");
            if self.cursor.eat(";") {
                return Ok(threads);
            } else if !self.cursor.eat("|") {
                return Err(self.cursor.expected("`|` or `;`"));
            }
        }
    }

    fn row(&mut self, threads: &mut [Thread<'t>], code: &mut Code<'t>) -> Parsed<()> {
        let first = self.cursor.token;
        let errors_before = self.errors.len();
        let mut cells = 0;
        loop {
            let outcome = threads.get_mut(cells).map(|thread| self.cell(&mut thread.steps, code));
            cells += 1;
            if !matches!(outcome, Some(Ok(()))) {
                while !self.at_cell_end() {
                    self.cursor.advance();
                }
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
            self.recover(Diagnostic::new(span, message).with_hint("`|` parts the cells, and `;` ends each row"))?;
        }
        Ok(())
    }

    fn at_cell_end(&self) -> bool {
        matches!(self.cursor.token.text, "|" | ";" | "")
    }

    /// Any labels, then an instruction or nothing.
    fn cell(&mut self, steps: &mut Vec<Step<'t>>, code: &mut Code<'t>) -> Parsed<()> {
        let mnemonic = loop {
            if self.at_cell_end() || self.at_ending() {
                return Ok(());
            }
            let word = self.cursor.word("an instruction or a label")?;
            if !self.cursor.eat(":") {
                break word;
            } else if steps.len() > limits::STATEMENTS {
                return Err(too_many(word.span, "statements", limits::STATEMENTS));
            }
            steps.push(Step { action: Action::Label(as_label(word)), span: word.span, instruction: None });
        };
        code.0.clear();
        match self.architecture {
            Architecture::AArch64 => self.aarch64_instruction(mnemonic, code)?,
            Architecture::Riscv => self.riscv_instruction(mnemonic, code)?,
            Architecture::X86 | Architecture::X86_64 => self.x86_instruction(mnemonic, code)?,
        }
        if !self.at_cell_end() && !self.at_ending() {
            return Err(self.cursor.expected("`|` or `;` after the instruction"));
        }
        let span = self.cursor.since(mnemonic.span);
        let mut instruction = Some(self.cursor.one_line(span));
        if code.0.is_empty() {
            code.0.push(Action::Skip);
        }
        steps.extend(code.0.drain(..).map(|action| Step { action, span, instruction: instruction.take() }));
        Ok(())
    }
}

pub fn check_length(threads: &[Thread], span: Span) -> Parsed<()> {
    let statements: usize = threads.iter().map(|thread| thread.steps.len()).sum();
    if statements > limits::STATEMENTS { Err(too_many(span, "statements", limits::STATEMENTS)) } else { Ok(()) }
}

/// A last row that starts with something like `exist` is meant as the condition.
fn misspelt_ending(first: Token) -> Option<Diagnostic> {
    nearest(first.text, OPENING_WORDS.split(' '))?;
    let error = Diagnostic::new(first.span, format!("expected the condition, found `{}`", quoted(first.text)));
    Some(suggesting(error, first.text, &mut OPENING_WORDS.split(' ')))
}

fn check_labels(thread: &Thread) -> Parsed<()> {
    let mut labels = FxHashSet::default();
    for step in &thread.steps {
        if let Action::Label(label) = step.action
            && !labels.insert(label.text)
        {
            return Err(Diagnostic::new(step.span, format!("this thread has two labels `{}`", quoted(label.text))));
        }
    }
    for step in &thread.steps {
        match &step.action {
            Action::Goto(_, label) if !labels.contains(label.text) => return Err(no_label(*label, thread)),
            Action::Op(Op::Assign { value: Expr::AddressOf(name), .. }) if labels.contains(name) => {
                return Err(unmodelled(step.span, name, feature::CODE_ADDRESSES));
            }
            _ => {}
        }
    }
    Ok(())
}

fn no_label(Label { text, span, .. }: Label, thread: &Thread) -> Diagnostic {
    let mut labels = thread.steps.iter().filter_map(|step| match step.action {
        Action::Label(label) => Some(label.text),
        _ => None,
    });
    suggesting(Diagnostic::new(span, format!("this thread has no label `{}`", quoted(text))), text, &mut labels)
}
