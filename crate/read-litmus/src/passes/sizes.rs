//! Which location an access touches, where the text shows it, and so at what size each location is accessed.

use program::language::{Address, BinaryOp, Width};

use crate::build::unsigned_width;
use crate::code::{Action, Expr, Op, Reg, Symbol, Thread};
use crate::errors::{Parsed, feature, quoted, unmodelled};
use crate::names::Names;
use crate::test::{Constant, Place, Type};

/// Turns each access through a register that always holds one address into a direct one.
pub fn make_direct<'t>(thread: &mut Thread<'t>, number: u32, names: &Names<'t>) -> Parsed<()> {
    let mut constant = initial_addresses(number, names);
    for target in thread.steps.iter().filter_map(|step| step.action.target()) {
        constant[target.index()] = None;
    }
    let known = |base: &Expr<'t>| match *base {
        Expr::Register(register) => constant[register.index()],
        Expr::AddressOf(name) => Some(Symbol { name, offset: 0 }),
        _ => None,
    };
    let mut instruction = "";
    for step in &mut thread.steps {
        instruction = step.instruction.as_deref().unwrap_or(instruction);
        let Some(access) = step.action.access_mut() else { continue };
        let symbol = match &access.address {
            Address::Computed(Expr::Binary(BinaryOp::Add, base, offset)) => match **offset {
                Expr::Int(offset) => known(base).map(|base| base.plus(offset)),
                _ => None,
            },
            Address::Computed(address) => known(address),
            Address::Direct(_) => None,
        };
        match symbol {
            None => {}
            Some(Symbol { name, offset: 0 }) => access.address = Address::Direct(name),
            Some(symbol) if names.cells(symbol.name).is_some() => access.address = Address::Computed(symbol.address()),
            Some(Symbol { name, .. }) => {
                let hint = format!(
                    "it accesses memory at an offset from `{0}`; if that is an array, declare it, as in `int {0}[4];`",
                    quoted(name)
                );
                return Err(unmodelled(step.span, instruction, feature::MIXED_SIZES).with_hint(hint));
            }
        }
    }
    Ok(())
}

/// Notes the size at which each location is accessed, and gives it to the accesses that show none.
///
/// Pointers are followed down each thread with no regard to jumps. A wrong guess cannot give a wrong answer: the
/// engines check every access against the size that is declared.
pub fn note_sizes<'t>(threads: &mut [Thread<'t>], names: &mut Names<'t>) {
    let mut untraced = None;
    for (thread, number) in threads.iter().zip(0..) {
        let mut pointers = initial_addresses(number, names).map(|symbol| Some(symbol?.name));
        for step in &thread.steps {
            let Action::Op(op) = &step.action else { continue };
            let mut result = None;
            if let Some(access) = op.access() {
                let location = match &access.address {
                    Address::Direct(location) => Some(*location),
                    Address::Computed(address) => pointee(address, &pointers),
                };
                match location.and_then(|location| names.get_mut(Place::Location(location))) {
                    Some(_) if step.is_whole_word() => {}
                    Some(location) => {
                        location.accessed_bytes.get_or_insert(access.width.bytes());
                        result = location.address();
                    }
                    None => untraced = Some(access.width.bytes()),
                }
            } else if let Op::Assign { value, .. } | Op::Pick { sides: [value, _], .. } = op {
                result = pointee(value, &pointers);
            }
            if let Some(target) = op.target() {
                pointers[target.index()] = result;
            }
        }
    }
    for step in threads.iter_mut().flat_map(|thread| &mut thread.steps) {
        let is_whole_word = step.is_whole_word();
        if (is_whole_word || matches!(step.action, Action::UnsizedStore(_)))
            && let Some(access) = step.action.access_mut()
            && let Address::Direct(name) = access.address
            && let Some(location) =
                names.get_mut(Place::Location(name)).filter(|it| !is_whole_word || it.cells.is_none())
        {
            let declared = location.declared_width().bytes();
            let accessed = *location.accessed_bytes.get_or_insert(declared);
            let bytes = if is_whole_word && matches!(location.stated, Type::Known(_)) { declared } else { accessed };
            if !is_whole_word || bytes < access.width.bytes() {
                access.width = if bytes == 8 { Width::I64 } else { unsigned_width(bytes) };
            }
        }
    }
    for named in names.iter_mut().filter(|named| matches!(named.mention.place, Place::Location(_))) {
        named.accessed_bytes = named.accessed_bytes.or(untraced);
    }
}

type Pointers<'t> = [Option<&'t str>; Reg::COUNT];

fn initial_addresses<'t>(thread: u32, names: &Names<'t>) -> [Option<Symbol<'t>>; Reg::COUNT] {
    let mut pointers = [None; Reg::COUNT];
    for named in names.iter() {
        if let (Place::Register(owner, register), Constant::Address(location)) = (named.mention.place, named.value)
            && owner == Some(thread)
        {
            pointers[register.index()] = Some(location);
        }
    }
    pointers
}

fn pointee<'t>(expr: &Expr<'t>, pointers: &Pointers<'t>) -> Option<&'t str> {
    match expr {
        Expr::Register(register) => pointers[register.index()],
        Expr::AddressOf(location) => Some(location),
        Expr::Binary(BinaryOp::Sub | BinaryOp::BitXor, left, right) if left == right => None,
        Expr::Binary(_, left, right) => pointee(left, pointers).or_else(|| pointee(right, pointers)),
        Expr::Call(_, operands) => pointee(operands.first()?, pointers),
        Expr::Int(_) | Expr::Unary(..) => None,
    }
}
