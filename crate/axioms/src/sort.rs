//! Topological sorting, which is also the test for a cycle.

/// The nodes, each after those that have an edge to it, or `None` if there is a cycle.
pub fn topologically(successors: &[Vec<usize>]) -> Option<Vec<usize>> {
    let mut waits_for = vec![0_usize; successors.len()];
    for &node in successors.iter().flatten() {
        waits_for[node] += 1;
    }
    let mut ready: Vec<usize> = (0..successors.len()).filter(|&node| waits_for[node] == 0).collect();
    let mut sorted = Vec::with_capacity(successors.len());
    while let Some(node) = ready.pop() {
        sorted.push(node);
        for &next in &successors[node] {
            waits_for[next] -= 1;
            if waits_for[next] == 0 {
                ready.push(next);
            }
        }
    }
    (sorted.len() == successors.len()).then_some(sorted)
}
