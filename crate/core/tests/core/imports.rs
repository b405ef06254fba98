//! Imports run one way, as `docs/architecture.md` draws them.

use std::collections::BTreeSet;
use std::path::Path;

use crate::circles::Modules;
use crate::support::repository;

/// Each module, and those that it may import. All may import the modules without a folder.
const ALLOWED: [(&str, &str); 13] = [
    ("language", ""),
    ("syntax", "language"),
    ("program", "language syntax"),
    ("operational", "language program"),
    ("calculus", "language syntax program"),
    ("meaning", "language program operational calculus"),
    ("search", "language program calculus"),
    ("explain", "language syntax program calculus search"),
    ("outline", "language syntax program calculus search explain"),
    ("fix", "language syntax program calculus search"),
    ("draw", ""),
    ("link", "language"),
    ("report", "language syntax program operational calculus meaning search explain outline fix draw"),
];

fn imports(path: &Path) -> BTreeSet<String> {
    if path.is_dir() {
        return std::fs::read_dir(path).unwrap().flat_map(|entry| imports(&entry.unwrap().path())).collect();
    }
    let text = if path.ends_with("tests.rs") { String::new() } else { std::fs::read_to_string(path).unwrap() };
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    let paths = code.flat_map(|line| line.split("crate::").skip(1));
    let heads = paths.flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split(',').collect(),
        None => vec![rest],
    });
    heads.map(|head| head.trim().chars().take_while(char::is_ascii_lowercase).collect()).collect()
}

#[test]
fn each_module_imports_only_those_before_it() {
    let entries = std::fs::read_dir(repository().join("crate/core/src")).unwrap();
    for path in entries.map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let allowed = ALLOWED.iter().find(|entry| entry.0 == name).map_or("", |entry| entry.1);
        let is_wrong = |it: &String| it != name && !allowed.contains(it) && ALLOWED.iter().any(|entry| entry.0 == it);
        assert_eq!(imports(&path).into_iter().filter(is_wrong).collect::<Vec<_>>(), [""; 0], "imported by {name}");
    }
}

/// The `mod.rs` of these folders both defines items for its files and uses theirs.
const TANGLED: [&str; 1] = ["program"];

#[test]
fn no_files_import_each_other_in_a_circle() {
    let (mut modules, root) = (Modules::default(), repository().join("crate/core/src"));
    modules.add_folder(&root, &root);
    let mut circles = modules.circles();
    circles.retain(|files| !TANGLED.contains(&files[0].as_str()));
    assert_eq!(circles, BTreeSet::new());
}

#[test]
fn a_circle_is_found_through_re_exports_and_paths_in_code() {
    let circles = |last: &str| {
        let mut modules = Modules::default();
        modules.add("lib", "mod a;");
        modules.add("a/mod", "mod b; mod c; pub use b::B; pub use c::{C as D}; pub struct A; fn f() { c::g() }");
        modules.add("a/b", "use super::{D, c}; pub struct B;");
        modules.add("a/c", last);
        modules.circles().into_iter().map(|files| files.join(" ")).collect::<Vec<_>>()
    };
    assert_eq!(circles("use std::fmt; use super::b; // nothing of b is used\n"), [""; 0]);
    assert_eq!(circles("use super::B;"), ["a/b a/c"]);
    assert_eq!(circles("use super::b; fn g() { b::h() }"), ["a/b a/c"]);
    assert_eq!(circles("fn g() -> crate::a::A {}"), ["a a/c"]);
}
