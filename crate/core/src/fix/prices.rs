//! What each model offers, and at what price. The prices are a rule of thumb.

use program::language::Kinds::{Both, Loads, Stores};
use program::language::{Fence, Kinds, Model};
use program::syntax::ast::Op;
use read_c::{Operation, Order};

/// For an acquire, and again for a release.
pub const ANNOTATION: u32 = 1;
pub const LIGHT_FENCE: u32 = 2;
pub const FULL_FENCE: u32 = 4;

const fn order(before: Kinds, after: Kinds) -> Fence {
    Fence::Order { before, after }
}

pub const LOAD_FENCE: Fence = order(Loads, Both);
pub const STORE_FENCE: Fence = order(Stores, Stores);

/// The strongest comes last.
pub fn fences(model: Model) -> &'static [Fence] {
    const RISCV: [Fence; 7] = [
        order(Loads, Loads),
        order(Loads, Stores),
        STORE_FENCE,
        LOAD_FENCE,
        order(Both, Stores),
        Fence::Tso,
        Fence::FULL,
    ];
    match model {
        Model::Armv8 => &[STORE_FENCE, LOAD_FENCE, Fence::FULL],
        Model::Riscv => &RISCV,
        Model::Paper | Model::Sc | Model::Tso => &[Fence::FULL],
    }
}

/// A bit for each pair that the fence orders: load-load, load-store, store-store and store-load.
fn pairs(fence: Fence) -> u8 {
    match fence {
        Fence::Order { before, after } => {
            let (loads, stores) = (u8::from(after.has_loads()), u8::from(after.has_stores()));
            (u8::from(before.has_loads()) * (loads | stores << 1))
                | (u8::from(before.has_stores()) * (stores << 2 | loads << 3))
        }
        Fence::Tso => 0b111,
        Fence::Fetch | Fence::Isb => 0,
    }
}

pub fn covers(strong: Fence, weak: Fence) -> bool {
    pairs(weak) & !pairs(strong) == 0
}

/// That of the cheapest fence on offer that orders as much. `None` for one that orders no pair by itself.
pub fn of_fence(model: Model, fence: Fence) -> Option<u32> {
    let covering = fences(model).iter().find(|&&offered| covers(offered, fence))?;
    (pairs(fence) != 0).then_some(if *covering == Fence::FULL { FULL_FENCE } else { LIGHT_FENCE })
}

/// Of two fixes at one price, that with the lower sum is the weaker. A full fence outweighs any two light ones.
pub fn strength(fence: Fence) -> u32 {
    [0, 1, 4, 9, 20][pairs(fence).count_ones() as usize]
}

/// Whether the access may be made an acquire and a release, as given.
pub fn allows(model: Model, op: &Op, [acquire, release]: [bool; 2]) -> bool {
    let (loads, stores) = (op.loads(), op.data().is_some());
    let is_natural = (loads || !acquire) && (stores || !release);
    match model {
        Model::Armv8 => is_natural,
        // RISC-V has `lr.aqrl` and `sc.aqrl`, but promises nothing for `lr.rl` and `sc.aq`.
        Model::Riscv if op.access().is_some_and(|access| access.exclusive) => is_natural || (acquire && release),
        Model::Riscv => loads && stores,
        Model::Paper | Model::Sc | Model::Tso => false,
    }
}

/// That of an access in C, over a relaxed one.
pub fn of_order(operation: Operation, order: Order) -> u32 {
    let sides = if matches!(operation, Operation::Load | Operation::Store) { 1 } else { 2 };
    match order {
        Order::Relaxed => 0,
        Order::Acquire | Order::Release => ANNOTATION,
        Order::AcqRel => 2 * ANNOTATION,
        Order::SeqCst => (sides + 1) * ANNOTATION,
    }
}

/// `None` for a relaxed fence, which is none.
pub fn of_c_fence(operation: Operation, order: Order) -> Option<u32> {
    match (operation, order) {
        (_, Order::Relaxed) => None,
        (Operation::Fence, Order::SeqCst) => Some(FULL_FENCE),
        (Operation::FenceBesideUpdate, _) | (_, Order::AcqRel) => Some(LIGHT_FENCE + 1),
        _ => Some(LIGHT_FENCE),
    }
}
