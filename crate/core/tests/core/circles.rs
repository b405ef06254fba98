//! Which file of the core uses which, read from the source. A re-export counts for the file that defines the item.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module, or an item in one, from the crate's root.
type ItemPath = Vec<String>;

#[derive(Default)]
struct Module {
    /// What its `use` lines bring in, and the other paths in its code.
    paths: Vec<ItemPath>,
    /// The names that its `use` lines give.
    aliases: BTreeMap<String, ItemPath>,
}

#[derive(Default)]
pub struct Modules(BTreeMap<ItemPath, Module>);

/// Words, `::` and single symbols, without comment lines and the file's own tests.
fn tokens(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut tokens: Vec<String> = Vec::new();
    for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
        let spaced = |c: char| if c.is_alphanumeric() || c == '_' { c.to_string() } else { format!(" {c} ") };
        let line: String = line.replace("::", "∷").chars().map(spaced).collect();
        tokens.extend(line.split_whitespace().map(str::to_owned));
    }
    tokens
}

/// Reads `a::b` or `a::{b, c::d as e}` into each name and its path, and returns the tokens after it.
fn tree<'t>(mut tokens: &'t [String], mut path: ItemPath, found: &mut Vec<(String, ItemPath)>) -> &'t [String] {
    if tokens[0] == "{" {
        while tokens[0] != "}" {
            tokens = if tokens[1] == "}" { &tokens[1..] } else { tree(&tokens[1..], path.clone(), found) };
        }
        return &tokens[1..];
    }
    if tokens[0] != "self" {
        path.push(tokens[0].clone());
    }
    let (name, length) = match tokens.get(1).map(String::as_str) {
        Some("∷") => return tree(&tokens[2..], path, found),
        Some("as") => (tokens[2].clone(), 3),
        _ => (path.last().cloned().unwrap_or_default(), 1),
    };
    found.push((name, path));
    &tokens[length..]
}

impl Modules {
    pub fn add(&mut self, name: &str, text: &str) {
        let (mut module, tokens) = (Module::default(), tokens(text));
        let mut rest = &tokens[..];
        while let [first, second, ..] = rest {
            let mut found = Vec::new();
            if first == "use" && rest.get(2).is_some_and(|third| third == "∷") {
                let before = &tokens[..tokens.len() - rest.len()];
                let is_export = before.last().is_some_and(|last| last == "pub" || last == ")");
                rest = tree(&rest[1..], Vec::new(), &mut found);
                module.aliases.extend(found.iter().cloned());
                found.retain(|_| !is_export);
            } else if second == "∷" {
                rest = tree(rest, Vec::new(), &mut found);
            } else {
                rest = &rest[1..];
            }
            module.paths.extend(found.into_iter().map(|(_, path)| path));
        }
        self.0.insert(
            name.split('/').filter(|part| !matches!(*part, "mod" | "lib")).map(str::to_owned).collect(),
            module,
        );
    }

    pub fn add_folder(&mut self, root: &Path, folder: &Path) {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                self.add_folder(root, &path);
            } else if !path.ends_with("tests.rs") {
                let name = path.strip_prefix(root).unwrap().with_extension("");
                self.add(&name.to_str().unwrap().replace('\\', "/"), &std::fs::read_to_string(&path).unwrap());
            }
        }
    }

    /// The module that `path` leads to from `at`, and whether it goes on to an item of that module.
    fn resolve(&self, mut at: ItemPath, path: &[String]) -> (ItemPath, bool) {
        for part in path {
            let child = [&at[..], std::slice::from_ref(part)].concat();
            let alias = self.0[&at].aliases.get(part).filter(|alias| alias[0] != *part);
            match (part.as_str(), alias) {
                ("crate", _) => at.clear(),
                ("super", _) => drop(at.pop()),
                _ if self.0.contains_key(&child) => at = child,
                (_, Some(alias)) => match self.resolve(at, alias) {
                    (module, false) => at = module,
                    item => return item,
                },
                _ => return (at, true),
            }
        }
        (at, false)
    }

    fn used_by(&self, name: &ItemPath) -> BTreeSet<ItemPath> {
        let ends = self.0[name].paths.iter().map(|path| self.resolve(name.clone(), path));
        ends.filter(|(module, is_item)| *is_item && module != name).map(|(module, _)| module).collect()
    }

    /// Each largest set of files that all reach one another.
    pub fn circles(&self) -> BTreeSet<Vec<String>> {
        let direct: BTreeMap<_, _> = self.0.keys().map(|name| (name, self.used_by(name))).collect();
        let reach = |start: &ItemPath| {
            let (mut reached, mut waiting) = (BTreeSet::new(), vec![&direct[start]]);
            while let Some(used) = waiting.pop() {
                waiting.extend(used.iter().filter(|&next| reached.insert(next)).map(|next| &direct[next]));
            }
            reached
        };
        let reached: BTreeMap<_, _> = self.0.keys().map(|name| (name, reach(name))).collect();
        let circle = |name: &ItemPath| -> Vec<String> {
            reached[name].iter().filter(|other| reached[**other].contains(name)).map(|it| it.join("/")).collect()
        };
        self.0.keys().map(circle).filter(|files| !files.is_empty()).collect()
    }
}
