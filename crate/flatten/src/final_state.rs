//! A file with the claim and no code, for a search that runs the module itself. Its states have the names, the spelling
//! and the order that they have in the flattened code.

use machine::{FunctionId, GlobalId, Kind, LocalId, Module, Shape, Storage, Variable as Declared};
use program::diagnostic::Diagnostic;
use program::language::{Model, Width};
use program::limits;
use program::syntax::ast::{self, Name};
use rustc_hash::FxHashMap;

use super::assemble::Names;
use super::code::{Code, Object, Register, Thread, Variable};
use super::errors::too_many;
use super::file::{self, Key};
use super::layout;
use super::wanted::Wanted;

/// The variable that a name of the final state is, or is a part of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Owner {
    Global(GlobalId),
    Local { thread: u32, function: FunctionId, local: LocalId },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Origin {
    pub owner: Owner,
    pub offset: u32,
    pub width: Width,
}

pub struct FinalState {
    /// Its threads are empty.
    pub file: ast::File,
    /// A name that is missing is one that only a test's claim mentions. It stays 0.
    pub origins: FxHashMap<Key, Origin>,
}

/// `threads` has the own function of each thread, by number. `flattened` is the same module's flat code, if it has any:
/// a text with no claim then shows what that shows, and otherwise every variable that there is room for.
pub fn final_state(
    module: &Module,
    mut frame: ast::File,
    threads: &[FunctionId],
    flattened: Option<&ast::File>,
) -> Result<FinalState, Diagnostic> {
    let is_chosen = frame.claim.is_none() && flattened.is_some();
    if frame.claim.is_none() {
        frame.locations = flattened.and_then(|file| file.locations.clone());
    }
    let mut wanted = Wanted::by(&frame);
    wanted.shows_all &= !is_chosen;
    let code = Code {
        shapes: module.shapes.clone(),
        addresses_fit_any_width: module.addresses_fit_any_width,
        ..Code::default()
    };
    let mut builder = Builder {
        module,
        flattened,
        wanted,
        code,
        names: Names::default(),
        owners: Vec::new(),
        origins: FxHashMap::default(),
        room: limits::NAMES / 2,
    };
    builder.add_globals()?;
    for (&function, number) in threads.iter().zip(0..) {
        builder.add_thread(function, number)?;
    }
    builder.finish(ast::File { model: Some(Model::Sc), ..frame }, is_chosen)
}

struct Builder<'b> {
    module: &'b Module,
    flattened: Option<&'b ast::File>,
    wanted: Wanted,
    code: Code,
    names: Names,
    /// One for each of the code's objects.
    owners: Vec<Owner>,
    origins: FxHashMap<Key, Origin>,
    /// How many more names a state may show unasked.
    room: usize,
}

