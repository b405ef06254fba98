//! A `main` that ends by joining every other thread and checking what they have left is a claim in disguise. As a claim
//! it costs the search nothing, and it leaves equal threads equal.

use program::diagnostic::Span;
use program::language::{Address, BinaryOp, Function, Value};
use program::limits::{self, Meter};
use program::syntax::ast::{self, Condition, Item, Name, Observable, Op, Quantifier, StatementKind};
use program::{Milestone, Outcomes, Program};
use rustc_hash::{FxHashMap, FxHashSet};
use search::{Query, Space, Wants};

/// `true` only if no assertion of the program fails, and nothing hangs or faults. `false` says nothing.
pub fn is_right_without_joins(file: &ast::File, program: &Program, meter: &mut Meter) -> bool {
    right_without_joins(file, program, meter).is_some()
}

/// The program's outcomes, if it is right and the code after the joins has no part in its final states.
pub fn outcomes_without_joins(file: &ast::File, program: &Program, meter: &mut Meter) -> Option<Outcomes> {
    let main = file.threads.last()?.number;
    let shown = file.locations.as_ref()?;
    if shown.iter().any(|observable| observable.name.thread == Some(main)) {
        return None;
    }
    let simpler =
        ast::File { claim: None, locations: Some(shown.clone()), ..right_without_joins(file, program, meter)? };
    let simpler = Program::new(&simpler, None, program.fixed_bound()).ok()?;
    if !simpler.observed.iter().map(|it| &it.name).eq(program.observed.iter().map(|it| &it.name)) {
        return None;
    }
    let mut outcomes = search::outcomes(&simpler, meter).ok().filter(|outcomes| outcomes.limit.is_none())?;
    // The two programs number their locations differently.
    for value in outcomes.states.iter_mut().flatten() {
        if let Value::Address { location, .. } = value {
            *location = program.names.location_named(&simpler.names.location(*location).name)?;
        }
    }
    outcomes.states.sort_unstable();
    Some(outcomes)
}

/// The file with a claim in place of its joins, if that claim holds and nothing fails, hangs or faults.
fn right_without_joins(file: &ast::File, program: &Program, meter: &mut Meter) -> Option<ast::File> {
    if file.milestones.is_empty() || file.model != Some(program.model) || file.claim.is_some() || file.filter.is_some()
    {
        return None;
    }
    let simpler_file = without_joins(file)?;
    let simpler = Program::new(&simpler_file, None, program.fixed_bound()).ok()?;
    let goal = simpler.goal();
    let query = Query { space: Space::of(&simpler, Some(&goal)), wants: Wants::OneState, seeks_halts: true };
    let found = search::run_query(query, meter).ok()?;
    let has_halt = found.halts.hang.is_some() || found.halts.failure.is_some();
    (found.is_exhaustive() && found.reached.is_none() && !has_halt).then_some(simpler_file)
}

fn kind(item: &Item) -> Option<&StatementKind> {
    if let Item::Statement(statement) = item { Some(&statement.kind) } else { None }
}

fn without_joins(file: &ast::File) -> Option<ast::File> {
    let (main, others) = file.threads.split_last()?;
    let start = (0..main.body.len()).find(|&at| join_at(file, &main.body[at..]).is_some())?;
    let mut rest = &main.body[start..];
    let mut joined = FxHashSet::default();
    while let Some((thread, after)) = join_at(file, rest) {
        joined.insert(thread);
        rest = after;
    }
    if !others.iter().all(|thread| joined.contains(&thread.number)) {
        return None;
    }
    let mut checks =
        Checks { thread: main.number, way: Some(Way::default()), jumps: FxHashMap::default(), all: Vec::new() };
    checks.follow(rest)?;
    if !checks.jumps.is_empty() {
        return None;
    }

    let mut simpler = file.clone();
    let (main, others) = simpler.threads.split_last_mut()?;
    main.body.truncate(start);
    for thread in others {
        let raises_flag = |op: &Op| {
            matches!(op, Op::Store { value: ast::Expr::Int(1), .. }) && ended_thread(file, op) == Some(thread.number)
        };
        if !matches!(kind(&thread.body.pop()?)?, StatementKind::Op(op) if raises_flag(op)) {
            return None;
        }
    }
    let main_number = main.number;
    if start == 0 && file.init.iter().all(|it| it.name.thread != Some(main_number)) {
        simpler.threads.pop();
    }
    let condition = Condition::balanced(BinaryOp::And, checks.all);
    simpler.claim = Some(ast::Claim { quantifier: Quantifier::Forall, condition, span: Span::default() });
    simpler.locations = None;
    Some(simpler)
}

