//! Registers under the names that the text gives them: `t1`, where herd7's log says `x6`.

use program::Holder;
use program::syntax::ast::Language;
use read_litmus::full_registers;
use rustc_hash::FxHashMap;

use crate::reading;
use crate::report::load::{Loaded, load};
use crate::report::types::{BadInput, Options};

/// For what people read. An outline that is printed from it would not fit its file. `Options::outcome` may spell its
/// registers either way, and comes back spelled as the program now is.
pub fn load_as_written<'t>(text: &'t str, options: &Options) -> Result<(Loaded<'t>, Options), BadInput> {
    let mut loaded = load(text, options)?;
    let state = options.outcome.as_ref().and_then(|line| reading::parse_state(&loaded.program, line));
    let respelled = respell(&mut loaded);
    let outcome = state.filter(|_| respelled).map(|state| loaded.program.show_state(&state));
    Ok((loaded, Options { outcome: outcome.or_else(|| options.outcome.clone()), ..options.clone() }))
}

/// Says whether any name has changed. Only RISC-V has two names for one whole register.
pub fn respell(loaded: &mut Loaded) -> bool {
    if loaded.file.language != Language::Litmus {
        return false;
    }
    let (program, mut first_spellings) = (&mut loaded.program, FxHashMap::default());
    let words = loaded.source.text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| word.len() <= 3);
    for word in words.filter(|word| word.starts_with(|c: char| c.is_ascii_lowercase())) {
        let numbered = full_registers(word).find(|(name, narrow)| narrow.is_none() && name.starts_with('x'));
        if let Some((name, _)) = numbered.filter(|_| program.names.location_named(word).is_none()) {
            first_spellings.entry(name).or_insert(word);
        }
    }
    first_spellings.retain(|name, word| name != word);
    for observed in &mut program.observed {
        let Holder::Register(register) = observed.holder else { continue };
        let name = &program.names.register(register).name;
        if let Some((thread, word)) = observed.name.strip_suffix(name).zip(first_spellings.get(name)) {
            observed.name = format!("{thread}{word}");
        }
    }
    let mut has_changed = false;
    for register in &mut program.names.registers {
        if let Some(word) = first_spellings.get(&register.name) {
            (register.name, has_changed) = (word.to_string(), true);
        }
    }
    has_changed
}
