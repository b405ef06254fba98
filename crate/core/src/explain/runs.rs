//! The outlines that one thread has on its own, when it may read any write from a given pool.

use kernel::{Derivation, INI, Label, Move, ReadRule, RuleError, Write};
use program::language::Loc;
use program::limits::{Limit, Meter};
use program::{Next, Program, Variant};

/// They only explain, so some may be missing.
pub struct Runs<'p> {
    pub finished: Vec<Derivation<'p>>,
    /// Every write that some run makes, finished or not.
    pub writes: Vec<Write>,
}

/// The ways to go on from here, for a derivation that rests at `next`. `reads` gives the new reads of a location.
pub fn moves(derivation: &Derivation, next: Next, reads: &mut dyn FnMut(Loc) -> Vec<ReadRule>) -> Vec<Move> {
    match next {
        Next::Choice(alternatives) => {
            (0..alternatives.len()).map(|alternative| Move { alternative, ..Move::default() }).collect()
        }
        Next::Branch { .. } => vec![Move::default()],
        Next::Cut | Next::End | Next::Failed => Vec::new(),
        Next::Do(op) => {
            let mut sources = vec![ReadRule::Existing];
            if let (true, Ok(Some(location))) = (op.loads(), derivation.location_of(op)) {
                sources.extend(reads(location));
            }
            let variants = Variant::all_of(op, derivation.program().model);
            let with_variants = |read: ReadRule| {
                variants.iter().map(move |&variant| Move { alternative: 0, variant, read: read.clone() })
            };
            sources.into_iter().flat_map(with_variants).collect()
        }
    }
}

/// The derivations that the moves give, in order. Most steps have one move, and then nothing is copied.
pub fn branch_out<'p>(derivation: Derivation<'p>, moves: Vec<Move>) -> Result<Vec<Derivation<'p>>, Limit> {
    let mut all = Vec::new();
    for (mut copy, taken) in std::iter::repeat_n(derivation, moves.len()).zip(moves) {
        match copy.apply(taken) {
            Ok(()) => all.push(copy),
            Err(RuleError::TooManyEvents) => return Err(Limit::Events),
            Err(_) => {}
        }
    }
    Ok(all)
}

/// PR-ReadAny orders least, so what fails with it fails with every rule. Where the paper's PR-ReadNew orders no more,
/// that gets the credit.
pub fn weakest_read(derivation: &Derivation, write: Write) -> ReadRule {
    let (structure, last) = (derivation.structure(), derivation.last_on(write.location));
    let adds_flow =
        |event| matches!(structure.label(event), Label::Bar(..) | Label::Fence(..)) && !structure.flows(event, last);
    let is_alike = derivation.program().model.has_read_chains() && !structure.events().any(adds_flow);
    if is_alike { ReadRule::New(vec![write]) } else { ReadRule::Any(write) }
}

/// The number to give a `rd` that the thread `reader` supposes, though no thread is known to make its write.
pub fn likely_writer(program: &Program, reader: u32, location: Loc) -> u32 {
    let mut others = program.threads.iter().filter(|thread| thread.number != reader);
    let writer = others.clone().find(|thread| thread.may_store(0, location)).or(others.next());
    writer.map_or(if reader == 1 { 2 } else { 1 }, |writer| writer.number)
}

pub fn runs<'p>(
    start: &Derivation<'p>,
    pool: &[Write],
    most_steps: usize,
    repeats: bool,
    meter: &mut Meter,
) -> Result<Runs<'p>, Limit> {
    let mut runs = Runs { finished: Vec::new(), writes: Vec::new() };
    let own = start.thread().number;
    let (mut stack, mut spent) = (vec![start.clone()], 0);
    while let Some(mut derivation) = stack.pop() {
        let next = derivation.upcoming();
        let is_repeat = || derivation.steps().iter().any(|step| step.at == derivation.cursor().at);
        if !repeats && matches!(next, Next::Do(op) if op.access().is_some()) && is_repeat() {
            continue;
        }
        let moves = moves(&derivation, next, &mut |location| {
            let writes = pool.iter().filter(|write| write.location == location && write.thread != own);
            writes.map(|&write| weakest_read(&derivation, write)).collect()
        });
        let cost = 1 + moves.len().saturating_sub(1) * (1 + (derivation.structure().size() + derivation.bulk()) / 16);
        meter.spend(cost)?;
        spent += cost;
        if spent > most_steps + start.thread().code.len() {
            break;
        }
        let structure = derivation.structure();
        let first_new = derivation.steps().last().filter(|_| spent > cost).map_or(INI, |step| step.events.start);
        for write in first_new.until(structure.events().end).filter_map(|event| structure.label(event).write()) {
            if write.thread == own && !runs.writes.contains(&write) {
                runs.writes.push(write);
            }
        }
        match next {
            Next::End => runs.finished.push(derivation),
            _ => stack.extend(branch_out(derivation, moves).unwrap_or_default().into_iter().rev()),
        }
    }
    Ok(runs)
}
