//! The two engines on one long thread beside a fully fenced observer. Short racy threads seldom show what a dependency
//! through an atomic, a pick or a forwarded store orders; here the observer's cycle turns on it.

use fastrand::Rng;

use crate::support::{states, tries};

struct Subject {
    rng: Rng,
    model: &'static str,
    registers: usize,
    stores: u32,
}

impl Subject {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.rng.usize(..options.len())]
    }

    /// Most often the one that was set last, so that dependencies form chains.
    fn old_register(&mut self) -> String {
        format!("r{}", if self.rng.u8(..3) > 0 { self.registers } else { self.rng.usize(0..=self.registers) })
    }

    fn new_register(&mut self) -> String {
        self.registers += 1;
        format!("r{}", self.registers)
    }

    /// An expression with this value, which may depend on a register.
    fn disguised(&mut self, value: &str) -> String {
        if self.rng.u8(..3) == 0 { format!("{value} + {} * 0", self.old_register()) } else { value.into() }
    }

    fn access(&mut self, location: &str) -> String {
        self.stores += 1;
        let address = format!("[{}]", self.disguised(&format!("&{location}")));
        let value = self.disguised(&self.stores.to_string());
        let expected = self.pick(&["0", "1", "2"]);
        let expected = if self.rng.u8(..4) == 0 { self.old_register() } else { self.disguised(expected) };
        let acquire = self.pick(&["", "", "", "", ".acq", ".acqpc"]);
        let release = self.pick(&["", "", "", "", "", ".rel", ".relpc"]);
        let kind = self.rng.u8(..12);
        if kind < 3 {
            return format!("store{release} {address} {value}");
        }
        let target = if self.rng.u8(..6) == 0 { "_".into() } else { self.new_register() };
        match kind {
            3 => format!("{target} := swap{acquire}{release} {address} {value}"),
            4 => format!("{target} := fetch_add{acquire}{release} {address} {value}"),
            5 | 6 => {
                format!("{target} := cas{acquire}{release} {address} {expected}, {value}")
            }
            7 => format!("{target} := store.ex{acquire}{release} {address} {value}"),
            8 | 9 => format!("{target} := load.ex{acquire}{release} {address}"),
            _ => format!("{target} := load{acquire} {address}"),
        }
    }

    fn between(&mut self) -> String {
        let (old, other) = (self.old_register(), self.old_register());
        let sync = if self.model == "riscv" { "fence.i" } else { "isb" };
        match self.rng.u8(..10) {
            0 | 1 => self.pick(&["dmb.ld", "dmb.st", "fence r,r", "fence r,w", "fence w,r", "fence.tso", sync]).into(),
            2 => format!("asm {old} < 99; {}", self.pick(&["skip", sync])),
            3 => format!("{} := pick({old}, 1, 1)", self.new_register()),
            4 => format!("{} := pick({old} = 1, {other}, 0)", self.new_register()),
            _ => "skip".into(),
        }
    }
}

pub fn observed_program(seed: u64, model: &'static str) -> String {
    let mut subject = Subject { rng: Rng::with_seed(seed), model, registers: 0, stores: 1 };
    let mut body = subject.access("y");
    let mut location = "y";
    for left in (0..subject.rng.u8(1..=4)).rev() {
        location = if left == 0 { "x" } else { subject.pick(&[location, location, "x", "z"]) };
        body += &format!("\n  {}\n  {}", subject.between(), subject.access(location));
    }
    let first = subject.pick(&["store x 1", "a := load x"]);
    let second = subject.pick(&["store y 1", "store y 1", "b := load y"]);
    let interferer = subject.pick(&["skip", "skip", "store z 1"]);
    format!(
        "model {model}\nthread 1 {{\n  {body}\n}}\nthread 2 {{ {first}; dmb; {second} }}\nthread 3 {{ {interferer} }}"
    )
}

#[test]
fn the_engines_agree_on_what_a_long_thread_orders() {
    for (model, count) in [("armv8", 600), ("riscv", 300), ("tso", 100), ("sc", 50)] {
        let racy = (0..tries(count)).filter(|&seed| states(&observed_program(seed, model)).len() > 3).count();
        assert!(racy as u64 > count / 4, "too few programs race on {model}: {racy}");
    }
}

/// Zacas: a failed `amocas` is ordered as an AMO is, but writes nothing and is no release.
#[test]
fn a_riscv_cas_that_fails_is_ordered_as_an_amo_with_no_release() {
    let reaches = |subject: &str, observer: &str, outcome: &str| {
        let text = format!("model riscv\nthread 1 {{ {subject} }}\nthread 2 {{ {observer} }}\nfilter {outcome}");
        !states(&text).is_empty()
    };
    let store_buffering = |cas| reaches(cas, "store y 1; dmb; b := load x", "a = 0 /\\ b = 0");
    assert!(store_buffering("store x 1; a := cas.acq.rel y 7, 2"));
    assert!(!store_buffering("store x 1; a := cas.rel y 0, 2"));
    assert!(!store_buffering("store x 1; fence w,w; a := cas y 7, 2"));
    assert!(!store_buffering("_ := swap.rel x 1; a := cas.acq y 7, 2"));

    let passing = |reader| reaches(reader, "store x 1; dmb; store y 1", "a = 1 /\\ b = 0");
    assert!(passing("a := cas y 7, 2; b := load x"));
    assert!(!passing("a := cas.acq y 7, 2; b := load x"));
    assert!(!passing("a := load y; asm a = 1; b := cas x 7, 2"));
    assert!(!passing("a := load y; b := cas x 7 + a, 2") && !passing("a := load y; b := cas x 7, a"));
    assert!(!passing("a := cas y 7, 2; fence w,r; b := load x"));
    assert!(!passing("a := load y; c := load [&z + a * 0]; d := cas z 7, 2; b := load [&x + d]"));
    assert!(!passing("a := load y; fence r,w; d := cas z 7, 2; b := load [&x + d]"));
}
