//! Counted loops. On AArch64, herd7 does not hold a backward branch to the loop bound if it can work out the test from
//! constants. Writing out the passes of such a loop has the same effect, and keeps the meaning whatever the count.

use program::language::{Loc, Value};

use crate::code::{Action, Expr, Label, Op, Reg, Step};
use crate::names::Names;
use crate::test::{Constant, Place};

/// No thread grows past this many steps.
const LONGEST: usize = 1_000;

type Constants = [Option<Value>; Reg::COUNT];

pub fn write_out(steps: &mut Vec<Step>, thread: u32, names: &Names) {
    let mut constants: Option<Constants> = None;
    let copy = |step: &Step| if let Action::Label(label) = step.action { label.copy } else { 0 };
    let mut copies = steps.iter().map(copy).max().unwrap_or(0);
    let mut at = 0;
    while at < steps.len() && steps.len() < LONGEST {
        if let Some(end) = loop_end(steps, at) {
            let mut known = *constants.get_or_insert_with(|| initial_constants(thread, names));
            steps[..at].iter().for_each(|step| run(step, &mut known));
            if let Some(repeats) = repeats(&steps[at..=end], known, LONGEST - steps.len()) {
                let passes = passes(&steps[at..=end], repeats, &mut copies);
                steps.splice(at..=end, passes);
            }
        }
        at += 1;
    }
}

/// The conditional branch back to the label at `start`, if there is one.
fn loop_end(steps: &[Step], start: usize) -> Option<usize> {
    let Action::Label(label) = steps[start].action else { return None };
    (start..steps.len()).rfind(|&at| matches!(steps[at].action, Action::Goto(Some(_), target) if target == label))
}

fn initial_constants(thread: u32, names: &Names) -> Constants {
    std::array::from_fn(|index| match names.get(Place::Register(Some(thread), Reg(index as u16)))? {
        named if !named.in_program => None,
        named => {
            if let Constant::Int(n) = named.value {
                Some(Value::Int(n))
            } else {
                None
            }
        }
    })
}

fn evaluate(expr: &Expr, constants: &Constants) -> Option<Value> {
    let mut known = true;
    expr.for_each_register(|register| known &= constants[register.index()].is_some());
    let value_of = |register: &Reg| constants[register.index()].unwrap_or(Value::ZERO);
    expr.map(&mut |&register| register, &mut |_| Loc(0)).evaluate(&value_of).ok().filter(|_| known)
}

fn run(step: &Step, constants: &mut Constants) {
    match &step.action {
        Action::Op(Op::Assign { target, value }) => constants[target.index()] = evaluate(value, constants),
        other => other.target().into_iter().for_each(|target| constants[target.index()] = None),
    }
}

/// How often the loop jumps back, if constants settle that, it does so at all, and the copies fit in `room`.
fn repeats(body: &[Step], mut constants: Constants, room: usize) -> Option<usize> {
    let Action::Goto(Some(test), _) = &body.last()?.action else { return None };
    for repeats in 0..room / body.len() {
        body.iter().for_each(|step| run(step, &mut constants));
        if !evaluate(test, &constants)?.is_true() {
            return Some(repeats).filter(|&repeats| repeats > 0);
        }
    }
    None
}

/// Copies of the loop, each with labels of its own. All but the last leave by a forward branch instead of jumping back.
fn passes<'t>(body: &[Step<'t>], repeats: usize, copies: &mut u32) -> Vec<Step<'t>> {
    let labels: Vec<Label> = body
        .iter()
        .filter_map(|step| if let Action::Label(label) = step.action { Some(label) } else { None })
        .collect();
    let mut fresh = |label: &Label<'t>| {
        *copies += 1;
        Label { copy: *copies, ..*label }
    };
    let renamed: Vec<Vec<Label>> = (0..repeats).map(|_| labels.iter().map(&mut fresh).collect()).collect();
    let exit = fresh(&labels[0]);
    let mut steps = body.to_vec();
    for own_labels in renamed {
        if let Some(Step { action: Action::Goto(test, target), .. }) = steps.last_mut() {
            (*test, *target) = (test.take().map(Expr::negated), exit);
        }
        steps.extend(body.iter().cloned().map(|mut step| {
            if let Action::Label(label) | Action::Goto(_, label) = &mut step.action
                && let Some(index) = labels.iter().position(|it| it == label)
            {
                *label = own_labels[index];
            }
            step
        }));
    }
    steps.push(Step::new(Action::Label(exit), exit.span));
    steps
}
