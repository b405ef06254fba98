//! Small concurrent C programs as data, for the tests of the model `c++`.

mod generate;
mod print;
mod shrink;

use std::collections::BTreeSet;

pub use generate::{Repertoire, generate, generate_long};
pub use machine::Order;
pub use print::Dialect;
pub use shrink::shrink;

/// Three atomics, two plain variables and two mutexes. All start as 0.
pub const LOCATIONS: [&str; 7] = ["x", "y", "z", "d", "e", "m", "n"];
pub const ATOMICS: [Location; 3] = [0, 1, 2];
pub const PLAIN: [Location; 2] = [3, 4];
pub const MUTEXES: [Location; 2] = [5, 6];

pub type Location = usize;
/// Each thread has its own, which start as 0.
pub type Register = usize;

#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    pub threads: Vec<Vec<Statement>>,
    /// The last thread is `main`, which spawns and joins the others. Otherwise all start together.
    pub has_main: bool,
    /// A bit for each register that a final state shows. The fewer they are, the more states a search can merge.
    pub shown_registers: u16,
    pub style: Style,
}

/// Ways to write the same program in `Dialect::Code`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Direct,
    /// All threads load, store and update through the same few functions.
    Calls,
    /// If there is a `main`, it allocates the locations, and copies them to the globals at its end.
    Heap,
}

/// An access with no order is plain.
#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    Load {
        target: Register,
        place: Place,
        order: Option<Order>,
    },
    Store {
        place: Place,
        value: Expression,
        order: Option<Order>,
    },
    Update {
        target: Register,
        place: Place,
        adds: bool,
        operand: Expression,
        order: Order,
    },
    CompareExchange {
        found: Register,
        succeeded: Register,
        exchange: CompareExchange,
    },
    Fence(Order),
    If {
        tested: Register,
        equals: i64,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    /// With `only_tries`, the body is skipped if the mutex cannot be had.
    Locked {
        mutex: Location,
        only_tries: bool,
        body: Vec<Statement>,
    },
    Wait(Wait),
    /// A loop that counts.
    Twice(Vec<Statement>),
    Assert {
        tested: Register,
        is_not: i64,
    },
    Spawn(usize),
    Join(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CompareExchange {
    pub place: Place,
    pub expected: Expression,
    pub new: Expression,
    pub success: Order,
    pub failure: Order,
    pub is_weak: bool,
}

/// A loop whose passes change no memory, but for the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wait {
    /// Loads for as long as it finds `value`, or with `until` for as long as it does not.
    Load { target: Register, location: Location, value: i64, until: bool, order: Order },
    /// Puts 1 for as long as it finds 1.
    Exchange { location: Location, order: Order },
    /// Tries to turn 0 into 1.
    CompareExchange { location: Location, success: Order, failure: Order, is_weak: bool },
    /// Loads, and then tries to add one to what it last found.
    Increment { target: Register, location: Location, success: Order, failure: Order, is_weak: bool },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    At(Location),
    /// `&location + (r ^ r)`
    After(Register, Location),
    /// The first location if the register is 0, and else the second.
    Either(Register, Location, Location),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expression {
    Constant(i64),
    /// `r + constant`
    Plus(Register, i64),
    /// `(r ^ r) + constant`
    After(Register, i64),
    /// The first number if the register is 0, and else the second.
    Either(Register, i64, i64),
}

/// A column of a final state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Register { thread: usize, register: Register },
    Location(Location),
}

impl Column {
    pub fn name(self) -> String {
        match self {
            Column::Register { thread, register } => format!("{thread}:r{register}"),
            Column::Location(location) => LOCATIONS[location].into(),
        }
    }
}

impl Program {
    pub fn columns(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        for (thread, body) in self.threads.iter().enumerate() {
            let shown = targets(body).into_iter().filter(|register| self.shown_registers >> register & 1 == 1);
            columns.extend(shown.map(|register| Column::Register { thread, register }));
        }
        columns.extend(ATOMICS.into_iter().chain(PLAIN).map(Column::Location));
        columns
    }

    /// Each read is followed by a test of its value, on which all later stores depend. So no load buffering is left.
    pub fn with_every_read_tested(&self) -> Program {
        Program { threads: self.threads.iter().map(|body| with_tests(body)).collect(), ..self.clone() }
    }
}

fn with_tests(body: &[Statement]) -> Vec<Statement> {
    let mut tested = Vec::new();
    for mut statement in body.iter().cloned() {
        let mut registers = Vec::new();
        match &mut statement {
            Statement::If { then, otherwise, .. } => (*then, *otherwise) = (with_tests(then), with_tests(otherwise)),
            Statement::Locked { body, .. } | Statement::Twice(body) => *body = with_tests(body),
            simple => registers.extend(targets(std::slice::from_ref(simple))),
        }
        tested.push(statement);
        let test = |tested| Statement::If { tested, equals: 0, then: Vec::new(), otherwise: Vec::new() };
        tested.extend(registers.into_iter().map(test));
    }
    tested
}

/// The statements, with those inside them as often as they are counted.
pub fn flattened(body: &[Statement]) -> Vec<&Statement> {
    let mut all = Vec::new();
    for statement in body {
        all.push(statement);
        match statement {
            Statement::If { then, otherwise, .. } => {
                all.extend(flattened(then).into_iter().chain(flattened(otherwise)))
            }
            Statement::Locked { body, .. } => all.extend(flattened(body)),
            Statement::Twice(body) => all.extend(flattened(body).repeat(2)),
            _ => {}
        }
    }
    all
}

/// The registers that the statements set.
pub fn targets(body: &[Statement]) -> BTreeSet<Register> {
    let of_statement = |statement: &Statement| match *statement {
        Statement::Load { target, .. } | Statement::Update { target, .. } => vec![target],
        Statement::Wait(Wait::Load { target, .. } | Wait::Increment { target, .. }) => vec![target],
        Statement::CompareExchange { found, succeeded, .. } => vec![found, succeeded],
        _ => Vec::new(),
    };
    flattened(body).into_iter().flat_map(of_statement).collect()
}

/// The registers that the statements read.
fn sources(body: &[Statement]) -> Vec<Register> {
    let of_statement = |statement: &Statement| match *statement {
        Statement::Load { place, .. } => vec![place.register()],
        Statement::Store { place, value, .. } => vec![place.register(), value.register()],
        Statement::Update { place, operand, .. } => vec![place.register(), operand.register()],
        Statement::CompareExchange { exchange, .. } => {
            vec![exchange.place.register(), exchange.expected.register(), exchange.new.register()]
        }
        Statement::If { tested, .. } | Statement::Assert { tested, .. } => vec![Some(tested)],
        _ => Vec::new(),
    };
    flattened(body).into_iter().flat_map(of_statement).flatten().collect()
}

impl Place {
    pub fn register(self) -> Option<Register> {
        match self {
            Place::At(_) => None,
            Place::After(register, _) | Place::Either(register, ..) => Some(register),
        }
    }
}

impl Expression {
    pub fn register(self) -> Option<Register> {
        match self {
            Expression::Constant(_) => None,
            Expression::Plus(register, _) | Expression::After(register, _) | Expression::Either(register, ..) => {
                Some(register)
            }
        }
    }
}
