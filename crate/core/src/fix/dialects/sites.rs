//! The places of a program where a fence may go or an access be annotated, and the changes on offer at each.

use program::diagnostic::Span;
use program::language::{Fence, Model, Strength};
use program::limits::Limit;
use program::syntax::ast::{Block, File, Item, Op, Statement, StatementKind};
use rustc_hash::FxHashSet;

use crate::fix::change::{Alteration, Change};
use crate::fix::draft::{Draft, Pay};
use crate::fix::edit::{Edit, edited, quoted};
use crate::fix::prices;

use super::spelling::{Kind, Mark, Spelling, Unit};

const ANNOTATIONS: [&str; 2] = ["acquire", "release"];

pub fn offer(
    draft: &mut Draft,
    file: &File,
    spelling: &dyn Spelling,
    model: Model,
    trims: bool,
    pay: Pay,
) -> Result<(), Limit> {
    let mut sites = Sites { draft, spelling, model, trims, pay, paid: Ok(()), column: 0, seen: FxHashSet::default() };
    for (column, thread) in file.threads.iter().enumerate() {
        sites.column = column;
        sites.block(&thread.body, true);
    }
    sites.paid
}

struct Sites<'a, 't> {
    draft: &'a mut Draft<'t>,
    spelling: &'a dyn Spelling,
    model: Model,
    trims: bool,
    pay: Pay<'a>,
    /// After an error, no further site is looked at.
    paid: Result<(), Limit>,
    column: usize,
    /// One text may stand for several threads, or for several passes of a loop.
    seen: FxHashSet<(Span, Role)>,
}

#[derive(PartialEq, Eq, Hash)]
enum Role {
    Itself,
    Before,
    After,
}

fn statements(block: &Block) -> Vec<&Statement> {
    block.iter().filter_map(|item| if let Item::Statement(it) = item { Some(it) } else { None }).collect()
}

fn kind(statement: &Statement) -> Kind<'_> {
    match &statement.kind {
        StatementKind::Op(op) if op.access().is_some() => Kind::Access(op),
        &StatementKind::Op(Op::Fence(fence)) => Kind::Fence(fence),
        StatementKind::Op(Op::Assume(_)) => Kind::Assume,
        StatementKind::Label(_) => Kind::Label,
        StatementKind::Goto { test, .. } => Kind::Jump { falls_through: test.is_some() },
        StatementKind::Choice(_) | StatementKind::If { .. } | StatementKind::While { .. } => Kind::Compound,
        _ => Kind::Other,
    }
}

/// Whether a fence in front of it may order other accesses than one behind it.
fn divides(unit: &Unit) -> bool {
    !matches!(unit.kind, Kind::Fence(_) | Kind::Assume | Kind::Other)
}

impl Sites<'_, '_> {
    fn block(&mut self, block: &Block, is_thread: bool) {
        let statements = statements(block);
        let unit = |parts: &[&'_ Statement]| parts.iter().position(|it| !matches!(kind(it), Kind::Other)).unwrap_or(0);
        let units = statements.chunk_by(|a, b| a.span == b.span).map(|parts| parts[unit(parts)]);
        let units: Vec<Unit> = units.map(|it| Unit { span: it.span, kind: kind(it) }).collect();
        let mut start: usize = 0;
        for end in (0..=units.len()).filter(|&end| units.get(end).is_none_or(divides)) {
            let is_idle = match start.checked_sub(1).map(|previous| units[previous].kind) {
                _ if is_thread && (start == 0 || end == units.len()) => true,
                None => units.is_empty(),
                Some(Kind::Jump { falls_through }) => !falls_through,
                Some(Kind::Label) => matches!(units.get(start), Some(Unit { kind: Kind::Label, .. })),
                Some(_) => false,
            };
            self.stretch(&units, start, end, is_idle);
            if let Some(&Unit { span, kind: Kind::Access(op) }) = units.get(end) {
                self.access(span, op);
            }
            start = end + 1;
        }
        statements.into_iter().for_each(|statement| self.inner_blocks(statement));
    }

    fn inner_blocks(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Choice(alternatives) => alternatives.iter().for_each(|it| self.block(&it.body, false)),
            StatementKind::While { body, .. } => self.block(body, false),
            StatementKind::If { then, otherwise, .. } => {
                self.block(then, false);
                let Some(otherwise) = otherwise else { return };
                match statements(otherwise)[..] {
                    // `else if` has no braces to hold a fence, and one outside them would do as well.
                    [only @ Statement { kind: StatementKind::If { .. }, .. }] => self.inner_blocks(only),
                    _ => self.block(otherwise, false),
                }
            }
            _ => {}
        }
    }

    fn site(&mut self, span: Span, role: Role) -> Option<usize> {
        self.paid = self.paid.and_then(|()| (self.pay)());
        (self.paid.is_ok() && self.seen.insert((span, role))).then_some(self.seen.len())
    }

    fn quoted(&self, span: Span) -> String {
        let statement = quoted(&self.draft.text[span.start..span.end]);
        // A line of a table has an instruction of each thread.
        if self.draft.table.is_some() { format!("P{}'s {statement}", self.column) } else { statement }
    }

