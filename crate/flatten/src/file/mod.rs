//! Gives the flattened code its names, and ties the claim to them.

mod init;
mod locations;
mod observed;
mod threads;

use program::language::Width;
use program::syntax::ast;

use crate::code::{Cell, Code};
use crate::errors::Flattened;

pub use observed::Key;

use locations::Locations;
use observed::Observer;

/// `file` has the header and the claim.
pub fn complete(mut file: ast::File, code: &Code, text: &str) -> Flattened<ast::File> {
    let mut locations = Locations::of(code);
    let observed = Observer::new(code, &mut locations).resolve(&mut file)?;
    for (thread, number) in code.threads.iter().zip(0..) {
        file.threads.push(threads::write(thread, number, &locations, text));
    }
    init::declare(&mut file, code, &locations, observed);
    Ok(file)
}

/// A location, with where it lies.
pub type NamedCell = (String, Cell, Width);

/// The same for code with no steps. If `is_chosen`, the file has no claim, and its `locations` are to be shown as far as
/// the code has them.
pub fn without_code(
    mut file: ast::File,
    code: &Code,
    is_chosen: bool,
    has_address: &dyn Fn(&str) -> bool,
) -> Flattened<(ast::File, Vec<NamedCell>)> {
    let mut locations = Locations::given(code, has_address);
    let observer = Observer::new(code, &mut locations);
    let observed = if is_chosen { observer.resolve_chosen(&mut file)? } else { observer.resolve(&mut file)? };
    for (thread, number) in code.threads.iter().zip(0..) {
        file.threads.push(threads::write(thread, number, &locations, ""));
    }
    init::declare(&mut file, code, &locations, observed);
    let mut cells = Vec::new();
    for (index, object) in code.objects.iter().enumerate() {
        for part in &object.parts {
            let cell = Cell { object: index, offset: part.offset };
            cells.push((locations.name(cell), cell, part.width));
        }
        // Its address needs a name, though no state shows what it holds.
        if let [only] = &object.parts[..]
            && only.path.is_empty()
        {
            let name = ast::Name::new(&object.name, object.span);
            if !file.init.iter().any(|it| it.name.thread.is_none() && it.name.text == name.text) {
                file.init.push(ast::Declaration { name, width: None, value: None });
            }
        }
    }
    Ok((file, cells))
}
