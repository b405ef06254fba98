//! The comparison with GCC, and the interpreter's faults.

use litflow_differential::comparison::compare;
use litflow_differential::interpreter::{Fault, final_value};

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap_or_else(|_| panic!("{name} should be a number")))
}

#[test]
fn random_programs_have_the_values_that_gcc_gives_them() {
    let first = setting("SEED", 0);
    let count = setting("PROGRAMS", 300);
    let report = compare(first..first + count);
    println!("{}", report.examples.join("\n"));
    println!("{} programs, {} also flattened, {} mismatches", report.programs, report.flattened, report.mismatches);
    println!("{} searches ran out of steps", report.undecided);
    assert_eq!(report.programs as u64, count);
    assert_eq!(report.mismatches, 0);
    assert!(report.undecided <= 1 + report.flattened / 30);
    assert!(count < 5_000 || report.unused_rules.is_empty(), "no program has used {:?}", report.unused_rules);
}

#[test]
fn the_interpreter_stops_at_undefined_behaviour() {
    let cases = [
        ("int *p = 0; x = *p;", Fault::Null),
        ("int *p; { int y = 1; p = &y; } x = *p;", Fault::Dangling),
        ("int *p = malloc(4); free(p); *p = 1;", Fault::Dangling),
        ("int *p = malloc(4); free(p); free(p);", Fault::BadFree),
        ("int y[2] = {0}, z = 0, *p = y; x = p[2];", Fault::OutOfBounds),
        ("int y; x = y;", Fault::Unwritten),
        ("x = 1 / x;", Fault::DivisionByZero),
        ("x = 1 << (x + 32);", Fault::Shift),
        ("assert(x);", Fault::Assertion),
        ("while (!x) {}", Fault::Limit),
    ];
    for (body, expected) in cases {
        let text = format!("int x; void t(void) {{ {body} }}");
        let Ok(unit) = read_c::compile(&text, &read_c::Settings::default()) else { panic!("{body} is refused") };
        assert_eq!(final_value(&unit.module, "x").map_err(|(fault, _)| fault), Err(expected), "{body}");
    }
}
