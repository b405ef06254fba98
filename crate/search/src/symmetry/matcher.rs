//! Walks the code of two threads side by side, and works out which location of the one is which of the other.

use program::language::{Address, BinaryOp, Loc, Value};
use program::{Expr, Node, Op, Program, Reg, Thread};
use rustc_hash::FxHashMap;

use super::Swaps;

/// Each method tells whether its two arguments are alike, and notes the pairs of locations which that takes.
pub struct Matcher<'p> {
    program: &'p Program,
    /// The first register of each of the two threads in hand.
    first_registers: [usize; 2],
    /// For each location met so far, the one that it is swapped with, which may be itself.
    images: FxHashMap<Loc, Loc>,
    may_move_locations: bool,
}

impl<'p> Matcher<'p> {
    pub fn new(program: &'p Program, swaps: Swaps) -> Self {
        Self { program, first_registers: [0; 2], images: FxHashMap::default(), may_move_locations: swaps == Swaps::All }
    }

    pub fn moves_a_location(&self) -> bool {
        self.images.iter().any(|(from, to)| from != to)
    }

    /// Where each location that moves goes.
    pub fn into_moves(mut self) -> FxHashMap<Loc, Loc> {
        self.images.retain(|from, to| from != to);
        self.images
    }

    pub fn match_threads(&mut self, a: &Thread, b: &Thread) -> bool {
        if a.code.len() != b.code.len() || a.registers.len() != b.registers.len() {
            return false;
        }
        self.first_registers = [a.registers.start, b.registers.start];
        let registers = &self.program.names.registers;
        let mut node_pairs = a.code.iter().zip(&b.code);
        let mut register_pairs = registers[a.registers.clone()].iter().zip(&registers[b.registers.clone()]);
        node_pairs.all(|(a, b)| self.match_nodes(a, b))
            && register_pairs.all(|(a, b)| self.match_values(a.initial, b.initial))
    }

    fn match_nodes(&mut self, a: &Node, b: &Node) -> bool {
        match (a, b) {
            (Node::Do(a), Node::Do(b)) => self.match_statements(a, b),
            (
                Node::Branch { test: a_test, if_true: a_true, if_false: a_false },
                Node::Branch { test: b_test, if_true: b_true, if_false: b_false },
            ) => a_true == b_true && a_false == b_false && self.match_exprs(a_test, b_test),
            _ => a == b,
        }
    }

    fn match_statements(&mut self, a: &Op, b: &Op) -> bool {
        let has_same_target = match (a.target(), b.target()) {
            (Some(&a), Some(&b)) => self.match_registers(a, b),
            (a, b) => a == b,
        };
        if !a.has_form_of(b) || !has_same_target {
            return false;
        }
        let a_exprs = exprs_of(a);
        let b_exprs = exprs_of(b);
        if a_exprs.len() != b_exprs.len() || !a_exprs.into_iter().zip(b_exprs).all(|(a, b)| self.match_exprs(a, b)) {
            return false;
        }
        match (direct_location(a), direct_location(b)) {
            (Some(a), Some(b)) => self.match_cells(a, b),
            _ => true,
        }
    }

    fn match_registers(&self, a: Reg, b: Reg) -> bool {
        a.index() - self.first_registers[0] == b.index() - self.first_registers[1]
    }

    fn match_exprs(&mut self, a: &Expr, b: &Expr) -> bool {
        if let Some(a) = constant(a) {
            return constant(b).is_some_and(|b| self.match_values(a, b));
        }
        match (a, b) {
            (&Expr::Register(a), &Expr::Register(b)) => self.match_registers(a, b),
            (Expr::Unary(a_op, a), Expr::Unary(b_op, b)) => a_op == b_op && self.match_exprs(a, b),
            (Expr::Binary(a_op, a_left, a_right), Expr::Binary(b_op, b_left, b_right)) => {
                a_op == b_op && self.match_exprs(a_left, b_left) && self.match_exprs(a_right, b_right)
            }
            (Expr::Call(a_function, a), Expr::Call(b_function, b)) => {
                a_function == b_function && a.iter().zip(b).all(|(a, b)| self.match_exprs(a, b))
            }
            _ => false,
        }
    }

    fn match_values(&mut self, a: Value, b: Value) -> bool {
        let names = &self.program.names;
        if let (Ok(a), Ok(b)) = (names.cell(a), names.cell(b)) {
            return self.match_cells(a, b);
        }
        match (a, b) {
            (Value::Address { location: a, offset: a_offset }, Value::Address { location: b, offset: b_offset }) => {
                a_offset == b_offset && self.match_arrays(a, b)
            }
            _ => a == b,
        }
    }

    /// A cell can move by itself only if no arithmetic can get from it to its neighbours.
    fn match_cells(&mut self, a: Loc, b: Loc) -> bool {
        if !self.program.computes_with_addresses {
            return self.match_locations(a, b);
        }
        let names = &self.program.names;
        let place_in_array = |cell: Loc| cell.index() - names.reach(cell).start;
        place_in_array(a) == place_in_array(b) && self.match_arrays(a, b)
    }

    /// Pairs all that arithmetic can reach from the two.
    fn match_arrays(&mut self, a: Loc, b: Loc) -> bool {
        let names = &self.program.names;
        let shape = |location: Loc| names.location(location).array.as_ref().map(|cells| (cells.length, &cells.layout));
        let mut cell_pairs = names.reach(a).zip(names.reach(b));
        shape(a) == shape(b) && cell_pairs.all(|(a, b)| self.match_locations(Loc(a as u32), Loc(b as u32)))
    }

    fn match_locations(&mut self, a: Loc, b: Loc) -> bool {
        if a != b && !self.may_move_locations {
            return false;
        }
        // An access through an address faults at a member of another size, so it would tell the two apart.
        let member_bytes = |location: Loc| self.program.names.location(location).array.as_ref()?.member_bytes(location);
        if member_bytes(a) != member_bytes(b) {
            return false;
        }
        let image_of_a = *self.images.entry(a).or_insert(b);
        let image_of_b = *self.images.entry(b).or_insert(a);
        image_of_a == b && image_of_b == a
    }
}

fn exprs_of(op: &Op) -> Vec<&Expr> {
    let mut exprs = Vec::new();
    op.for_each_expr(&mut |expr| exprs.push(expr));
    exprs
}

/// The location that the statement accesses by its name.
pub fn direct_location(op: &Op) -> Option<Loc> {
    match op.access()?.address {
        Address::Direct(location) => Some(location),
        Address::Computed(_) => None,
    }
}

/// The value of a number, or of an address with or without an offset.
fn constant(expr: &Expr) -> Option<Value> {
    let is_constant = match expr {
        Expr::Int(_) | Expr::AddressOf(_) => true,
        Expr::Binary(BinaryOp::Add, base, offset) => matches!((&**base, &**offset), (Expr::AddressOf(_), Expr::Int(_))),
        _ => false,
    };
    if is_constant { expr.evaluate(&|_| Value::ZERO).ok() } else { None }
}
