//! The places of `.litflow` or of a machine's code where a fence may go or an access be annotated.

use program::diagnostic::Span;
use program::language::Fence;
use program::limits::Limit;
use program::syntax::ast::{Block, File, Item, Op, Statement, StatementKind};
use rustc_hash::FxHashSet;

use crate::fix::catalogue::Catalogue;
use crate::fix::change::{Action, Change, Excess, Position, Rewrite, Site, SiteId};
use crate::fix::edit::Edit;
use crate::fix::models::{Offer, covers, fence_strength};

use super::spelling::{Instruction, Kind, Spelling};
use super::{Pay, accesses};

/// Adds the changes of each site to the catalogue.
pub fn list(
    catalogue: &mut Catalogue,
    file: &File,
    spelling: &dyn Spelling,
    offer: &Offer,
    trims: bool,
    pay: Pay,
) -> Result<(), Limit> {
    let mut walk = Walk { catalogue, spelling, offer, trims, pay, column: 0, seen: FxHashSet::default() };
    for (column, thread) in file.threads.iter().enumerate() {
        walk.column = column;
        walk.block(&thread.body, Nesting::Thread)?;
    }
    Ok(())
}

struct Walk<'a, 't> {
    catalogue: &'a mut Catalogue<'t>,
    spelling: &'a dyn Spelling,
    offer: &'a Offer,
    trims: bool,
    pay: Pay<'a>,
    /// That of the thread in hand.
    column: usize,
    /// One text may stand for several threads, or for several passes of a loop.
    seen: FxHashSet<(Span, Relation)>,
}

/// How a site stands to its statement.
#[derive(PartialEq, Eq, Hash)]
enum Relation {
    Itself,
    Before,
    After,
}

#[derive(Clone, Copy, PartialEq)]
enum Nesting {
    Thread,
    Inner,
}

pub fn statements(block: &Block) -> impl Iterator<Item = &Statement> {
    block.iter().filter_map(|item| if let Item::Statement(statement) = item { Some(statement) } else { None })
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

/// The statements of one instruction have one span, and the first that matters gives it its kind.
fn instructions(block: &Block) -> Vec<Instruction<'_>> {
    let mut instructions: Vec<Instruction> = Vec::new();
    for statement in statements(block) {
        match instructions.last_mut() {
            Some(last) if last.span == statement.span => {
                if matches!(last.kind, Kind::Other) {
                    last.kind = kind(statement);
                }
            }
            _ => instructions.push(Instruction { span: statement.span, kind: kind(statement) }),
        }
    }
    instructions
}

/// Whether a fence in front of it may order other accesses than one behind it. What lies between two such is a stretch.
fn ends_stretch(instruction: &Instruction) -> bool {
    !matches!(instruction.kind, Kind::Fence(_) | Kind::Assume | Kind::Other)
}

/// Whether a fence in the stretch could order anything that one elsewhere does not.
fn is_worth_a_fence(block: &[Instruction], start: usize, end: usize, nesting: Nesting) -> bool {
    if nesting == Nesting::Thread && (start == 0 || end == block.len()) {
        return false;
    }
    match block[..start].last().map(|previous| previous.kind) {
        None => !block.is_empty(),
        Some(Kind::Jump { falls_through }) => falls_through,
        Some(Kind::Label) => !matches!(block.get(start), Some(Instruction { kind: Kind::Label, .. })),
        Some(_) => true,
    }
}

impl Walk<'_, '_> {
    fn block(&mut self, block: &Block, nesting: Nesting) -> Result<(), Limit> {
        let instructions = instructions(block);
        let mut start = 0;
        for end in 0..=instructions.len() {
            let next = instructions.get(end);
            if next.is_none_or(ends_stretch) {
                self.stretch(&instructions, start, end, nesting)?;
                start = end + 1;
            }
            if let Some(&Instruction { span, kind: Kind::Access(op) }) = next
                && let Some(site) = self.new_site(span, Relation::Itself)?
            {
                accesses::list(self.catalogue, site, op, self.spelling, self.offer, self.trims);
            }
        }
        for statement in statements(block) {
            self.inner_blocks(statement)?;
        }
        Ok(())
    }

