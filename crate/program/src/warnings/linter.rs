//! What the checks share: how the program uses each name, and the fixes that they offer.

use crate::bitset::BitSet;
use crate::diagnostic::{Diagnostic, Span, add_warning, spliced};
use crate::language::{Address, Value};
use crate::limits;
use crate::syntax::ast::{File, Language, Name};
use crate::syntax::is_in_name;
use crate::{Expr, Node, Program};

pub struct Linter<'p> {
    pub text: &'p str,
    pub file: &'p File,
    pub program: &'p Program,
    /// The registers that get a value, or have had their warning.
    pub set: BitSet,
    /// The locations that the text declares, and so surely means.
    pub declared: BitSet,
    /// The locations that a statement accesses by name.
    pub accessed: BitSet,
    /// The locations whose address is taken, with the rest of their arrays.
    pub pointees: BitSet,
    pub found: Vec<Diagnostic>,
}

impl<'p> Linter<'p> {
    pub fn new(text: &'p str, file: &'p File, program: &'p Program) -> Self {
        let [set, declared, accessed, pointees] = Default::default();
        let mut linter = Self { text, file, program, set, declared, accessed, pointees, found: Vec::new() };
        let names = &program.names;
        // The other languages list here every name that a state shows.
        let written = file.init.iter().filter(|it| file.language == Language::Litflow || it.value.is_some());
        for name in written.map(|declaration| &declaration.name).chain(&file.declared) {
            linter.declare(name);
        }
        let initial = names.registers.iter().map(|it| it.initial).chain(names.locations.iter().map(|it| it.initial));
        for value in initial {
            if let Value::Address { location, .. } = value {
                names.reach(location).for_each(|cell| linter.pointees.insert(cell));
            }
        }
        for (node, _) in program.nodes() {
            let Node::Do(op) = node else { continue };
            op.target().iter().for_each(|target| linter.set.insert(target.index()));
            if let Some(Address::Direct(location)) = op.access().map(|access| &access.address) {
                linter.accessed.insert(location.index());
            }
        }
        program.for_each_expr(&mut |expr, _| {
            expr.walk(&mut |part| match *part {
                Expr::AddressOf(location) if !linter.pointees.contains(location.index()) => {
                    names.reach(location).for_each(|cell| linter.pointees.insert(cell));
                }
                _ => {}
            })
        });
        names.arrays.iter().flat_map(|array| names.reach(array.first)).for_each(|cell| linter.declared.insert(cell));
        linter
    }

    fn declare(&mut self, name: &Name) {
        let names = &self.program.names;
        match name.thread {
            Some(thread) => names.register_named(&name.text, thread).iter().for_each(|it| self.set.insert(it.index())),
            None => names.location_named(&name.text).iter().for_each(|it| self.declared.insert(it.index())),
        }
    }

    /// A guess at a misspelt name is costly, so the checks stop once there is no room for a doubt.
    pub fn is_full(&self) -> bool {
        self.found.iter().filter(|warning| warning.is_doubt).count() >= limits::ERRORS
    }

    pub fn add(&mut self, warning: Diagnostic) {
        add_warning(&mut self.found, warning, limits::ERRORS);
    }

    /// Adds a doubt, with the offer to say that `name` is meant, and starts at 0.
    pub fn add_doubt_about(&mut self, name: &str, doubt: Diagnostic) {
        let title = format!("Declare `{name}` as 0");
        let doubt = match (self.file.init_start, self.file.threads.first()) {
            (Some(start), _) => doubt.with_fix(title, Span::at(start), format!(" {name}=0;")),
            (None, Some(first)) if self.file.language == Language::Litflow => {
                doubt.with_fix(title, Span::at(first.span.start), format!("init {{ {name} = 0 }}\n"))
            }
            _ => doubt,
        };
        self.add(doubt.doubt());
    }

    /// Where `word` stands within the span, and is no part of a longer name.
    pub fn occurrences(&self, word: &str, within: Span) -> Vec<Span> {
        let found = self.text[within.start..within.end].match_indices(word).map(|(at, _)| within.start + at);
        let is_whole = |span: &Span| {
            !self.text[..span.start].ends_with(is_in_name) && !self.text[span.end..].starts_with(is_in_name)
        };
        found.map(|start| Span::new(start, start + word.len())).filter(is_whole).collect()
    }

    /// Offers `guess` in place of each `word` within the span.
    pub fn renaming(&self, doubt: Diagnostic, word: &str, guess: &str, within: Span) -> Diagnostic {
        let doubt = doubt.or_hint(&format!("did you mean `{guess}`?"));
        let places = self.occurrences(word, within);
        let Some(whole) = places.first().zip(places.last()).map(|(first, &last)| first.to(last)) else { return doubt };
        let renamed = spliced(self.text, whole, places.into_iter().map(|place| (place, guess)));
        doubt.with_fix(format!("Write `{guess}`"), whole, renamed)
    }
}
