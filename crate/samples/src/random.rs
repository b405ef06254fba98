//! Seeded random programs. Uniformly random ones almost never race, so in these every thread touches the same two
//! locations, every store has a value of its own, and fences and tests lie between the accesses.

use fastrand::Rng;

/// A `.litflow` file for the model `paper`, with branches and loops and no claim.
pub fn racy_program(seed: u64) -> String {
    Generator::new(seed, "paper").program()
}

/// The same for any model, with all the statements that the model has.
pub fn machine_program(seed: u64, model: &str) -> String {
    Generator::new(seed, model).program()
}

struct Generator<'m> {
    rng: Rng,
    model: &'m str,
    next_value: u32,
    /// Those that the current thread has set.
    registers: Vec<String>,
    thread: usize,
    accesses_left: usize,
}

impl<'m> Generator<'m> {
    fn new(seed: u64, model: &'m str) -> Self {
        Self { rng: Rng::with_seed(seed), model, next_value: 0, registers: Vec::new(), thread: 0, accesses_left: 0 }
    }

    fn program(mut self) -> String {
        let mut text = format!("name random\nmodel {}\n", self.model);
        let threads = if self.rng.u8(..4) == 0 { 3 } else { 2 };
        for thread in 1..=threads {
            (self.thread, self.accesses_left) = (thread, if threads == 3 { 2 } else { self.rng.usize(2..=3) });
            self.registers.clear();
            let mut body = Vec::new();
            while self.accesses_left > 0 {
                body.push(self.between());
                body.push(self.compound());
            }
            text += &format!("thread {thread} {{\n  {}\n}}\n", body.join("\n  "));
        }
        text
    }

    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.rng.usize(..options.len())]
    }

    fn old_register(&mut self) -> String {
        self.rng.choice(&self.registers).cloned().unwrap_or_else(|| format!("r{}_0", self.thread))
    }

    fn new_register(&mut self) -> String {
        let index = if self.rng.u8(..6) == 0 { 0 } else { self.registers.len() };
        self.registers.push(format!("r{}_{index}", self.thread));
        self.registers[self.registers.len() - 1].clone()
    }

    fn test(&mut self) -> String {
        format!("{} {} {}", self.old_register(), self.pick(&["=", "!=", "<"]), self.rng.u32(0..=3))
    }

    fn between(&mut self) -> String {
        let fences: &[&str] = match self.model {
            "paper" => &["dmb"],
            "armv8" => &["dmb", "dmb.ld", "dmb.st", "isb", "fence w,rw"],
            _ => &["dmb", "fence r,rw", "fence rw,w", "fence w,r", "fence r,r", "fence.tso", "fence.i"],
        };
        match self.rng.u8(..10) {
            0..=2 => self.pick(fences).into(),
            3 | 4 => format!("asm {} < 99", self.old_register()),
            5 => {
                let operand = self.old_register();
                format!("{} := {operand} + 1", self.new_register())
            }
            6 if self.model != "paper" => {
                let (test, side) = (self.test(), self.old_register());
                format!("{} := pick({test}, {side}, 1)", self.new_register())
            }
            _ => "skip".into(),
        }
    }

    fn compound(&mut self) -> String {
        match self.rng.u8(..20) {
            0 | 1 => format!("if {} {{ {} }}", self.test(), self.access()),
            2 => format!("if {} {{ {} }} else {{ {} }}", self.test(), self.access(), self.access()),
            3 => format!("{{ {} }} + {{ {} }}", self.access(), self.between()),
            4 => {
                self.accesses_left = self.accesses_left.saturating_sub(2);
                let register = self.new_register();
                format!("while {register} = 0 {{ {register} := load {} }}", self.pick(&["x", "y"]))
            }
            5 => {
                self.accesses_left -= 1;
                format!("{{ {} }}*", self.access())
            }
            _ => self.access(),
        }
    }

    fn value(&mut self) -> String {
        self.next_value += 1;
        match self.rng.u8(..8) {
            0 | 1 => self.old_register(),
            2 if self.model != "paper" => format!("{} * 0 + {}", self.old_register(), self.next_value),
            _ => self.next_value.to_string(),
        }
    }

    fn access(&mut self) -> String {
        self.accesses_left = self.accesses_left.saturating_sub(1);
        let location = self.pick(&["x", "y"]);
        let is_load = self.rng.bool();
        if self.model == "paper" {
            return if is_load {
                format!("{} := load {location}", self.new_register())
            } else {
                format!("store {location} {}", self.value())
            };
        }
        let other = self.old_register();
        let address =
            if self.rng.u8(..5) == 0 { format!("[&{location} + ({other} ^ {other})]") } else { location.into() };
        let (acquire, release) =
            (self.pick(&["", "", "", ".acq", ".acqpc"]), self.pick(&["", "", "", ".rel", ".relpc"]));
        let kind = self.rng.u8(..12);
        if kind > 3 && !is_load {
            return format!("store{release} {address} {}", self.value());
        }
        let value = self.value();
        let target = if self.rng.u8(..8) == 0 { "_".into() } else { self.new_register() };
        match kind {
            0 => format!("{target} := swap{acquire}{release} {address} {value}"),
            1 => format!("{target} := fetch_add{acquire}{release} {address} {value}"),
            2 => format!("{target} := cas{acquire}{release} {address} {other}, {value}"),
            3 => {
                let inside = if self.rng.u8(..4) == 0 { self.access() } else { "skip".into() };
                let status = self.new_register();
                format!(
                    "{target} := load.ex{acquire} {address}; {inside}; {status} := store.ex{release} {location} {value}"
                )
            }
            _ => format!("{target} := load{acquire} {address}"),
        }
    }
}
