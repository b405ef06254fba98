//! `judge`, on logs as litmus7 prints them.

use crate::{Ran, json_lines, litflow_in};

pub const MP: &str = "RISCV MP+fences
{ 0:x5=1; 0:x6=x; 0:x7=y; 1:x6=y; 1:x8=x; }
 P0          | P1          ;
 sw x5,0(x6) | lw x5,0(x6) ;
 fence rw,rw | fence rw,rw ;
 sw x5,0(x7) | lw x7,0(x8) ;
exists (1:x5=1 /\\ 1:x7=0)
";

/// herd7 7.58 prints this for `MP`.
pub const HASH: &str = "4a9e26ee034419767456a3260244be69";

pub const SEEN: &str = "500   :>1:x5=0; 1:x7=0;\n12000000000:> 1:x7=0x1; 1:x5=1;\n";
const WEAK: &str = "3     *>1:x5=1; 1:x7=0;\n";

pub fn record(name: &str, states: &str, hash: &str) -> String {
    format!(
        "%%%%%%%%\n% Results for {name}.litmus %\nRISCV {name}\nGenerated assembler\n\tsw a0,0(a1)\n\n\
         Test {name} Allowed\nHistogram (2 states)\n{states}No\n\nWitnesses\nPositive: 0, Negative: 9\n\
         Condition exists (1:x5=1 /\\ 1:x7=0) is NOT validated\nHash={hash}\nTime {name} 0.10\n\n"
    )
}

fn judge(log: &str, tests: &[&str], flags: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    for (index, text) in tests.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{index}.litmus")), text).unwrap();
    }
    litflow_in(folder.path(), &[&["judge", "-", "."], flags].concat(), log.as_bytes())
}

#[test]
fn a_faithful_machine_passes_and_the_unseen_states_are_counted() {
    let log = record("MP+fences", SEEN, HASH) + &record("SB", SEEN, "0");
    for line_end in ["\n", "\r\n", "\r"] {
        let ran = judge(&log.replace('\n', line_end), &[MP], &[]);
        let expected = "Unmatched: SB: no file has this test\nJudged 1 of the log's 2 test(s). Of 2 observed state(s), \
                        the model forbids 0. Of 3 allowed state(s), 1 were never seen.\n";
        assert_eq!((ran.code, ran.out.as_str(), ran.err.as_str()), (0, expected, ""));
    }
    let json = &json_lines(&judge(&log, &[MP], &["--json"]).out)[0];
    assert_eq!(json["tests"][0]["unseen"], serde_json::json!(["1:x5=0; 1:x7=1;"]));
}

#[test]
fn a_planted_state_is_caught_with_its_reason_whatever_else_goes_wrong() {
    let log = record("MP+fences", SEEN, HASH) + &record("MP+fences", &WEAK.repeat(2), HASH);
    let ran = judge(&log, &[MP, "no test at all"], &[]);
    assert_eq!(ran.code, 1);
    assert!(ran.out.contains("under RISC-V: 1:x5=1; 1:x7=0;\n  Seen 6 time(s) at <stdin>:27. "), "{}", ran.out);
    let json = &json_lines(&judge(&log, &[MP], &["--json"]).out)[0];
    let proved = &json_lines(&crate::litflow(&["prove", "--json", "-"], MP).out)[0];
    assert_eq!(json["tests"][0]["forbidden"][0]["reason"].as_str().unwrap(), proved["whyNot"]["summary"]);
}

#[test]
fn a_log_of_another_version_blames_no_machine() {
    let unfenced = MP.replace("fence rw,rw | fence rw,rw ;", "");
    let run = &json_lines(&crate::litflow(&["--json", "-"], &unfenced).out)[0];
    let log = record("MP+fences", WEAK, run["hash"].as_str().unwrap());
    let ran = judge(&log, &[MP], &[]);
    assert!(ran.code == 2 && ran.out.contains("another version") && !ran.out.contains("Forbidden"), "{}", ran.out);
    let ran = judge(&log, &[MP, &unfenced], &[]);
    assert!(ran.code == 0 && ran.out.starts_with("Judged 1 of"), "{}", ran.out);
}

#[test]
fn what_cannot_be_judged_is_named() {
    let cases = [
        (record("MP+fences", SEEN, HASH), MP.replace("lw x7", "ecall x7"), "Cannot run: MP+fences"),
        (record("MP+fences", &format!("{SEEN}1:> 1:x5=1; 1:x7=0\n"), HASH), MP.into(), "<stdin>:11 is no state"),
        ("Test MP+fences Allow\nHistogram (1 states)\n5:> x=1;\n".into(), MP.into(), "other names"),
        ("Test MP+fences Allow\n".into(), MP.into(), "No states: MP+fences"),
        (MP.into(), MP.into(), "error: <stdin>: this is no log"),
    ];
    for (log, test, words) in cases {
        let ran = judge(&log, &[&test], &[]);
        assert!(ran.code == 2 && (ran.out.contains(words) || ran.err.contains(words)), "{}{}", ran.out, ran.err);
    }
}
