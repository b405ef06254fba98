//! Every kind of FILE, and many files at once.

use std::fs;
use std::io::{BufRead, BufReader};

use tempfile::TempDir;

use crate::{MP, MP_LOG, Ran, command, json_lines, litflow, litflow_in};

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn named(name: &str) -> String {
    MP.replace("name MP", &format!("name {name}"))
}

fn tests_in(ran: &Ran) -> Vec<&str> {
    ran.out.lines().filter_map(|line| line.strip_prefix("Test ")?.split(' ').next()).collect()
}

#[test]
fn a_folder_is_searched_in_order_of_name() {
    let folder = folder(&[
        ("c.litflow", &named("C")),
        ("b/inner.LITFLOW", &named("B")),
        ("a.litflow", &named("A")),
        ("a.states", "not a program"),
        (".hidden/d.litflow", "not a program"),
        ("@all", "a.litflow"),
    ]);
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path(), folder.path().join("b/back")).unwrap();
    let ran = litflow_in(folder.path(), &["run", "."], b"");
    assert_eq!((ran.code, tests_in(&ran)), (0, vec!["A", "B", "C"]), "{}", ran.err);
}

#[test]
fn an_index_nests_and_is_relative_to_itself() {
    let folder = folder(&[
        ("suite/@all", "# a comment\r\nb.litflow\r\n\r\nmore\\@all\r\n  b.litflow  "),
        ("suite/b.litflow", &named("B")),
        ("suite/more/@all", "../../a.litflow\n"),
        ("a.litflow", &named("A")),
        ("list.txt", "a.litflow\n"),
    ]);
    let ran = litflow_in(folder.path(), &["run", "suite/@all", "@list.txt"], b"");
    assert_eq!((ran.code, tests_in(&ran)), (0, vec!["B", "A", "B", "A"]), "{}", ran.err);
}

#[test]
fn what_gives_no_program_is_an_error_that_stops_nothing_else() {
    let folder =
        folder(&[("@a", "@b"), ("@b", "./@a"), ("@stale", "moved"), ("empty/notes.txt", ""), ("mp.litflow", MP)]);
    for (file, cause) in [
        ("@a", "lists itself"),
        ("@stale", "lists it, but"),
        ("empty", "holds no"),
        ("gone", "cannot open"),
        ("@gone", "cannot open"),
    ] {
        let ran = litflow_in(folder.path(), &["run", file, "mp.litflow"], b"");
        assert_eq!((ran.code, ran.out.as_str()), (2, MP_LOG), "{file}");
        assert!(ran.err.contains(file) && ran.err.contains(cause), "{}", ran.err);
    }
}

#[test]
fn the_highest_code_wins() {
    let looping = "thread 1 { { a := a + 1 }* }";
    let wrong = "thread 1 { store x 1; [ ini ] }";
    let folder = folder(&[("ok", MP), ("bad", "thread {"), ("loop", looping), ("wrong", wrong)]);
    let code = |arguments: &[&str]| litflow_in(folder.path(), arguments, b"").code;
    assert_eq!(code(&["check", "wrong", "ok"]), 1);
    assert_eq!(code(&["check", "ok", "bad", "wrong"]), 2);
    assert_eq!(code(&["run", "loop", "bad", "ok"]), 3);
}

#[test]
fn a_file_past_the_size_limit_is_refused() {
    let ran = litflow(&["run", "-"], vec![b' '; program::limits::FILE_BYTES + 1]);
    assert!(ran.code == 2 && ran.err.contains("size limit of 4 MiB"), "{}", ran.err);
}

#[test]
fn many_files_come_out_in_order() {
    let names: Vec<String> = (0..300).map(|number| format!("T{number:03}")).collect();
    let folder = folder(&[]);
    for name in &names {
        fs::write(folder.path().join(format!("{name}.litflow")), named(name)).unwrap();
    }
    let ran = litflow_in(folder.path(), &["run", "-j", "7", "."], b"");
    assert_eq!(tests_in(&ran), names);
    assert_eq!(ran.err, "", "no progress bar without a terminal");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = folder(&[("mp.litflow", MP), ("@many", &"mp.litflow\n".repeat(20_000))]);
    let mut child = command(&["run", "@many"]).current_dir(&folder).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((first.as_str(), output.status.code(), output.stderr), ("Test MP Allowed", Some(0), vec![]));
}

#[test]
fn every_command_takes_a_link() {
    let made = litflow(&["link", "-", "--base", "https://example.org/litflow/#old"], MP);
    let link = made.out.trim_end();
    assert!(link.starts_with("https://example.org/litflow/#v1."), "{link}");
    for name in ["run", "prove", "render", "compare", "link"] {
        let (from_link, from_text) = (litflow(&[name, link], ""), litflow(&[name, "-"], MP));
        assert_eq!((from_link.code, from_link.out), (0, from_text.out), "{name}");
    }
    assert_eq!(litflow(&["check", link], "").code, 0);
    assert_eq!(litflow(&["run", "-"], &made.out).out, MP_LOG);
}

#[test]
fn a_links_model_applies_unless_a_flag_overrides_it() {
    let link = litflow(&["link", "-", "--model", "sc"], MP).out;
    let model = |arguments: &[&str]| json_lines(&litflow(arguments, "").out)[0]["model"].clone();
    assert_eq!(model(&["run", "--json", link.trim()]), "sc");
    assert_eq!(model(&["run", "--json", "--model", "tso", link.trim()]), "tso");
}

#[test]
fn a_bad_link_says_what_is_wrong_with_it() {
    let link = litflow(&["link", "-"], MP).out;
    for (bad, cause) in [(&link[..40], "cut off"), ("#v2.abc", "newer"), ("https://example.org/", "not a litflow link")]
    {
        let ran = litflow(&["run", bad], "");
        assert!(ran.code == 2 && ran.err.contains(cause), "{}", ran.err);
    }
}
