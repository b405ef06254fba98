//! Textbooks write `a := y; x := 1` for shared `x` and `y`. Here those are registers, so such a program is refused, with
//! its loads and stores on offer.

use std::collections::{BTreeMap, BTreeSet};

use program::diagnostic::{Diagnostic, ProblemCode, Span, spliced};
use program::prose::{abridged, listed};
use program::syntax::ast::{Block, Expr, File, Item, Name, Op, Spelled, Statement, StatementKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lexer::Kind;

use super::Parser;

/// What one thread does with one register.
#[derive(Default)]
struct Use<'f> {
    /// A read that comes before anything in the text sets it.
    early_read: Option<&'f Name>,
    is_set: bool,
    /// By a plain `:=`, as a textbook would store.
    is_assigned: bool,
    /// By anything but a number.
    is_computed: bool,
}

#[derive(Default)]
struct Uses<'f> {
    by_name: BTreeMap<&'f str, BTreeMap<u32, Use<'f>>>,
    locations: FxHashSet<&'f str>,
    has_access: bool,
}

fn for_each_statement<'f>(block: &'f Block, visit: &mut dyn FnMut(&'f Statement)) {
    for item in block {
        let Item::Statement(statement) = item else { continue };
        if let StatementKind::While { body, closing_test: Some(_), .. } = &statement.kind {
            // Its test reads what its body has set.
            for_each_statement(body, visit);
            visit(statement);
            continue;
        }
        visit(statement);
        match &statement.kind {
            StatementKind::Choice(alternatives) => {
                alternatives.iter().for_each(|it| for_each_statement(&it.body, visit))
            }
            StatementKind::If { then, otherwise, .. } => {
                [then].into_iter().chain(otherwise).for_each(|block| for_each_statement(block, visit))
            }
            StatementKind::While { body, .. } => for_each_statement(body, visit),
            _ => {}
        }
    }
}

/// Not those of the statements inside it.
fn for_each_read<'f>(statement: &'f Statement, visit: &mut dyn FnMut(&'f Name)) {
    let mut read = |expr: &'f Expr| expr.for_each_register(&mut *visit);
    match &statement.kind {
        StatementKind::Op(op) => op.for_each_expr(&mut read),
        StatementKind::If { test, .. }
        | StatementKind::While { test, .. }
        | StatementKind::Assert(test)
        | StatementKind::Goto { test: Some(test), .. } => read(test),
        _ => {}
    }
}

impl<'f> Uses<'f> {
    fn of(file: &'f File) -> Self {
        let mut uses = Self::default();
        for name in file.init.iter().map(|declaration| &declaration.name) {
            match name.thread {
                Some(thread) => uses.entry(name, thread).is_set = true,
                None => _ = uses.locations.insert(&name.text),
            }
        }
        for thread in &file.threads {
            for_each_statement(&thread.body, &mut |statement| uses.note(statement, thread.number));
        }
        uses
    }

    fn entry(&mut self, name: &'f Name, thread: u32) -> &mut Use<'f> {
        self.by_name.entry(&name.text).or_default().entry(thread).or_default()
    }

    /// The target comes first, since `i := i + 1` is how a thread counts from 0.
    fn note(&mut self, statement: &'f Statement, thread: u32) {
        if let StatementKind::Op(op) = &statement.kind {
            self.has_access |= op.access().is_some();
            op.map(&mut |_| (), &mut |location| _ = self.locations.insert(&location.text));
            if let Some(target) = op.target() {
                let own = self.entry(target, thread);
                own.is_set = true;
                own.is_assigned |= matches!(op, Op::Assign { .. });
                own.is_computed |= !matches!(op, Op::Assign { value: Expr::Int(_), .. });
            }
        }
        for_each_read(statement, &mut |name| {
            let own = self.entry(name, thread);
            if !own.is_set {
                own.early_read.get_or_insert(name);
            }
        });
    }

    /// Each read that waits for what another thread assigns, with the numbers of the two threads.
    fn stray_reads(&self) -> Vec<(&'f Name, u32, u32)> {
        let mut found = Vec::new();
        for (_, threads) in self.by_name.iter().filter(|(name, _)| !self.locations.contains(*name)) {
            for (&reader, own) in threads.iter().filter(|(_, own)| !own.is_set || !self.has_access) {
                let writer = threads.iter().find(|&(&thread, other)| thread != reader && other.is_assigned);
                found.extend(own.early_read.zip(writer).map(|(name, (&writer, _))| (name, reader, writer)));
            }
        }
        found.sort_by_key(|read| read.0.span.start);
        found
    }

    /// The other names that a textbook would share: those that several threads use, and the claim does not tell apart,
    /// or that only get numbers, as Peterson's `turn` does.
    fn also_shared(&self, file: &File) -> impl Iterator<Item = &'f str> {
        let mut is_bare_in_claim = FxHashMap::default();
        if let Some(claim) = &file.claim {
            claim
                .condition
                .for_each_register(|it| _ = is_bare_in_claim.insert(&*it.name.text, it.name.thread.is_none()));
        }
        self.by_name.iter().filter_map(move |(&name, threads)| {
            let is_constant = threads.values().all(|own| !own.is_computed);
            let is_shared = is_bare_in_claim.get(name).copied().unwrap_or(is_constant);
            (threads.len() > 1 && is_shared).then_some(name)
        })
    }

