//! What is well formed but most likely a slip, and would change the answer without a word.

use crate::bitset::BitSet;
use crate::diagnostic::{Diagnostic, Span, nearest};
use crate::language::{self, Address, Loc, Model, UnaryOp, Value};
use crate::limits;
use crate::syntax::ast::{File, Language};

use super::{Expr, Holder, Node, Program, Reg};

pub fn warnings(file: &File, program: &Program) -> Vec<Diagnostic> {
    let mut linter = Linter { program, uses: Uses::of(program), found: Vec::new() };
    file.warnings.iter().for_each(|warning| linter.add(warning.clone()));
    // A `.litmus` test's statements are litflow's own translation, and its claim may name whatever it likes.
    if file.language != Language::Litflow {
        linter.foreign_model(file);
        linter.idle_names_in_claim();
        return linter.found;
    }
    for name in file.init.iter().map(|declaration| &declaration.name).filter(|name| name.thread.is_some()) {
        program.names.find_register(name, None).into_iter().for_each(|it| linter.uses.set.insert(it.index()));
    }
    program.for_each_expr(&mut |expr, span| {
        expr.for_each_register(|&register| linter.unset_register(register, span));
        linter.surprising_operators(expr, span);
    });
    linter.twin_locations();
    program.claim.iter().for_each(|claim| linter.surprising_operators(&claim.condition.expr, claim.condition.span));
    linter.found
}

/// The small Latin letter that a reader takes this one for.
fn look(letter: char) -> char {
    const CYRILLIC_AND_GREEK: &str = "асеіорхуАВСЕНКМОРТХУΑΒΕΚΜΝΟΡΤΧΥΖον";
    const LATIN: &[u8] = b"aceiopxyabcehkmoptxyabekmnoptxyzov";
    if letter.is_ascii() {
        return letter.to_ascii_lowercase();
    }
    CYRILLIC_AND_GREEK.chars().position(|it| it == letter).map_or(letter, |at| LATIN[at].into())
}

/// The registers that get a value, and the locations that the program names.
#[derive(Default)]
struct Uses {
    set: BitSet,
    named: BitSet,
}

impl Uses {
    fn of(program: &Program) -> Self {
        let (mut uses, names) = (Self::default(), &program.names);
        let registers = names.registers.iter().map(|it| it.initial).enumerate().map(|it| (true, it));
        let locations = names.locations.iter().map(|it| it.initial).enumerate().map(|it| (false, it));
        for (is_register, (index, initial)) in registers.chain(locations).filter(|it| it.1.1 != Value::ZERO) {
            if is_register { &mut uses.set } else { &mut uses.named }.insert(index);
            if let Value::Address { location, .. } = initial {
                uses.named.insert(location.index());
            }
        }
        for (node, _) in program.nodes() {
            let Node::Do(op) = node else { continue };
            op.target().iter().for_each(|target| uses.set.insert(target.index()));
            if let Some(Address::Direct(location)) = op.access().map(|access| &access.address) {
                uses.named.insert(location.index());
            }
        }
        program.for_each_expr(&mut |expr, _| {
            expr.walk(&mut |part| {
                if let Expr::AddressOf(location) = part {
                    uses.named.insert(location.index());
                }
            })
        });
        let is_named = |cells: &std::ops::Range<usize>| cells.clone().any(|cell| uses.named.contains(cell));
        let arrays: BitSet = names.arrays.iter().map(|it| names.reach(it.first)).filter(is_named).flatten().collect();
        uses.named.add_all(&arrays);
        uses
    }
}

struct Linter<'p> {
    program: &'p Program,
    /// A name that has had its warning counts as used from then on.
    uses: Uses,
    /// In the order of the text.
    found: Vec<Diagnostic>,
}

