//! Programs with what the oracle's generator lacks: memory, calls, threads' lives, sleep, and loops of every kind.

mod growth;
mod memory;
mod waiting;

use litflow_explorer::{DefectKind, Exploration, Question, Reductions, Task, explore};
use program::diagnostic::Diagnostic;
use program::limits::{Meter, Unwatched};

const PRELUDE: &str = "#include <atomic>\nusing namespace std;
#define RLX memory_order_relaxed\n#define ACQ memory_order_acquire\n#define REL memory_order_release\n";

/// With a `main` that starts these threads, joins them and then does `after`.
fn program(code: &str, threads: &[&str], after: &str) -> String {
    let starts: String = threads.iter().enumerate().map(|(n, call)| format!("thread t{n}({call}); ")).collect();
    let joins: String = (0..threads.len()).map(|n| format!("t{n}.join(); ")).collect();
    format!("{code}\nint main() {{ {starts}{joins}{after} }}")
}

fn explored(code: &str, reductions: Reductions) -> Result<Exploration, Diagnostic> {
    let settings = read_c::Settings { char_is_signed: true, ..Default::default() };
    let unit = read_c::compile(&format!("{PRELUDE}{code}"), &settings).unwrap_or_else(|errors| panic!("{errors:?}"));
    let question = Question::FirstDefect { is_goal: &|_| false };
    let task = Task { module: &unit.module, observed: &[], question, unroll: None, reductions };
    Meter::new(&mut Unwatched).within(2_000_000, |meter| explore(task, meter))
}

fn verdict_of(exploration: &Exploration) -> String {
    let Some(defect) = exploration.defects.first() else {
        return match exploration.limit {
            Some(limit) => format!("{limit:?}"),
            None if exploration.states.is_empty() => "no end".into(),
            None => "right".into(),
        };
    };
    let consistent = axioms::check(&defect.execution.graph).unwrap();
    match defect.kind {
        DefectKind::Race(a, b) if consistent.is_race(a, b) => "race".into(),
        DefectKind::Fault { fault, .. } => format!("{fault:?}"),
        DefectKind::Assertion { .. } => "assertion".into(),
        DefectKind::Hang => "hang".into(),
        ref other => panic!("{other:?}"),
    }
}

/// It holds with all reductions, and with only those that end its loops.
#[track_caller]
fn expect(verdict: &str, code: &str) {
    let few = Reductions { symmetry: false, scheduling: false, lazy_seq_cst: false, ..Reductions::ALL };
    for reductions in [Reductions::ALL, few] {
        assert_eq!(verdict_of(&explored(code, reductions).unwrap()), verdict, "{reductions:?}\n{code}");
    }
}
