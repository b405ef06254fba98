//! The rules of Fig. 3, in its own names. Program Step's certification is in `alone`.

use program::language::{Loc, Value};
use program::{Access, Expr, Op, Reg};

use super::memory::{Memory, Timestamp};
use super::state::{Bound, Cause, ThreadState, View, Viewed};
use super::step::{Context, Refusal, Write};

pub(super) fn take(ts: &mut ThreadState, op: &Op, context: Context) -> Result<Option<Write>, Refusal> {
    match op {
        Op::Load { target, access } => read(ts, *target, access, context)?,
        Op::Store { access, value } => return fulfill(ts, access, value, context).map(Some),
        Op::Fence(_) => fence(ts),
        Op::Assign { target, value } => {
            let result = ts.evaluate(value);
            register(ts, *target, result);
        }
        Op::Pick { target, condition, sides } => {
            let result = ts.select(condition, sides);
            register(ts, *target, result);
        }
        Op::Assume(condition) => assume(ts, condition)?,
        Op::StoreExclusive { .. } | Op::Update { .. } | Op::CompareAndSwap { .. } => return Err(Refusal::Inapplicable),
    }
    Ok(None)
}

impl ThreadState {
    /// Promise, which is the same on every model. The timestamp is the index of the new message, with `ini` at 0.
    pub fn promise(&mut self, x: Loc, value: Value, memory: &mut Memory) -> Timestamp {
        memory.0.push(self.message(x, value));
        self.promises.push(memory.end());
        memory.end()
    }
}

/// Read
fn read(ts: &mut ThreadState, a: Option<Reg>, access: &Access, context: Context) -> Result<(), Refusal> {
    let (x, _) = ts.address(access)?;
    let (t, value) = context.source(x, ts.bound(View::Read).join(ts.coherence_bound(x)))?;
    let v_post = ts[View::Read].max(t);
    ts.set(a, Viewed { value: access.width.cast(value), view: v_post, pick: 0 });
    ts.raise_coherence(x, v_post);
    ts[View::Read] = v_post;
    Ok(())
}

/// Fulfill
fn fulfill(ts: &mut ThreadState, access: &Access, rv: &Expr, context: Context) -> Result<Write, Refusal> {
    let (x, _) = ts.address(access)?;
    let rv = ts.evaluate(rv);
    let v_rv = Bound { cause: Cause::Data, at: rv.view };
    let bound = ts.bound(View::WriteNew).join(ts.bound(View::Control)).join(ts.coherence_bound(x)).join(v_rv);
    let write = context.fulfil(ts, ts.message(x, access.width.stored(rv.value)), bound)?;
    ts.coherence[x.index()] = write.timestamp;
    ts.raise(View::WriteOld, write.timestamp);
    Ok(write)
}

/// Fence
fn fence(ts: &mut ThreadState) {
    let v = ts[View::Read].max(ts[View::WriteOld]);
    ts[View::Read] = v;
    ts[View::WriteNew] = v;
}

/// Register. The register keeps its old view too.
fn register(ts: &mut ThreadState, a: Reg, result: Viewed) {
    ts[a] = result.after(ts[a]);
}

/// Assume, which is the same on every model.
pub(super) fn assume(ts: &mut ThreadState, condition: &Expr) -> Result<(), Refusal> {
    if test(ts, condition)? { Ok(()) } else { Err(Refusal::FalseTest) }
}

/// Assume, of the condition or of its negation, whichever holds.
pub(super) fn test(ts: &mut ThreadState, condition: &Expr) -> Result<bool, Refusal> {
    let result = ts.try_evaluate(condition).map_err(Refusal::Fault)?;
    ts.raise(View::Control, result.latest_view());
    Ok(result.value.is_true())
}
