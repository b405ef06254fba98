//! Symbolic registers such as `%r`. Each gets the real register that herd7 gives it, since states show that name.

use program::diagnostic::{Diagnostic, ProblemCode, Span, add_warning};
use program::limits;

use crate::architecture::Architecture;
use crate::code::{Action, Note, Reg};
use crate::cursor::Token;
use crate::errors::{Parsed, quoted};
use crate::registers::x86::nearest_register;
use crate::test::{Mention, Place, Test};

/// A symbolic register of one thread, and the real one that stands for it.
struct Allocation {
    thread: u32,
    symbol: Reg,
    real: Reg,
}

/// A slip in a register's name makes a symbolic one. One that the initial state names is surely meant.
pub fn warn_of_slips(test: &Test, symbols: &[Token], warnings: &mut Vec<Diagnostic>) {
    if symbols.is_empty() {
        return;
    }
    let [mut is_given, mut is_set] = [(); 2].map(|()| vec![false; Reg::COUNT + symbols.len()]);
    for entry in &test.init {
        if let Place::Register(_, register) = entry.mention.place {
            is_given[register.index()] = true;
        }
    }
    let steps = test.threads.iter().flat_map(|thread| &thread.steps);
    steps.filter_map(|step| step.action.target()).for_each(|target| is_set[target.index()] = true);

    let architecture = test.header.architecture;
    for (symbol, index) in symbols.iter().zip(Reg::COUNT..).filter(|&(_, index)| !is_given[index]) {
        let meant = match architecture.is_x86() {
            true => nearest_register(symbol.text).map(|name| format!("%{name}")),
            false => architecture.register(symbol.text).map(|_| symbol.text.to_owned()),
        };
        let is_doubt = meant.is_some() || !is_set[index];
        if !is_doubt && architecture != Architecture::X86_64 {
            continue;
        }
        let message = format!("`%{}` is no register of the machine, so it is a symbolic one", quoted(symbol.text));
        let mut warning = Diagnostic::new(ProblemCode::LikelySlip, symbol.span, message)
            .with_hint("if that is meant, give it a value in the initial state");
        if let Some(meant) = meant {
            let mark = test.text[..symbol.span.start].rfind('%').unwrap_or(symbol.span.start);
            warning = warning.guessing(Span::new(mark, symbol.span.end), &meant);
        }
        warning = test.offering(warning, &format!("%{}=0", symbol.text));
        add_warning(warnings, if is_doubt { warning.doubt() } else { warning }, limits::ERRORS);
    }
}

/// `[EXB]` is a location. One that the initial state names is surely meant.
pub fn warn_of_locations(test: &Test, near_registers: &[(Token, String)], warnings: &mut Vec<Diagnostic>) {
    for (word, meant) in near_registers {
        if test.init.iter().all(|entry| entry.mention.place != Place::Location(word.text)) {
            let message = format!("`{}` is no register of this machine, so it is a location", word.text);
            let doubt = Diagnostic::new(ProblemCode::LikelySlip, word.span, message).guessing(word.span, meant).doubt();
            add_warning(warnings, test.offering(doubt, &format!("{}=0", word.text)), limits::ERRORS);
        }
    }
}

pub fn allocate<'t>(test: &mut Test<'t>, symbols: &[Token]) -> Parsed<()> {
    if symbols.is_empty() {
        return Ok(());
    }
    let mut allocations = Vec::new();
    for number in 0..test.threads.len() {
        allocate_thread(test, number, symbols, &mut allocations)?;
    }
    let name = |symbol: Reg| quoted(symbols[symbol.index() - Reg::COUNT].text);
    let meanings = |mention: Mention| -> Option<(Reg, Vec<Place>)> {
        let Place::Register(thread, symbol) = mention.place else { return None };
        let fitting = allocations.iter().filter(|it| it.symbol == symbol && thread.is_none_or(|n| n == it.thread));
        (symbol.index() >= Reg::COUNT)
            .then(|| (symbol, fitting.map(|it| Place::Register(Some(it.thread), it.real)).collect()))
    };

    // An initial value holds in every thread that uses the name.
    for mut entry in std::mem::take(&mut test.init) {
        for place in meanings(entry.mention).map_or_else(|| vec![entry.mention.place], |(_, places)| places) {
            entry.mention.place = place;
            test.init.push(entry);
        }
    }

    let mut error = None;
    let mut resolve = |mention: &mut Mention| match meanings(*mention) {
        Some((_, places)) if places.len() == 1 => mention.place = places[0],
        Some((symbol, places)) => {
            let users = if places.is_empty() { "no thread uses" } else { "several threads use" };
            error = Some(Diagnostic::new(
                ProblemCode::Invalid,
                mention.span,
                format!("{users} the symbolic register `%{}`", name(symbol)),
            ));
        }
        None => {}
    };
    test.ending.locations.iter_mut().flatten().for_each(&mut resolve);
    for (condition, _) in test.ending.filter.iter_mut().chain([&mut test.ending.claim]) {
        let mut resolved = |mention: &Mention<'t>| {
            let mut mention = *mention;
            resolve(&mut mention);
            mention
        };
        *condition = condition.map(&mut resolved, &mut |&location| location);
    }
    error.map_or(Ok(()), Err)
}

/// Names in alphabetical order take the lowest registers that the thread leaves free.
fn allocate_thread(test: &mut Test, number: usize, symbols: &[Token], allocations: &mut Vec<Allocation>) -> Parsed<()> {
    let thread = number as u32;
    let mut used = vec![false; Reg::COUNT + symbols.len()];
    let mut note = |mention: Mention| match mention.place {
        Place::Register(Some(owner), register) if owner == thread => used[register.index()] = true,
        _ => {}
    };
    test.init.iter().for_each(|entry| note(entry.mention));
    test.ending.for_each_mention(&mut note);
    let code = &mut test.threads[number];
    for step in &code.steps {
        step.action.for_each_source(&mut |register| used[register.index()] = true);
        step.action.target().into_iter().for_each(|register| used[register.index()] = true);
    }

    let mut real: Vec<Reg> = (0..used.len() as u16).map(Reg).collect();
    let mut waiting: Vec<usize> = (Reg::COUNT..used.len()).filter(|&index| used[index]).collect();
    let mut free = test.header.architecture.allocatable().map(Reg).filter(|register| !used[register.index()]);
    while let Some(first) = (0..waiting.len()).min_by_key(|&at| symbols[waiting[at] - Reg::COUNT].text) {
        let symbol = waiting.swap_remove(first);
        let full = || {
            Diagnostic::new(
                ProblemCode::TooLarge,
                code.span,
                "this thread has more symbolic registers than free real ones",
            )
        };
        real[symbol] = free.next().ok_or_else(full)?;
        allocations.push(Allocation { thread, symbol: Reg(symbol as u16), real: real[symbol] });
    }

    let mut rename = |register: &Reg| real[register.index()];
    for step in &mut code.steps {
        if let Some(Note::Low { base, .. } | Note::LowOfBase(base)) = &mut step.note {
            *base = rename(base);
        }
        match &mut step.action {
            Action::Op(op) | Action::UnsizedStore(op) => *op = op.map(&mut rename, &mut |&location| location),
            Action::Goto(Some(test), _) => *test = test.map(&mut rename, &mut |&location| location),
            _ => {}
        }
    }
    Ok(())
}
