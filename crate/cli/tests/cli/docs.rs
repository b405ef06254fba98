//! The examples in the README and in `docs`. Those for the page and for JavaScript run with the browser tests.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{litflow, litflow_in};

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = std::fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths =
        docs.filter(|path| path.extension().is_some_and(|it| it == "md")).chain([repository().join("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// The fenced blocks with this tag. There is at least one.
fn blocks(tag: &str) -> Vec<String> {
    let of_page = |(_, text): (PathBuf, String)| {
        let fenced = text.split("```").skip(1).step_by(2);
        fenced.filter_map(|block| Some(block.strip_prefix(tag)?.strip_prefix('\n')?.to_owned())).collect::<Vec<_>>()
    };
    let all: Vec<String> = pages().into_iter().flat_map(of_page).collect();
    assert!(!all.is_empty(), "no block is tagged {tag}");
    all
}

#[test]
fn each_outline_is_valid_or_invalid_as_its_tag_says() {
    for (tag, code) in [("litflow", 0), ("litflow invalid", 1)] {
        for text in blocks(tag) {
            let ran = litflow(&["check", "-"], &text);
            assert_eq!(ran.code, code, "{text}\n{}{}", ran.out, ran.err);
        }
    }
}

#[test]
fn each_program_that_is_said_to_be_right_is_verified() {
    for text in blocks("litflow verified") {
        assert_eq!(litflow(&["verify", "-"], &text).code, 0, "{text}");
    }
}

#[test]
fn each_transcript_is_what_the_command_prints() {
    for transcript in blocks("console") {
        let (command, output) = transcript.split_once('\n').unwrap();
        let arguments: Vec<&str> = command.strip_prefix("$ litflow ").unwrap().split(' ').collect();
        assert_eq!(litflow_in(&repository(), &arguments, &[]).out.trim_end(), output.trim_end());
    }
}

#[cfg(unix)]
#[test]
fn each_command_line_succeeds() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(repository().join("examples"), folder.path().join("examples")).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_litflow")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let succeeds = |line: &str| {
        Command::new("sh")
            .args(["-c", line])
            .env("PATH", &path)
            .current_dir(folder.path())
            .output()
            .unwrap()
            .status
            .success()
    };
    let blocks = blocks("sh");
    let lines: Vec<&str> =
        blocks.iter().flat_map(|block| block.lines()).filter(|line| line.starts_with("litflow ")).collect();
    assert!(lines.len() >= 4);
    for line in lines {
        match ["pdflatex", "dot"]
            .into_iter()
            .find(|tool| line.contains(&format!(" {tool} ")) && !succeeds(&format!("command -v {tool}")))
        {
            Some(tool) => eprintln!("skipped, as {tool} is not on PATH: {line}"),
            None => assert!(succeeds(line), "{line}"),
        }
    }
}

#[test]
fn each_link_between_pages_leads_somewhere() {
    for (path, text) in pages() {
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for target in targets.filter(|target| !target.contains(':')) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(file.exists(), "{path:?} links to {target}");
            if !anchor.is_empty() {
                let page = std::fs::read_to_string(file).unwrap();
                let mut headings = page.lines().filter_map(|line| line.strip_prefix("##")?.split_once(' '));
                let anchor_of =
                    |heading: &str| heading.to_lowercase().replace(['`', '.', ',', '+'], "").replace(' ', "-");
                assert!(headings.any(|(_, heading)| anchor_of(heading) == anchor), "{path:?} links to {target}");
            }
        }
    }
}
