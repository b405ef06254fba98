//! Seeded certificates that no prover would give.

use fastrand::Rng;
use kernel::{Configuration, Derivation, EventId, LocalEvent, Move, ReadRule, ThreadId, Write};
use litflow_core::report::Certificate;
use program::diagnostic::Span;
use program::language::{BinaryOp, Expr, Loc, UnaryOp, Value};
use program::{Goal, Next, Op, Program};
use search::partners;

use crate::judging;

const MOST_MOVES: usize = 40;

/// Each thread takes a random path and reads from `writes`, to which it adds its own.
pub fn guessed<'p>(program: &'p Program, writes: &mut Vec<Write>, rng: &mut Rng) -> Certificate<'p> {
    let mut certificate = Certificate::blank(program, program.goal_any());
    let mut threads = Derivation::starts(program);
    for (derivation, moves) in threads.iter_mut().zip(&mut certificate.moves) {
        *moves = walk(derivation, writes, rng);
    }
    let structures = Derivation::structures(&threads);
    for (read, candidates) in partners(&structures) {
        certificate.pairing.extend(rng.choice(candidates).map(|fulfill| (read, fulfill)));
    }
    certificate.order = judging::fulfills(&threads);
    for fulfill in &certificate.order {
        let write = structures[fulfill.thread].label(fulfill.event).write();
        writes.extend(write.filter(|write| !writes.contains(write)));
    }
    rng.shuffle(&mut certificate.order);
    if let Ok(configuration) = Configuration::new(&structures, &certificate.pairing) {
        certificate.order = along_flows(certificate.order, &configuration);
    }
    // So that the checkers must also agree on what has been reached.
    if let Ok(proof) = judging::proof(&certificate) {
        certificate.goal = program.goal_state(proof.values());
    }
    certificate
}

fn walk(derivation: &mut Derivation, writes: &[Write], rng: &mut Rng) -> Vec<Move> {
    let number = derivation.thread().number;
    let foreign: Vec<Write> = writes.iter().filter(|write| write.thread != number).copied().collect();
    let mut moves = Vec::new();
    while moves.len() < MOST_MOVES {
        let mut taken = Move::default();
        match judging::upcoming(derivation) {
            Next::End | Next::Failed => break,
            Next::Choice(alternatives) => taken.alternative = rng.usize(..alternatives.len()),
            Next::Do(load @ Op::Load { .. }) => {
                let location = derivation.location_of(load).unwrap();
                let sources: Vec<Write> = foreign.iter().filter(|it| Some(it.location) == location).copied().collect();
                taken.read = random_read(&sources, &foreign, rng);
            }
            _ => {}
        }
        let applied = judging::apply(derivation, &taken);
        moves.push(taken);
        if applied.is_err() {
            break;
        }
    }
    moves
}

/// `links` may stand before the source in a chain.
fn random_read(sources: &[Write], links: &[Write], rng: &mut Rng) -> ReadRule {
    let (Some(&source), Some(&link)) = (rng.choice(sources), rng.choice(links)) else { return ReadRule::Existing };
    match rng.u8(..7) {
        0 | 1 => ReadRule::Any(source),
        2 => ReadRule::New(vec![source]),
        3 => ReadRule::New(vec![link, source]),
        _ => ReadRule::Existing,
    }
}

/// Reorders the events to follow the flows, as far as no cycle is in the way.
fn along_flows(mut rest: Vec<LocalEvent>, configuration: &Configuration) -> Vec<LocalEvent> {
    let flows = |from, to| configuration.structure().flows(configuration.merged(from), configuration.merged(to));
    let mut sorted = Vec::new();
    while let Some(first) = rest.iter().position(|&event| !rest.iter().any(|&other| flows(other, event))) {
        sorted.push(rest.remove(first));
    }
    sorted.extend(rest);
    sorted
}

/// With one change, which may leave it valid.
pub fn mutated<'p>(mut certificate: Certificate<'p>, writes: &[Write], rng: &mut Rng) -> Certificate<'p> {
    let Certificate { program, moves, pairing, order, goal } = &mut certificate;
    let thread = rng.usize(..moves.len());
    let moves = &mut moves[thread];
    match rng.u8(..12) {
        0 => disturb(moves, rng),
        1 => disturb(pairing, rng),
        2 => disturb(order, rng),
        3..=6 => rng.shuffle(order),
        7 | 8 => {
            if let Some(taken) = rng.choice(moves) {
                *taken = Move { read: random_read(writes, writes, rng), ..Move::default() };
            }
        }
        9 => {
            if let Some(taken) = rng.choice(moves) {
                *taken = Move { alternative: rng.usize(..3), ..Move::default() };
            }
        }
        10 => {
            if let Some((_, partner)) = rng.choice(pairing) {
                *partner = LocalEvent { thread: ThreadId(thread), event: EventId(rng.usize(..6)) };
            }
        }
        _ => {
            let state: Vec<Value> = (0..program.shown).map(|_| Value::Int(rng.i64(0..3))).collect();
            *goal = program.goal_state(&state);
        }
    }
    certificate
}

/// Drops or repeats an item.
fn disturb<T: Clone>(items: &mut Vec<T>, rng: &mut Rng) {
    let Some(at) = rng.choice(0..items.len()) else { return };
    if rng.bool() {
        items.remove(at);
    } else {
        items.push(items[at].clone());
    }
}

/// That a random term has the value which the kernel gives it. If it has none, that it equals itself.
pub fn equation(rng: &mut Rng) -> Goal {
    let term = random_term(2, rng);
    let value = term.evaluate(&|_| Value::ZERO).map_or_else(|_| term.clone(), Expr::constant);
    Goal::new(Expr::binary(BinaryOp::Eq, term, value), Span::default())
}

fn random_term(depth: u32, rng: &mut Rng) -> Expr<usize, Loc> {
    use BinaryOp::*;
    if depth == 0 {
        return Expr::Int(rng.choice([0, 1, -1, 2, 7, -7, 63, 64, 65, 1 << 40, i64::MIN, i64::MAX]).unwrap());
    }
    if rng.u8(..5) == 0 {
        let op = rng.choice([UnaryOp::Negate, UnaryOp::Not, UnaryOp::Complement]).unwrap();
        return Expr::unary(op, random_term(depth - 1, rng));
    }
    let ops = [Mul, Div, Rem, Add, Sub, Shl, Shr, Lt, Le, Gt, Ge, Eq, Ne, BitAnd, BitXor, BitOr, And, Or];
    Expr::binary(rng.choice(ops).unwrap(), random_term(depth - 1, rng), random_term(depth - 1, rng))
}
