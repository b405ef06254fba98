//! Threads that look alike, and what tells them apart.

use program::Program;
use read_litflow::parse;

use crate::Space;

use super::{Swaps, Symmetry};

/// Whether the first two threads are twins. With a third, even short ones may swap locations.
fn are_twins(init: &str, [first, second]: [&str; 2], claim: &str) -> bool {
    let threads = format!("thread 1 {{ {first} }} thread 2 {{ {second} }} thread 3 {{ skip }}");
    let text = format!("model armv8 init {{ {init} }} {threads} exists ({claim})");
    let program = Program::new(&parse(&text).unwrap(), None, None).expect(&text);
    let goal = program.goal();
    !Symmetry::of(Space::of(&program, Some(&goal)), Swaps::All).twins.is_empty()
}

#[test]
fn members_of_different_sizes_are_not_swapped() {
    let threads = ["p := &a; store.i32 [p] 1", "p := &b; store.i32 [p] 1"];
    assert!(are_twins("r { 0: i32 a, 8: i32 b }; z = 0", threads, "z = 0"));
    assert!(!are_twins("r { 0: i32 a, 8: i64 b }; z = 0", threads, "z = 0"));
}

#[test]
fn cells_are_not_swapped_if_the_goal_can_see_their_offsets() {
    let with = |claim| are_twins("a[3]; q = &a[2]", ["store p &a[0]", "store p &a[1]"], claim);
    for claim in ["p = q", "p != 0", "p > 0"] {
        assert!(with(claim), "{claim}");
    }
    for claim in ["(p & 1) = 1", "p % 2 = 1", "p - q = -1", "p + 1 = q", "p < q", "p = &a[1]"] {
        assert!(!with(claim), "{claim}");
    }
}