    fn inner_blocks(&mut self, statement: &Statement) -> Result<(), Limit> {
        match &statement.kind {
            StatementKind::Choice(alternatives) => {
                for alternative in alternatives {
                    self.block(&alternative.body, Nesting::Inner)?;
                }
            }
            StatementKind::While { body, .. } => self.block(body, Nesting::Inner)?,
            StatementKind::If { then, otherwise, .. } => {
                self.block(then, Nesting::Inner)?;
                let Some(otherwise) = otherwise else { return Ok(()) };
                match Vec::from_iter(statements(otherwise))[..] {
                    // `else if` has no braces to hold a fence, and one outside them would do as well.
                    [only @ Statement { kind: StatementKind::If { .. }, .. }] => self.inner_blocks(only)?,
                    _ => self.block(otherwise, Nesting::Inner)?,
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// `None` if it has been listed before.
    fn new_site(&mut self, span: Span, relation: Relation) -> Result<Option<Site>, Limit> {
        (self.pay)()?;
        let id = SiteId(self.seen.len());
        let column = self.catalogue.table.is_some().then_some(self.column);
        let is_new = self.seen.insert((span, relation));
        Ok(is_new.then_some(Site { id, span, column }))
    }

    /// A fence orders the same wherever in the stretch it stands, so one site is enough for a new one.
    fn stretch(&mut self, block: &[Instruction], start: usize, end: usize, nesting: Nesting) -> Result<(), Limit> {
        let mut needs_site = is_worth_a_fence(block, start, end, nesting);
        if self.trims {
            for instruction in &block[start..end] {
                if let Kind::Fence(fence) = instruction.kind {
                    self.written_fence(instruction.span, fence, needs_site)?;
                    needs_site = false;
                }
            }
        }
        if needs_site {
            // A pass of a loop counts once its leading tests hold, and a fence in front of them would change that.
            let leading_tests = block.iter().take_while(|it| matches!(it.kind, Kind::Assume)).count();
            self.gap(block, start.max(leading_tests))?;
        }
        Ok(())
    }

    /// The gap in front of the instruction with this index.
    fn gap(&mut self, block: &[Instruction], index: usize) -> Result<(), Limit> {
        let (span, relation, position) = match (block[..index].last(), block.get(index)) {
            (None | Some(Instruction { kind: Kind::Label | Kind::Compound, .. }), Some(next)) => {
                (next.span, Relation::Before, Position::Before(next.span))
            }
            (Some(&Instruction { span, kind: Kind::Compound }), None) => {
                (span, Relation::After, Position::AfterCompound(span))
            }
            (Some(previous), _) => (previous.span, Relation::After, Position::After(previous.span)),
            (None, None) => return Ok(()),
        };
        let Some(site) = self.new_site(span, relation)? else { return Ok(()) };
        for &fence in self.offer.fences {
            let Some(spelt) = self.spelling.fence(fence, span) else { continue };
            let Some(alterations) = self.spelling.insertion(block, index, self.column, &spelt) else { continue };
            let rewrite = Rewrite::altering(site, alterations);
            let change = self.fence_change(fence, rewrite, Action::AddFence(spelt, position));
            self.catalogue.changes.extend(change);
        }
        Ok(())
    }

    /// When trimming, it may go, stay, or become another.
    fn written_fence(&mut self, span: Span, written: Fence, may_become_another: bool) -> Result<(), Limit> {
        let Some(site) = self.new_site(span, Relation::Itself)? else { return Ok(()) };
        let removal = Rewrite::new(site, [self.spelling.removal(span)]);
        self.catalogue.bare.push(removal.taking_out(Some(Excess::Fence)));

        let mut changes = Vec::new();
        changes.extend(self.fence_change(written, Rewrite::new(site, []), Action::Keep));
        let others = if may_become_another { self.offer.fences } else { &[] };
        for &fence in others.iter().filter(|&&fence| fence != written) {
            let Some(spelt) = self.spelling.fence(fence, span) else { continue };
            let excess = covers(written, fence).then_some(Excess::FenceStrength);
            let rewrite = Rewrite::new(site, [Edit::new(span, &spelt)]).taking_out(excess);
            changes.extend(self.fence_change(fence, rewrite, Action::ReplaceFence(spelt)));
        }
        changes.sort_by_key(|change| change.strength);
        self.catalogue.changes.extend(changes);
        Ok(())
    }

    /// `None` if the fence has no price.
    fn fence_change(&self, fence: Fence, rewrite: Rewrite, action: Action) -> Option<Change> {
        Some(Change { rewrite, action, price: self.offer.fence_price(fence)?, strength: fence_strength(fence) })
    }
}
