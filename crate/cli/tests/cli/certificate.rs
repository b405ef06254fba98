//! `prove --certificate`. That the extracted checker accepts what it prints is for `npm test -- rocq` to say.

use super::{MP, json_lines, litflow, mp_with_fence};

const PROVE: [&str; 3] = ["prove", "--certificate", "-"];

#[test]
fn a_reachable_goal_gets_a_certificate_in_place_of_its_outline() {
    let ran = litflow(&PROVE, MP);
    assert_eq!(ran.code, 0);
    let lines: Vec<&str> = ran.out.lines().filter(|line| !line.starts_with("jump")).collect();
    let expected = [
        "location 0 0 # x; location 1 0 # y; register 0 0 # a; register 1 0 # b",
        "thread; store 0 5; store 1 1; end; move; move",
        "thread; load 0 1; load 1 0; end; move new 0 1 1; move",
        "pair 1 1 0 2; order 0 2; order 0 1",
        "observe register 1 0; observe register 1 1; goal and eq $0 1 eq $1 0",
    ];
    assert_eq!(lines.join("; "), expected.join("; "));

    let in_json = |arguments: &[&str]| json_lines(&litflow(arguments, MP).out)[0]["certificate"].clone();
    assert_eq!(in_json(&["prove", "--certificate", "--json", "-"]), ran.out);
    assert!(in_json(&["prove", "--json", "-"]).is_null());

    let unreachable = litflow(&PROVE, mp_with_fence());
    assert_eq!((unreachable.code, unreachable.out), (1, litflow(&["prove", "-"], mp_with_fence()).out));
}

#[test]
fn what_a_certificate_cannot_hold_is_refused_by_name() {
    for (text, name) in [
        ("model sc\nthread 1 { store x 1 }\nexists (x = 2)", "the model `sc`"),
        ("thread 1 { store x &y }", "an address"),
        ("thread 1 { store x 1 }\nexists (x = &x)", "an address"),
        ("init { p = &x }\nthread 1 { a := load p }", "the address that `p` starts with"),
        ("thread 1 { a := load.u8 x }", "a narrow access (`u8`)"),
        ("init { u8 1:a = 0 }\nthread 1 { a := 256 }\nexists (a = 0)", "the narrow type of `a` (`u8`)"),
        ("thread 1 { a := pick(1, 2, 3) }", "`pick`"),
        ("thread 1 { a := clz(1) }", "the function `clz`"),
    ] {
        let ran = litflow(&PROVE, text);
        assert_eq!((ran.code, ran.out.as_str()), (2, ""), "{text}");
        assert!(ran.err.contains(&format!("a certificate has no form for {name}")), "{}", ran.err);
    }
}
