//! The solver against a look at every permutation.

use fastrand::Rng;
use itertools::Itertools;
use program::bitset::BitSet;
use program::language::Loc;
use program::limits::{Meter, Unwatched};

use super::{OrderSolver, Vertex};

const X: Loc = Loc(0);
const VERTICES: usize = 6;

/// Its vertices are numbered from 0, and all come after `ini`.
#[derive(Debug)]
struct Problem {
    is_write: Vec<bool>,
    flows: Vec<(usize, usize)>,
    restrictions: Vec<(usize, usize)>,
}

impl Problem {
    fn random(rng: &mut Rng) -> Self {
        let mut pair = |_| (rng.usize(..VERTICES), rng.usize(..VERTICES));
        let mut flows: Vec<_> = (0..6).map(&mut pair).collect();
        flows.retain(|(from, to)| from != to);
        // A restriction lies along a flow.
        let restrictions = flows.iter().copied().take(3).collect();
        Self { is_write: (0..VERTICES).map(|_| rng.u8(..4) > 0).collect(), flows, restrictions }
    }

    fn is_solved_by(&self, order: &[usize]) -> bool {
        let place = |vertex| order.iter().position(|&other| other == vertex).unwrap();
        let is_clear = |start, end| order[place(start) + 1..place(end)].iter().all(|&vertex| !self.is_write[vertex]);
        self.flows.iter().all(|&(from, to)| place(from) < place(to))
            && self.restrictions.iter().all(|&(start, end)| is_clear(start, end))
    }

    /// Adds it to the solver, and returns the order that this finds.
    fn solve(&self, solver: &mut OrderSolver) -> Option<Vec<usize>> {
        let add = |&is_write: &bool| solver.add_vertex(&BitSet::new(), is_write.then_some(X));
        let vertices: Vec<Vertex> = self.is_write.iter().map(add).collect();
        for &(start, end) in &self.restrictions {
            solver.restrict(vertices[start], vertices[end], X);
        }
        let is_acyclic = self.flows.iter().all(|&(from, to)| solver.require(vertices[from], vertices[to]));
        if !is_acyclic || !solver.solve(&mut Meter::new(&mut Unwatched)).unwrap() {
            return None;
        }
        let number = |vertex| vertices.iter().position(|&own| own == vertex);
        Some(solver.linear_extension().into_iter().filter_map(number).collect())
    }
}

/// One solver does all the problems, so each relies on undo. With 60 other vertices, they lie across two words of a row.
#[test]
fn it_finds_an_order_exactly_if_there_is_one() {
    for other_vertices in [0, 60] {
        let mut solver = OrderSolver::new(1);
        for _ in 0..other_vertices {
            solver.add_vertex(&BitSet::new(), None);
        }
        let start = solver.mark();
        let mut solvable = 0;
        for seed in 0..300 {
            let problem = Problem::random(&mut Rng::with_seed(seed));
            match problem.solve(&mut solver) {
                Some(order) => {
                    assert!(problem.is_solved_by(&order), "{problem:?}");
                    solvable += 1;
                }
                None => {
                    let mut orders = (0..VERTICES).permutations(VERTICES);
                    assert!(!orders.any(|order| problem.is_solved_by(&order)), "{problem:?}");
                }
            }
            solver.undo(start);
        }
        assert!((50..250).contains(&solvable), "{solvable}");
    }
}
