//! Looks for the filling and the pairing whose configuration is the written postcondition.

use kernel::{Configuration, Derivation, EventId, Label, LocalEvent, Pairing, Structure, ThreadId};
use program::Program;
use program::limits::{Limit, Meter};

use super::combinations::each_combination;
use super::fill::{Filling, Progress, fill};
use super::guide::{Guide, Scope};
use super::renaming::are_same;
use super::visits::unreached;

pub type MatchVisitor<'v, 'p> = &'v mut dyn FnMut(&[Derivation<'p>], &Pairing, &mut Meter) -> Result<bool, Limit>;

/// Calls `visit` with each match until it returns `true`.
pub fn visit_matches<'p>(
    program: &'p Program,
    starts: &[Vec<Progress<'p>>],
    postcondition: &Structure,
    meter: &mut Meter,
    visit: MatchVisitor<'_, 'p>,
) -> Result<bool, Limit> {
    let writes = postcondition.events().filter(|&event| postcondition.label(event).write().is_some()).count();
    // Short chains first: long ones are rare, and there are very many of them.
    let longest = if program.model.has_read_chains() { writes.max(1) } else { 1 };
    let (mut tried, mut was_capped) = (0, false);
    for chain in [1, 2, 3].into_iter().filter(|&chain| chain < longest).chain([longest]) {
        let guide = Guide::new(postcondition, Scope::Configuration { chain }, program.model);
        let mut fillings: Vec<Vec<Filling>> = Vec::new();
        for alternatives in starts {
            let mut own = Vec::new();
            for start in alternatives {
                own.extend(fill(start, None, &guide, meter)?);
            }
            own.retain(|it| covers_own_events(it, postcondition) && unreached(&it.derivation).is_none());
            fillings.push(own);
        }
        was_capped = guide.was_capped();
        let count = fillings.iter().map(Vec::len).sum();
        if std::mem::replace(&mut tried, count) == count {
            continue;
        }
        let is_found = each_combination(&fillings, &mut |chosen| {
            let structures: Vec<&Structure> = chosen.iter().map(|it| it.derivation.structure()).collect();
            let pairing = pairing_of(chosen);
            let Ok(configuration) = Configuration::new(&structures, &pairing) else {
                return meter.tick().map(|()| false);
            };
            let threads = || chosen.iter().map(|it| it.derivation.clone()).collect::<Vec<_>>();
            Ok(are_same(configuration.structure(), postcondition, meter)? && visit(&threads(), &pairing, meter)?)
        })?;
        if is_found {
            return Ok(true);
        }
    }
    if was_capped { Err(Limit::Fillings) } else { Ok(false) }
}

fn covers_own_events(filling: &Filling, postcondition: &Structure) -> bool {
    let thread = filling.derivation.thread();
    postcondition.events().filter(|&event| !filling.embedding.is_taken(event)).all(|event| {
        match *postcondition.label(event) {
            Label::Fulfill(write) => write.thread != thread.number,
            Label::Fence(number, _) | Label::Test(number, _) => number != thread.number,
            Label::Bar(Some(register), _) => !thread.registers.contains(&register.index()),
            _ => true,
        }
    })
}

/// Pairs each `rd` with the `ff` that has the same image in the postcondition.
fn pairing_of(fillings: &[&Filling]) -> Pairing {
    let (mut reads, mut fulfills) = (Vec::new(), Vec::new());
    for (thread, Filling { derivation, embedding, .. }) in ThreadId::enumerate(fillings) {
        for (event, &image) in EventId::enumerate(&embedding.images) {
            match derivation.structure().label(event) {
                Label::Read(_) => reads.push((LocalEvent { thread, event }, image)),
                Label::Fulfill(_) => fulfills.push((LocalEvent { thread, event }, image)),
                _ => {}
            }
        }
    }
    reads.into_iter().filter_map(|(read, image)| Some((read, fulfills.iter().find(|it| it.1 == image)?.0))).collect()
}
