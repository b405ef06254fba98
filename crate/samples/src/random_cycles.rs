//! Seeded random programs whose outcome turns on one order within a thread.

use fastrand::Rng;

/// Thread 1 has an access to x, a few statements that may keep it in order, and an access to y. Thread 2 has a fence
/// between the accesses that close the cycle, so the outcome is forbidden just if thread 1 keeps that order.
pub fn cycle_program(rng: &mut Rng, model: &str) -> String {
    let mut pick = |plain: &[&'static str], machine: &[&'static str]| {
        let machine = if model == "paper" { &[] } else { machine };
        *rng.choice(plain.iter().chain(machine).collect::<Vec<_>>()).unwrap()
    };
    let first = pick(
        &["a := load x", "a := load x", "store x 2"],
        &[
            "a := load.acq x",
            "store.rel x 2",
            "a := swap x 2",
            "a := swap.acq.rel x 2",
            "_ := fetch_add x 2",
            "a := load.ex x\na := store.ex x 2",
        ],
    );
    let fences = if model == "armv8" { ["dmb.ld", "dmb.st", "isb"] } else { ["fence r,rw", "fence w,w", "fence.tso"] };
    let steps = [
        "a := pick(a < 9, a, 1)",
        "a := pick(a < 9, 1, 2)",
        "c := load [&z + (a ^ a)]",
        "a := cas z a, 1",
        "a := fetch_add z a",
        "a := load.acq z",
        "a := load.acq x",
    ];
    let machine = [&steps[..], &fences].concat();
    let plain = ["dmb", "asm a < 9", "a := a + 1", "a := 1", "store z a", "a := load z", "a := load x"];
    let between = [(); 3].map(|()| pick(&plain, &machine)).join("\n");
    let last = pick(
        &["b := load y", "store y 2", "store y a * 0 + 2"],
        &[
            "b := load [&y + (a ^ a)]",
            "store [&y + (a ^ a)] 2",
            "b := load.acq y",
            "store.rel y 2",
            "b := cas y a * 0, 2",
        ],
    );
    // The first load's value is kept in `seen`, and the last store is seen or overwritten by thread 2.
    let (to_x, of_x) = if first == "a := load x" || first == "a := load.acq x" {
        ("store x 1", "seen = 1")
    } else {
        ("e := load x", "e = 0")
    };
    let (to_y, of_y) = if last.starts_with("b := load") { ("store y 1", "b = 0") } else { ("d := load y", "d = 2") };
    format!(
        "model {model}\ninit {{ z = 0 }}\nthread 1 {{\na := 0\n{first}\nseen := a\n{between}\n{last}\n}}\n\
         thread 2 {{\n{to_y}\ndmb\n{to_x}\n}}\nexists ({of_x} /\\ {of_y})"
    )
}
