//! The variables whose final values the text asks about.

use program::syntax::ast::{self, Name};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Wanted {
    /// The text has no claim, and so a state shows what it can.
    pub shows_all: bool,
    /// Each with its thread, if it has one, and without any index or member.
    names: FxHashSet<(Option<u32>, String)>,
    in_any_thread: FxHashSet<String>,
    /// With their indices and members.
    parts: FxHashSet<String>,
}

impl Wanted {
    pub fn by(frame: &ast::File) -> Self {
        let mut wanted = Self { shows_all: frame.claim.is_none(), ..Self::default() };
        for observable in frame.locations.iter().flatten() {
            wanted.add(&observable.name);
        }
        let filter = frame.filter.iter().map(|filter| &filter.0);
        for condition in filter.chain(frame.claim.iter().map(|claim| &claim.condition)) {
            condition.walk(&mut |part| match part {
                ast::Condition::Register(observable) => wanted.add(&observable.name),
                ast::Condition::AddressOf(name) => wanted.add(name),
                _ => {}
            });
        }
        wanted
    }

    fn add(&mut self, name: &Name) {
        let variable = name.text.split(['[', '.']).next().unwrap_or_default();
        self.names.insert((name.thread, variable.into()));
        self.parts.insert(name.text.clone());
        if name.thread.is_some() {
            self.in_any_thread.insert(variable.into());
        }
    }

    pub fn has_location(&self, name: &str) -> bool {
        self.names.contains(&(None, name.into()))
    }

    pub fn has_part(&self, name: &str) -> bool {
        self.parts.contains(name)
    }

    pub fn has_variable(&self, thread: usize, name: &str) -> bool {
        self.names.contains(&(Some(thread as u32), name.into()))
    }

    pub fn has_variable_of_any_thread(&self, name: &str) -> bool {
        self.in_any_thread.contains(name)
    }

    pub fn has_thread(&self, thread: usize) -> bool {
        self.names.iter().any(|name| name.0 == Some(thread as u32))
    }
}
