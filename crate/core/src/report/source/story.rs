//! A checked execution in the source's words: what the verdict, the listing and the picture share.

use axioms::{EventId, Kind, ThreadId};
use explorer::{Ending, Operation, Value};
use machine::Instruction;
use program::diagnostic::Span;
use program::prose::Sentence;
use program::sentence;
use rustc_hash::FxHashMap;

use crate::explain::Narrator;
use crate::language::{Cause, Checked, cause};

use super::load::LoadedSource;

pub struct Story<'s> {
    pub loaded: &'s LoadedSource<'s>,
    pub narrator: Narrator<'s>,
    pub checked: &'s Checked,
    pub cause: Cause,
    pub at_fault: Vec<EventId>,
    /// The event that starts each thread but the first.
    pub starts: FxHashMap<ThreadId, EventId>,
    instructions: FxHashMap<Span, Vec<&'s Instruction>>,
}

impl<'s> Story<'s> {
    pub fn new(loaded: &'s LoadedSource<'s>, checked: &'s Checked) -> Self {
        let started =
            |event| if let &Kind::Spawn(thread) = checked.kind_of(event) { Some((thread, event)) } else { None };
        let starts = checked.events().filter_map(started).collect();
        let mut instructions: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let blocks = loaded.program.module.functions.iter().flat_map(|function| &function.blocks);
        for statement in blocks.flat_map(|block| &block.statements) {
            instructions.entry(statement.span).or_default().push(&statement.instruction);
        }
        Self {
            loaded,
            narrator: loaded.narrator(),
            checked,
            cause: cause(checked),
            at_fault: checked.at_fault(),
            starts,
            instructions,
        }
    }

    /// By their numbers.
    pub fn threads(&self) -> Vec<ThreadId> {
        let mut threads = Vec::from_iter(self.checked.execution().threads.indices());
        threads.sort_by_key(|&thread| self.number(thread));
        threads
    }

    pub fn number(&self, thread: ThreadId) -> u32 {
        self.checked.execution().threads[thread].number
    }

