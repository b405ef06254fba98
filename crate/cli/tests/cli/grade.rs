//! `grade` and `link --exam`, on a class's files, links and a form's export.

use std::fs;
use std::path::Path;

use litflow_core::link::{self, Shared};

use super::{json_lines, litflow, litflow_in};

const LESSON: &str = "../../tests/cases/class/lesson.litflow";
const ANSWERS: &str = "../../tests/cases/class/answers";
const SCORES: [(&str, f64); 6] = [
    ("another-program", 0.0),
    ("holes-deleted", 0.0),
    ("one-wrong", 0.75),
    ("solved", 1.0),
    ("three-wrong", 0.25),
    ("untouched", 0.0),
];

fn answer(name: &str) -> String {
    fs::read_to_string(format!("{ANSWERS}/{name}.litflow")).unwrap()
}

fn link_to(name: &str) -> String {
    format!("https://example.org/v2.0/litflow/#{}", link::encode(&Shared { text: answer(name), ..Shared::default() }))
}

/// The name, the score and the reason of each row.
fn graded(arguments: &[&str]) -> Vec<(String, f64, String)> {
    let ran = litflow(&[&["grade", "--json"], arguments].concat(), "");
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));
    let row = |row: serde_json::Value| {
        assert_eq!(row["solved"], row["score"] == 1.0);
        let text = |field: &str| row[field].as_str().unwrap().to_owned();
        (text("answer"), row["score"].as_f64().unwrap(), text("why"))
    };
    json_lines(&ran.out).into_iter().map(row).collect()
}

fn graded_file(name: &str, content: impl AsRef<[u8]>) -> Vec<(String, f64, String)> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, content).unwrap();
    graded(&[LESSON, path.to_str().unwrap()])
}

#[test]
fn files_and_links_get_the_same_scores() {
    let links = SCORES.map(|(name, _)| link_to(name));
    let of_links = graded(&[&[LESSON][..], &links.each_ref().map(String::as_str)].concat());
    let of_files = graded(&[LESSON, ANSWERS]);
    assert_eq!((of_files.len(), of_links.len()), (6, 6));
    for ((file, link), (name, score)) in of_files.iter().zip(&of_links).zip(SCORES) {
        assert_eq!(Path::new(&file.0).file_stem().unwrap(), name);
        assert_eq!((file.1, link.1, &file.2), (score, score, &link.2), "{name}");
    }
    assert!(of_files[4].2.ends_with("1 of 4 done. Lines 8, 10 and 16 are wrong."), "{}", of_files[4].2);
}

#[test]
fn an_export_is_read_however_it_was_saved() {
    let (ada, bo) = (link_to("solved"), link_to("one-wrong"));
    let wrapped = format!("https://mail.example/?url={}&data=05%7C01", bo.replace('#', "%23").replace('/', "%2F"));
    let plain = format!("Name,Link\n\"Ada, Å\",{ada}\nBo,{bo}\n");
    let utf16: Vec<u8> = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for content in [
        plain.clone().into_bytes(),
        utf16,
        format!("\u{feff}Name;Link;\r\n\r\nAda, Å;{ada};\r\n;;\r\nBo;{bo};").into(),
        format!("Link\tName\r{ada}\tAda, Å\r{bo}\tBo\r").replace("Link\tName", "Name\tLink").into(),
        format!("\"Name\",\"Link\"\n\"Ada,\nÅ\",\" {ada}\n\"\n\"Bo\",\"{wrapped}\"\n").into(),
        format!("Name, Link\nAda, Å: <{ada}>.\nBo {}\n", bo.split_once('#').unwrap().1).into(),
        format!("Name,Link\n\"Ada, Å,{ada}\nBo,{bo}\n").into(),
        format!("Name,Link\n\"Ada, Å ({ada})\n\"Bo,{bo}\n").into(),
    ] {
        for name in ["form.CSV", "links.txt"] {
            let rows = graded_file(name, &content);
            let found: Vec<(&str, f64)> = rows.iter().map(|row| (row.0.as_str(), row.1)).collect();
            let shown = String::from_utf8_lossy(&content);
            assert_eq!(found, [("Name, Link", 0.0), ("Ada, Å", 1.0), ("Bo", 0.75)], "{shown}");
            assert_eq!(rows[0].2, "This line has no link.");
        }
    }
}