impl Builder<'_> {
    fn add_globals(&mut self) -> Result<(), Diagnostic> {
        for (id, global) in self.module.globals.iter_enumerated() {
            if global.storage != Storage::Shared {
                continue;
            }
            let name = self.names.take(&global.variable.name);
            let is_named = self.wanted.has_location(&name) || self.wanted.has_variable_of_any_thread(&name);
            self.add_object(&global.variable, name, Owner::Global(id), is_named)?;
        }
        Ok(())
    }

    fn add_thread(&mut self, id: FunctionId, number: u32) -> Result<(), Diagnostic> {
        let module = self.module;
        let function = &module.functions[id];
        // Other threads may use the variables of the one that starts them, so those count as locations.
        let is_starter = module.entries.len() == 1 && module.entries[0].function == id && number > 0;
        let mut thread = Thread { span: function.span, ..Thread::default() };
        let mut own_names = self.names.clone();
        for (local, declared) in function.locals.iter_enumerated() {
            let variable = &declared.variable;
            // A parameter of a herd7 test only names a location.
            let is_nameable = variable.is_observable || !module.addresses_fit_any_width && !self.wanted.shows_all;
            if !is_nameable || variable.name.is_empty() {
                continue;
            }
            let owner = Owner::Local { thread: number, function: id, local };
            let name = own_names.take(&variable.name);
            let is_own = |name: &str| self.wanted.has_variable(number as usize, name);
            let is_own = is_own(&name) || is_own(&variable.name);
            let is_location = is_starter && self.wanted.has_location(&name);
            let place = match module.shapes[variable.shape] {
                Shape::Scalar { width, kind } if !is_location && !self.is_in_memory(&name, number) => {
                    let is_shown = self.wanted.shows_all && !matches!(kind, Kind::Handle | Kind::Synchroniser);
                    if !is_own && !is_shown {
                        continue;
                    }
                    self.origins.insert((Some(number), name.clone()), Origin { owner, offset: 0, width });
                    thread.registers.push(Register { name: name.clone(), initial: None, width: Some(width), is_shown });
                    Some(Variable::Register(thread.registers.len() - 1))
                }
                _ if is_own || is_starter => {
                    let unique = self.names.take(&variable.name);
                    self.add_object(variable, unique, owner, is_own || is_location)?.map(Variable::Object)
                }
                _ => None,
            };
            if let Some(place) = place {
                thread.variables.entry(variable.name.clone()).or_insert(place);
                thread.variables.entry(name).or_insert(place);
            }
        }
        self.code.threads.push(thread);
        Ok(())
    }

    /// Whether the flattened code shows this local as a location.
    fn is_in_memory(&self, name: &str, thread: u32) -> bool {
        let mut declared = self.flattened.iter().flat_map(|file| &file.init).filter(|it| it.name.text == name);
        let is_register = declared.clone().any(|it| it.name.thread == Some(thread));
        !is_register && declared.any(|it| it.name.thread.is_none())
    }

    /// Whether the flattened code has an array or a record of this name, if there is such code.
    fn has_cells(&self, name: &str) -> Option<bool> {
        let file = self.flattened?;
        let mut names = file.arrays.iter().map(|it| &it.name).chain(file.records.iter().map(|it| &it.name));
        Some(names.any(|it| it.text == name))
    }

    /// `None` if no state shows it, or a pointer into it.
    fn add_object(
        &mut self,
        variable: &Declared,
        name: String,
        owner: Owner,
        is_named: bool,
    ) -> Result<Option<usize>, Diagnostic> {
        let is_shown = self.wanted.shows_all && variable.is_observable;
        let is_named = is_named || self.has_cells(&name) == Some(true);
        if !is_named && !is_shown {
            return Ok(None);
        }
        let scalars = layout::scalars(&self.module.shapes, variable.shape);
        let scalars = match scalars {
            Some(scalars) if is_named || scalars.len() <= self.room => scalars,
            None if is_named => return Err(too_many(variable.span, "locations in one variable", layout::MOST_CELLS)),
            _ => return Ok(None),
        };
        self.room = self.room.saturating_sub(scalars.len());
        let named = scalars.iter().filter(|part| self.wanted.has_part(&format!("{name}{}", part.path)));
        let named = Vec::from_iter(named.map(|part| (part.offset, part.width)));
        let index = self.code.objects.len();
        self.code.objects_by_name.insert(name.clone(), index);
        self.code.objects.push(Object {
            name,
            span: variable.span,
            shape: variable.shape,
            parts: layout::layout(scalars, false, &named).parts,
            initial: FxHashMap::default(),
            is_shown,
            was_used: true,
        });
        self.owners.push(owner);
        Ok(Some(index))
    }

    fn finish(mut self, frame: ast::File, is_chosen: bool) -> Result<FinalState, Diagnostic> {
        // A program has names only if it has a thread.
        if self.code.threads.is_empty() {
            self.code.threads.push(Thread::default());
        }
        // A test's members keep their names only while no address leads to them.
        let has_address = |name: &str| self.has_cells(name).unwrap_or(!self.module.addresses_fit_any_width);
        let (mut file, cells) = file::without_code(frame, &self.code, is_chosen, &has_address)?;
        for (name, cell, width) in cells {
            self.origins.insert((None, name), Origin { owner: self.owners[cell.object], offset: cell.offset, width });
        }
        // These are the module's own, and so no slip in the claim.
        let known =
            self.origins.keys().map(|(thread, text)| Name { thread: *thread, ..Name::new(text, Default::default()) });
        file.declared.extend(known);
        Ok(FinalState { file, origins: self.origins })
    }
}
