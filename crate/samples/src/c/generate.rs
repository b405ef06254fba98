//! Programs in the shapes that tell memory models apart, with random things between their accesses.

use fastrand::Rng;

use super::{
    ATOMICS, CompareExchange, Expression, Location, MUTEXES, Order, PLAIN, Place, Program, Register, Statement, Style,
    Wait,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Repertoire {
    All,
    /// What GenMC takes as the language does: a compare-exchange is strong and has one order, no mutex is only tried,
    /// and no atomic has a plain access. No loop retries an increment, which GenMC takes for a hang. Nothing is stored
    /// between two joins, as no test can take away load buffering through a join.
    Genmc,
    /// What herd7 reads: no loop, mutex, assertion, `main`, `?:`, arithmetic on an address, or weak compare-exchange.
    Litmus,
}

/// What most of a program's orders are.
#[derive(Clone, Copy, PartialEq)]
enum Taste {
    Relaxed,
    ReleaseAcquire,
    SeqCst,
    Any,
}

pub fn generate(seed: u64, repertoire: Repertoire) -> Program {
    let is_code = repertoire != Repertoire::Litmus;
    let mut maker = Maker { rng: Rng::with_seed(seed), repertoire, is_code, taste: Taste::Any, registers: 0 };
    maker.taste = maker.pick(&[Taste::Relaxed, Taste::ReleaseAcquire, Taste::SeqCst, Taste::Any]);
    let mut threads = match maker.rng.u32(0..if is_code { 14 } else { 11 }) {
        0..=2 => maker.load_buffering(),
        3 => maker.load_buffering_through_one_thread(),
        4..=5 => maker.cycle(),
        6 => maker.seq_cst_cycle(),
        7..=8 => maker.message_passing(),
        9..=10 => maker.anything(),
        _ => maker.locks(),
    };
    if is_code && threads.len() == 2 && maker.chance(20) {
        let body = &mut threads[maker.rng.usize(..2)];
        *body = vec![Statement::Twice(body.clone())];
    }
    let has_twins = threads.len() < 4 && maker.chance(20);
    if has_twins {
        let twin = maker.rng.usize(..threads.len());
        threads.insert(twin, threads[twin].clone());
    }
    let has_main = is_code && maker.chance(if has_twins { 75 } else { 20 });
    if has_main {
        maker.add_main(&mut threads);
    }
    let some = maker.rng.u16(..);
    let shown_registers = maker.pick(&[u16::MAX, u16::MAX, some, if has_twins { 0 } else { u16::MAX }]);
    let style = maker.pick(&[Style::Direct, Style::Calls, if has_main { Style::Heap } else { Style::Direct }]);
    Program { threads, has_main, shown_registers, style }
}

/// Each thread does its part of one program twice, or then its part of another, which is too much for a brute force.
pub fn generate_long(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let fits = |program: &Program| !program.has_main && program.threads.len() <= 3;
    let mut parts = std::iter::repeat_with(|| generate(rng.u64(..), Repertoire::All)).filter(fits);
    let (mut program, second) = (parts.next().unwrap(), parts.next().unwrap());
    let repeats = rng.bool();
    for (body, more) in program.threads.iter_mut().zip(second.threads) {
        *body = if repeats { vec![Statement::Twice(body.clone())] } else { [body.clone(), more].concat() };
    }
    Program { shown_registers: rng.u16(..), ..program }
}

struct Maker {
    rng: Rng,
    repertoire: Repertoire,
    /// It need not be a test for herd7.
    is_code: bool,
    taste: Taste,
    /// How many the current thread has set.
    registers: usize,
}

/// The shapes.
impl Maker {
    /// Each thread loads what its neighbour stores last.
    fn load_buffering(&mut self) -> Vec<Vec<Statement>> {
        self.taste = self.pick(&[Taste::Relaxed, Taste::Relaxed, Taste::Relaxed, Taste::Any]);
        let count = self.pick(&[2, 2, 3]);
        self.threads(count, |maker, thread| {
            let mut body = vec![maker.read(ATOMICS[thread])];
            body.extend(maker.fillers(if count == 2 { 2 } else { 1 }));
            let write = maker.write(ATOMICS[(thread + 1) % count]);
            body.push(maker.perhaps_guarded(write, 25));
            if maker.chance(25) {
                let last = if maker.chance(50) { maker.plain_access(PLAIN[0]) } else { maker.filler() };
                body.push(maker.perhaps_guarded(last, 70));
            }
            body
        })
    }

    /// The second thread depends on its load, so all turns on whether the first does, perhaps through memory.
    fn load_buffering_through_one_thread(&mut self) -> Vec<Vec<Statement>> {
        self.taste = Taste::Relaxed;
        let [x, y, z] = ATOMICS;
        self.registers = 0;
        let mut first = vec![self.read(x)];
        let through = self.pick(&[x, x, z, z, PLAIN[0]]);
        if through != x || self.chance(30) {
            first.push(self.write(through));
        }
        first.push(self.read(through));
        first.extend(self.fillers(1));
        let newest = self.registers - 1;
        let value = self.pick(&[Expression::Plus(newest, 0), Expression::After(newest, 1), Expression::Constant(1)]);
        first.push(Statement::Store { place: Place::At(y), value, order: Some(Order::Relaxed) });
        let second = vec![
            Statement::Load { target: 0, place: Place::At(y), order: Some(Order::Relaxed) },
            Statement::Store {
                place: Place::At(x),
                value: Expression::Plus(0, self.rng.i64(0..3)),
                order: Some(Order::Relaxed),
            },
        ];
        let mut threads = vec![first, second];
        if self.chance(30) {
            threads.extend(self.threads(1, |maker, _| vec![maker.filler()]));
        }
        threads
    }

    /// Each thread starts on the location at which its neighbour ends.
    fn cycle(&mut self) -> Vec<Vec<Statement>> {
        let count = self.pick(&[2, 2, 3]);
        self.threads(count, |maker, thread| {
            let mut body = vec![maker.access(ATOMICS[thread], 30)];
            body.extend(if maker.chance(40) { vec![maker.fence()] } else { maker.fillers(1) });
            body.push(maker.access(ATOMICS[(thread + 1) % count], 60));
            body
        })
    }

    /// The same with locations that may repeat, and threads of one access: IRIW, RWC, Z6 and their like.
    fn seq_cst_cycle(&mut self) -> Vec<Vec<Statement>> {
        self.taste = Taste::SeqCst;
        let count = self.pick(&[3, 3, 4]);
        let mut location = ATOMICS[0];
        let mut has_read = true;
        self.threads(count, |maker, thread| {
            let mut body = vec![maker.access(location, if has_read { 0 } else { 60 })];
            let is_last = thread + 1 == count;
            has_read = false;
            if is_last || maker.chance(70) {
                if maker.chance(35) {
                    body.push(maker.fence());
                }
                location = if is_last { ATOMICS[0] } else { ATOMICS[(location + maker.rng.usize(1..3)) % 3] };
                body.push(maker.access(location, 60));
                has_read = matches!(body.last(), Some(Statement::Load { .. }));
            }
            body
        })
    }

    /// A plain variable is handed over by a flag, perhaps through a thread in the middle.
    fn message_passing(&mut self) -> Vec<Vec<Statement>> {
        self.taste = self.pick(&[Taste::ReleaseAcquire, Taste::ReleaseAcquire, Taste::SeqCst, Taste::Any]);
        let (data, mut flag) = (PLAIN[0], ATOMICS[0]);
        let count = self.pick(&[2, 3, 3]);
        self.threads(count, |maker, thread| {
            let mut body = Vec::new();
            if thread == 0 {
                body.push(maker.plain_access(data));
                body.extend(maker.chance(35).then(|| maker.fence()));
                body.push(maker.write(flag));
                body.extend(maker.chance(30).then(|| maker.write(flag)));
                return body;
            }
            let is_last = thread + 1 == count;
            if !is_last && maker.chance(50) {
                return vec![maker.update(flag)];
            }
            let waits = maker.is_code && maker.chance(35);
            body.push(if waits { maker.wait_for_load(flag) } else { maker.read(flag) });
            let tested = maker.registers - 1;
            let mut then: Vec<_> = maker.chance(35).then(|| maker.fence()).into_iter().collect();
            if is_last || maker.chance(30) {
                then.push(maker.plain_access(data));
            }
            if !is_last {
                flag = maker.pick(&ATOMICS[..2]);
                then.push(maker.write(flag));
            }
            match (waits, maker.rng.i64(0..3)) {
                (true, _) => body.extend(then),
                (false, 0) => body.push(Statement::If { tested, equals: 0, then: Vec::new(), otherwise: then }),
                (false, equals) => body.push(Statement::If { tested, equals, then, otherwise: Vec::new() }),
            }
            body
        })
    }

    fn anything(&mut self) -> Vec<Vec<Statement>> {
        let count = self.pick(&[2, 2, 3, 3, 4]);
        let most = 6 - count;
        self.threads(count, |maker, _| (0..maker.rng.usize(1..=most)).map(|_| maker.filler()).collect())
    }

    /// Critical sections, under mutexes or under a lock made of an atomic.
    fn locks(&mut self) -> Vec<Vec<Statement>> {
        self.taste = self.pick(&[Taste::ReleaseAcquire, Taste::ReleaseAcquire, Taste::Relaxed, Taste::Any]);
        let has_mutexes = self.chance(55);
        let count = self.pick(&[2, 2, 3]);
        self.threads(count, |maker, _| {
            let mut body = maker.fillers(usize::from(count == 2));
            let mut section = vec![if maker.chance(70) { maker.plain_access(PLAIN[0]) } else { maker.filler() }];
            if maker.chance(40) {
                section.push(maker.plain_access(PLAIN[0]));
            }
            if has_mutexes {
                let [outer, inner] = if maker.chance(80) { MUTEXES } else { [MUTEXES[1], MUTEXES[0]] };
                if count == 2 && maker.chance(40) {
                    section =
                        vec![Statement::Locked { mutex: inner, only_tries: maker.chance_if_all(15), body: section }];
                }
                body.push(Statement::Locked { mutex: outer, only_tries: maker.chance_if_all(15), body: section });
            } else {
                let lock = ATOMICS[2];
                body.push(maker.wait_for_lock(lock));
                body.extend(section);
                let order = Some(maker.order(&[Order::Release]));
                body.push(Statement::Store { place: Place::At(lock), value: Expression::Constant(0), order });
            }
            body.extend(maker.fillers(usize::from(count == 2)));
            body
        })
    }

    /// It may do the work of the last thread itself.
    fn add_main(&mut self, threads: &mut Vec<Vec<Statement>>) {
        let work = if threads.len() > 2 && self.chance(30) { threads.pop().unwrap_or_default() } else { Vec::new() };
        let mut main: Vec<_> = (0..threads.len()).map(Statement::Spawn).collect();
        if self.chance(50) {
            self.registers = 0;
            let location = self.rng.usize(..=PLAIN[0]);
            let store = self.store(location);
            main.insert(self.rng.usize(..main.len()), store);
        }
        self.registers = super::targets(&work).len();
        main.extend(work);
        let mut joins: Vec<_> = (0..threads.len()).map(Statement::Join).collect();
        if self.chance(50) {
            let location = self.rng.usize(..=PLAIN[0]);
            let access = self.access(location, 70);
            let earliest = if self.repertoire == Repertoire::All { 1 } else { joins.len() };
            joins.insert(self.rng.usize(earliest..=joins.len()), access);
        }
        main.extend(joins);
        threads.push(main);
    }

    fn threads(
        &mut self,
        count: usize,
        mut body: impl FnMut(&mut Self, usize) -> Vec<Statement>,
    ) -> Vec<Vec<Statement>> {
        let thread = |thread| {
            self.registers = 0;
            body(self, thread)
        };
        (0..count).map(thread).collect()
    }
}

/// The statements.
impl Maker {
    fn fillers(&mut self, most: usize) -> Vec<Statement> {
        (0..self.rng.usize(..=most)).map(|_| self.filler()).collect()
    }

    fn filler(&mut self) -> Statement {
        let tested = self.earlier_register();
        let location = self.pick(&[0, 0, 1, 1, 2]);
        let statement = match (self.rng.u32(0..if self.is_code { 24 } else { 20 }), tested) {
            (0..=2, _) => self.fence(),
            (3..=4, _) => {
                let plain = self.pick(&PLAIN);
                self.plain_access(plain)
            }
            (5, Some(tested)) => return Statement::If { tested, equals: 1, then: Vec::new(), otherwise: Vec::new() },
            (20..=21, _) => self.wait_for_load(location),
            (22, Some(tested)) => Statement::Assert { tested, is_not: self.rng.i64(1..3) },
            (23, _) => {
                Statement::Locked { mutex: MUTEXES[0], only_tries: false, body: vec![self.access(location, 50)] }
            }
            _ => self.access(location, 50),
        };
        match tested {
            Some(tested) if self.chance(20) => self.guarded(tested, statement),
            _ => statement,
        }
    }

    fn perhaps_guarded(&mut self, statement: Statement, percent: u32) -> Statement {
        if self.chance(percent) { self.guarded(0, statement) } else { statement }
    }

    fn guarded(&mut self, tested: Register, statement: Statement) -> Statement {
        let (equals, mut then, mut otherwise) = (self.rng.i64(0..3), vec![statement], Vec::new());
        // The same store on both sides is a dependency that a compiler would remove.
        if matches!(then[0], Statement::Store { .. }) && self.chance(25) {
            otherwise.clone_from(&then);
        } else if equals == 0 && self.chance(60) {
            std::mem::swap(&mut then, &mut otherwise);
        }
        Statement::If { tested, equals, then, otherwise }
    }

    fn access(&mut self, location: Location, percent_reads: u32) -> Statement {
        if self.chance(percent_reads) { self.read(location) } else { self.write(location) }
    }

    fn plain_access(&mut self, location: Location) -> Statement {
        self.access(location, 40)
    }

    fn read(&mut self, location: Location) -> Statement {
        if ATOMICS.contains(&location) && self.chance(20) {
            return self.update(location);
        }
        let (place, order) = (self.place(location), self.access_order(location, Order::Acquire));
        Statement::Load { target: self.new_register(), place, order }
    }

    fn write(&mut self, location: Location) -> Statement {
        if ATOMICS.contains(&location) && self.chance(20) { self.update(location) } else { self.store(location) }
    }

    fn store(&mut self, location: Location) -> Statement {
        Statement::Store {
            place: self.place(location),
            value: self.value(),
            order: self.access_order(location, Order::Release),
        }
    }

    fn update(&mut self, location: Location) -> Statement {
        let (place, operand) = (self.place(location), self.value());
        let order = self.order(&[Order::Acquire, Order::Release, Order::AcqRel]);
        if self.chance_if_all(10) {
            let (failure, is_weak) = (self.failure_order(order), self.chance_if_all(50));
            return Statement::Wait(Wait::Increment {
                target: self.new_register(),
                location,
                success: order,
                failure,
                is_weak,
            });
        }
        if self.chance(65) {
            return Statement::Update { target: self.new_register(), place, adds: self.chance(45), operand, order };
        }
        let expected = match self.earlier_register() {
            Some(register) if self.chance(35) => Expression::Plus(register, 0),
            _ => Expression::Constant(self.pick(&[0, 0, 1, 2])),
        };
        let (failure, is_weak) = (self.failure_order(order), self.chance_if_all(35));
        let exchange = CompareExchange { place, expected, new: operand, success: order, failure, is_weak };
        Statement::CompareExchange { succeeded: self.new_register(), found: self.new_register(), exchange }
    }

    fn wait_for_load(&mut self, location: Location) -> Statement {
        let until = self.chance(30);
        let value = if until { self.rng.i64(0..3) } else { self.pick(&[0, 0, 0, 1]) };
        Statement::Wait(Wait::Load {
            target: self.new_register(),
            location,
            value,
            until,
            order: self.order(&[Order::Acquire]),
        })
    }

    fn wait_for_lock(&mut self, location: Location) -> Statement {
        let order = self.order(&[Order::Acquire, Order::Acquire, Order::AcqRel]);
        if self.chance(50) {
            return Statement::Wait(Wait::Exchange { location, order });
        }
        Statement::Wait(Wait::CompareExchange {
            location,
            success: order,
            failure: self.failure_order(order),
            is_weak: self.chance_if_all(50),
        })
    }

    fn fence(&mut self) -> Statement {
        let is_seq_cst = self.taste == Taste::SeqCst && self.chance(85);
        let order = self.pick(&[Order::Acquire, Order::Release, Order::AcqRel, Order::SeqCst]);
        Statement::Fence(if is_seq_cst { Order::SeqCst } else { order })
    }
}

/// The parts of statements.
impl Maker {
    /// Now and then an atomic gets a plain access, as from `atomic_init`.
    fn access_order(&mut self, location: Location, middle: Order) -> Option<Order> {
        let is_plain = PLAIN.contains(&location) || self.chance_if_all(1);
        (!is_plain).then(|| self.order(&[middle]))
    }

    fn order(&mut self, between: &[Order]) -> Order {
        let (relaxed, seq_cst) = match self.taste {
            Taste::Relaxed => (88, 3),
            Taste::ReleaseAcquire => (18, 4),
            Taste::SeqCst => (15, 70),
            Taste::Any => (45, 22),
        };
        match self.rng.u32(0..100) {
            roll if roll < relaxed => Order::Relaxed,
            roll if roll < relaxed + seq_cst => Order::SeqCst,
            _ => self.pick(between),
        }
    }

    fn failure_order(&mut self, success: Order) -> Order {
        match (self.repertoire, success) {
            (Repertoire::Genmc, Order::Release) => Order::Relaxed,
            (Repertoire::Genmc, Order::AcqRel) => Order::Acquire,
            (Repertoire::Genmc, _) => success,
            _ => self.order(&[Order::Acquire]),
        }
    }

    fn place(&mut self, location: Location) -> Place {
        let other = if PLAIN.contains(&location) { self.pick(&PLAIN) } else { self.pick(&ATOMICS) };
        match (self.earlier_register().filter(|_| self.is_code), self.rng.u32(0..100)) {
            (Some(register), 0..7) => Place::After(register, location),
            (Some(register), 7..12) => Place::Either(register, other, location),
            _ => Place::At(location),
        }
    }

    fn value(&mut self) -> Expression {
        let constant = self.pick(&[1, 1, 2, 2, 3]);
        match (self.earlier_register(), self.rng.u32(0..100)) {
            (Some(register), 0..22) => Expression::Plus(register, self.rng.i64(0..2)),
            (Some(register), 22..30) => Expression::After(register, constant),
            (Some(register), 30..35) if self.is_code => Expression::Either(register, self.rng.i64(0..3), constant),
            _ => Expression::Constant(constant),
        }
    }

    /// Usually the newest, so that dependencies form chains.
    fn earlier_register(&mut self) -> Option<Register> {
        let newest = self.registers.checked_sub(1)?;
        Some(if self.chance(65) { newest } else { self.rng.usize(..=newest) })
    }

    fn new_register(&mut self) -> Register {
        self.registers += 1;
        self.registers - 1
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn chance_if_all(&mut self, percent: u32) -> bool {
        self.repertoire == Repertoire::All && self.chance(percent)
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(0..100) < percent
    }
}
