//! `fix --write`.

use std::fs;
use std::path::Path;

use super::{MP, Ran, json_lines, litflow, litflow_in, mp_with_fence};

fn write(folder: &Path, flags: &[&str]) -> Ran {
    litflow_in(folder, &[&["fix", "--write", "mp"], flags].concat(), b"")
}

fn folder_with(bytes: impl AsRef<[u8]>) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mp"), bytes).unwrap();
    folder
}

fn contents(folder: &tempfile::TempDir) -> Vec<u8> {
    fs::read(folder.path().join("mp")).unwrap()
}

#[test]
fn it_keeps_the_encoding_the_mark_and_the_line_ends() {
    let forms: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| [b"// caf\xe9\n", text.as_bytes()].concat(),
    ];
    for stored in forms {
        let folder = folder_with(stored(MP));
        let ran = write(folder.path(), &[]);
        assert_eq!((ran.code, ran.out.as_str(), contents(&folder)), (0, "", stored(&mp_with_fence())));
        assert!(ran.err.contains("Add `dmb`") && ran.err.ends_with("mp: the changes are written\n"), "{}", ran.err);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn its_json_says_whether_the_file_was_written() {
    let folder = folder_with(MP);
    let written = || json_lines(&write(folder.path(), &["--json"]).out)[0]["written"].clone();
    assert_eq!([written(), written()], [true, false]);
    assert_eq!(contents(&folder), mp_with_fence().into_bytes());
}

#[test]
fn it_writes_nothing_but_a_complete_fix() {
    let lost = "thread 1..2 { a := load x; store x a + 1 }\nforall (x = 2)\n".to_owned();
    let partial = MP.replace("b := load x", "b := load x; assert a = 1");
    let cut = "thread 1 { store x 1; store y 1 }
        thread 2 { while a = 0 { n := n + 1; store z n; a := load y }; b := load x }\nexists (b = 0 /\\ z > 0)";
    for (text, code) in [(lost, 1), (partial, 1), (cut.into(), 3), ("thread {".into(), 2)] {
        let folder = folder_with(&text);
        assert_eq!((write(folder.path(), &["--unroll", "2"]).code, contents(&folder)), (code, text.into_bytes()));
    }
}

#[test]
fn it_refuses_standard_input_and_links() {
    let link = litflow(&["link", "-"], MP).out;
    let folder = folder_with(&link);
    for (ran, what) in [
        (litflow(&["fix", "--write", "-"], MP), "standard input"),
        (litflow(&["fix", "--write", link.trim_end()], ""), "a link"),
        (write(folder.path(), &[]), "one that holds a link"),
    ] {
        assert!(ran.code == 2 && ran.err.ends_with(&format!("the program, and this is {what}\n")), "{}", ran.err);
    }
    assert_eq!(contents(&folder), link.into_bytes());
}

#[cfg(unix)]
#[test]
fn it_keeps_permissions_and_a_symbolic_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let real = folder.path().join("real");
    fs::write(&real, MP).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o750)).unwrap();
    symlink("real", folder.path().join("mp")).unwrap();
    assert_eq!(write(folder.path(), &[]).code, 0);
    assert_eq!(fs::read_link(folder.path().join("mp")).unwrap(), Path::new("real"));
    assert_eq!(fs::read_to_string(&real).unwrap(), mp_with_fence());
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o7777, 0o750);
}

#[cfg(unix)]
#[test]
fn it_leaves_a_file_that_is_read_only_or_has_a_second_name() {
    use std::os::unix::fs::PermissionsExt;
    let [read_only, linked] = [MP, MP].map(folder_with);
    fs::set_permissions(read_only.path().join("mp"), fs::Permissions::from_mode(0o444)).unwrap();
    fs::hard_link(linked.path().join("mp"), linked.path().join("other")).unwrap();
    for (folder, cause) in [(read_only, "it is read-only"), (linked, "it has other hard links")] {
        let ran = write(folder.path(), &[]);
        assert!(ran.code == 2 && ran.err.contains(cause), "{}", ran.err);
        assert_eq!(contents(&folder), MP.as_bytes());
    }
}
