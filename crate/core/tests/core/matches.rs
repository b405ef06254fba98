//! *Matches* (section 5.1), conditions (1) to (4), for one thread's assertion under the model `paper`, with the repairs of
//! `docs/calculus.md`.

use kernel::index::IdSet;
use kernel::{Derivation, EventId, INI, Label, Origin, Restriction, Structure};
use litflow_core::meaning::Psi;
use operational::{Memory, ThreadState, Timestamp, View};
use program::Reg;
use program::language::Loc;

/// The first condition that fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mismatch {
    /// (1.1) `ini` is not at 0.
    Initial,
    /// (1.2) The thread's write at `skipped` is to the location of this `ff` and before it, but is no `ff` itself.
    NotConsecutive {
        event: EventId,
        skipped: Timestamp,
    },
    /// (1.3) The event's message is not what its label says, or ψ does not reach the event.
    Content(EventId),
    /// (1.4) The first event flows to the second, but its timestamp is not lower.
    Flow(EventId, EventId),
    /// (1.5) The write at this timestamp lies inside the restriction.
    Restriction(Restriction, Timestamp),
    /// (2) The open promises should be these.
    Promises(Vec<Timestamp>),
    /// (3) The view should be this.
    View(View, Timestamp),
    Coherence(Loc, Timestamp),
    RegisterView(Reg, Timestamp),
    /// (4) The register does not hold what its last bar remembers.
    Value(Reg),
}

/// Whether `⟨ts, M⟩` matches the assertion that the derivation has come to, by this ψ.
pub fn matches(assertion: &Derivation, psi: &[Timestamp], ts: &ThreadState, memory: &Memory) -> Result<(), Mismatch> {
    let structure = assertion.structure();
    if psi.len() < structure.size() {
        return Err(Mismatch::Content(EventId(psi.len())));
    }
    let matching = Matching { assertion, structure, psi, ts, memory };
    structure.events().try_for_each(|event| matching.is_consistent(event))?;
    matching.has_promises()?;
    matching.has_views()?;
    matching.has_values()
}

/// A ψ by which `⟨ts, M⟩` matches the assertion. It tries them all, so it is meant for small memories.
pub fn find_psi(assertion: &Derivation, ts: &ThreadState, memory: &Memory) -> Option<Psi> {
    let structure = assertion.structure();
    let mut psi = vec![0];
    loop {
        let event = EventId(psi.len() - 1);
        if (Matching { assertion, structure, psi: &psi, ts, memory }).is_consistent(event).is_ok() {
            if psi.len() < structure.size() {
                psi.push(0);
                continue;
            }
            if matches(assertion, &psi, ts, memory).is_ok() {
                return Some(psi);
            }
        }
        while psi.last()? >= &memory.end() || structure.label(EventId(psi.len() - 1)).write().is_none() {
            psi.pop();
        }
        *psi.last_mut()? += 1;
    }
}

struct Matching<'m> {
    assertion: &'m Derivation<'m>,
    structure: &'m Structure,
    psi: &'m [Timestamp],
    ts: &'m ThreadState,
    memory: &'m Memory,
}

