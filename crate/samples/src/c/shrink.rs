//! Makes a failing program small enough to read.

use super::{CompareExchange, Expression, Order, Place, Program, Statement, Style};

/// Simplifies the program for as long as it fails.
pub fn shrink(mut program: Program, mut fails: impl FnMut(&Program) -> bool) -> Program {
    while let Some(smaller) = simpler_programs(&program).into_iter().find(&mut fails) {
        program = smaller;
    }
    program
}

fn simpler_programs(program: &Program) -> Vec<Program> {
    let mut simpler = Vec::new();
    if program.style != Style::Direct {
        simpler.push(Program { style: Style::Direct, ..program.clone() });
    }
    if program.has_main {
        let mut without_main = Program { has_main: false, ..program.clone() };
        for body in &mut without_main.threads {
            body.retain(|statement| !matches!(statement, Statement::Spawn(_) | Statement::Join(_)));
        }
        simpler.push(without_main);
    }
    for (thread, body) in program.threads.iter().enumerate() {
        if !program.has_main && program.threads.len() > 2 {
            let mut without_thread = program.clone();
            without_thread.threads.remove(thread);
            simpler.push(without_thread);
        }
        for simpler_body in simpler_bodies(body) {
            let equal = |other: &Vec<Statement>| if other == body { simpler_body.clone() } else { other.clone() };
            simpler.push(Program { threads: program.threads.iter().map(equal).collect(), ..program.clone() });
        }
    }
    simpler
}

fn simpler_bodies(body: &[Statement]) -> Vec<Vec<Statement>> {
    let mut simpler = Vec::new();
    for (index, statement) in body.iter().enumerate() {
        for replacement in replacements(statement) {
            simpler.push([&body[..index], &replacement, &body[index + 1..]].concat());
        }
    }
    simpler
}

fn replacements(statement: &Statement) -> Vec<Vec<Statement>> {
    let mut unwrapped = vec![Vec::new()];
    let mut variants = Vec::new();
    let relaxed = |order: Option<Order>| order.map(|_| Order::Relaxed);
    match statement.clone() {
        Statement::Spawn(_) | Statement::Join(_) => return Vec::new(),
        Statement::Load { target, place, order } => {
            variants.push(Statement::Load { target, place: direct(place), order });
            variants.push(Statement::Load { target, place, order: relaxed(order) });
        }
        Statement::Store { place, value, order } => {
            variants.push(Statement::Store { place: direct(place), value, order });
            variants.push(Statement::Store { place, value: Expression::Constant(1), order });
            variants.push(Statement::Store { place, value, order: relaxed(order) });
        }
        Statement::Update { target, place, adds, operand, order } => {
            variants.push(Statement::Load { target, place, order: Some(Order::Relaxed) });
            variants.push(Statement::Store { place, value: operand, order: Some(Order::Relaxed) });
            variants.push(Statement::Update {
                target,
                place: direct(place),
                adds,
                operand: Expression::Constant(1),
                order,
            });
            variants.push(Statement::Update { target, place, adds, operand, order: Order::Relaxed });
        }
        Statement::CompareExchange { found, succeeded, exchange } => {
            let CompareExchange { place, new, success, .. } = exchange;
            variants.push(Statement::Update { target: found, place, adds: false, operand: new, order: success });
            let exchange = CompareExchange { success: Order::Relaxed, failure: Order::Relaxed, ..exchange };
            variants.push(Statement::CompareExchange { found, succeeded, exchange });
        }
        Statement::If { tested, equals, then, otherwise } => {
            let with = |then, otherwise| Statement::If { tested, equals, then, otherwise };
            variants.extend(simpler_bodies(&then).into_iter().map(|then| with(then, otherwise.clone())));
            variants.extend(simpler_bodies(&otherwise).into_iter().map(|otherwise| with(then.clone(), otherwise)));
            unwrapped.extend([then, otherwise]);
        }
        Statement::Locked { mutex, only_tries, body } => {
            variants.extend(simpler_bodies(&body).into_iter().map(|body| Statement::Locked {
                mutex,
                only_tries,
                body,
            }));
            unwrapped.push(body);
        }
        Statement::Twice(body) => {
            variants.extend(simpler_bodies(&body).into_iter().map(Statement::Twice));
            unwrapped.extend([body.clone(), [body.clone(), body].concat()]);
        }
        Statement::Fence(_) | Statement::Wait(_) | Statement::Assert { .. } => {}
    }
    variants.retain(|variant| variant != statement);
    unwrapped.extend(variants.into_iter().map(|variant| vec![variant]));
    unwrapped
}

fn direct(place: Place) -> Place {
    let (Place::At(location) | Place::After(_, location) | Place::Either(_, _, location)) = place;
    Place::At(location)
}
