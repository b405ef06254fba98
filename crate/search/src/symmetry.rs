//! Threads that can stand in for one another: swapping two of them, with the locations that each has to itself, maps
//! the program and what is wanted of it to themselves.

use program::language::{self, Address, BinaryOp, Loc, Value};
use program::{Expr, FinalState, Goal, Holder, Node, Program, Reg, Thread};
use rustc_hash::FxHashMap;

/// A set of threads, by their indices.
pub type Threads = u64;

#[derive(Clone, Default)]
pub struct Symmetry {
    /// For each thread, itself and its twins. It is empty if no thread has any.
    pub twins: Vec<Threads>,
    /// For each location that a swap moves, the threads that the swap is of.
    pub owners: Vec<(Loc, Threads)>,
    /// Those that change a final state. They generate all the others.
    swaps: Vec<Swap>,
}

#[derive(Clone, Default)]
struct Swap {
    /// Where each location that moves goes.
    locations: FxHashMap<Loc, Loc>,
    /// For each observed name, the one that takes its place.
    observed: Vec<usize>,
}

impl Symmetry {
    /// With `mirrors`, a swap may change a final state, and the caller has to list the mirror images itself.
    pub fn of(program: &Program, wanted: Option<&Goal>, mirrors: bool) -> Self {
        let (mut symmetry, threads) = (Self::default(), program.threads.len());
        // In a litmus test of two threads, to look for a mirror costs more than it saves.
        let mirrors = mirrors && (threads > 2 || program.threads[0].code.len() > 24);
        let mut leaders: Vec<(usize, Threads)> = Vec::new();
        for index in 0..threads {
            let found = leaders.iter_mut().find_map(|(leader, class)| {
                let swap = Swap::of(program, [*leader, index], mirrors)?;
                wanted.is_none_or(|goal| swap.keeps(goal, program)).then_some((*leader, class, swap))
            });
            let Some((leader, class, swap)) = found else {
                leaders.push((index, 1 << index));
                continue;
            };
            *class |= 1 << index;
            symmetry.owners.extend(swap.locations.keys().map(|&location| (location, 1 << leader | 1 << index)));
            symmetry.swaps.extend((!swap.is_invisible()).then_some(swap));
        }
        if leaders.len() < threads {
            let class_of = |index: usize| leaders.iter().map(|it| it.1).find(|class| class >> index & 1 == 1);
            symmetry.twins = (0..threads).filter_map(class_of).collect();
        }
        symmetry
    }

    /// The states that one swap makes of this one.
    pub fn mirrors(&self, state: &[Value], program: &Program) -> impl Iterator<Item = FinalState> {
        let mirror = move |swap: &Swap| {
            swap.observed.iter().take(state.len()).map(|&it| swap.value(state[it], program)).collect()
        };
        self.swaps.iter().map(mirror)
    }
}

impl Swap {
    fn of(program: &Program, pair: [usize; 2], mirrors: bool) -> Option<Self> {
        let [a, b] = pair.map(|index| &program.threads[index]);
        if a.code.len() != b.code.len() || a.registers.len() != b.registers.len() {
            return None;
        }
        let mut matcher = Matcher { program, threads: [a, b], images: FxHashMap::default(), may_move: mirrors };
        let initial = |thread: &Thread| program.names.registers[thread.registers.clone()].iter().map(|it| it.initial);
        let is_alike = a.code.iter().zip(&b.code).all(|(ours, theirs)| matcher.nodes(ours, theirs))
            && initial(a).zip(initial(b)).all(|(ours, theirs)| matcher.values(ours, theirs));
        is_alike.then_some(())?;
        if matcher.images.iter().any(|(from, to)| from != to) {
            // Whatever else names a location holds it in its place.
            let others = program.threads.iter().enumerate().filter(|(index, _)| !pair.contains(index));
            for (_, other) in others {
                matcher.threads = [other; 2];
                let is_kept = other.code.iter().all(|node| matcher.nodes(node, node))
                    && initial(other).all(|value| matcher.values(value, value));
                is_kept.then_some(())?;
            }
        }
        let mut swap = Self { locations: matcher.images, observed: Vec::new() };
        swap.locations.retain(|from, to| from != to);
        let memory = &program.names.locations;
        let image = |location: usize| swap.location(Loc(location as u32)).index();
        (0..memory.len())
            .all(|at| swap.value(memory[at].initial, program) == memory[image(at)].initial)
            .then_some(())?;
        swap.observed = swap.observed_images(program, [a, b])?;
        (mirrors || swap.is_invisible()).then_some(swap)
    }

