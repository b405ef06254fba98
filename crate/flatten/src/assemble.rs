//! From the drafts of the last attempt to `Code`: only the objects that are still needed, and a name for everything.

use program::language::{Address, Value};
use program::limits;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{self, Action, Cell, Code, Expr, Object, Thread, Variable};
use super::draft::{self, Flags, Kind};
use super::errors::{Flattened, too_many};
use super::evaluate::{Attempt, Task};
use super::expand::{Context, Expander};
use super::expression::constant;
use super::facts::{Facts, Site};
use super::objects::{Objects, Slot};
use super::{registers, retries, structure, widths};

pub fn assemble(attempt: Attempt, task: Task, facts: &Facts) -> Flattened<Code> {
    let Attempt { threads: mut drafts, mut objects, .. } = attempt;
    drop_idle_main(&mut drafts, task);
    if let Some(extra) = drafts.get(limits::THREADS) {
        return Err(too_many(extra.span, "threads", limits::THREADS));
    }
    let mut threads = expand_all(drafts, &objects, task);
    if task.module.addresses_fit_any_width {
        widths::widen(&mut threads);
    }
    widths::drop_casts(&mut threads);
    check_length(&threads)?;

    let needed = needed_objects(&threads, &mut objects, task, facts)?;
    let numbers: FxHashMap<usize, usize> = needed.iter().enumerate().map(|(new, &old)| (old, new)).collect();
    let mut code = Code { addresses_fit_any_width: task.module.addresses_fit_any_width, ..Code::default() };
    let mut names = Names::default();
    let mut global_names = Vec::new();
    for global in &objects.all[..task.module.globals.len()] {
        global_names.push(global.is_kept.then(|| names.take(&global.name)));
    }
    for &old in &needed {
        let name = global_names.get_mut(old).and_then(Option::take).unwrap_or_else(|| names.take(&objects[old].name));
        code.objects_by_name.insert(name.clone(), code.objects.len());
        code.objects.push(finished_object(&objects, old, name, &numbers));
    }
    code.milestones = objects.milestones.iter().filter_map(|&(flag, it)| Some((*numbers.get(&flag)?, it))).collect();
    for thread in &mut threads {
        renumber_objects(thread, &numbers);
        let mut own_names = names.clone();
        for register in &mut thread.registers {
            register.name = own_names.take(&register.name);
        }
    }
    Ok(Code { shapes: objects.shapes, threads, ..code })
}

/// `main` gets no number if it is left with nothing to do or to show.
fn drop_idle_main(drafts: &mut Vec<draft::Thread>, task: Task) {
    let is_idle = |(number, draft): (usize, &draft::Thread)| {
        let shows = draft.variables.iter().any(|variable| variable.register.is_some());
        draft.is_main && draft.steps.is_empty() && !shows && !task.wanted.has_thread(number)
    };
    if let Some(number) = drafts.iter().enumerate().position(is_idle).filter(|_| drafts.len() > 1) {
        drafts.remove(number);
    }
}

fn expand_all(drafts: Vec<draft::Thread>, objects: &Objects, task: Task) -> Vec<Thread> {
    let flags: Vec<Flags> = drafts.iter().filter_map(|draft| draft.flags).collect();
    let joins = drafts.iter().flat_map(|draft| &draft.steps).filter(|step| step.kind == Kind::Join);
    let joins: Vec<draft::Step> = joins.cloned().collect();
    let context = Context { model: task.model, objects, flags: &flags };
    let mut threads = Vec::new();
    for (number, mut draft) in drafts.into_iter().enumerate() {
        // Only a thread that is joined has to tell of its end, and it does so at the place of that join.
        let may_join =
            |join: &&draft::Step| !matches!(join.operands[0], Expr::Int(handle) if handle != number as i64 + 1);
        if let Some(end) = draft.steps.pop_if(|step| step.kind == Kind::End)
            && let Some(join) = joins.iter().find(may_join)
        {
            draft.steps.push(draft::Step { span: join.span, ..end });
        }
        retries::limit_failures(&mut draft);
        let registers = registers::allocate(&mut draft);
        let labels = draft.labels.iter().map(|word| word.to_string()).collect();
        let mut expander = Expander::new(&context, number, registers, labels);
        let steps = structure::steps(&draft, &mut expander);
        let mut variables = FxHashMap::default();
        for variable in &draft.variables {
            let name = &objects[variable.object].name;
            if task.wanted.has_variable(number, name) {
                let place = variable.register.map_or(Variable::Object(variable.object), Variable::Register);
                variables.entry(name.clone()).or_insert(place);
            }
        }
        threads.push(Thread {
            span: draft.span,
            steps,
            registers: expander.registers,
            labels: expander.labels,
            variables,
        });
    }
    threads
}