/// The thread whose end the statement's location stands for.
fn ended_thread(file: &ast::File, op: &Op) -> Option<u32> {
    let Address::Direct(name) = &op.access()?.address else { return None };
    match file.milestones.iter().find(|it| it.0 == name.text)?.1 {
        Milestone::End(thread) => Some(thread),
        Milestone::Start(_) => None,
    }
}

/// If the items start with a join: its thread, and the items that follow it.
fn join_at<'i>(file: &ast::File, items: &'i [Item]) -> Option<(u32, &'i [Item])> {
    let (StatementKind::Label(head), StatementKind::Op(load)) = (kind(items.first()?)?, kind(items.get(1)?)?) else {
        return None;
    };
    let thread = ended_thread(file, load)?;
    let test = 2 + usize::from(matches!(kind(items.get(2)?)?, StatementKind::Op(Op::Fence(_))));
    let goes_back = matches!(kind(items.get(test)?)?, StatementKind::Goto { label, .. } if label.text == head.text);
    goes_back.then(|| (thread, &items[test + 1..]))
}

/// The runs that come to one place, in terms of the final state of the rest of the program.
#[derive(Clone, Default)]
struct Way<'f> {
    /// `None` for all runs.
    guard: Option<Condition>,
    /// The registers that have been set since the joins.
    values: FxHashMap<&'f str, Condition>,
}

/// Goes through the code after the joins. Each method gives `None` where that does more than to load and to check.
struct Checks<'f> {
    thread: u32,
    /// `None` after a jump.
    way: Option<Way<'f>>,
    /// By the labels that are still to come.
    jumps: FxHashMap<&'f str, Way<'f>>,
    all: Vec<Condition>,
}

fn within_limit(condition: Condition) -> Option<Condition> {
    let mut size = 0;
    condition.walk(&mut |_| size += 1);
    (size <= limits::EXPRESSION_SIZE / 4).then_some(condition)
}

fn is_same(a: &Condition, b: &Condition) -> bool {
    a.to_string() == b.to_string()
}

impl<'f> Checks<'f> {
    fn follow(&mut self, items: &'f [Item]) -> Option<()> {
        for item in items {
            match kind(item)? {
                StatementKind::Op(op) => self.perform(op)?,
                StatementKind::Assert(test) => {
                    let failing = self.part_where(self.value(test)?.negated())?;
                    self.all.push(failing.guard?.negated());
                }
                StatementKind::If { test, then, otherwise } => {
                    let other = self.split(self.value(test)?.negated())?;
                    self.follow(then)?;
                    let after_then = self.way.replace(other);
                    self.follow(otherwise.as_deref().unwrap_or_default())?;
                    self.take_in(after_then)?;
                }
                StatementKind::Goto { test, label } => {
                    let taken = match test {
                        Some(test) => Some(self.split(self.value(test)?)?),
                        None => self.way.take(),
                    };
                    let staying = std::mem::replace(&mut self.way, self.jumps.remove(label.text.as_str()));
                    self.take_in(taken)?;
                    let arrived = std::mem::replace(&mut self.way, staying)?;
                    self.jumps.insert(&label.text, arrived);
                }
                StatementKind::Label(label) => {
                    let arrived = self.jumps.remove(label.text.as_str());
                    self.take_in(arrived)?;
                }
                StatementKind::Skip | StatementKind::Choice(_) | StatementKind::While { .. } => return None,
            }
        }
        Some(())
    }

