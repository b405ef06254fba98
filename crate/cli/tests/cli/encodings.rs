//! UTF-8, UTF-16, and bytes that are neither.

use std::fs;
use std::io::Write;

use crate::judge::{HASH, SEEN, record};
use crate::{MP, MP_LOG, Ran, command, json_lines, litflow, litflow_in};

// In these texts `✓` marks a place where a bad byte is harmless, and `✗` one where it is an error.

const LITFLOW: &str = "// ✓
✗name M✗P // ✓
thread✗ 1 { store `x✗` 5✗; store y✗ 1 } // ✓
thread 2 { a := load y; b := load `x`; ✗ }
✗exists (a = 1 /\\ b = 0)✗
// ✓";

const TABLE: &str = "A title ✓
✗RIS✗CV✗ M✗P✗ (* ✓ *)
\"A description ✓\"
Author=✓
✗Variant✗=mixed✗
{ 0:x5=1;✗ 0:x6=x✗; 0:x7=y; (* ✓ *) 1:x6=y; 1:x8=x; } // ✓
 P0✗         | P1          ;
 sw x5,0(x6) (* ✓ *) | l✗w x5,0(x6) ; # ✓
✗sw x5,0(x7) /* ✓ */ | lw x7,0(x8)✗ ;
✗exists (1:x5=1 ✗/\\ 1:x7=0)✗

Thanks ✓
";

const LISTING: &str = "X86_64 Listing
{ ✗ }
\t.file \"✓.c\"
\t.text
P0:  # ✓
\tmovl $1,✗ x(%rip) # ✓
\tret
un✗used:
\tret✗
\t.data
x:
✗\t.long✗ 0
\t.ascii \"✗\"
\t.ident \"✓\"
✗exists (x=1✗) // ✓
";

const C: &str = "#include <stdatomic.h> // ✓
#ifdef✗ UNSET
#endif
atomic_int x✗; /* ✓ */
void P0() { atomic_store(&x, 'a✗'); printf(\"✗\"); }
✗exists (x=✗97) // ✓
";

const C_TEST: &str = "C✗ Te✗st
\"✓\"
{ ✗ (* ✓ *) }
P0(int *x) { WRITE_ONCE(*x, 1✗); } // ✓
exists (x=1)✗ (* ✓ *)
";

/// The text without its marks, and with the byte 0xE9 in place of those at the chosen offsets.
fn spoilt(text: &str, is_chosen: impl Fn(usize) -> bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (at, c) in text.char_indices() {
        if !matches!(c, '✓' | '✗') {
            bytes.extend(c.to_string().bytes());
        } else if is_chosen(at) {
            bytes.push(0xe9);
        }
    }
    bytes
}

fn with_harmless_bytes(text: &str) -> Vec<u8> {
    spoilt(text, |at| text[at..].starts_with('✓'))
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// Tries each mark of the text. `run` gives JSON.
fn assert_marks(text: &str, run: impl Fn(&[u8]) -> Ran) {
    let clean = spoilt(text, |_| false);
    let answer = |ran: Ran| (ran.code, json_lines(&ran.out).remove(0));
    let expected = answer(run(&clean));
    assert_eq!(expected.0, 0, "{}", expected.1);
    let (code, json) = answer(run(&with_harmless_bytes(text)));
    assert_eq!((code, &json["states"], &json["verdict"]), (0, &expected.1["states"], &expected.1["verdict"]), "{json}");

    for (at, _) in text.match_indices('✗') {
        let (code, json) = answer(run(&spoilt(text, |other| other == at)));
        let before = text[..at].replace(['✓', '✗'], "");
        let line = 1 + before.matches('\n').count();
        let column = 1 + before.rsplit('\n').next().unwrap().chars().count();
        let problem = &json["problems"][0];
        let place = (&problem["place"]["line"], &problem["place"]["column"]);
        assert_eq!((code, place), (2, (&line.into(), &column.into())), "after {before}\n{json}");
        assert!(problem["message"].as_str().unwrap().contains("this byte is no text"), "after {before}\n{json}");
        assert_eq!(problem["hint"], "save the file as UTF-8");
    }

    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        let ran = run(&utf16(str::from_utf8(&clean).unwrap(), unit));
        assert!(ran.code == 2 && ran.out.contains("UTF-16 with no byte-order mark"), "{}", ran.out);
    }
}

#[test]
fn utf8_and_marked_utf16_give_the_clean_answer() {
    let text = format!("// café\n{}", MP.replace("/\\", "∧"));
    let marked = format!("\u{feff}{text}");
    let saved = [
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        [b"// \x93caf\xe9\x94 \0\n", text.as_bytes()].concat(),
    ];
    for (index, bytes) in saved.iter().enumerate() {
        let ran = litflow(&["run", "-"], bytes);
        assert_eq!(ran.out, MP_LOG, "encoding {index}: {}", ran.err);
    }
}

#[test]
fn in_every_language_a_bad_byte_is_an_error_outside_free_text() {
    for text in [LITFLOW, TABLE, LISTING, C, C_TEST] {
        assert_marks(text, |bytes| litflow(&["run", "--json", "-"], bytes));
    }
}

#[test]
fn a_bad_byte_hides_no_claim_of_a_quoted_test() {
    let test = "> RISCV T\n> { 0:x6=x; }\n> P0 ;\n> lw x5,0(x6) ;\n✗> exists (0:x5=1)\n";
    assert_marks(test, |bytes| litflow(&["run", "--json", "-"], bytes));
}

#[test]
fn in_a_log_a_bad_byte_is_an_error_in_the_lines_that_are_judged() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mp.litmus"), crate::judge::MP).unwrap();
    let log = format!("A banner ✓\n{}", record("MP+fences", SEEN, HASH))
        .replace("Test MP+fences Allowed", "✗Test✗ MP✗+fences Allowed")
        .replace("500 ", "500✗ ")
        .replace("x7=0;\n", "x7=0;✗\n")
        .replace("Hash=", "✗Hash=✗")
        .replace("0.10", "0.10 ✓s");
    assert_marks(&log, |bytes| litflow_in(folder.path(), &["judge", "--json", "-", "mp.litmus"], bytes));
}

#[test]
fn in_an_index_a_bad_byte_is_an_error_outside_comments() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mp.litflow"), MP).unwrap();
    let run = |index: &[u8]| {
        fs::write(folder.path().join("@all"), index).unwrap();
        litflow_in(folder.path(), &["run", "@all"], b"")
    };
    assert_eq!(run(b"# caf\xe9\nmp.litflow\n").out, MP_LOG);
    assert_eq!(run(&utf16("\u{feff}mp.litflow\r\n", u16::to_le_bytes)).out, MP_LOG);
    for (index, words) in [
        (b"mp.litflow\ncaf\xe9.litflow\n".to_vec(), "@all: line 2, column 4: this byte is no text"),
        (utf16("# all\nmp.litflow\n", u16::to_le_bytes), "UTF-16 with no byte-order mark"),
    ] {
        let ran = run(&index);
        assert!(ran.code == 2 && ran.err.contains(words) && ran.err.contains("save the file as UTF-8"), "{}", ran.err);
    }
}

