//! Gives the flattened code its names, and ties the claim to them.

mod init;
mod locations;
mod observed;
mod threads;

use program::syntax::ast;

use crate::code::Code;
use crate::errors::Flattened;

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