    /// Among these units, a fence orders the same wherever it stands.
    fn stretch(&mut self, units: &[Unit], start: usize, end: usize, is_idle: bool) {
        let mut lacks_site = !is_idle;
        for unit in units[start..end].iter().filter(|_| self.trims).collect::<Vec<_>>() {
            if let Kind::Fence(fence) = unit.kind {
                self.written_fence(unit.span, fence, std::mem::take(&mut lacks_site));
            }
        }
        if lacks_site {
            // A pass of a loop counts once its leading tests hold, and a fence in front of them would change that.
            let tests = units.iter().take_while(|unit| matches!(unit.kind, Kind::Assume)).count();
            self.gap(units, start.max(tests));
        }
    }

    fn gap(&mut self, units: &[Unit], index: usize) {
        let previous = index.checked_sub(1).map(|previous| &units[previous]);
        let (span, role, place) = match (previous, units.get(index)) {
            (None | Some(Unit { kind: Kind::Label | Kind::Compound, .. }), Some(next)) => {
                (next.span, Role::Before, "before")
            }
            (Some(&Unit { span, kind: Kind::Compound }), None) => (span, Role::After, "after all of"),
            (Some(previous), _) => (previous.span, Role::After, "after"),
            (None, None) => return,
        };
        let Some(site) = self.site(span, role) else { return };
        for &fence in prices::fences(self.model) {
            let Some(text) = self.spelling.fence(fence, span) else { continue };
            let Some(alterations) = self.spelling.insertion(units, index, self.column, &text) else { continue };
            let words = format!("Add {} {place} {}", quoted(&text), self.quoted(span));
            self.draft.changes.extend(self.fence_change(site, span, fence, alterations, words));
        }
    }

    fn fence_change(
        &self,
        site: usize,
        span: Span,
        fence: Fence,
        how: Vec<Alteration>,
        words: String,
    ) -> Option<Change> {
        let price = prices::of_fence(self.model, fence)?;
        Some(Change { strength: prices::strength(fence), ..Change::new(site, span, price, how, words) })
    }

    fn written_fence(&mut self, span: Span, written: Fence, may_become_another: bool) {
        let Some(site) = self.site(span, Role::Itself) else { return };
        let old = self.quoted(span);
        let removal = vec![Alteration::Edit(self.spelling.removal(span))];
        let takes_out = Some(format!("{old} is not needed"));
        self.draft.bare.push(Change { takes_out, ..Change::new(site, span, 0, removal, String::new()) });

        let kept = self.fence_change(site, span, written, Vec::new(), format!("Keep {old}"));
        let mut changes = Vec::from_iter(kept.map(|kept| Change { is_kept: true, ..kept }));
        for &fence in prices::fences(self.model).iter().filter(|&&fence| may_become_another && fence != written) {
            let Some(text) = self.spelling.fence(fence, span) else { continue };
            let words = format!("Write {} in place of {old}", quoted(&text));
            let is_weaker = prices::covers(written, fence);
            let takes_out = is_weaker.then(|| format!("{old} orders more than is needed"));
            let change = self.fence_change(site, span, fence, vec![Alteration::Edit(Edit::new(span, text))], words);
            changes.extend(change.map(|change| Change { takes_out, ..change }));
        }
        changes.sort_by_key(|change| change.strength);
        self.draft.changes.extend(changes);
    }

    fn access(&mut self, span: Span, op: &Op) {
        let (Some(site), Some(access)) = (self.site(span, Role::Itself), op.access()) else { return };
        let (written, free) = ([access.acquire, access.release], if self.trims { Mark::Clear } else { Mark::Keep });
        let choices = written.map(|strength| {
            let kept = (self.trims && strength != Strength::None).then_some(Mark::Keep);
            [Some(free), kept, (strength != Strength::Strong).then_some(Mark::Set)]
        });
        for &acquire in choices[0].iter().flatten() {
            for &release in choices[1].iter().flatten() {
                let marks = [acquire, release];
                let paid = marks.map(|mark| mark != free);
                let holds = [0, 1].map(|side| marks[side].holds(written[side] != Strength::None));
                let is_bare = paid == [false; 2];
                if !(is_bare || prices::allows(self.model, op, paid) || prices::allows(self.model, op, holds)) {
                    continue;
                }
                let Some(edit) = self.spelling.marked(span, op, marks) else { continue };
                let named = |is_named: &dyn Fn(usize) -> bool, article: [&str; 2]| {
                    let names =
                        (0..2).filter(|&side| is_named(side)).map(|it| format!("{} {}", article[it], ANNOTATIONS[it]));
                    Some(names.collect::<Vec<_>>().join(" and ")).filter(|names| !names.is_empty())
                };
                let (old, new) =
                    (self.quoted(span), quoted(&edited(self.draft.text, span, std::slice::from_ref(&edit))));
                let added = named(&|side| marks[side] == Mark::Set, ["an", "a"]);
                let dropped = named(&|side| written[side] != Strength::None && !holds[side], ["the", "the"]);
                let words = match &added {
                    Some(added) => format!("Make {old} {added}: {new}"),
                    None => format!("Keep {} of {old}", named(&|side| paid[side], ["the", "the"]).unwrap_or_default()),
                };
                let price = prices::ANNOTATION * (u32::from(paid[0]) + u32::from(paid[1]));
                let alterations =
                    Vec::from_iter((added.is_some() || dropped.is_some()).then_some(Alteration::Edit(edit)));
                let change = Change {
                    is_kept: added.is_none(),
                    takes_out: dropped.map(|dropped| format!("{old} does not need {dropped}")),
                    ..Change::new(site, span, price, alterations, words)
                };
                if !is_bare {
                    self.draft.changes.push(change);
                } else if change.takes_out.is_some() {
                    self.draft.bare.push(change);
                }
            }
        }
    }
}
