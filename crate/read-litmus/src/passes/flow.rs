//! The control flow of a thread.

use rustc_hash::FxHashMap;

use crate::code::{Action, Reg, Step};

/// What holds of the registers before each step, and last at the end of the thread. `None` where no path leads.
pub fn before_each<'t, T: Copy + PartialEq>(
    steps: &[Step<'t>],
    start: [T; Reg::COUNT],
    follow: impl Fn(&Step<'t>, &mut [T; Reg::COUNT]),
    join: impl Fn(T, T) -> T,
) -> Vec<Option<[T; Reg::COUNT]>> {
    let (successors, mut before) = (successors(steps), vec![None; steps.len() + 1]);
    before[0] = Some(start);
    let mut waiting = vec![0];
    while let Some(at) = waiting.pop() {
        let (Some(step), Some(mut after)) = (steps.get(at), before[at]) else { continue };
        follow(step, &mut after);
        for next in successors[at].into_iter().flatten() {
            let joined =
                before[next].map_or(after, |known| std::array::from_fn(|index| join(known[index], after[index])));
            if before[next].replace(joined) != Some(joined) {
                waiting.push(next);
            }
        }
    }
    before
}

/// For each step, those that may come next. The end of the thread is one past its last step.
pub fn successors(steps: &[Step]) -> Vec<[Option<usize>; 2]> {
    let mut labels = FxHashMap::default();
    for (at, step) in steps.iter().enumerate() {
        if let Action::Label(label) = step.action {
            labels.insert(label, at);
        }
    }
    (steps.iter().zip(1..))
        .map(|(step, next)| match &step.action {
            Action::Goto(test, label) => [labels.get(label).copied(), test.as_ref().map(|_| next)],
            _ => [Some(next), None],
        })
        .collect()
}