fn check_length(threads: &[Thread]) -> Flattened<()> {
    let mut length = 0;
    for thread in threads {
        code::walk(&thread.steps, &mut |_| length += 1);
        if length > limits::STATEMENTS {
            return Err(too_many(thread.span, "statements, once calls are inlined", limits::STATEMENTS));
        }
    }
    Ok(())
}

fn add_pointees(expr: &Expr, found: &mut Vec<usize>) {
    expr.walk(&mut |part| {
        if let Expr::AddressOf(cell) = part {
            found.push(cell.object);
        }
    });
}

/// Those that the code or a final state mentions, and those that their initial values lead to. They are in order.
fn needed_objects(threads: &[Thread], objects: &mut Objects, task: Task, facts: &Facts) -> Flattened<Vec<usize>> {
    let wanted = task.wanted;
    let mut open = Vec::new();
    for (id, object) in objects.all.iter().enumerate() {
        let is_nameable = object.is_kept && matches!(object.site, Site::Global(_)) || facts.is_exposed(object.site);
        let is_named = wanted.has_location(&object.name)
            || matches!(object.site, Site::Global(_)) && wanted.has_variable_of_any_thread(&object.name);
        if is_nameable && is_named || wanted.shows_all && object.is_shown && object.was_used {
            open.push(id);
        }
    }
    for thread in threads {
        for initial in thread.registers.iter().flat_map(|register| &register.initial) {
            add_pointees(initial, &mut open);
        }
        for variable in thread.variables.values() {
            if let &Variable::Object(object) = variable {
                open.push(object);
            }
        }
        code::walk(&thread.steps, &mut |action| {
            action.walk_exprs(&mut |part| {
                if let Expr::AddressOf(cell) = part {
                    open.push(cell.object);
                }
            });
            if let Action::Do(op) = action
                && let Some(Address::Direct(cell)) = op.access().map(|access| &access.address)
            {
                open.push(cell.object);
            }
        });
    }
    let mut needed = FxHashSet::default();
    let mut cells = 0;
    while let Some(object) = open.pop() {
        if !needed.insert(object) {
            continue;
        }
        objects.lay_out(object, task.module, facts)?;
        cells += objects[object].parts.len();
        if cells > limits::NAMES {
            return Err(too_many(objects[object].span, "locations", limits::NAMES));
        }
        for index in 0..objects[object].parts.len() {
            add_pointees(&constant(objects.initial_value(Slot { object, index })), &mut open);
        }
    }
    let mut needed = Vec::from_iter(needed);
    needed.sort_unstable();
    Ok(needed)
}

fn renumbered(expr: &Expr, numbers: &FxHashMap<usize, usize>) -> Expr {
    expr.map(&mut |&register| register, &mut |&cell| Cell { object: numbers[&cell.object], ..cell })
}

fn finished_object(objects: &Objects, id: usize, name: String, numbers: &FxHashMap<usize, usize>) -> Object {
    let object = &objects[id];
    let mut initial = FxHashMap::default();
    for (index, part) in object.parts.iter().enumerate() {
        let value = objects.initial_value(Slot { object: id, index });
        if value != Value::ZERO {
            initial.insert(part.offset, renumbered(&constant(value), numbers));
        }
    }
    Object {
        name,
        span: object.span,
        shape: object.shape.expect("only an object with a shape has an address"),
        parts: object.parts.to_vec(),
        initial,
        is_shown: object.is_shown,
        was_used: object.was_used,
    }
}

fn renumber_objects(thread: &mut Thread, numbers: &FxHashMap<usize, usize>) {
    for initial in thread.registers.iter_mut().flat_map(|register| &mut register.initial) {
        *initial = renumbered(initial, numbers);
    }
    for variable in thread.variables.values_mut() {
        if let Variable::Object(object) = variable {
            *object = numbers[object];
        }
    }
    code::change_blocks(&mut thread.steps, &mut |block| {
        for step in block {
            match &mut step.action {
                Action::Do(op) => {
                    *op = op.map(&mut |&it| it, &mut |&cell| Cell { object: numbers[&cell.object], ..cell })
                }
                Action::If { test, .. }
                | Action::While { test, .. }
                | Action::Assert(test)
                | Action::Goto(Some(test), _) => *test = renumbered(test, numbers),
                Action::Choice(_) | Action::Label(_) | Action::Goto(None, _) => {}
            }
        }
    });
}

/// For each name that is taken, the highest number that its namesakes have.
#[derive(Clone, Default)]
pub struct Names(FxHashMap<String, usize>);

impl Names {
    /// The first of `name`, `name'2`, `name'3` and so on that is free.
    pub fn take(&mut self, name: &str) -> String {
        let name = if name.is_empty() { "object" } else { name };
        let mut candidate = name.to_owned();
        while self.0.contains_key(&candidate) {
            let number = self.0.entry(name.into()).and_modify(|number| *number += 1).or_insert(1);
            candidate = format!("{}'{number}", name.trim_end_matches('\''));
        }
        self.0.insert(candidate.clone(), 1);
        candidate
    }
}
