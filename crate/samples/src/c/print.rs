//! A program's text.

use std::collections::BTreeSet;

use super::{
    Column, CompareExchange, Expression, LOCATIONS, Location, Order, PLAIN, Place, Program, Statement, Style, Wait,
};
use super::{flattened, sources, targets};

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// Plain code that ends with `locations`. Equal threads that `main` starts share a function.
    Code,
    /// A test with a header, for a program of `Repertoire::Litmus`.
    Herd,
    /// A whole C program, which prints its final state.
    Posix,
}

const GLOBALS: &str = "atomic_int x, y, z;\nint d, e;\npthread_mutex_t m, n;\n";
const HEADERS: &str = "#include <assert.h>\n#include <pthread.h>\n#include <stdatomic.h>\n#include <stdio.h>\n\n";
const RECORD: &str = "struct all { atomic_int x, y, z; int d, e; pthread_mutex_t m, n; };\n";
const FUNCTIONS: &str = "
int load(atomic_int *p, memory_order o) { return atomic_load_explicit(p, o); }
void store(atomic_int *p, int v, memory_order o) { atomic_store_explicit(p, v, o); }
int exchange(atomic_int *p, int v, memory_order o) { return atomic_exchange_explicit(p, v, o); }
int fetch_add(atomic_int *p, int v, memory_order o) { int kept[2] = {v}; return atomic_fetch_add_explicit(p, kept[0], o); }
";

impl Program {
    pub fn text(&self, dialect: Dialect) -> String {
        let names: Vec<_> = self.columns().into_iter().map(Column::name).collect();
        let ending = format!("\nlocations [{}]\nexists (x=-1)\n", names.join("; "));
        let functions: String = (0..self.threads.len()).map(|thread| self.function(thread, dialect)).collect();
        match dialect {
            Dialect::Code => match self.style_in(dialect) {
                Style::Direct => format!("{GLOBALS}{functions}{ending}"),
                Style::Calls => format!("{GLOBALS}{FUNCTIONS}{functions}{ending}"),
                Style::Heap => format!("{GLOBALS}{RECORD}{functions}{ending}"),
            },
            Dialect::Herd => format!("C sample\n\n{{ x = 0; y = 0; z = 0; d = 0; e = 0; }}\n{functions}{ending}"),
            Dialect::Posix => format!("{HEADERS}{GLOBALS}int shown[5][16];\n{functions}{}", self.printing_main()),
        }
    }

    /// The name of the thread's function.
    pub fn function_name(&self, thread: usize, dialect: Dialect) -> String {
        match (dialect, self.has_main) {
            (Dialect::Code, true) if thread + 1 == self.threads.len() => "main".into(),
            (Dialect::Code, true) => format!("t{}", self.first_equal_to(thread)),
            _ => format!("P{thread}"),
        }
    }

    fn style_in(&self, dialect: Dialect) -> Style {
        let applies = dialect == Dialect::Code && (self.has_main || self.style != Style::Heap);
        if applies { self.style } else { Style::Direct }
    }

    fn first_equal_to(&self, thread: usize) -> usize {
        self.threads.iter().position(|body| *body == self.threads[thread]).unwrap_or(thread)
    }

    fn function(&self, thread: usize, dialect: Dialect) -> String {
        let (name, body) = (self.function_name(thread, dialect), &self.threads[thread]);
        let is_started = dialect == Dialect::Posix || self.has_main;
        let head = match dialect {
            Dialect::Code if name == "main" => "int main(void)".into(),
            Dialect::Code if self.has_main && self.first_equal_to(thread) != thread => return String::new(),
            Dialect::Herd => {
                format!("{name}(atomic_int *x, atomic_int *y, atomic_int *z, int *d, int *e, int *own{thread})")
            }
            _ if is_started => format!("void *{name}(void *given)"),
            _ => format!("void {name}(void)"),
        };
        let registers: BTreeSet<_> = targets(body).into_iter().chain(sources(body)).collect();
        let mut lines: Vec<_> = registers.iter().map(|register| format!("int r{register} = 0;")).collect();
        if flattened(body).iter().any(|statement| matches!(statement, Statement::Spawn(_))) {
            lines.push("pthread_t threads[4];".into());
        }
        let style = self.style_in(dialect);
        if style == Style::Heap {
            let record = if name == "main" { "calloc(1, sizeof *all)" } else { "given" };
            lines.push(format!("struct all *all = {record};"));
        }
        lines.extend(Printer { program: self, dialect, style, thread }.block(body));
        if style == Style::Heap && name == "main" {
            lines.push("x = all->x; y = all->y; z = all->z; d = all->d; e = all->e; free(all);".into());
        }
        if dialect == Dialect::Posix {
            lines.extend(targets(body).iter().map(|register| format!("shown[{thread}][{register}] = r{register};")));
        }
        if is_started {
            lines.push("return 0;".into());
        }
        format!("\n{head} {{\n{}}}\n", lines.iter().map(|line| format!("  {line}\n")).collect::<String>())
    }

