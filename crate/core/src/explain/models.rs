//! All that an explanation says in other words for one model than for another.

use kernel::Rule;
use operational::View;
use program::language::Model;

/// The rule by which a model keeps accesses in order, whatever the program says. `armv8` and `riscv` have none.
pub fn standing_order(model: Model) -> &'static str {
    match model {
        Model::Tso => "x86-TSO's rule that only a load may overtake, and only a store",
        Model::Paper => "the paper's rule that a thread's loads keep their order",
        _ => "SC's rule that every access keeps its place",
    }
}

/// Under a machine every rule is litflow's own, so none is pointed out.
pub fn is_addition_to_paper(rule: Rule, model: Model) -> bool {
    rule.is_addition() && model == Model::Paper
}

pub fn rule_in_words(rule: Rule, model: Model) -> &'static str {
    let is_paper = model == Model::Paper;
    match rule {
        Rule::Write if is_paper => "A store adds an ff, after the events on its location, fences and tests.",
        Rule::WriteR if is_paper => {
            "A store of a register adds an ff with that register's value, after its bars, the events on the location, \
             fences and tests."
        }
        Rule::Write | Rule::WriteR => {
            "A store adds an ff, after the events on its location, the bars of its address and data, tests, and \
             whatever the model orders before a store."
        }
        Rule::Fence if is_paper => "A fence is after every event but tests, and later accesses will be after it.",
        Rule::Fence => "A fence is after the earlier events that it orders, and the later ones will be after it.",
        Rule::ReadEx if is_paper => {
            "The load reads the last event on its location, its source, and adds a bar after that, fences and all \
             bars. No other write to the location may lie between the source and what flows to the bar."
        }
        Rule::ReadEx => {
            "The load reads the last event on its location, its source, and adds a bar after whatever the model \
             orders before a load. No other write to the location may lie between the source and what flows to the bar."
        }
        Rule::ReadNew => {
            "The load takes in a chain of writes of other threads as rd events, after fences and all bars, and reads \
             the last. Parallel must find each rd an ff."
        }
        Rule::ReadAny => {
            "The load takes in a write of another thread as an rd, after the events on its location and nothing \
             else, so the write may be an old one. It then reads it by PR-ReadEx."
        }
        Rule::Registers if is_paper => "An assignment adds a bar, after the bars of its target and of its operands.",
        Rule::Registers => "An assignment adds a bar, after the bars of its operands.",
        Rule::Assume => {
            "The test holds here. It adds a tst after the bars of its registers; later stores will be after it."
        }
        Rule::Choice => "An outline describes one execution, so it follows one branch.",
        Rule::IterateZero => "The loop makes no more passes, and the assertion stays as it is.",
        Rule::IterateNonZero => "The loop makes one more pass.",
        Rule::Update => "An atomic update loads and stores. A restriction keeps other writes from between the two.",
        Rule::WriteX => {
            "A store-exclusive may always fail. If it stores, a restriction keeps other writes from between its \
             load's source and its ff."
        }
    }
}

/// The views that the model has, with their names and meanings.
pub fn views(model: Model) -> &'static [(View, &'static str, &'static str)] {
    const PAPER: [(View, &str, &str); 4] = [
        (View::Read, "v_read", "A load cannot read a write that was overwritten by this time."),
        (View::WriteOld, "v_wOld", "The latest store so far. A fence passes it on to v_read and v_wNew."),
        (View::WriteNew, "v_wNew", "Every later store must come after this time."),
        (View::Control, "v_C", "What the tests so far depend on. Every later store must come after it."),
    ];
    const MACHINE: [(View, &str, &str); 7] = [
        (View::ReadOld, "v_rOld", "The latest load so far. Fences and releases wait for it."),
        (View::Read, "v_rNew", "A load cannot read a write that was overwritten by this time."),
        (View::WriteOld, "v_wOld", "The latest store so far. Fences and releases wait for it."),
        (View::WriteNew, "v_wNew", "Every later store must come after this time."),
        (
            View::Control,
            "v_CAP",
            "What the tests and addresses so far depend on. Every later store must come after it.",
        ),
        (View::Release, "v_Rel", "The latest strong release. A strong acquire waits for it."),
        (View::Returned, "v_rRet", "The latest load, but for atomics that return nothing. A load fence waits for it."),
    ];
    match model {
        Model::Paper => &PAPER,
        Model::Armv8 => &MACHINE,
        _ => &MACHINE[..6],
    }
}