fn fixed(bytes: &[u8]) -> Vec<u8> {
    let mut child = command(&["fix", "-"]).spawn().unwrap();
    child.stdin.take().unwrap().write_all(bytes).unwrap();
    child.wait_with_output().unwrap().stdout
}

#[test]
fn fix_keeps_every_byte_that_it_does_not_edit() {
    // Both ends of a row change, so its comments lie inside one edit.
    let table = "AArch64 MP\n{ 0:X1=x; 0:X3=y; 0:X0=1; 1:X1=x; 1:X3=y; }\n P0 | P1 ;\n STR W0,[X1] | ;\n \
                 STR W0,[X3] (* ① *) | (* ② *) LDR W0,[X3] ; // ①\n | LDR W2,[X1] ;\nexists (1:X0=1 /\\ 1:X2=0)\n";
    let litflow = format!("// é😀 ① \u{1b}[0m\n{}// ②", MP.replace("x 5", "x 5 // ②①"));
    let replaced = |text: &str, first: &[u8], second: &[u8], other: fn(char) -> Vec<u8>| -> Vec<u8> {
        let bytes = |c| match c {
            '①' => first.to_vec(),
            '②' => second.to_vec(),
            _ => other(c),
        };
        text.chars().flat_map(bytes).collect()
    };
    let utf8 = |c: char| c.to_string().into_bytes();
    let marked = |text: &str| format!("\u{feff}{text}");
    let encodings: [&dyn Fn(&str) -> _; 6] = [
        &|text| text.replace('\n', "\r\n").into_bytes(),
        &|text| replaced(text, b"\xe9", b"\xc3", utf8),
        &|text| replaced(text, "\u{fffd}".as_bytes(), b"\xf0\x9f\x98", utf8),
        &|text| replaced(&marked(text), b"\xe2\x86", b"\xff", utf8),
        &|text| replaced(&marked(text), b"\x00\xd8", b"\x01\xd8", |c| utf16(&c.to_string(), u16::to_le_bytes)),
        &|text| utf16(&marked(text), u16::to_be_bytes),
    ];
    for text in [table, &litflow] {
        let clean = String::from_utf8(fixed(text.as_bytes())).unwrap();
        assert!(clean.contains("dmb") || clean.contains("STLR W0,[X3] (* ① *) | (* ② *) LDA"), "{clean}");
        for (index, encode) in encodings.iter().enumerate() {
            assert_eq!(fixed(&encode(text)), encode(&clean), "encoding {index} of\n{text}");
        }
    }
}
