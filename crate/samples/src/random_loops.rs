//! Seeded random programs that loop. Most passes are idle or very nearly so, and what follows a loop is chosen to
//! notice the difference: it uses the dependency, the reservation or the write-back that a pass may have left.

use fastrand::Rng;

pub const MODELS: [&str; 5] = ["paper", "sc", "tso", "armv8", "riscv"];

struct Chooser<'m> {
    rng: Rng,
    model: &'m str,
}

impl Chooser<'_> {
    /// `@` stands for an acquire or nothing, and `#` for a release or nothing.
    fn one(&mut self, options: &[&str]) -> String {
        let is_plain =
            |it: &&&str| !["swap", "cas", "fetch", ".ex", "[&", "dmb.", ".acq"].iter().any(|word| it.contains(word));
        let options: Vec<_> = options.iter().filter(|it| self.model != "paper" || is_plain(it)).collect();
        let option = options[self.rng.usize(..options.len())];
        let mut annotation = |text| if self.model != "paper" && self.rng.u8(..4) == 0 { text } else { "" };
        let spell = |c| match c {
            '@' => annotation(".acq").into(),
            '#' => annotation(".rel").into(),
            other => String::from(other),
        };
        option.chars().map(spell).collect()
    }

    fn some(&mut self, most: usize, options: &[&str]) -> String {
        (0..self.rng.usize(1..=most)).map(|_| self.one(options)).collect::<Vec<_>>().join("; ")
    }

    /// One loop in each of its spellings. It goes round while `again` holds after `probe`.
    fn looping(&mut self, probe: &str, again: &str, body: &str) -> String {
        match self.rng.u8(..6) {
            0 => format!("{probe}; while {again} {{ {body}; {probe} }}"),
            1 => format!("again: {body}; {probe}; if {again} goto again"),
            2 => format!("{{ {probe}; asm {again}; {body} }}*; {probe}; asm !({again})"),
            _ => format!("again: {probe}; if !({again}) goto out; {body}; goto again; out: skip"),
        }
    }
}

/// Message passing, with a loop between the reader's two loads.
pub fn nearly_idle(seed: u64, model: &str) -> String {
    let mut choose = Chooser { rng: Rng::with_seed(seed), model };
    let writer = choose.one(&[
        "store y 1; dmb; store x 1",
        "store y 1; dmb; store x 1",
        "store y 1; dmb; store x 1; dmb; store z 1",
        "w := load y; dmb; store x 1",
        "store y 1; dmb; store x 1; store x 2",
    ]);
    let before = choose.one(&[
        "skip",
        "skip",
        "a := load x; d := a ^ a",
        "a := load x; d := a ^ a",
        "a := load x; d := pick(a, 0, 0)",
        "a := load x; e := load [&z + (a ^ a)]; d := e ^ e",
        "a := load.ex x",
        "a := swap x 1; d := a ^ a",
    ]);
    let body = choose.some(
        2,
        &[
            "skip",
            "d := 0",
            "d := f ^ f",
            "g := load z; d := g ^ g",
            "g := load@ x; d := g ^ g",
            "c := n; n := 1",
            "n := n + 1",
            "n := load x",
            "dmb",
            "store z 1",
            "g := load x; store x g",
            "g := swap@# x 1; asm g = 1",
            "g := swap@# x 1; asm g = 1",
            "_ := swap x 1",
            "g := swap x 1",
            "g := fetch_or@ x 0; asm g = 1",
            "g := cas@ x 7, 8; asm g = 1",
            "_ := load.ex x",
            "g := load.ex@ x; s := store.ex x g; asm g = 1",
            "g := load.ex x; store x 2; s := store.ex x g",
        ],
    );
    let after = choose.one(&[
        "b := load [&y + d]",
        "b := load [&y + d]",
        "c := load@ x; b := load [&y + (c ^ c)]",
        "c := load x; b := load [&y + (c ^ c)]",
        "c := load.acq x; b := load y",
        "c := load x; dmb.ld; b := load y",
        "c := load x; store y c + 1",
        "c := load x; store z c; e := load@ z; b := load [&y + (e ^ e)]",
        "store y d + 1",
        "c := store.ex x 3; b := load y",
        "b := load y",
    ]);
    let looping = choose.looping("f := load go", "f = 0", &body);
    let go = choose.one(&["store go 1", "store go 1", "store go 1", "v := load z; store go v"]);
    let shown = choose.one(&["", "", "n", "x", "d"]);
    format!(
        "model {model}\ninit {{ x; z; 1:w; 2:a; 2:b; 2:c; 2:d; 2:n }}\nthread 1 {{ {writer} }}\n\
         thread 2 {{ {before}; {looping}; {after} }}\nthread 3 {{ {go} }}\nlocations [w; a; b; c; {shown}]"
    )
}

