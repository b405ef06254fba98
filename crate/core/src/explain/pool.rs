//! The writes that threads may read when each is run on its own: those that some run makes, and some guesses.

use kernel::{Derivation, Write};
use program::language::{Expr, Loc, Value};
use program::limits::{Limit, Meter};
use program::{Goal, Node, Op, Program};

use super::runs::runs;

const STEPS_PER_ROUND: usize = 12_000;
const ROUNDS: usize = 6;
const POOL: usize = 200;

/// For each thread, its outlines when it reads only what some run of another thread writes.
pub fn local_runs<'p>(program: &'p Program, meter: &mut Meter) -> Result<Vec<Vec<Derivation<'p>>>, Limit> {
    thread_runs(&Derivation::starts(program), Vec::new(), true, meter)
}

/// Grows the pool of writes until the threads write nothing new. Without `repeats`, no run makes an access twice.
pub fn thread_runs<'p>(
    starts: &[Derivation<'p>],
    mut guesses: Vec<Write>,
    repeats: bool,
    meter: &mut Meter,
) -> Result<Vec<Vec<Derivation<'p>>>, Limit> {
    let (mut pool, mut all) = (Vec::new(), Vec::new());
    for round in 0..=ROUNDS {
        all.clear();
        let known = pool.len();
        for start in starts {
            let runs = runs(start, &pool, STEPS_PER_ROUND / starts.len(), repeats, meter)?;
            all.push(runs.finished);
            guesses.splice(..0, runs.writes);
        }
        for write in guesses.drain(..) {
            if !pool.contains(&write) {
                pool.push(write);
            }
        }
        if pool.len() == known {
            break;
        }
        if round == ROUNDS || pool.len() > POOL {
            pool.truncate(POOL);
        }
    }
    Ok(all)
}

/// Values out of thin air: a write may exist only because it is read, so no run produces it first. The numbers in the
/// goal and in the program's tests are the ones worth supposing.
pub fn guessed_writes(program: &Program, goal: &Goal, needs_partners: bool) -> Vec<Write> {
    const MOST_NUMBERS: usize = 6;
    let mut numbers: Vec<i64> = Vec::new();
    let mut note =
        |n: i64| numbers.extend((n != 0 && !numbers.contains(&n) && numbers.len() < MOST_NUMBERS).then_some(n));
    goal.expr.walk(&mut |part| {
        if let Expr::Int(n) = part {
            note(*n)
        }
    });
    let mut depends_on_loads = false;
    for node in program.threads.iter().flat_map(|thread| &thread.code) {
        match node {
            Node::Branch { test, .. } | Node::Do(Op::Assume(test)) => {
                depends_on_loads = true;
                test.walk(&mut |part| {
                    if let Expr::Int(n) = part {
                        note(*n)
                    }
                });
            }
            Node::Do(op) => op.data().into_iter().for_each(|data| data.for_each_register(|_| depends_on_loads = true)),
            _ => {}
        }
    }
    if !needs_partners {
        let neighbours: Vec<i64> =
            numbers.iter().chain(&[0]).flat_map(|n| [n.wrapping_add(1), n.wrapping_sub(1)]).collect();
        numbers.extend(neighbours.into_iter().filter(|&n| n != 0));
    }
    let mut writes = Vec::new();
    for (thread, location) in program
        .threads
        .iter()
        .flat_map(|thread| (0..program.names.locations.len()).map(move |at| (thread, Loc(at as u32))))
    {
        if writes.len() < POOL && (!needs_partners || (depends_on_loads && thread.may_store(0, location))) {
            writes.extend(numbers.iter().map(|&n| Write { thread: thread.number, location, value: Value::Int(n) }));
        }
    }
    writes
}
