//! Which names a final state shows, and in what order, from the file's claim, filter and `locations`.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, first_error};
use crate::language::{self, Loc};
use crate::limits;
use crate::syntax::ast;

use super::{Claim, Condition, Holder, Location, Names, Observed, Program, Reg, columns};

/// Fills in the program's observed names, claim and filter.
pub fn resolve(file: &ast::File, program: &mut Program, errors: &mut Vec<Diagnostic>) {
    if program.threads.is_empty() {
        return;
    }
    let names = &program.names;
    let mut mentions = Mentions { names, errors, found: Vec::new(), indices: FxHashMap::default() };
    for observable in file.locations.iter().flatten() {
        mentions.note(observable);
    }
    let claim = file.claim.as_ref().map(|claim| (claim, mentions.condition(&claim.condition)));
    if file.language == ast::Language::Litflow && file.claim.is_none() && file.locations.is_none() {
        (0..names.registers.len() as u32).for_each(|index| _ = mentions.add(Holder::Register(Reg(index)), false));
        (0..names.locations.len() as u32).for_each(|index| _ = mentions.add(Holder::Location(Loc(index)), false));
    }
    program.shown = mentions.found.len();
    let filter = file.filter.as_ref().map(|(condition, span)| (*span, mentions.condition(condition)));

    let describe = |&(holder, qualified): &(Holder, bool)| {
        let (name, width) = match holder {
            Holder::Register(register) if qualified => (names.qualified(register), names.register(register).width),
            Holder::Register(register) => (names.unambiguous(register), names.register(register).width),
            Holder::Location(location) => {
                let Location { name, width, array, .. } = names.location(location);
                let is_bare = array.is_some() && file.language == ast::Language::Litmus;
                (if is_bare { name.clone() } else { format!("[{name}]") }, *width)
            }
        };
        Observed { holder, width: width.unwrap_or_default(), name }
    };
    let observed: Vec<Observed> = mentions.found.iter().map(describe).collect();
    // The reader of `.litmus` files declares each name, in the order that its architecture has in herd7's log.
    let mut declared = vec![0; observed.len()];
    for (rank, ast::Declaration { name, .. }) in file.init.iter().enumerate() {
        let index = holder(names, name, false).ok().and_then(|holder| mentions.indices.get(&holder));
        index.filter(|_| file.language != ast::Language::Litflow).into_iter().for_each(|&index| declared[index] = rank);
    }
    let mut order: Vec<usize> = (0..observed.len()).collect();
    order[..program.shown].sort_unstable_by_key(|&index| (declared[index], display_rank(&observed[index], names)));
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &index)| places[index] = place);

    let placed = |expr: language::Expr<usize, Loc>, span| {
        Condition::new(expr.map(&mut |&index| places.get(index).copied().unwrap_or(0), &mut |&it| it), span)
    };
    program.claim =
        claim.map(|(claim, expr)| Claim { quantifier: claim.quantifier, condition: placed(expr, claim.span) });
    program.filter = filter.map(|(span, expr)| placed(expr, span));
    program.observed = order.iter().map(|&index| observed[index].clone()).collect();
    program.columns = columns::of(file, &program.observed[..program.shown]);
}

/// herd7's order: registers by thread and number, then locations by name.
fn display_rank<'n>(observed: &Observed, names: &'n Names) -> (bool, u32, &'n str, usize, &'n str) {
    match observed.holder {
        Holder::Location(location) => {
            let first = names.reach(location).start;
            (true, 0, &names.locations[first].name, location.index() - first, "")
        }
        Holder::Register(register) => {
            let register = names.register(register);
            let stem = register.name.trim_end_matches(|c: char| c.is_ascii_digit());
            let thread =
                if observed.name.starts_with(|c: char| c.is_ascii_digit()) { register.thread } else { u32::MAX };
            (false, thread, stem, register.name.len(), &register.name)
        }
    }
}

struct Mentions<'a> {
    names: &'a Names,
    errors: &'a mut Vec<Diagnostic>,
    /// Each holder, and whether the file ever names it with its thread.
    found: Vec<(Holder, bool)>,
    indices: FxHashMap<Holder, usize>,
}

fn holder(names: &Names, name: &ast::Name, is_bracketed: bool) -> Result<Holder, Diagnostic> {
    match is_bracketed || (name.thread.is_none() && names.location_named(&name.text).is_some()) {
        true => names.find_location(name).map(Holder::Location),
        false => names.find_register(name, None).map(Holder::Register),
    }
}

impl Mentions<'_> {
    /// Its index in `found`.
    fn add(&mut self, holder: Holder, is_qualified: bool) -> usize {
        let index = *self.indices.entry(holder).or_insert(self.found.len());
        self.found.extend((index == self.found.len()).then_some((holder, false)));
        self.found[index].1 |= is_qualified;
        index
    }

    fn note(&mut self, ast::Observable { name, bracketed }: &ast::Observable) -> usize {
        if self.errors.len() >= limits::ERRORS {
            return 0;
        }
        let holder = holder(self.names, name, *bracketed).map_err(|error| self.errors.push(error));
        holder.map_or(0, |holder| self.add(holder, name.thread.is_some()))
    }

    fn condition(&mut self, condition: &ast::Condition) -> language::Expr<usize, Loc> {
        let (names, mut unknown) = (self.names, None);
        let location =
            &mut |name: &ast::Name| first_error(&mut unknown, || names.find_location(name)).unwrap_or(Loc(0));
        let resolved = condition.map(&mut |observable| self.note(observable), location);
        self.errors.extend(unknown);
        resolved
    }
}
