//! Puts the steps of several threads into one list.

/// Each step comes after those of other threads that precede it, and a thread runs while it can. `None` if there is no
/// such order.
pub fn interleaved<'s, T>(threads: &'s [Vec<T>], precedes: &dyn Fn(&T, &T) -> bool) -> Option<Vec<&'s T>> {
    let mut left: Vec<&[T]> = threads.iter().map(Vec::as_slice).collect();
    let mut order = Vec::new();
    let mut running = 0;
    while left.iter().any(|steps| !steps.is_empty()) {
        let can_step = |&thread: &usize| {
            let mut of_other_threads = left[..thread].iter().chain(&left[thread + 1..]).copied().flatten();
            left[thread].first().is_some_and(|next| !of_other_threads.any(|other| precedes(other, next)))
        };
        running = (running..left.len()).chain(0..running).find(can_step)?;
        order.push(&left[running][0]);
        left[running] = &left[running][1..];
    }
    Some(order)
}
