//! A random program, as a tree of the grammar's rules.

use fastrand::Rng;

use crate::grammar::{Piece, RULES, Rule};

/// Each kind that holds itself, a kind that can stand for it and ends the nesting, and how deep it may nest.
const NESTED: [(&str, &str, usize); 4] =
    [("statement", "simple", 3), ("value", "operand", 2), ("effect", "step", 2), ("constant", "number", 2)];

#[derive(Clone)]
pub struct Sample {
    pub seed: u64,
    pub is_cpp: bool,
    pub char_is_signed: bool,
    pub is_for_processors: bool,
    pub root: Node,
}

#[derive(Clone)]
pub struct Node {
    /// `None` once a reduction has cut it out.
    pub rule: Option<&'static Rule>,
    /// No other node of the program has it.
    pub number: usize,
    /// One for each hole.
    pub children: Vec<Node>,
}

#[derive(Clone, Copy, Default)]
struct Context {
    depths: [usize; NESTED.len()],
    is_in_loop: bool,
}

struct Generator {
    random: Rng,
    other_language: &'static str,
    is_for_processors: bool,
    nodes: usize,
}

impl Sample {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let is_cpp = random.u8(..5) < 3;
        let char_is_signed = random.bool();
        let is_for_processors = random.u8(..10) > 0;
        let other_language = if is_cpp { "c" } else { "c++" };
        let root =
            Generator { random, other_language, is_for_processors, nodes: 0 }.node("program", Context::default());
        Self { seed, is_cpp, char_is_signed, is_for_processors, root }
    }

    /// `prefix` goes before each name that is a rule's own.
    pub fn text(&self, prefix: &str) -> String {
        let mut text = String::new();
        self.root.write(&self.root.rule.unwrap().in_place, prefix, &mut text);
        let mut declarations = String::new();
        for child in &self.root.children {
            child.write_declarations(prefix, &mut declarations);
        }
        let mut globals = String::new();
        self.root.write(&self.root.rule.unwrap().at_file_scope, prefix, &mut globals);
        format!("{globals}{declarations}{text}\n")
    }
}

impl Generator {
    fn node(&mut self, mut kind: &str, mut context: Context) -> Node {
        if let Some(index) = NESTED.iter().position(|nested| nested.0 == kind) {
            let (_, leaf, most) = NESTED[index];
            if self.random.usize(..most) < context.depths[index] || kind != "statement" && self.random.u8(..3) == 0 {
                kind = leaf;
            }
            context.depths[index] += 1;
        }
        let mut choices = Vec::new();
        for rule in RULES.get(kind).unwrap_or_else(|| panic!("there is no rule for ${kind}")) {
            let is_barred = rule.has(self.other_language)
                || rule.has("once") && context.is_in_loop
                || rule.has("abstract") && self.is_for_processors;
            if !is_barred {
                choices.extend(std::iter::repeat_n(rule, if rule.has("often") { 4 } else { 1 }));
            }
        }
        let rule = choices[self.random.usize(..choices.len())];
        context.is_in_loop |= rule.has("loop");
        self.nodes += 1;
        let number = self.nodes;
        Node { rule: Some(rule), number, children: rule.holes.iter().map(|hole| self.node(hole, context)).collect() }
    }
}

impl Node {
    pub fn all(&self) -> Vec<&Node> {
        std::iter::once(self).chain(self.children.iter().flat_map(Node::all)).collect()
    }

    fn write(&self, pieces: &[Piece], prefix: &str, text: &mut String) {
        for piece in pieces {
            match piece {
                Piece::Text(own) => *text += own,
                Piece::OwnName(name) => *text += &format!("{prefix}{name}_{}", self.number),
                Piece::Hole(index) => match &self.children[*index] {
                    child @ Node { rule: Some(rule), .. } => child.write(&rule.in_place, prefix, text),
                    _ if self.rule.is_some_and(|rule| rule.holes[*index] == "statement") => text.push(';'),
                    _ => text.push('1'),
                },
            }
        }
    }

    fn write_declarations(&self, prefix: &str, text: &mut String) {
        for child in &self.children {
            child.write_declarations(prefix, text);
        }
        if let Some(rule) = self.rule {
            self.write(&rule.at_file_scope, prefix, text);
        }
    }
}
