//! A proof as the checker that is extracted from Rocq reads it. `docs/proofs.md` has the form.

use kernel::{Label, LocalEvent, Move, Pairing, Proof, ReadRule, Write};
use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::language::{Address, Expr, Loc, Model, Value};
use program::{Access, Goal, Holder, Node, Observed, Op, Program, Reg};

/// All that the rules leave open. Unlike a [`Proof`], it may be invalid.
#[derive(Clone)]
pub struct Certificate<'p> {
    pub program: &'p Program,
    /// For each thread.
    pub moves: Vec<Vec<Move>>,
    pub pairing: Pairing,
    /// The `ff` events.
    pub order: Vec<LocalEvent>,
    pub goal: Goal,
}

/// The error names what has no form in a certificate.
type Spelled<T = String> = Result<T, String>;

impl<'p> Certificate<'p> {
    /// With no move yet.
    pub fn blank(program: &'p Program, goal: Goal) -> Self {
        let moves = vec![Vec::new(); program.threads.len()];
        Self { program, moves, pairing: Pairing::new(), order: Vec::new(), goal }
    }

    /// Takes the moves, the pairing and the order from a proof about its program.
    pub fn filled_from(mut self, proof: &Proof) -> Self {
        for (moves, derivation) in self.moves.iter_mut().zip(proof.threads()) {
            moves.extend(derivation.steps().iter().map(|step| step.taken.clone()));
        }
        let is_fulfill = |local: &LocalEvent| {
            matches!(proof.threads()[local.thread].structure().label(local.event), Label::Fulfill(_))
        };
        for &event in proof.order() {
            let tuple = || proof.configuration().components(event);
            let Some(fulfill) = tuple().find(is_fulfill) else { continue };
            self.order.push(fulfill);
            self.pairing.extend(tuple().filter(|&read| read != fulfill).map(|read| (read, fulfill)));
        }
        self
    }

    /// It fails if the program or the goal has something that the form cannot hold.
    pub fn text(&self) -> Result<String, Diagnostic> {
        let program = self.program;
        if program.model != Model::Paper {
            let refusal = refusal(Span::default(), format!("the model `{}`", program.model));
            return Err(refusal.with_hint("the rules are proved for the model `paper` alone"));
        }
        let mut lines = initial_values(program).map_err(|what| refusal(Span::default(), what))?;
        for (thread, moves) in program.threads.iter().zip(&self.moves) {
            lines.push("thread".into());
            for (at, node) in thread.code.iter().enumerate() {
                lines.push(instruction(program, at, node).map_err(|what| refusal(thread.spans[at], what))?);
            }
            for taken in moves {
                lines.push(move_line(program, taken).map_err(|what| refusal(thread.span, what))?);
            }
        }
        for (read, fulfill) in &self.pairing {
            lines.push(format!("pair {} {} {} {}", read.thread, read.event, fulfill.thread, fulfill.event));
        }
        for fulfill in &self.order {
            lines.push(format!("order {} {}", fulfill.thread, fulfill.event));
        }
        let in_goal = |what| refusal(self.goal.span, what);
        for observed in &program.observed {
            lines.push(observation(program, observed).map_err(in_goal)?);
        }
        let goal = term(&self.goal.expr, &|&index| index).map_err(in_goal)?;
        lines.push(format!("goal {goal}\n"));
        Ok(lines.join("\n"))
    }
}

fn refusal(span: Span, what: String) -> Diagnostic {
    Diagnostic::new(ProblemCode::Unsupported, span, format!("a certificate has no form for {what}"))
}

fn initial_values(program: &Program) -> Spelled<Vec<String>> {
    let line = |kind: &str, index: usize, name: &str, initial: Value| match initial {
        Value::Int(value) => Ok(format!("{kind} {index} {value} # {name}")),
        Value::Address { .. } => Err(format!("the address that `{name}` starts with")),
    };
    let locations = program.names.locations.iter().enumerate();
    let locations = locations.map(|(index, it)| line("location", index, &it.name, it.initial));
    let registers = program.names.registers.iter().enumerate();
    let registers = registers.map(|(index, it)| line("register", index, &it.name, it.initial));
    locations.chain(registers).collect()
}