#[test]
fn a_bad_answer_is_a_row_with_its_cause() {
    let solved = link_to("solved");
    let mut shown = Shared { text: answer("solved"), ..Shared::default() };
    shown.extra.insert("answer-given".into(), "1".into());
    let list = format!(
        "cut,{}\n\n{solved}\ntwo,{},{solved}\nshown,#{}",
        &solved[..80],
        link_to("untouched"),
        link::encode(&shown)
    );
    let rows = graded_file("form.csv", list);
    assert!(rows[0].2.contains("cut off") && rows[1].0.ends_with("form.csv, line 3"), "{rows:?}");
    assert_eq!((&*rows[3].0, rows[3].1, rows[2].1), ("two (link 2 of 2)", 1.0, 0.0));
    assert!(rows[4].1 == 0.0 && rows[4].2.contains("solution"));

    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("a.litflow", answer("solved").replace("store y 1", "store"), "Line 9 has an error"),
        ("b.pdf", "%PDF\0".into(), "not a text file"),
        ("c.litflow", String::new(), "empty"),
        ("d.txt", format!("{}// as in {}\n", answer("solved"), link_to("untouched")), "is solved"),
        ("e.txt", solved, "is solved"),
        ("f.litflow", answer("untouched").replace("outline", "weak"), "4 holes"),
    ];
    for (name, content, _) in &files {
        fs::write(folder.path().join(name), content).unwrap();
    }
    let rows = graded(&[LESSON, folder.path().to_str().unwrap(), "absent.litflow"]);
    for (row, (name, _, why)) in rows.iter().zip(&files) {
        assert!(row.0.ends_with(name) && row.2.contains(why), "{row:?}");
    }
    assert!(rows.len() == 7 && rows[6].2.contains("cannot open"));
}

#[test]
fn a_students_words_stay_words_in_the_csv() {
    let solved = link_to("solved");
    let list = format!("\"=SUM(1,\"\"2\"\")\",{solved}\n @a;+1\0,{solved}\n-2,{solved}\n");
    let ran = litflow(&["grade", LESSON, "-"], list);
    let rows =
        ["\"'=SUM(1,\"\"2\"\")\"", "'@a;'+1 ", "'-2"].map(|name| format!("{name},true,1,The lesson is solved.\n"));
    assert_eq!(ran.out, format!("answer,solved,score,why\n{}", rows.concat()));
}

#[test]
fn a_lesson_that_is_none_is_refused() {
    let lesson = fs::read_to_string(LESSON).unwrap();
    for (text, cause) in [
        (super::MP.to_owned(), "this is no lesson"),
        (lesson.replace("outline", "outlines"), "`// Goal:`"),
        (lesson.replace("b = 0", "b = 7"), "no outline can solve"),
        (lesson.replace("store y 1", "store y"), "<stdin>:9:10"),
    ] {
        for arguments in [&["grade", "-", ANSWERS][..], &["link", "--exam", "-"]] {
            let ran = litflow(arguments, &text);
            assert!(ran.code == 2 && ran.out.is_empty() && ran.err.contains(cause), "{}", ran.err);
        }
    }
}

#[test]
fn an_exam_has_the_task_and_nothing_that_tells_the_answer() {
    let lesson = fs::read_to_string(LESSON).unwrap();
    let with_secrets = lesson
        .replace("hole.\n", "hole.\n// Solved: secret\n//\n// secret\n// Hint: Look.\n")
        .replace("thread 2", "  //solution : secret\n  // secret\nthread 2");
    let text = format!("\u{feff}{with_secrets}\n// Solution:\n// secret\n\n// secret\n").replace('\n', "\r\n");
    let mut a_try = Shared { text: answer("solved"), outcome: Some("a=1; b=0;".into()), ..Shared::default() };
    a_try.extra.insert("lesson-file".into(), text.clone());
    let expected = lesson.replace("outline\n", "outline (exam)\n").replace("hole.\n", "hole.\n// Hint: Look.\n");
    for source in [text, link::encode(&a_try)] {
        let exam = litflow(&["link", "--exam", "-"], source).out;
        assert_eq!(link::decode(&exam).unwrap(), Shared { text: expected.clone(), ..Shared::default() });
        assert_eq!(litflow(&["link", "--exam", "-"], &exam).out, exam);
        assert_eq!(graded(&[exam.trim(), ANSWERS]), graded(&[LESSON, ANSWERS]));
    }
}

#[test]
fn check_does_not_pass_off_its_own_proof_as_the_students() {
    for (name, verdict) in [
        ("untouched", "Unfinished: 4 holes are left."),
        ("another-program", "Unfinished: no outline is written."),
        ("solved", "Valid: "),
    ] {
        let ran = litflow_in(Path::new(ANSWERS), &["check", &format!("{name}.litflow")], &[]);
        assert!(ran.out.contains(verdict) && ran.out.contains("`litflow grade`"), "{}", ran.out);
    }
    assert!(litflow(&["check", "-"], "thread 1 { skip }").out.contains("Valid so far: no outline is written."));
}
