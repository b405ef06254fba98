//! The stepper: the state after a run of the operational rules, and the steps that can come next.

pub(super) mod token;
mod words;

use operational::{Action, Blocked, Refusal, System, ThreadState};
use program::limits::{Meter, Watcher};
use program::prose::Sentence;
use program::sentence;

use crate::explain::models;

use super::load::Loaded;
use super::types::{BadInput, Message, NamedView, Options, RegisterValue, StepOption, Stepping, ThreadPanel};
use super::view::keys::statement_key;
use super::view::load_as_written;

/// Takes the steps of `run`, each a `StepOption::token`, as far as they apply. Loops have no bound here.
pub fn step(text: &str, options: &Options, run: &[String], watcher: &mut dyn Watcher) -> Result<Stepping, BadInput> {
    let loaded = &load_as_written(text, options)?.0;
    let (program, meter) = (&loaded.program, &mut Meter::new(watcher));
    let mut system = System::initial(program);
    let mut history = Vec::new();
    let mut stopped = None;
    for (token, number) in run.iter().zip(1..) {
        match take(loaded, &mut system, token, meter) {
            Ok(words) => history.push(words),
            Err(reason) => {
                stopped = Some(sentence!("Step {number} of the run was not taken. {reason}"));
                break;
            }
        }
    }
    Ok(Stepping {
        memory: memory(&system),
        threads: system.threads.iter().map(|state| panel(loaded, state, &system, meter)).collect(),
        stopped,
        history,
        final_state: system.final_values().map(|values| program.show_state(&values)),
    })
}

/// The step in words, or why it was not taken.
fn take(loaded: &Loaded, system: &mut System, token: &str, meter: &mut Meter) -> Result<Sentence, Sentence> {
    let action = token::parse(token, system.program).ok_or("It names no step of this program.")?;
    let (_, text) = words::action(action, system);
    let performed = meter.tick().map_err(Blocked::Limit).and_then(|()| system.perform(action, meter));
    performed.map_err(|blocked| words::blocked(blocked, system))?;
    Ok(sentence!("{}: {text}", loaded.narrator().thread_title(&system.program.threads[action.thread()])))
}

fn memory(system: &System) -> Vec<Message> {
    let ini = Message { timestamp: 0, text: "ini".into(), thread: None, open: false };
    let messages = system.memory.timestamped().map(|(timestamp, message)| Message {
        timestamp,
        text: words::message(message, system.program),
        thread: Some(system.program.threads[message.thread].number),
        open: system.threads[message.thread].promises.contains(&timestamp),
    });
    std::iter::once(ini).chain(messages).collect()
}

fn panel(loaded: &Loaded, state: &ThreadState, system: &System, meter: &mut Meter) -> ThreadPanel {
    let (program, names) = (system.program, &system.program.names);
    let code = &program.threads[state.thread];
    let next = words::statement(system, state.thread);
    let registers = state.own_registers(program).map(|register| RegisterValue {
        name: names.show_register(register).to_string(),
        value: names.show_value(state[register].value),
        view: state[register].view,
    });
    let span = code.spans.get(state.cursor.at).copied().filter(|_| next.is_some());
    ThreadPanel {
        thread: code.number,
        name: loaded.narrator().thread_title(code),
        line: span.map(|span| loaded.source.line(span) as u32),
        instruction: span.and_then(|span| loaded.narrator().instruction(span)),
        keys: next.iter().map(|_| statement_key(code, state.cursor.at)).collect(),
        next,
        promises: state.promises.to_vec(),
        views: views(state, system),
        registers: registers.collect(),
        steps: system.actions(state.thread).into_iter().filter_map(|action| option(action, system, meter)).collect(),
    }
}

fn views(state: &ThreadState, system: &System) -> Vec<NamedView> {
    let (program, names) = (system.program, &system.program.names);
    let mut views = Vec::new();
    let mut add = |name, timestamp, meaning: &str| views.push(NamedView { name, timestamp, meaning: meaning.into() });
    for &(view, name, meaning) in models::views(program.model) {
        add(name.into(), state[view], meaning);
    }
    for location in system.locations() {
        let meaning = "How far the thread has seen this location. Its accesses to it cannot go back before this time.";
        add(words::coherence(location, program), state.coherence[location.index()], meaning);
    }
    for register in state.own_registers(program).filter(|&register| state[register].pick > 0) {
        let meaning = "What chose the register's value. Stores that use the register wait for it, and loads do not.";
        add(format!("pick({})", names.show_register(register)), state[register].pick, meaning);
    }
    if let Some((location, source)) = state.reserved() {
        let meaning = "What the last load.ex read. A store.ex succeeds only if no other thread has written since.";
        add(format!("xcl({})", names.show_location(location)), source, meaning);
    }
    views
}

/// `None` for a `cas` that would have to go against its comparison, which is no step worth showing.
fn option(action: Action, system: &System, meter: &mut Meter) -> Option<StepOption> {
    let blocked = system.blocks(action, meter);
    if let Some(Blocked::Refused(Refusal::Finds(_))) = blocked {
        return None;
    }
    let (rule, text) = words::action(action, system);
    let blocked = blocked.map(|blocked| words::blocked(blocked, system));
    Some(StepOption { token: token::spell(action, system.program), rule: rule.into(), text, blocked })
}