    fn observed_images(&self, program: &Program, [a, b]: [&Thread; 2]) -> Option<Vec<usize>> {
        let across = |from: &Thread, to: &Thread, register: Reg| {
            from.registers.contains(&register.index()).then(|| Reg((to.registers.start + from.slot(register)) as u32))
        };
        let images = program.observed.iter().enumerate().map(|(index, observed)| {
            let holder = match observed.holder {
                Holder::Location(location) => Holder::Location(self.location(location)),
                Holder::Register(it) => Holder::Register(across(a, b, it).or(across(b, a, it)).unwrap_or(it)),
            };
            if holder == observed.holder {
                return Some(index);
            }
            let image = program.observed.iter().position(|it| it.holder == holder && it.width == observed.width)?;
            ((image < program.shown) == (index < program.shown)).then_some(image)
        });
        images.collect()
    }

    fn is_invisible(&self) -> bool {
        self.locations.is_empty() && self.observed.iter().enumerate().all(|(index, &image)| index == image)
    }

    fn location(&self, location: Loc) -> Loc {
        self.locations.get(&location).copied().unwrap_or(location)
    }

    fn value(&self, value: Value, program: &Program) -> Value {
        match (value, program.names.cell(value)) {
            (_, Ok(cell)) => program.names.address(self.location(cell)),
            (Value::Address { location, offset }, _) => Value::Address { location: self.location(location), offset },
            _ => value,
        }
    }

    /// Whether the goal is the same after the swap, up to the order of what `/\` and `\/` join.
    fn keeps(&self, goal: &Goal, program: &Program) -> bool {
        const MOST_COST: usize = 64;
        let moves_cells = self.locations.keys().any(|&it| program.names.location(it).array.is_some());
        let mut names_address = false;
        goal.expr.walk(&mut |part| names_address |= matches!(part, language::Expr::AddressOf(_)));
        if self.is_invisible() || goal.cost > MOST_COST || (moves_cells && names_address) {
            return self.is_invisible();
        }
        let swapped = goal.expr.map(&mut |&index| self.observed[index], &mut |&location| self.location(location));
        are_same(&goal.expr, &swapped)
    }
}

type Condition = language::Expr<usize, Loc>;

fn are_same(a: &Condition, b: &Condition) -> bool {
    fn operands<'e>(expr: &'e Condition, junction: BinaryOp, all: &mut Vec<&'e Condition>) {
        match expr {
            Condition::Binary(op, left, right) if *op == junction => {
                [left, right].into_iter().for_each(|side| operands(side, junction, all))
            }
            other => all.push(other),
        }
    }
    match (a, b) {
        (Condition::Unary(op, a), Condition::Unary(other, b)) => op == other && are_same(a, b),
        (&Condition::Binary(op @ (BinaryOp::And | BinaryOp::Or), ..), Condition::Binary(other, ..)) if op == *other => {
            let (mut ours, mut theirs) = (Vec::new(), Vec::new());
            operands(a, op, &mut ours);
            operands(b, op, &mut theirs);
            ours.len() == theirs.len()
                && ours
                    .iter()
                    .all(|a| theirs.iter().position(|b| are_same(a, b)).map(|at| theirs.swap_remove(at)).is_some())
        }
        (Condition::Binary(op @ (BinaryOp::Eq | BinaryOp::Ne), a, b), Condition::Binary(other, c, d))
            if op == other =>
        {
            (a, b) == (c, d) || (a, b) == (d, c)
        }
        _ => a == b,
    }
}