    /// A name for the register that `location` is loaded into.
    fn copy_of(&self, location: &str) -> String {
        let mut name = format!("{location}'");
        while self.by_name.contains_key(&*name) || self.locations.contains(&*name) {
            name.push('\'');
        }
        Spelled(&name).to_string()
    }
}

impl Parser<'_> {
    pub(super) fn check_sharing(&mut self, file: &File) {
        // A finished proof may be that of a `.litmus` test, whose threads all use the same registers.
        if file.threads.len() < 2 || file.postcondition.is_some() {
            return;
        }
        let uses = Uses::of(file);
        let reads = uses.stray_reads();
        let Some(&(name, reader, writer)) = reads.first() else { return };
        let shared: BTreeSet<&str> = reads.iter().map(|read| &*read.0.text).chain(uses.also_shared(file)).collect();
        let mut rewriter = Rewriter { parser: self, uses: &uses, shared: &shared, changes: BTreeMap::new() };
        for thread in &file.threads {
            for_each_statement(&thread.body, &mut |statement| rewriter.statement(statement));
        }
        let start = file.threads[0].span.start;
        let threads = Span::new(start, rewriter.changes.keys().map(|change| change.1).max().unwrap_or(start));
        let changes = rewriter.changes.into_iter().map(|((start, end), text)| (Span::new(start, end), text));

        let names = abridged(&listed(&shared.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>()), 60);
        let zeros: Vec<String> = reads.iter().map(|(name, reader, _)| format!("{reader}:{name} = 0")).collect();
        let message = format!("`{name}` is a register, so thread {reader} does not see what thread {writer} gives it");
        let error = Diagnostic::new(ProblemCode::LikelySlip, name.span, message)
            .with_hint("threads share values only through `store` and `load`")
            .with_fix(format!("Load and store {names}"), threads, spliced(self.text, threads, changes))
            .with_fix("Keep registers that start at 0", Span::at(start), format!("init {{ {} }}\n", zeros.join("; ")));
        self.report(error);
    }
}

struct Rewriter<'r> {
    parser: &'r Parser<'r>,
    uses: &'r Uses<'r>,
    shared: &'r BTreeSet<&'r str>,
    /// By start and end. The threads of a range have the same text, and so the same changes.
    changes: BTreeMap<(usize, usize), String>,
}

impl Rewriter<'_> {
    fn replace(&mut self, span: Span, text: String) {
        self.changes.insert((span.start, span.end), text);
    }

    fn is_shared(&self, name: &Name) -> bool {
        self.shared.contains(&*name.text)
    }

    /// The index of the first token at or after this offset.
    fn token_from(&self, offset: usize) -> usize {
        self.parser.tokens.partition_point(|token| token.span.start < offset)
    }

    fn statement(&mut self, statement: &Statement) {
        let first = self.token_from(statement.span.start);
        if let StatementKind::Op(Op::Assign { target, value }) = &statement.kind {
            match value {
                _ if self.is_shared(target) => {
                    let head = Span::new(target.span.start, self.parser.tokens[first + 2].span.start);
                    // The blank keeps a value such as `-1` or `(a)` apart from the location.
                    self.replace(head, format!("store {target} "));
                }
                Expr::Register(source) if self.is_shared(source) => {
                    return self.replace(statement.span, format!("{target} := load {source}"));
                }
                _ => {}
            }
        }
        // Nothing can stand between `else` and `if`, so the first `if` loads for all.
        if self.parser.source(self.parser.tokens[first - 1].span).eq_ignore_ascii_case("else") {
            return;
        }
        let mut loads = Vec::new();
        for part in std::iter::successors(Some(statement), |it| self.else_if(it)).collect::<Vec<_>>() {
            for_each_read(part, &mut |name| {
                if self.is_shared(name) {
                    let copy = self.uses.copy_of(&name.text);
                    let load = format!("{copy} := load {name}; ");
                    loads.extend((!loads.contains(&load)).then_some(load));
                    self.replace(name.span, copy);
                }
            });
        }
        if loads.is_empty() {
            return;
        }
        if !matches!(statement.kind, StatementKind::While { closing_test: Some(_), .. }) {
            self.replace(Span::at(statement.span.start), loads.concat());
        }
        if let StatementKind::While { .. } = statement.kind {
            let after_head = self.token_from(statement.span.end);
            // `while b do { … }` has a word before its brace.
            let opening = after_head + usize::from(self.parser.tokens[after_head].kind != Kind::Symbol("{"));
            let last = &self.parser.tokens[opening + self.parser.block_length(opening) - 2];
            let separator = if matches!(last.kind, Kind::Symbol("{" | ";")) { " " } else { "; " };
            self.replace(Span::at(last.span.end), format!("{separator}{}", loads.concat().trim_end()));
        }
    }

    fn else_if<'s>(&self, statement: &'s Statement) -> Option<&'s Statement> {
        let StatementKind::If { otherwise: Some(block), .. } = &statement.kind else { return None };
        let [Item::Statement(next)] = &block[..] else { return None };
        let before = &self.parser.tokens[self.token_from(next.span.start) - 1];
        self.parser.source(before.span).eq_ignore_ascii_case("else").then_some(next)
    }
}
