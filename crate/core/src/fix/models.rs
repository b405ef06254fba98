//! What each model offers, and at what price. The prices are a rule of thumb.

use program::language::Kinds::{Both, Loads, Stores};
use program::language::{Fence, Kinds, Model};
use program::syntax::ast::Op;
use read_c::{Operation, Order};

use super::change::Annotations;

/// For an acquire, and again for a release.
pub const ANNOTATION_PRICE: u32 = 1;
const LIGHT_FENCE_PRICE: u32 = 2;
const FULL_FENCE_PRICE: u32 = 4;

/// C is fixed for all of these at once, unless one is asked for.
pub const C_MACHINES: [Model; 3] = [Model::Armv8, Model::Riscv, Model::Tso];

const fn between(before: Kinds, after: Kinds) -> Fence {
    Fence::Order { before, after }
}

pub const LOAD_FENCE: Fence = between(Loads, Both);
pub const STORE_FENCE: Fence = between(Stores, Stores);

/// The changes that a model has.
pub struct Offer {
    /// The strongest comes last.
    pub fences: &'static [Fence],
    /// What `.litflow` calls them under this model, where that is not their usual name.
    fence_names: &'static [(Fence, &'static str)],
    annotated: Annotated,
}

/// The accesses that can be made an acquire or a release.
enum Annotated {
    None,
    AtomicsAndExclusives,
    All,
}

const ARMV8: Offer = Offer {
    fences: &[STORE_FENCE, LOAD_FENCE, Fence::FULL],
    fence_names: &[(STORE_FENCE, "dmb.st"), (LOAD_FENCE, "dmb.ld")],
    annotated: Annotated::All,
};

const RISCV: Offer = Offer {
    fences: &[
        between(Loads, Loads),
        between(Loads, Stores),
        STORE_FENCE,
        LOAD_FENCE,
        between(Both, Stores),
        Fence::Tso,
        Fence::FULL,
    ],
    fence_names: &[],
    annotated: Annotated::AtomicsAndExclusives,
};

const FULL_FENCE_ONLY: Offer = Offer { fences: &[Fence::FULL], fence_names: &[], annotated: Annotated::None };

impl Offer {
    pub fn of(model: Model) -> &'static Offer {
        match model {
            Model::Armv8 => &ARMV8,
            Model::Riscv => &RISCV,
            Model::Paper | Model::Sc | Model::Tso => &FULL_FENCE_ONLY,
        }
    }

    /// In a `.litflow` file.
    pub fn fence_name(&self, fence: Fence) -> String {
        match self.fence_names.iter().find(|(named, _)| *named == fence) {
            Some((_, name)) => name.to_string(),
            None => fence.to_string(),
        }
    }

    /// That of the cheapest fence on offer that orders as much. `None` for one that orders no pair by itself.
    pub fn fence_price(&self, fence: Fence) -> Option<u32> {
        if ordered_pairs(fence) == 0 {
            return None;
        }
        let covering = self.fences.iter().find(|&&offered| covers(offered, fence))?;
        Some(if *covering == Fence::FULL { FULL_FENCE_PRICE } else { LIGHT_FENCE_PRICE })
    }

    pub fn allows(&self, op: &Op, annotations: Annotations<bool>) -> bool {
        let Annotations { acquire, release } = annotations;
        let loads = op.loads();
        let stores = op.data().is_some();
        let is_exclusive = op.access().is_some_and(|access| access.exclusive);
        let suits_access = (loads || !acquire) && (stores || !release);
        match self.annotated {
            Annotated::None => false,
            // RISC-V has `lr.aqrl` and `sc.aqrl`, but promises nothing for `lr.rl` and `sc.aq`.
            Annotated::AtomicsAndExclusives if is_exclusive => suits_access || (acquire && release),
            Annotated::AtomicsAndExclusives => loads && stores,
            Annotated::All => suits_access,
        }
    }
}

const LOAD_LOAD: u8 = 1;
const LOAD_STORE: u8 = 2;
const STORE_STORE: u8 = 4;
const STORE_LOAD: u8 = 8;

/// A bit for each kind of pair that the fence orders.
fn ordered_pairs(fence: Fence) -> u8 {
    match fence {
        Fence::Order { before, after } => {
            let from = match before {
                Loads => LOAD_LOAD | LOAD_STORE,
                Stores => STORE_LOAD | STORE_STORE,
                Both => LOAD_LOAD | LOAD_STORE | STORE_LOAD | STORE_STORE,
            };
            match after {
                Loads => from & (LOAD_LOAD | STORE_LOAD),
                Stores => from & (LOAD_STORE | STORE_STORE),
                Both => from,
            }
        }
        Fence::Tso => LOAD_LOAD | LOAD_STORE | STORE_STORE,
        Fence::Fetch | Fence::Isb => 0,
    }
}

pub fn covers(strong: Fence, weak: Fence) -> bool {
    ordered_pairs(weak) & !ordered_pairs(strong) == 0
}

/// Of two fixes at one price, that with the lower sum is the weaker. A full fence outweighs any two light ones.
pub fn fence_strength(fence: Fence) -> u32 {
    const BY_PAIRS_ORDERED: [u32; 5] = [0, 1, 4, 9, 20];
    BY_PAIRS_ORDERED[ordered_pairs(fence).count_ones() as usize]
}

/// Over that of a relaxed access.
pub fn c_access_price(operation: Operation, order: Order) -> u32 {
    let annotations = match (order, operation) {
        (Order::Relaxed, _) => 0,
        (Order::Acquire | Order::Release, _) => 1,
        (Order::AcqRel, _) | (Order::SeqCst, Operation::Load | Operation::Store) => 2,
        (Order::SeqCst, _) => 3,
    };
    annotations * ANNOTATION_PRICE
}

/// `None` for a relaxed fence, which is none.
pub fn c_fence_price(operation: Operation, order: Order) -> Option<u32> {
    match (operation, order) {
        (_, Order::Relaxed) => None,
        (Operation::Fence, Order::SeqCst) => Some(FULL_FENCE_PRICE),
        (Operation::FenceBesideUpdate, _) | (_, Order::AcqRel) => Some(LIGHT_FENCE_PRICE + 1),
        _ => Some(LIGHT_FENCE_PRICE),
    }
}
