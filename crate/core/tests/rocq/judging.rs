//! What the kernel says of a certificate.

use kernel::{Aim, Configuration, Derivation, INI, Label, LocalEvent, Move, Proof, ThreadId, Violation};
use litflow_core::report::Certificate;
use program::Next;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    Valid,
    NoSuchRule,
    Unfinished,
    BadPairing,
    NotAnOrder,
    AgainstFlow,
    Interferes,
    MissesGoal,
}

impl Answer {
    pub const ALL: [Answer; 8] = {
        use Answer::*;
        [Valid, NoSuchRule, Unfinished, BadPairing, NotAnOrder, AgainstFlow, Interferes, MissesGoal]
    };
}

impl From<Violation> for Answer {
    fn from(violation: Violation) -> Self {
        match violation {
            Violation::Unfinished => Answer::Unfinished,
            Violation::Unsynchronised(_) | Violation::SharedPartner(..) => Answer::BadPairing,
            Violation::NotAnOrder => Answer::NotAnOrder,
            Violation::AgainstFlow(..) => Answer::AgainstFlow,
            Violation::Interferes(..) => Answer::Interferes,
            Violation::MissesAim => Answer::MissesGoal,
        }
    }
}

pub fn answer(certificate: &Certificate) -> Answer {
    proof(certificate).err().unwrap_or(Answer::Valid)
}

pub fn proof<'p>(certificate: &Certificate<'p>) -> Result<Proof<'p>, Answer> {
    let Certificate { program, moves, pairing, order, goal } = certificate;
    let mut threads = Derivation::starts(program);
    for (derivation, moves) in threads.iter_mut().zip(moves) {
        for taken in moves {
            apply(derivation, taken)?;
        }
    }
    let configuration = Configuration::new(&Derivation::structures(&threads), pairing)?;
    let fulfills = fulfills(&threads);
    if !order.iter().all(|event| fulfills.contains(event)) {
        return Err(Answer::NotAnOrder);
    }
    let mut merged = vec![INI];
    merged.extend(order.iter().map(|&fulfill| configuration.merged(fulfill)));
    Ok(Proof::parallel(program, Aim::State(goal.clone()), threads, pairing, merged)?)
}

/// A certificate knows no loop bound.
pub fn upcoming<'p>(derivation: &mut Derivation<'p>) -> Next<'p> {
    while derivation.upcoming() == Next::Cut {
        derivation.exceed_bound();
    }
    derivation.upcoming()
}

pub fn apply(derivation: &mut Derivation, taken: &Move) -> Result<(), Answer> {
    upcoming(derivation);
    derivation.apply(taken.clone()).map_err(|_| Answer::NoSuchRule)
}

pub fn fulfills(threads: &[Derivation]) -> Vec<LocalEvent> {
    let mut fulfills = Vec::new();
    for (thread, structure) in ThreadId::enumerate(Derivation::structures(threads)) {
        let events = structure.events().filter(|&event| matches!(structure.label(event), Label::Fulfill(_)));
        fulfills.extend(events.map(|event| LocalEvent { thread, event }));
    }
    fulfills
}