/// A loop in a loop, where a pass of the outer one lets the inner one count from 0 again.
pub fn nested(seed: u64, model: &str) -> String {
    let mut choose = Chooser { rng: Rng::with_seed(seed), model };
    let inner = choose.one(&["n := n + 1", "n := (n + 1) & 3", "n := n + a", "n := 1 - n"]);
    let outer = choose.one(&["skip", "dmb", "a := load@ x"]);
    format!("model {model}\nthread 1 {{ a := load x; {{ {{ {inner} }}*; {outer} }}* }}\nthread 2 {{ store x 1 }}")
}

/// Two or three threads that wait for one another, or for ever. Some are twins.
pub fn waiting(seed: u64, model: &str) -> String {
    let mut choose = Chooser { rng: Rng::with_seed(seed), model };
    let threads = if choose.rng.u8(..3) == 0 { 3 } else { 2 };
    let has_twins = choose.rng.u8(..3) == 0;
    let mut text = format!("model {model}\ninit {{ x; y; own[4] }}\n");
    for number in 1 + usize::from(has_twins)..=threads {
        let plain = ["store# x 1", "store# y 1", "store# x 0", "store y 2", "b := load@ x", "b := load@ y", "dmb"];
        let rare = [
            "store own[me] 1",
            "b := fetch_add y 1",
            "store x b",
            "b := load y; assert b != 1",
            "b := load y; asm b < 2",
        ];
        let statements = [&plain[..], &plain, &rare].concat();
        let (before, after) = (choose.some(4 - threads, &statements), choose.some(4 - threads, &statements));
        let (probe, again) = choose
            .one(&[
                "a := load@ x ? a = 0",
                "a := load@ y ? a != 1",
                "a := load x; c := load@ y ? a = c",
                "a := load x; if a = 0 { c := load y } ? a = 0 && c = 0",
                "c := a; a := load x ? a != c",
                "a := swap@# x 1 ? a = 1",
                "a := load@ x; if a = 0 { a := swap@ x 1 } ? a = 1",
                "a := cas@# x 0, 1 ? a != 0",
                "c := load y; a := cas@ y c, c + 1 ? a != c",
                "c := load.ex@ y; a := store.ex# y c + 1 ? a != 0",
                "c := load.ex@ x; a := store.ex x 1 ? a != 0 || c != 0",
                "a := load.ex y; s := 1; if a = c { s := store.ex y a + 1 }; c := a ? s != 0",
                "a := fetch_or x 1; c := load y ? a = 1 && c = 0",
            ])
            .split_once(" ? ")
            .map(|(probe, again)| (probe.to_owned(), again.to_owned()))
            .unwrap();
        let body = choose.one(&["skip", "skip", "skip", "dmb", "e := load y", "{ skip } + { e := load x }"]);
        let looping = if choose.rng.u8(..4) == 0 { "skip".into() } else { choose.looping(&probe, &again, &body) };
        let first = if number == 2 && has_twins { 1 } else { number };
        text += &format!("thread {first}..{number} {{ {before}; {looping}; {after} }}\n");
    }
    text + choose.one(&["", "locations [x; y]", "locations [x; own[1]; own[2]]"]).as_str()
}