    fn printing_main(&self) -> String {
        let count = self.threads.len();
        let started = if self.has_main { count - 1..count } else { 0..count };
        let mut text = String::from("\nint main(void) {\n  pthread_t threads[5];\n");
        text.extend(started.clone().map(|thread| format!("  pthread_create(&threads[{thread}], 0, P{thread}, 0);\n")));
        text.extend(started.map(|thread| format!("  pthread_join(threads[{thread}], 0);\n")));
        let (mut format, mut values) = (String::new(), String::new());
        for column in self.columns() {
            format += &format!(" {}=%d;", column.name());
            values += &match column {
                Column::Register { thread, register } => format!(", shown[{thread}][{register}]"),
                Column::Location(location) => format!(", {}", LOCATIONS[location]),
            };
        }
        text + &format!("  printf(\"State{format}\\n\"{values});\n}}\n")
    }
}

struct Printer<'p> {
    program: &'p Program,
    dialect: Dialect,
    style: Style,
    thread: usize,
}

impl Printer<'_> {
    fn block(&self, body: &[Statement]) -> Vec<String> {
        body.iter().flat_map(|statement| self.lines(statement)).collect()
    }

    fn nested(&self, head: String, body: &[Statement]) -> Vec<String> {
        // herd7 reads no empty block.
        let is_padded = body.is_empty() && self.dialect == Dialect::Herd;
        let lines = if is_padded { vec!["nothing = 0;".into()] } else { self.block(body) };
        let inside = lines.into_iter().map(|line| format!("  {line}"));
        [format!("{head} {{")].into_iter().chain(inside).chain(["}".into()]).collect()
    }

    fn lines(&self, statement: &Statement) -> Vec<String> {
        let line = match *statement {
            Statement::Load { target, place, order: None } => format!("r{target} = {};", self.plain(place)),
            Statement::Load { target, place, order: Some(order) } => {
                format!("r{target} = {};", self.load(place, order))
            }
            Statement::Store { place, value, order: None } => format!("{} = {};", self.plain(place), expression(value)),
            Statement::Store { place, value, order: Some(order) } => {
                format!("{}({}, {}, {});", self.callee("store"), self.address(place), expression(value), name(order))
            }
            Statement::Update { target, place, adds, operand, order } => {
                format!("r{target} = {};", self.update(place, adds, operand, order))
            }
            Statement::CompareExchange { found, succeeded, exchange } if self.dialect == Dialect::Herd => {
                let own = format!("own{}", self.thread);
                let call = self.compare_exchange(exchange, &own);
                format!("*{own} = {}; r{succeeded} = {call}; r{found} = *{own};", expression(exchange.expected))
            }
            Statement::CompareExchange { found, succeeded, exchange } => {
                let call = self.compare_exchange(exchange, &format!("&r{found}"));
                format!("r{found} = {}; r{succeeded} = {call};", expression(exchange.expected))
            }
            Statement::Fence(order) => format!("atomic_thread_fence({});", name(order)),
            Statement::If { tested, equals, ref then, ref otherwise } => {
                let mut lines = self.nested(format!("if (r{tested} == {equals})"), then);
                if !otherwise.is_empty() {
                    lines.pop();
                    lines.extend(self.nested("} else".into(), otherwise));
                }
                return lines;
            }
            Statement::Locked { mutex, only_tries, ref body } => {
                let call = |verb| format!("pthread_mutex_{verb}(&{})", self.variable(mutex));
                let head = if only_tries { format!("if ({} == 0)", call("trylock")) } else { call("lock") + ";" };
                let mut lines = self.nested(head, body);
                lines.insert(lines.len() - 1, format!("  {};", call("unlock")));
                return lines;
            }
            Statement::Twice(ref body) => return self.nested("for (int i = 0; i < 2; i++)".into(), body),
            Statement::Wait(wait) => self.wait(wait),
            Statement::Assert { tested, is_not } => format!("assert(r{tested} != {is_not});"),
            Statement::Spawn(thread) => {
                let function = self.program.function_name(thread, self.dialect);
                let given = if self.style == Style::Heap { "all" } else { "0" };
                format!("pthread_create(&threads[{thread}], 0, {function}, {given});")
            }
            Statement::Join(thread) => format!("pthread_join(threads[{thread}], 0);"),
        };
        vec![line]
    }

    fn wait(&self, wait: Wait) -> String {
        let (zero, one) = (Expression::Constant(0), Expression::Constant(1));
        match wait {
            Wait::Load { target, location, value, until, order } => {
                let comparison = if until { "!=" } else { "==" };
                format!(
                    "do r{target} = {}; while (r{target} {comparison} {value});",
                    self.load(Place::At(location), order)
                )
            }
            Wait::Increment { target, location, success, failure, is_weak } => {
                let (place, expected, new) =
                    (Place::At(location), Expression::Plus(target, 0), Expression::Plus(target, 1));
                let exchange = CompareExchange { place, expected, new, success, failure, is_weak };
                let call = self.compare_exchange(exchange, &format!("&r{target}"));
                format!("r{target} = {}; while (!{call}) {{}}", self.load(place, Order::Relaxed))
            }
            Wait::Exchange { location, order } => {
                format!("while ({} == 1) {{}}", self.update(Place::At(location), false, one, order))
            }
            Wait::CompareExchange { location, success, failure, is_weak } => {
                let exchange =
                    CompareExchange { place: Place::At(location), expected: zero, new: one, success, failure, is_weak };
                format!("for (int old = 0; !{}; old = 0) {{}}", self.compare_exchange(exchange, "&old"))
            }
        }
    }

    fn load(&self, place: Place, order: Order) -> String {
        format!("{}({}, {})", self.callee("load"), self.address(place), name(order))
    }

    fn update(&self, place: Place, adds: bool, operand: Expression, order: Order) -> String {
        let verb = if adds { "fetch_add" } else { "exchange" };
        format!("{}({}, {}, {})", self.callee(verb), self.address(place), expression(operand), name(order))
    }

    fn compare_exchange(&self, exchange: CompareExchange, expected: &str) -> String {
        let strength = if exchange.is_weak { "weak" } else { "strong" };
        let (address, new) = (self.address(exchange.place), expression(exchange.new));
        let (success, failure) = (name(exchange.success), name(exchange.failure));
        format!("atomic_compare_exchange_{strength}_explicit({address}, {expected}, {new}, {success}, {failure})")
    }

    fn callee(&self, verb: &str) -> String {
        if self.style == Style::Calls { verb.into() } else { format!("atomic_{verb}_explicit") }
    }

    fn variable(&self, location: Location) -> String {
        format!("{}{}", if self.style == Style::Heap { "all->" } else { "" }, LOCATIONS[location])
    }

    fn plain(&self, place: Place) -> String {
        match place {
            _ if self.dialect == Dialect::Herd => format!("*{}", self.address(place)),
            Place::At(location) if PLAIN.contains(&location) => self.variable(location),
            _ => format!("*(int *){}", self.address(place)),
        }
    }

    fn address(&self, place: Place) -> String {
        let sign = if self.dialect == Dialect::Herd { "" } else { "&" };
        let of = |location: Location| format!("{sign}{}", self.variable(location));
        match place {
            Place::At(location) => of(location),
            Place::After(register, location) => format!("({} + (r{register} ^ r{register}))", of(location)),
            Place::Either(register, first, second) => format!("(r{register} == 0 ? {} : {})", of(first), of(second)),
        }
    }
}

fn expression(expression: Expression) -> String {
    match expression {
        Expression::Constant(constant) => constant.to_string(),
        Expression::Plus(register, 0) => format!("r{register}"),
        Expression::Plus(register, constant) => format!("r{register} + {constant}"),
        Expression::After(register, constant) => format!("(r{register} ^ r{register}) + {constant}"),
        Expression::Either(register, first, second) => format!("r{register} == 0 ? {first} : {second}"),
    }
}

fn name(order: Order) -> &'static str {
    match order {
        Order::Relaxed => "memory_order_relaxed",
        Order::Acquire => "memory_order_acquire",
        Order::Release => "memory_order_release",
        Order::AcqRel => "memory_order_acq_rel",
        Order::SeqCst => "memory_order_seq_cst",
    }
}