    fn perform(&mut self, op: &'f Op) -> Option<()> {
        let value = match op {
            Op::Fence(_) => return Some(()),
            Op::Assign { value, .. } => self.value(value)?,
            Op::Pick { condition, sides: [if_true, if_false], .. } => Condition::Call(
                Function::Select,
                vec![self.value(condition)?, self.value(if_true)?, self.value(if_false)?],
            ),
            Op::Load { access, .. } => {
                let Address::Direct(name) = &access.address else { return None };
                let last = Condition::Register(Observable { name: name.clone(), bracketed: true });
                Condition::Call(Function::Cast(access.width), vec![last])
            }
            _ => return None,
        };
        self.way.as_mut()?.values.insert(&op.target()?.text, within_limit(value)?);
        Some(())
    }

    fn value(&self, expr: &ast::Expr) -> Option<Condition> {
        let way = self.way.as_ref().filter(|_| !expr.may_fault_on_numbers())?;
        within_limit(self.in_terms_of_state(expr, way))
    }

    fn register(&self, name: &str, way: &Way) -> Condition {
        let own = || Name { thread: Some(self.thread), ..Name::new(name, Span::default()) };
        way.values
            .get(name)
            .cloned()
            .unwrap_or_else(|| Condition::Register(Observable { name: own(), bracketed: false }))
    }

    fn in_terms_of_state(&self, expr: &ast::Expr, way: &Way) -> Condition {
        let part = |expr| self.in_terms_of_state(expr, way);
        match expr {
            ast::Expr::Int(n) => Condition::Int(*n),
            ast::Expr::AddressOf(name) => Condition::AddressOf(name.clone()),
            ast::Expr::Register(name) => self.register(&name.text, way),
            ast::Expr::Unary(op, operand) => Condition::unary(*op, part(operand)),
            ast::Expr::Binary(op, left, right) => Condition::binary(*op, part(left), part(right)),
            ast::Expr::Call(function, arguments) => Condition::Call(*function, arguments.iter().map(part).collect()),
        }
    }

    /// Those of the runs at hand in which the test holds.
    fn part_where(&self, test: Condition) -> Option<Way<'f>> {
        let way = self.way.as_ref()?;
        let guard = match &way.guard {
            None => test,
            Some(guard) => Condition::binary(BinaryOp::And, guard.clone(), test),
        };
        Some(Way { guard: Some(within_limit(guard)?), values: way.values.clone() })
    }

    /// The same, and only the others go on.
    fn split(&mut self, test: Condition) -> Option<Way<'f>> {
        let taken = self.part_where(test.clone())?;
        self.way = Some(self.part_where(test.negated())?);
        Some(taken)
    }

    /// Adds other runs to those at hand.
    fn take_in(&mut self, other: Option<Way<'f>>) -> Option<()> {
        let (ours, theirs) = match (self.way.take(), other) {
            (Some(ours), Some(theirs)) => (ours, theirs),
            (ours, theirs) => {
                self.way = ours.or(theirs);
                return Some(());
            }
        };
        let mut values = FxHashMap::default();
        for &name in ours.values.keys().chain(theirs.values.keys()) {
            let (if_theirs, if_ours) = (self.register(name, &theirs), self.register(name, &ours));
            let value = match is_same(&if_theirs, &if_ours) {
                true => if_ours,
                false => {
                    within_limit(Condition::Call(Function::Select, vec![theirs.guard.clone()?, if_theirs, if_ours]))?
                }
            };
            values.insert(name, value);
        }
        let guard = within_limit(Condition::binary(BinaryOp::Or, ours.guard?, theirs.guard?))?;
        self.way = Some(Way { guard: Some(guard), values });
        Some(())
    }
}
