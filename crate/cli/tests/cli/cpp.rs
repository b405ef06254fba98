//! The model `c++` on the command line.

use crate::{json_lines, litflow};

const RACE: &str = "int hits; void bump() { hits++; }
int main() { std::thread a(bump), b(bump); a.join(); b.join(); assert(hits <= 2); }
";

#[test]
fn verify_judges_by_the_language_unless_a_machine_is_named() {
    let ran = litflow(&["verify", "--json", "-"], RACE);
    let answer = &json_lines(&ran.out)[0];
    assert_eq!((ran.code, &answer["model"], &answer["defect"]), (1, &"c++".into(), &"race".into()));
    assert_eq!(litflow(&["verify", "-"], RACE).out.matches("  ! line 1").count(), 2);
    assert_eq!(litflow(&["verify", "--model", "armv8", "-"], RACE).code, 0);
}

#[test]
fn run_flags_a_race_under_each_name_of_the_model() {
    for flags in [&["run", "--model", "C++"][..], &["-c11"], &["-model", "rc11.cat"]] {
        let ran = litflow(&[flags, &["-"]].concat(), RACE);
        assert!(ran.code == 0 && ran.out.contains("Flag data-race\n"), "{}{}", ran.out, ran.err);
    }
    assert_eq!(json_lines(&litflow(&["run", "--model", "c++", "--json", "-"], RACE).out)[0]["dataRace"], true);
    assert!(litflow(&["compare", "-"], RACE).out.contains("Flag data-race"));
}

#[test]
fn a_link_carries_the_model() {
    let link = litflow(&["link", "--model", "c++", "-"], RACE).out;
    assert!(litflow(&["run", "-"], link).out.contains("Flag data-race\n"));
}

#[test]
fn the_commands_that_keep_a_machine_say_so() {
    for command in ["run", "prove", "check", "render"] {
        let ran = litflow(&[command, "-"], RACE);
        assert!(ran.err.contains("the machine's verdict (ARMv8)"), "{command}: {}", ran.err);
    }
}