/// Walks the code of two threads side by side, and works out which location of the one is which of the other.
struct Matcher<'p> {
    program: &'p Program,
    threads: [&'p Thread; 2],
    images: FxHashMap<Loc, Loc>,
    may_move: bool,
}

impl Matcher<'_> {
    fn nodes(&mut self, a: &Node, b: &Node) -> bool {
        match (a, b) {
            (Node::Do(a), Node::Do(b)) => {
                let (mut ours, mut theirs) = (Vec::new(), Vec::new());
                a.for_each_expr(&mut |expr| ours.push(expr));
                b.for_each_expr(&mut |expr| theirs.push(expr));
                let slot = |side: usize, target: Option<&Reg>| target.map(|&it| self.threads[side].slot(it));
                a.has_form_of(b)
                    && slot(0, a.target()) == slot(1, b.target())
                    && ours.len() == theirs.len()
                    && ours.into_iter().zip(theirs).all(|(a, b)| self.exprs(a, b))
                    && match (a.access().map(|it| &it.address), b.access().map(|it| &it.address)) {
                        (Some(&Address::Direct(a)), Some(&Address::Direct(b))) => self.cells(a, b),
                        _ => true,
                    }
            }
            (Node::Branch { test, if_true, if_false }, Node::Branch { test: other, if_true: yes, if_false: no }) => {
                (if_true, if_false) == (yes, no) && self.exprs(test, other)
            }
            _ => a == b,
        }
    }

    fn exprs(&mut self, a: &Expr, b: &Expr) -> bool {
        let constant = |expr: &Expr| match expr {
            Expr::Int(_) | Expr::AddressOf(_) => expr.evaluate(&|_| Value::ZERO).ok(),
            Expr::Binary(BinaryOp::Add, base, offset)
                if matches!((&**base, &**offset), (Expr::AddressOf(_), Expr::Int(_))) =>
            {
                expr.evaluate(&|_| Value::ZERO).ok()
            }
            _ => None,
        };
        match (a, b) {
            _ if constant(a).is_some() => constant(a).zip(constant(b)).is_some_and(|(a, b)| self.values(a, b)),
            (&Expr::Register(a), &Expr::Register(b)) => self.threads[0].slot(a) == self.threads[1].slot(b),
            (Expr::Unary(op, a), Expr::Unary(other, b)) => op == other && self.exprs(a, b),
            (Expr::Binary(op, a, c), Expr::Binary(other, b, d)) => op == other && self.exprs(a, b) && self.exprs(c, d),
            (Expr::Call(function, a), Expr::Call(other, b)) => {
                function == other && a.iter().zip(b).all(|(a, b)| self.exprs(a, b))
            }
            _ => false,
        }
    }

    fn values(&mut self, a: Value, b: Value) -> bool {
        match (a, b, self.program.names.cell(a), self.program.names.cell(b)) {
            (_, _, Ok(a), Ok(b)) => self.cells(a, b),
            (Value::Address { location: a, offset }, Value::Address { location: b, offset: other }, ..) => {
                offset == other && self.arrays(a, b)
            }
            _ => a == b,
        }
    }

    fn cells(&mut self, a: Loc, b: Loc) -> bool {
        let names = &self.program.names;
        let (ours, theirs) = (names.reach(a), names.reach(b));
        match self.program.computes_with_addresses {
            true => a.index() - ours.start == b.index() - theirs.start && self.arrays(a, b),
            false => self.pair(a, b),
        }
    }

    /// Pairs all that arithmetic can reach from the two.
    fn arrays(&mut self, a: Loc, b: Loc) -> bool {
        let names = &self.program.names;
        let shape = |location: Loc| names.location(location).array.map(|cells| (cells.length, cells.step));
        shape(a) == shape(b) && names.reach(a).zip(names.reach(b)).all(|(a, b)| self.pair(Loc(a as u32), Loc(b as u32)))
    }

    fn pair(&mut self, a: Loc, b: Loc) -> bool {
        (a == b || self.may_move) && *self.images.entry(a).or_insert(b) == b && *self.images.entry(b).or_insert(a) == a
    }
}