    pub fn ending(&self, thread: ThreadId) -> &'s Ending {
        &self.checked.execution().threads[thread].ending
    }

    /// It only builds the globals, and starts the threads that the text does not start itself.
    pub fn is_set_up(&self, thread: ThreadId) -> bool {
        self.checked.execution().threads[thread].function.is_none()
    }

    /// `None` if it says no more than the thread's number.
    pub fn function(&self, thread: ThreadId) -> Option<String> {
        let Some(function) = self.checked.execution().threads[thread].function else { return Some("set-up".into()) };
        let function = &self.loaded.program.module.functions[function];
        let name = self.narrator.written(function.span);
        let is_name = name.chars().all(|c| c.is_alphanumeric() || c == '_') && !name.is_empty();
        if function.is_implied {
            return None;
        }
        if !is_name {
            return Some("lambda".into());
        }
        (name != format!("P{}", self.number(thread))).then_some(name)
    }

    /// `P0 (producer)`
    pub fn thread_name(&self, thread: ThreadId) -> String {
        let number = self.number(thread);
        self.function(thread).map_or_else(|| format!("P{number}"), |function| format!("P{number} ({function})"))
    }

    pub fn name_of_thread_of(&self, event: EventId) -> String {
        self.thread_name(self.checked.thread_of(event))
    }

    pub fn span(&self, event: EventId) -> Span {
        self.checked.step(event).span
    }

    pub fn operation(&self, event: EventId) -> Operation {
        self.checked.step(event).operation
    }

    pub fn object(&self, event: EventId) -> &'s str {
        &self.checked.step(event).object
    }

    /// `line 4`
    pub fn line(&self, event: EventId) -> Sentence {
        self.narrator.line(self.span(event))
    }

    /// `line 4`, with the thread if another thread than `beside`'s is meant by the same line.
    pub fn line_beside(&self, event: EventId, beside: EventId) -> Sentence {
        let line = |event| self.loaded.source.line(self.span(event));
        if line(event) == line(beside) {
            return sentence!("{} of P{}", self.line(event), self.number(self.checked.thread_of(event)));
        }
        self.line(event)
    }

    /// What it reads or writes: `5`, `&node` or `?`.
    pub fn value(&self, event: EventId) -> String {
        match &self.checked.step(event).value {
            Some(Value::Int(n)) => n.to_string(),
            Some(Value::Address(name)) => format!("&{name}"),
            Some(Value::Unwritten) | None => "?".into(),
        }
    }

    /// Whether the event's text is compiled to such an instruction.
    pub fn has_instruction(&self, event: EventId, is_meant: fn(&Instruction) -> bool) -> bool {
        self.instructions.get(&self.span(event)).into_iter().flatten().any(|it| is_meant(it))
    }

    /// A piece of a copy may take in several members, and then its value means nothing.
    pub fn shows_value(&self, event: EventId) -> bool {
        let is_copy =
            self.has_instruction(event, |it| matches!(it, Instruction::Copy { .. } | Instruction::Fill { .. }));
        !is_copy || self.checked.kind_of(event).order().is_some()
    }

    /// `x = 5`
    pub fn content(&self, event: EventId) -> String {
        if !self.shows_value(event) {
            return self.object(event).into();
        }
        format!("{} = {}", self.object(event), self.value(event))
    }

    pub fn is_write(&self, event: EventId) -> bool {
        matches!(self.checked.kind_of(event), Kind::Write { .. })
    }

    /// Whether a reader needs it. That a variable begins or ends matters only where the defect is about that, and a sleep
    /// that lasts is told as the thread's `stop`.
    pub fn is_told(&self, event: EventId) -> bool {
        let is_routine = match self.operation(event) {
            Operation::BeginLocal | Operation::EndLocal => true,
            Operation::Spawn | Operation::Join => self.is_set_up(self.checked.thread_of(event)),
            Operation::Sleep => self.lasting_sleep(self.checked.thread_of(event)) == Some(event),
            _ => false,
        };
        !is_routine || self.at_fault.contains(&event)
    }

    pub fn lasting_sleep(&self, thread: ThreadId) -> Option<EventId> {
        let last = self.checked.events_of(thread).rfind(|&event| self.operation(event) == Operation::Sleep);
        last.filter(|_| matches!(self.ending(thread), Ending::Sleeps { .. }))
    }

    /// The calls that led to it, without the start of its thread.
    pub fn calls(&self, event: EventId) -> &'s [Span] {
        let (calls, thread) = (&self.checked.step(event).calls[..], self.checked.thread_of(event));
        let start = self.starts.get(&thread).map(|&start| self.span(start));
        match calls {
            [first, rest @ ..] if start == Some(*first) => rest,
            _ => calls,
        }
    }

    /// Those that wait for something else than the end of a thread, if there are any.
    pub fn waiters(&self) -> Vec<ThreadId> {
        let mut waiters = self.threads();
        waiters.retain(|&thread| !matches!(self.ending(thread), Ending::Ended | Ending::Running));
        let joins = |&thread: &ThreadId| matches!(self.ending(thread), Ending::Joins { .. });
        if !waiters.iter().all(joins) {
            waiters.retain(|thread| !joins(thread));
        }
        waiters
    }

    /// Whether it is in the pass that its thread repeats for ever.
    pub fn repeats(&self, event: EventId) -> bool {
        matches!(*self.ending(self.checked.thread_of(event)), Ending::Spins { from } if event >= from)
    }

    /// The locks that the thread has taken before `before`, or in all, and has not given back.
    pub fn held_locks(&self, thread: ThreadId, before: Option<EventId>) -> Vec<EventId> {
        let mut held = Vec::new();
        for event in self.checked.events_of(thread).filter(|&event| before.is_none_or(|before| event < before)) {
            match self.operation(event) {
                Operation::Lock if self.is_write(event) => held.push(event),
                Operation::Unlock => held.retain(|&lock| self.object(lock) != self.object(event)),
                _ => {}
            }
        }
        held
    }

    pub fn statement_key(&self, thread: ThreadId, span: Span) -> String {
        format!("s{}.{}", self.number(thread), span.start)
    }

    /// The event's key, then its statement's.
    pub fn keys(&self, event: EventId) -> [String; 2] {
        let thread = self.checked.thread_of(event);
        [format!("e{}.{}", self.number(thread), event.index()), self.statement_key(thread, self.span(event))]
    }

    /// Where a thread is stuck with no event of its own, and what it does there.
    pub fn stop(&self, thread: ThreadId) -> Option<(Span, String)> {
        Some(match self.ending(thread) {
            Ending::Locks { span, object } => (*span, format!("waits for {object}")),
            Ending::Joins { span, thread } => (*span, format!("waits for P{} to end", self.number(*thread))),
            Ending::Loops { span } => (*span, "loops for ever".into()),
            Ending::Sleeps { span, object } => (*span, format!("sleeps on {object}")),
            Ending::Ended | Ending::Running | Ending::Spins { .. } => return None,
        })
    }
}
