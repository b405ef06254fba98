//! `-D`.

use super::litflow;

const FLAG: &str = "#ifndef VALUE
#error give a value
#endif
atomic_int flag; int data;
void a() {
  data = VALUE;
#ifdef RELEASE
  atomic_store_explicit(&flag, 1, memory_order_release);
#else
  atomic_store_explicit(&flag, 1, memory_order_relaxed);
#endif
}
void b() { if (atomic_load_explicit(&flag, memory_order_acquire)) assert(data == 3); }
";

#[test]
fn a_macro_chooses_the_program_in_each_spelling() {
    let cases: [(&[&str], i32); 6] = [
        (&["verify", "-"], 2),
        (&["verify", "-DVALUE=3", "-"], 1),
        (&["verify", "-DVALUE=3", "-D", "RELEASE", "-"], 0),
        (&["-D", "VALUE=1 + 2", "verify", "--define", "RELEASE", "-"], 0),
        (&["verify", "-DVALUE", "-DRELEASE", "-"], 1),
        (&["verify", "-DVALUE=3", "-DNDEBUG", "-"], 0),
    ];
    for (arguments, code) in cases {
        let ran = litflow(arguments, FLAG);
        assert_eq!(ran.code, code, "{arguments:?}: {}{}", ran.out, ran.err);
    }
    let refused = litflow(&["verify", "-D", "3=VALUE", "-"], FLAG);
    assert!(refused.code == 2 && refused.err.contains("cannot define `3=VALUE`"), "{}", refused.err);
}

#[test]
fn fix_compare_and_a_link_keep_the_macros() {
    let fixed = litflow(&["fix", "-DVALUE=3", "-"], FLAG);
    assert_eq!((fixed.code, fixed.out), (0, FLAG.replace("relaxed", "release")), "{}", fixed.err);

    let compared = litflow(&["compare", "-DVALUE=77", "--show-code", "-"], FLAG);
    assert!(compared.code == 0 && compared.err.matches("data 77").count() == 4, "{}{}", compared.out, compared.err);

    let link = litflow(&["link", "-DVALUE=3", "-DRELEASE", "-"], FLAG).out;
    assert_eq!(litflow(&["verify", link.trim()], "").code, 0);
    assert_eq!(litflow(&["verify", "-DVALUE=4", link.trim()], "").code, 1);
}
