//! Writes the TypeScript declarations of everything that crosses the bridge into the folder named by its argument:
//! `types.ts` for the page, and `plain.ts` for the package, where each sentence is a string.

use std::collections::BTreeMap;
use std::path::PathBuf;

use litflow_core::link::Shared;
use litflow_core::report::types::*;
use program::prose::{Part, Sentence};
use ts_rs::{TS, TypeVisitor};

/// Declarations by name.
#[derive(Default)]
struct Declarations(BTreeMap<String, String>);

impl Declarations {
    fn text(&self) -> String {
        self.0.values().map(String::as_str).collect()
    }
}

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        let is_named = T::output_path().is_some();
        if is_named && !self.0.contains_key(&T::ident()) {
            self.0.insert(T::ident(), format!("{}export {}\n\n", T::docs().unwrap_or_default(), T::decl()));
            T::visit_dependencies(self);
        }
    }
}

fn main() -> std::io::Result<()> {
    let folder = PathBuf::from(std::env::args().nth(1).ok_or_else(|| std::io::Error::other("name a folder"))?);
    let mut all = Declarations::default();
    all.visit::<Assessment>();
    all.visit::<BadInput>();
    all.visit::<CombinationView>();
    all.visit::<Comparison>();
    all.visit::<Completion>();
    all.visit::<Drawing>();
    all.visit::<Exercise>();
    all.visit::<Figure>();
    all.visit::<FixRequest>();
    all.visit::<Fixing>();
    all.visit::<Grading>();
    all.visit::<HandedIn>();
    all.visit::<Judging>();
    all.visit::<Options>();
    all.visit::<Overview>();
    all.visit::<Picking>();
    all.visit::<Replay>();
    all.visit::<Run>();
    all.visit::<Shared>();
    all.visit::<Stepping>();
    all.visit::<TableView>();
    all.visit::<ThreadChecking>();
    std::fs::write(folder.join("plain.ts"), all.text())?;

    all.visit::<Part>();
    all.0.insert(Sentence::ident(), "export type Sentence = string | Part[];\n\n".into());
    std::fs::write(folder.join("types.ts"), all.text())
}