impl Linter<'_> {
    fn is_full(&self) -> bool {
        self.found.len() >= limits::ERRORS
    }

    fn warn(&mut self, span: Span, message: String, hint: Option<String>) {
        self.add(Diagnostic::new(span, message).with_hint_if_any(hint));
    }

    fn add(&mut self, warning: Diagnostic) {
        if !self.is_full() {
            let at = self.found.partition_point(|earlier| earlier.span.start <= warning.span.start);
            self.found.insert(at, warning);
        }
    }

    fn foreign_model(&mut self, file: &File) {
        let (Some(own), Some(first), chosen) = (file.model, file.threads.first(), self.program.model) else { return };
        if own != chosen && matches!(chosen, Model::Tso | Model::Armv8 | Model::Riscv) {
            let message =
                format!("this is code for {}, and {} is another architecture's model", own.title(), chosen.title());
            self.warn(first.span, message, Some(format!("the test's own model is `{own}`")));
        }
    }

    fn unset_register(&mut self, register: Reg, span: Span) {
        if self.uses.set.contains(register.index()) || self.is_full() {
            return;
        }
        let (names, own) = (&self.program.names, self.program.names.register(register));
        let set = || self.uses.set.iter().map(|index| &names.registers[index]);
        let siblings = set().filter(|it| it.thread == own.thread && own.name.len() > 1).map(|it| it.name.as_str());
        let hint = match (set().find(|it| it.name == own.name), nearest(&own.name, siblings.chain(["true", "false"]))) {
            (Some(other), _) => format!(
                "it is thread {} that sets `{}`; threads share values only through `store` and `load`",
                other.thread,
                names.show_register(register)
            ),
            (None, Some(guess)) => format!("did you mean `{guess}`?"),
            (None, None) => "a location is read by `a := load x`".into(),
        };
        let message =
            format!("thread {} never sets `{}`, so it is always 0", own.thread, names.show_register(register));
        self.warn(span, message, Some(hint));
        self.uses.set.insert(register.index());
    }

    fn unnamed_location(&mut self, location: Loc, span: Span) {
        if self.uses.named.contains(location.index()) || self.is_full() {
            return;
        }
        let names = &self.program.names;
        let known = self.uses.named.iter().map(|index| names.locations[index].name.as_str());
        let hint = nearest(&names.location(location).name, known).map(|guess| format!("did you mean `{guess}`?"));
        self.warn(span, format!("no thread uses a location `{}`", names.show_location(location)), hint);
        self.uses.named.insert(location.index());
    }

    fn idle_names_in_claim(&mut self) {
        let Some(condition) = self.program.claim.as_ref().map(|claim| &claim.condition) else { return };
        condition.expr.walk(&mut |part| match *part {
            language::Expr::AddressOf(location) => self.unnamed_location(location, condition.span),
            language::Expr::Register(index) => match self.program.observed[index].holder {
                Holder::Location(location) => self.unnamed_location(location, condition.span),
                Holder::Register(register) => self.idle_register(register, condition.span),
            },
            _ => {}
        });
    }

    fn idle_register(&mut self, register: Reg, span: Span) {
        if self.uses.set.contains(register.index()) || self.is_full() {
            return;
        }
        let (names, thread) = (&self.program.names, self.program.names.register(register).thread);
        let targets = self.program.nodes().filter_map(|(node, _)| match node {
            Node::Do(op) if op.loads() => op.target().map(|&target| names.qualified(target)),
            _ => None,
        });
        let (name, loaded) = (names.qualified(register), targets.collect::<Vec<_>>());
        let hint = nearest(&name, loaded.iter().map(String::as_str)).map(|guess| format!("did you mean `{guess}`?"));
        self.warn(span, format!("P{thread} never sets `{name}`, so it is always 0"), hint);
        self.uses.set.insert(register.index());
    }

    /// A location that nothing writes, beside one whose name differs only in case or alphabet.
    fn twin_locations(&mut self) {
        let (program, locations) = (self.program, &self.program.names.locations);
        let looks: Vec<String> = locations.iter().map(|it| it.name.chars().map(look).collect()).collect();
        let mut seen = BitSet::new();
        for (node, &span) in program.nodes() {
            let Node::Do(op) = node else { continue };
            let Some(&Address::Direct(location)) = op.access().map(|access| &access.address) else { continue };
            if seen.contains(location.index()) || program.threads.iter().any(|it| it.may_store(0, location)) {
                continue;
            }
            seen.insert(location.index());
            let own = &locations[location.index()].name;
            let is_twin = |&other: &usize| other != location.index() && looks[other] == looks[location.index()];
            let Some(twin) = (0..looks.len()).find(is_twin).map(|other| &locations[other].name) else { continue };
            let hint = if own.eq_ignore_ascii_case(twin) {
                format!("did you mean `{twin}`?")
            } else {
                "one has a Cyrillic or Greek letter that looks like a Latin one".into()
            };
            self.warn(
                span,
                format!("`{own}` and `{twin}` are two locations, and nothing stores to `{own}`"),
                Some(hint),
            );
        }
    }

    /// Where C's reading is not the one of mathematics.
    fn surprising_operators<R>(&mut self, expr: &language::Expr<R, Loc>, span: Span) {
        use language::Expr::{Binary, Unary};
        let compares = |expr: &language::Expr<R, Loc>| matches!(expr, Binary(op, ..) if op.opposite().is_some());
        let negates = |expr: &language::Expr<R, Loc>| matches!(expr, Unary(UnaryOp::Not, _));
        let mut surprise = None;
        expr.walk(&mut |part| match part {
            Binary(_, left, right) if compares(part) && !compares(right) && !negates(right) => {
                if compares(left) {
                    surprise =
                        Some(("this compares the 0 or 1 of a comparison", "for a chain, write `a = b /\\ b = 0`"));
                } else if negates(left) {
                    surprise =
                        Some(("this `!` negates the left operand alone", "for the comparison, write `!(a = 1)`"));
                }
            }
            Unary(UnaryOp::Complement, operand) if compares(operand) => {
                surprise = Some(("in a statement `~` flips every bit, so this is never 0", "write `!`"));
            }
            _ => {}
        });
        if let Some((message, hint)) = surprise {
            self.warn(span, message.into(), Some(hint.into()));
        }
    }
}
