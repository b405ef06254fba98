//! litflow gives each location one size, and refuses a program that may access it with another.

use crate::analysis::pointers::Pointers;
use crate::diagnostic::{Diagnostic, ProblemCode, Span};
use crate::syntax::ast::File;

use super::{Layout, Names, Node, Program};

pub(crate) fn check(file: &File, program: &Program, pointers: &Pointers, errors: &mut Vec<Diagnostic>) {
    match Sizes::of(program, pointers) {
        Err(mixed) => errors.push(*mixed),
        Ok(sizes) if program.is_machine_code => {
            errors.extend(sizes.overlap());
            errors.extend(sizes.overrun(file));
        }
        Ok(_) => {}
    }
}

/// For each location, its size in bytes and the first statement that may access it.
struct Sizes<'p> {
    names: &'p Names,
    bytes: Vec<Option<u32>>,
    first_accesses: Vec<Option<Span>>,
}

impl<'p> Sizes<'p> {
    /// The error is for the first access that has another size than its location.
    fn of(program: &'p Program, pointers: &Pointers) -> Result<Self, Box<Diagnostic>> {
        let names = &program.names;
        let locations = names.locations.len();
        let mut sizes = Self { names, bytes: vec![None; locations], first_accesses: vec![None; locations] };
        for (cell, location) in names.all_locations() {
            let Some(cells) = &location.array else { continue };
            if let Some(bytes) = cells.member_bytes(cell) {
                // Another declaration may give a member another type, but no more room.
                sizes.bytes[cell.index()] = Some(bytes);
            } else if program.is_machine_code {
                // A cell's type is its size, as its neighbours lie right beside it.
                sizes.bytes[cell.index()] = location.width.map(|width| width.bytes());
            }
        }
        for (thread, pointers) in program.threads.iter().zip(&pointers.threads) {
            for (at, node) in thread.code.iter().enumerate() {
                let Node::Do(op) = node else { continue };
                let Some(access) = op.access() else { continue };
                for location in pointers.touched[at].iter() {
                    sizes.note_access(location, access.width.bytes(), thread.spans[at])?;
                }
            }
        }
        Ok(sizes)
    }

    fn note_access(&mut self, index: usize, accessed: u32, span: Span) -> Result<(), Box<Diagnostic>> {
        let location = &self.names.locations[index];
        self.first_accesses[index].get_or_insert(span);
        // A declared width narrower than the accesses only casts the final value, as in herd7.
        let declared = location.width.map_or(0, |width| width.bytes());
        let size = *self.bytes[index].get_or_insert(accessed.max(declared));
        if size != accessed {
            return Err(Box::new(wrong_size(span, &location.name, size.into(), accessed)));
        }
        Ok(())
    }

    /// An access to more than a listing's variable has.
    fn overrun(&self, file: &File) -> Option<Diagnostic> {
        for (name, extent) in &file.extents {
            let Some(location) = self.names.location_named(name) else { continue };
            let Some(bytes) = self.bytes[location.index()] else { continue };
            let Some(span) = self.first_accesses[location.index()] else { continue };
            if i64::from(bytes) > *extent {
                return Some(wrong_size(span, name, *extent, bytes));
            }
        }
        None
    }

    /// A field of a struct may be larger than the step. Then nothing may use the cells that it covers.
    fn overlap(&self) -> Option<Diagnostic> {
        for array in &self.names.arrays {
            let Layout::Array { step } = array.layout else { continue };
            let cells = self.names.reach(array.first);
            for cell in cells.clone() {
                let Some(bytes) = self.bytes[cell] else { continue };
                for covered in cell + 1..cell + bytes.div_ceil(step) as usize {
                    if !cells.contains(&covered) {
                        return Some(self.overlapping(cell, bytes, covered, "the end of the variable"));
                    }
                    if self.bytes[covered].is_some() {
                        return Some(self.overlapping(cell, bytes, covered, "another cell that is in use"));
                    }
                }
            }
        }
        None
    }

    fn overlapping(&self, cell: usize, bytes: u32, covered: usize, what: &str) -> Diagnostic {
        let access_to_covered = self.first_accesses.get(covered).copied().flatten();
        let span = self.first_accesses[cell].or(access_to_covered).unwrap_or_default();
        let name = &self.names.locations[cell].name;
        refusal(span, &format!("the {bytes} bytes at `{name}` overlap {what}"))
    }
}

fn wrong_size(span: Span, name: &str, size: i64, accessed: u32) -> Diagnostic {
    refusal(span, &format!("`{name}` has {size} bytes, and this access has {accessed}"))
}

fn refusal(span: Span, detail: &str) -> Diagnostic {
    Diagnostic::new(ProblemCode::Unsupported, span, format!("litflow does not model mixed-size accesses: {detail}"))
}
