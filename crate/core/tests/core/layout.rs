//! Layout, on diagrams more tangled than any program gives.

use draw::{Diagram, Edge, EdgeKind, Layout, Node, Point, Rect, Scene, Seat};

pub fn assert_readable(scene: &Scene, context: &str) {
    let labels: Vec<Rect> = scene.labels().collect();
    let canvas = Rect { left: 0.0, top: 0.0, right: scene.width, bottom: scene.height }.grown(0.1, 0.1);
    for (index, label) in labels.iter().enumerate() {
        assert_eq!(canvas.union(*label), canvas, "a label is cut off: {context}");
        assert!(!labels[..index].iter().any(|other| other.overlaps(*label)), "labels overlap: {context}");
        assert!(!scene.edges().any(|edge| label.is_crossed_by(edge)), "an edge crosses a label: {context}");
    }
    for corner in scene.edges().flatten() {
        assert!(canvas.overlaps(Rect::around(*corner, 0.0, 0.0)), "an edge is cut off: {context}");
    }
}

fn random_diagram(rng: &mut fastrand::Rng, threads: usize, events: usize, edges: usize) -> Diagram {
    let mut diagram = Diagram { threads: (1..=threads).map(|n| format!("thread {n}")).collect(), ..Diagram::default() };
    diagram.nodes.push(Node { label: "ini".into(), ..Node::default() });
    for rank in 1..events {
        let mut seats = vec![Seat { thread: rng.usize(..threads.max(1)), rank }];
        if threads > 1 && rng.u8(..3) == 0 {
            seats.push(Seat { thread: (seats[0].thread + rng.usize(1..threads)) % threads, rank: rng.usize(..events) });
        }
        let label = format!("ff_1({},5)", "x".repeat(rng.usize(..12)));
        let caption = (rng.u8(..4) == 0).then(|| "(e1, f4, *)".to_owned());
        diagram.nodes.push(Node { id: rank as u32, label, caption, seats, since: rank, ..Node::default() });
    }
    for _ in 0..edges {
        use EdgeKind::*;
        let kind = [Flow, Flow, Flow, RestrictedFlow, Restriction, Conflict][rng.usize(..6)];
        let (from, to) = (rng.usize(..events), rng.usize(..events));
        let is_restricted = matches!(kind, RestrictedFlow | Restriction);
        let locations = vec!["x".to_owned(); if is_restricted { rng.usize(1..4) } else { 0 }];
        diagram.edges.push(Edge { locations, since: from.max(to), ..Edge::new(from, to, kind) });
    }
    diagram
}

#[test]
fn the_test_for_crossing_can_fail() {
    let label = Rect { left: 0.0, top: 0.0, right: 10.0, bottom: 10.0 };
    let crosses = |x, y, to_x, to_y| label.is_crossed_by(&[Point { x, y }, Point { x: to_x, y: to_y }]);
    assert!(crosses(5.0, -5.0, 5.0, 15.0) && crosses(-5.0, 5.0, 1.0, 5.0) && crosses(-5.0, -4.0, 15.0, 14.0));
    assert!(!crosses(-5.0, 5.0, -1.0, 5.0) && !crosses(-5.0, 4.0, 4.0, -5.0));
}

#[test]
fn random_diagrams_are_readable() {
    for seed in 0..1_500 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (threads, events) = (rng.usize(..6), rng.usize(1..30));
        let edges = rng.usize(..2 * events);
        let layout = Layout::new(random_diagram(&mut rng, threads, events, edges));
        assert_readable(&layout.scene(None), &format!("seed {seed}"));
    }
}

#[test]
fn the_largest_diagram_is_readable() {
    let diagram = random_diagram(&mut fastrand::Rng::with_seed(0), 8, program::limits::EVENTS, 3_000);
    assert_readable(&Layout::new(diagram).scene(None), "the largest");
}

#[test]
fn events_keep_their_place_from_one_assertion_to_the_next() {
    let mut diagram = random_diagram(&mut fastrand::Rng::with_seed(1), 0, 12, 20);
    diagram.edges.retain(|edge| edge.kind == EdgeKind::Flow && edge.from < edge.to);
    let layout = Layout::new(diagram);
    let places = |step| layout.scene(Some(step)).labels().collect::<Vec<_>>();
    for step in 0..11 {
        assert_eq!(places(step).len(), step + 1);
        assert_eq!(places(step), places(step + 1)[..=step]);
    }
}