fn instruction(program: &Program, at: usize, node: &Node) -> Spelled {
    Ok(match node {
        Node::Do(op) => statement(program, op)?,
        Node::Branch { test, if_true, if_false } => format!("branch {if_true} {if_false} {}", code_term(test)?),
        Node::Choice(targets) => targets.iter().fold("choice".into(), |line, target| format!("{line} {target}")),
        Node::Jump(target) => format!("jump {target}"),
        Node::EnterLoop(_) | Node::Pass(_) | Node::Gap(_) => format!("jump {}", at + 1),
        Node::End => "end".into(),
        Node::Fail => "fail".into(),
    })
}

fn statement(program: &Program, op: &Op) -> Spelled {
    Ok(match op {
        Op::Load { target, access } => {
            let spare_register = program.names.registers.len();
            format!("load {} {}", target.map_or(spare_register, Reg::index), location(access)?)
        }
        Op::Store { access, value } => format!("store {} {}", location(access)?, code_term(value)?),
        Op::Assign { target, value } => format!("assign {} {}", target.index(), code_term(value)?),
        Op::Assume(test) => format!("asm {}", code_term(test)?),
        // The model `paper` has no other fence.
        Op::Fence(_) => "dmb".into(),
        Op::Pick { .. } => return Err("`pick`".into()),
        Op::StoreExclusive { .. } | Op::Update { .. } | Op::CompareAndSwap { .. } => {
            return Err("an atomic access".into());
        }
    })
}

fn location(access: &Access) -> Spelled<usize> {
    match access.address {
        Address::Computed(_) => Err("a computed address".into()),
        Address::Direct(_) if access.width.bytes() < 8 => Err(format!("a narrow access (`{}`)", access.width.name())),
        Address::Direct(location) => Ok(location.index()),
    }
}

fn move_line(program: &Program, taken: &Move) -> Spelled {
    let write = |write: &Write| match write.value {
        Value::Int(value) => Ok(format!(" {} {} {value}", thread_index(program, write.thread), write.location.index())),
        Value::Address { .. } => Err(String::from("an address")),
    };
    Ok(match &taken.read {
        ReadRule::Any(source) => format!("move any{}", write(source)?),
        ReadRule::New(chain) => format!("move new{}", chain.iter().map(write).collect::<Spelled>()?),
        ReadRule::Existing if taken.alternative > 0 => format!("move alternative {}", taken.alternative),
        ReadRule::Existing => "move".into(),
    })
}

fn observation(program: &Program, Observed { holder, width, name }: &Observed) -> Spelled {
    match *holder {
        _ if width.bytes() < 8 => Err(format!("the narrow type of `{name}` (`{}`)", width.name())),
        Holder::Register(register) => {
            let owner = thread_index(program, program.names.register(register).thread);
            Ok(format!("observe register {owner} {}", register.index()))
        }
        Holder::Location(location) => Ok(format!("observe location {}", location.index())),
    }
}

/// A number that no thread has gets an index that none has.
fn thread_index(program: &Program, number: u32) -> usize {
    program.thread_index(number).unwrap_or(program.threads.len())
}

fn code_term(expr: &Expr<Reg, Loc>) -> Spelled {
    term(expr, &|register| register.index())
}

/// In prefix form.
fn term<R>(expr: &Expr<R, Loc>, index_of: &dyn Fn(&R) -> usize) -> Spelled {
    let mut words: Vec<Spelled> = Vec::new();
    expr.walk(&mut |part| {
        words.push(match part {
            Expr::Int(value) => Ok(value.to_string()),
            Expr::Register(name) => Ok(format!("${}", index_of(name))),
            Expr::Unary(op, _) => Ok(format!("{op:?}").to_ascii_lowercase()),
            Expr::Binary(op, ..) => Ok(format!("{op:?}").to_ascii_lowercase()),
            Expr::AddressOf(_) => Err("an address".into()),
            Expr::Call(function, _) => Err(format!("the function `{}`", function.name())),
        });
    });
    Ok(words.into_iter().collect::<Spelled<Vec<_>>>()?.join(" "))
}