impl Matching<'_> {
    /// Condition (1), as far as it is about this event and those that were added before it.
    fn is_consistent(&self, event: EventId) -> Result<(), Mismatch> {
        let (label, t) = (self.structure.label(event), self.psi[event]);
        let Some(write) = label.write() else {
            return if event == INI && t != 0 { Err(Mismatch::Initial) } else { Ok(()) };
        };
        let threads = &self.assertion.program().threads;
        let content =
            self.memory.get(t).map(|message| (threads[message.thread].number, message.location, message.value));
        if content != Some((write.thread, write.location, write.value)) {
            return Err(Mismatch::Content(event));
        }
        let mut earlier = self.structure.before(event).iter().filter(|&it| self.structure.label(it).is_memory());
        if let Some(cause) = earlier.find(|&cause| self.psi[cause] >= t) {
            return Err(Mismatch::Flow(cause, event));
        }
        if is_fulfill(label) {
            let own = self.memory.writes_within(write.location, 0, t).filter(|it| it.1.thread == self.ts.thread);
            if let Some(skipped) = own.map(|it| it.0).find(|&own| !self.is_fulfilled(own, event)) {
                return Err(Mismatch::NotConsecutive { event, skipped });
            }
        }
        for &restriction in self.structure.restrictions().iter().filter(|it| it.from.max(it.to) == event) {
            let (from, to) = (self.psi[restriction.from], self.psi[restriction.to]);
            if let Some((between, _)) =
                self.memory.writes_within(restriction.location, from, to.saturating_sub(1)).next()
            {
                return Err(Mismatch::Restriction(restriction, between));
            }
        }
        Ok(())
    }

    /// Whether ψ puts some `ff` up to `last` at the timestamp.
    fn is_fulfilled(&self, timestamp: Timestamp, last: EventId) -> bool {
        INI.until(last.next()).any(|event| is_fulfill(self.structure.label(event)) && self.psi[event] == timestamp)
    }

    /// Condition (2)
    fn has_promises(&self) -> Result<(), Mismatch> {
        let own = self.memory.timestamped().filter(|(_, message)| message.thread == self.ts.thread).map(|it| it.0);
        let open: Vec<_> = own.filter(|&own| !self.is_fulfilled(own, self.structure.newest())).collect();
        if open[..] == self.ts.promises[..] { Ok(()) } else { Err(Mismatch::Promises(open)) }
    }

    /// Condition (3). In one thread's assertion every `rd` flows to a bar, so the intersections of Fig. 4 drop nothing
    /// from what is prior to a fence.
    fn has_views(&self) -> Result<(), Mismatch> {
        let fences = self.latest(&|label| matches!(label, Label::Fence(..)));
        let views = [
            (View::Control, self.latest(&|label| matches!(label, Label::Test(..)))),
            (View::WriteOld, self.latest(&is_fulfill)),
            (View::WriteNew, fences),
            (View::Read, fences.max(self.latest(&|label| matches!(label, Label::Bar(..))))),
        ];
        if let Some((view, expected)) = views.into_iter().find(|&(view, expected)| self.ts[view] != expected) {
            return Err(Mismatch::View(view, expected));
        }
        for (&coherence, x) in self.ts.coherence.iter().zip((0..).map(Loc)) {
            let expected = self.latest(&|label| match label {
                Label::Fulfill(write) => write.location == x,
                Label::Bar(_, origin) => *origin == Origin::Load(x),
                _ => false,
            });
            if coherence != expected {
                return Err(Mismatch::Coherence(x, expected));
            }
        }
        for a in self.ts.own_registers(self.assertion.program()) {
            let expected = self.latest(&|label| matches!(label, Label::Bar(register, _) if *register == Some(a)));
            if self.ts[a].view != expected {
                return Err(Mismatch::RegisterView(a, expected));
            }
        }
        Ok(())
    }

    /// Condition (4)
    fn has_values(&self) -> Result<(), Mismatch> {
        let mut registers = self.ts.own_registers(self.assertion.program());
        registers.find(|&a| self.ts[a].value != self.assertion.register(a)).map_or(Ok(()), |a| Err(Mismatch::Value(a)))
    }

    /// `⊔ ψ(e)` over the memory events that have such a label, or are prior to an event that has.
    fn latest(&self, is_wanted: &dyn Fn(&Label) -> bool) -> Timestamp {
        let mut prior = IdSet::new();
        for event in self.structure.events().filter(|&event| is_wanted(self.structure.label(event))) {
            prior.insert(event);
            prior.add_all(self.structure.before(event));
        }
        let memory_events = prior.iter().filter(|&event| self.structure.label(event).is_memory());
        memory_events.map(|event| self.psi[event]).max().unwrap_or(0)
    }
}

fn is_fulfill(label: &Label) -> bool {
    matches!(label, Label::Fulfill(_))
}
