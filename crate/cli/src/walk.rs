//! From the arguments to single inputs, through folders and herd7's indexes.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use program::diagnostic::Span;

use crate::inputs::{Input, refuse_bad_bytes_in};

const EXTENSIONS: [&str; 5] = ["litflow", "litmus", "c", "cc", "cpp"];
/// Room for about a million paths.
const INDEX_BYTES: usize = 64 << 20;

type Entries = Box<dyn Iterator<Item = PathBuf> + Send>;

pub fn has_program_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// The programs that the arguments name, in order. Folders and indexes are opened only as they are reached.
pub struct Inputs<'a> {
    arguments: std::slice::Iter<'a, PathBuf>,
    /// The folders and indexes being gone through, innermost last.
    open: Vec<Level>,
    /// The argument being gone through, until it gives its first input.
    without_input: Option<&'a Path>,
    /// Whether a folder gives its other files too.
    takes_every_kind: bool,
}

enum Kind {
    Folder,
    Index,
}

/// A folder or an index that is being gone through.
struct Level {
    path: PathBuf,
    /// The canonical path, by which a cycle is known.
    identity: PathBuf,
    entries: Entries,
}

impl<'a> Inputs<'a> {
    pub fn new(arguments: &'a [PathBuf]) -> Self {
        Self { arguments: arguments.iter(), open: Vec::new(), without_input: None, takes_every_kind: false }
    }

    /// For what students hand in, where a file that was passed over would be a student who was.
    pub fn of_every_kind(arguments: &'a [PathBuf]) -> Self {
        Self { takes_every_kind: true, ..Self::new(arguments) }
    }

    fn argument(&mut self, argument: &Path) -> Option<Input> {
        if let Some(link) = Input::link(argument) {
            return Some(link);
        }
        match argument.to_str() {
            Some("-") => Some(Input::Stdin),
            // herd7's indexes have the `@` in their names. Other tools put it before the path.
            Some(text) if text.starts_with('@') && !argument.exists() && Path::new(&text[1..]).is_file() => {
                self.enter(Path::new(&text[1..]), Kind::Index)
            }
            _ => self.path(argument.to_owned()),
        }
    }

    /// An entry of the innermost folder or index. An index written on Windows parts its folders with `\`.
    fn entry(&mut self, path: PathBuf) -> Option<Input> {
        match path.symlink_metadata() {
            Ok(metadata) if metadata.is_file() && (self.takes_every_kind || has_program_extension(&path)) => {
                return Some(Input::File(path));
            }
            Ok(_) => return self.path(path),
            Err(_) => {}
        }
        let unix = PathBuf::from(path.to_string_lossy().replace('\\', "/"));
        if unix.exists() {
            return self.path(unix);
        }
        let index = &self.open.last()?.path;
        Some(Input::Unlisted(path, format!("cannot open it: {} lists it, but it is not there", index.display())))
    }

    fn path(&mut self, path: PathBuf) -> Option<Input> {
        let starts_with_at = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@"));
        if path.is_dir() {
            self.enter(&path, Kind::Folder)
        } else if starts_with_at && !has_program_extension(&path) {
            self.enter(&path, Kind::Index)
        } else {
            Some(Input::File(path))
        }
    }

    /// Opens a folder or an index, or else returns the input that says why not.
    fn enter(&mut self, path: &Path, kind: Kind) -> Option<Input> {
        let refusal = |cause: String| Some(Input::Unlisted(path.to_owned(), cause));
        let identity = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if self.open.iter().any(|level| level.identity == identity) {
            return match kind {
                // A symbolic link back to an open folder adds no file.
                Kind::Folder => None,
                Kind::Index => refusal("this index lists itself, directly or through another".into()),
            };
        }
        let entries = match kind {
            Kind::Folder => {
                folder_entries(path, self.takes_every_kind).map_err(|error| format!("cannot list it: {error}"))
            }
            Kind::Index => index_entries(path),
        };
        match entries {
            Ok(entries) => self.open.push(Level { path: path.to_owned(), identity, entries }),
            Err(cause) => return refusal(cause),
        }
        None
    }
}

impl Iterator for Inputs<'_> {
    type Item = Input;

    fn next(&mut self) -> Option<Input> {
        loop {
            let input = if let Some(level) = self.open.last_mut() {
                let Some(path) = level.entries.next() else {
                    self.open.pop();
                    continue;
                };
                self.entry(path)
            } else if let Some(path) = self.without_input {
                let kinds = if self.takes_every_kind { "file" } else { ".litflow or .litmus file, and no C" };
                Some(Input::Unlisted(path.to_owned(), format!("it holds no {kinds}")))
            } else {
                let argument = self.arguments.next()?;
                self.without_input = Some(argument);
                self.argument(argument)
            };
            if input.is_some() {
                self.without_input = None;
                return input;
            }
        }
    }
}

/// A folder's programs and folders, by name. Hidden ones, such as `.git` and editors' lock files, are left out.
fn folder_entries(folder: &Path, takes_every_kind: bool) -> io::Result<Entries> {
    let mut names: Vec<Box<OsStr>> = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name();
        let is_hidden = name.as_encoded_bytes().starts_with(b".");
        if !is_hidden && (takes_every_kind || has_program_extension(name.as_ref()) || entry.path().is_dir()) {
            names.push(name.into_boxed_os_str());
        }
    }
    names.sort_unstable();
    let folder = folder.to_owned();
    Ok(Box::new(names.into_iter().map(move |name| folder.join(&*name))))
}

/// One path to a line, relative to the index. A line that starts with `#` is a comment.
fn index_entries(index: &Path) -> Result<Entries, String> {
    let text = Input::File(index.to_owned()).text(INDEX_BYTES)?;
    let mut at = 0;
    while let Some(path) = next_path(&text, at) {
        refuse_bad_bytes_in(&text, path)?;
        at = path.end;
    }
    // The paths are made one at a time, as there may be a million.
    let folder = index.parent().unwrap_or(Path::new("")).to_owned();
    let mut at = 0;
    Ok(Box::new(std::iter::from_fn(move || {
        let path = next_path(&text, at)?;
        at = path.end;
        Some(folder.join(text[path.start..path.end].trim()))
    })))
}

/// The first line of an index from `start` on that is neither blank nor a comment.
fn next_path(index: &str, mut start: usize) -> Option<Span> {
    for line in index[start..].split_inclusive(['\n', '\r']) {
        let content = line.trim();
        if !content.is_empty() && !content.starts_with('#') {
            return Some(Span::new(start, start + line.len()));
        }
        start += line.len();
    }
    None
}
