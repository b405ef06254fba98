//! The habits of herd7's users.

use crate::judge::{HASH, MP};
use crate::litflow;

#[test]
fn a_file_alone_is_run_and_its_log_has_the_hash() {
    let ran = litflow(&["-model", "riscv.cat", "-unroll", "3", "-timeout", "60", "-hexa", "false", "-j2", "-"], MP);
    assert_eq!((ran.code, ran.err.as_str(), &ran.out), (0, "", &litflow(&["run", "-"], MP).out));
    assert!(ran.out.ends_with(&format!("\nObservation MP+fences Never 0 3\nHash={HASH}\n\n")), "{}", ran.out);
    assert!(litflow(&["prvoe", "-"], MP).err.contains("'prove'"));
}

#[test]
fn hexa_shows_the_bits_of_each_type() {
    let test =
        "RISCV T { int64_t 0:x6=-1; 0:x5=-2; 0:x7=x; x=26 } P0; nop; exists (0:x5=-2 /\\ ~0:x6=10 /\\ 0:x7=x /\\ x=26)";
    let ran = litflow(&["run", "-hexa", "true", "-"], test);
    assert!(ran.out.contains("\n0:x5=0xfffffffe; 0:x6=0xffffffffffffffff; 0:x7=x; [x]=0x1a;\n"), "{}", ran.out);
    assert!(ran.out.contains("(0:x5=0xfffffffe /\\ ") && ran.out.contains("0:x6=0xa"), "{}", ran.out);
}

#[test]
fn any_other_flag_of_herd7_is_refused_by_name() {
    for flags in ["-show prop", "-variant mixed", "-v", "-o out", "-help", "-json", "-hexa maybe", "-model ppc.cat"] {
        let words: Vec<&str> = flags.split(' ').collect();
        let ran = litflow(&[&["run"], &words[..], &["-"]].concat(), MP);
        assert!(ran.code == 2 && ran.out.is_empty() && words.iter().any(|it| ran.err.contains(it)), "{}", ran.err);
    }
}

#[test]
fn what_would_mislead_gets_a_warning() {
    let warnings = |flags: &[&str], text: &str| litflow(&[flags, &["-"]].concat(), text).err;
    assert!(warnings(&["-model", "aarch64.cat"], MP).contains("ARMv8 is another architecture's model"));
    assert!(warnings(&["-model", "mine/riscv.cat"], MP).contains("`mine/riscv.cat` is not read"));
    assert_eq!(warnings(&["-model", "sc.cat"], MP) + &warnings(&["compare"], MP), "");
    for command in ["run", "prove", "verify"] {
        let filtered = |value| warnings(&[command], &MP.replace("exists", &format!("filter (1:x5={value}) ~exists")));
        assert!(filtered(2).contains("leaves no final state") && filtered(1).is_empty(), "{command}");
    }
}
