//! The one outline that the page and `render` show for a text, and its pictures.

use draw::{Diagram, Layout, Mark, Scene, Sheet, SheetStep, SheetThread, svg, words};
use kernel::{Derivation, Halt, LocalEvent, Pairing, Proof};
use program::prose::{Sentence, joined};
use search::count_links;

use crate::composition::Composition;
use crate::explain::{Access, Accesses, Attempt, Faults};
use crate::outline::{Checked, Verdict};
use crate::report::execution::executed_threads;
use crate::report::load::Loaded;
use crate::report::types::{CompositeEvent, CompositionView, Origin, OutlineStep, Picture};
use crate::report::types::{ExecutionView, ProofView, ThreadOutline};
use crate::verdict::Effort;

use super::{composition, execution, memory, outline, signs};

const MOST_EVENTS: usize = 60;
const MOST_CONFLICTS: usize = 120;
pub const TOO_LARGE: &str = "the full composition has more than 60 events or 120 conflicts";
/// No meter can stop a drawing, so this bounds the work of all of them.
const MOST_EDGES: usize = 10_000;
pub const TOO_TANGLED: &str = "the outline has more than 10,000 flows and restrictions, too many to draw";

const MOST_STEPS_DRAWN_QUICKLY: usize = 12;

pub struct Shown<'p> {
    loaded: &'p Loaded<'p>,
    origin: Origin,
    parallel: Parallel<'p>,
    is_proof: bool,
    /// For each thread whose outline goes wrong, its index and what is wrong after its last step.
    problems: Vec<(usize, Sentence)>,
    /// The events of a proof to draw attention to.
    marked: Vec<LocalEvent>,
    /// Its pairs of accesses that took effect out of order.
    reordered: Vec<[Access; 2]>,
}

enum Parallel<'p> {
    NotReached(Vec<Derivation<'p>>),
    Holds(Proof<'p>),
    Fails(Attempt<'p>),
}

impl<'p> Shown<'p> {
    pub fn written(loaded: &'p Loaded<'p>, checked: &Checked<'p>) -> Self {
        let mut problems = Vec::new();
        let parallel = match &checked.verdict {
            Verdict::Valid(proof) | Verdict::Postcondition(proof, _) | Verdict::Goal(proof) => {
                Parallel::Holds(proof.clone())
            }
            Verdict::Parallel(attempts) => Parallel::Fails(attempts[0].clone()),
            Verdict::Local(failures) => {
                for (thread, failure) in failures {
                    let messages = Vec::from_iter(failure.problems.iter().map(|problem| &problem.message));
                    problems.push((*thread, joined(&messages, "; ")));
                }
                Parallel::NotReached(checked.threads.clone())
            }
            Verdict::Unknown(_) => Parallel::NotReached(checked.threads.clone()),
        };
        let is_proof = matches!(checked.verdict, Verdict::Valid(_));
        Self { is_proof, problems, ..Self::new(loaded, Origin::Written, parallel) }
    }

    fn new(loaded: &'p Loaded<'p>, origin: Origin, parallel: Parallel<'p>) -> Self {
        let (problems, marked, reordered) = Default::default();
        Self { loaded, origin, parallel, is_proof: origin == Origin::Found, problems, marked, reordered }
    }

    pub fn found(loaded: &'p Loaded<'p>, proof: &Proof<'p>) -> Self {
        Self::new(loaded, Origin::Found, Parallel::Holds(proof.clone()))
    }

    pub fn attempted(loaded: &'p Loaded<'p>, attempt: &Attempt<'p>) -> Self {
        Self::new(loaded, Origin::Attempt, Parallel::Fails(attempt.clone()))
    }

    /// An execution that halts, with the test that fails or the loads that wait marked.
    pub(crate) fn halting(loaded: &'p Loaded<'p>, proof: &Proof<'p>) -> Self {
        let marked = match proof.halt() {
            Some(&Halt::Failure(thread)) => {
                vec![LocalEvent { thread, event: proof.threads()[thread].structure().newest() }]
            }
            Some(Halt::Hang(waiters)) => {
                let waits = |load: &Access| {
                    waiters.iter().any(|it| it.thread == load.event.thread && load.step >= it.start.index())
                };
                Accesses::of(proof).0.iter().filter(|it| !it.is_store && waits(it)).map(|it| it.event).collect()
            }
            Some(Halt::Fault(..)) | None => Vec::new(),
        };
        Self { marked, ..Self::new(loaded, Origin::Defect, Parallel::Holds(proof.clone())) }
    }

    /// Marks the accesses that took effect out of order too.
    pub(crate) fn marking(mut self, pairs: &[[Access; 2]]) -> Self {
        self.marked.extend(pairs.iter().flatten().map(|access| access.event));
        self.reordered = pairs.to_vec();
        self
    }

    pub fn threads(&self) -> &[Derivation<'p>] {
        match &self.parallel {
            Parallel::NotReached(threads) => threads,
            Parallel::Holds(proof) => proof.threads(),
            Parallel::Fails(attempt) => &attempt.threads,
        }
    }

    /// `false` if the outline is [`TOO_TANGLED`].
    pub fn is_drawable(&self) -> bool {
        count_links(&Derivation::structures(self.threads()), MOST_EDGES).is_some()
    }

    /// What Parallel gives, if it holds. It may yet miss the postcondition or the goal.
    pub fn proof(&self) -> Option<&Proof<'p>> {
        if let Parallel::Holds(proof) = &self.parallel { Some(proof) } else { None }
    }

    /// Why Parallel fails, in sentences.
    pub fn failure(&self) -> Vec<Sentence> {
        if let Parallel::Fails(attempt) = &self.parallel { self.loaded.narrator().failure(attempt) } else { Vec::new() }
    }

    fn pairing_and_faults(&self) -> Option<(Pairing, Faults)> {
        match &self.parallel {
            Parallel::NotReached(_) => None,
            Parallel::Holds(proof) => {
                Some((composition::pairing(proof), Faults { events: self.marked.clone(), edges: Vec::new() }))
            }
            Parallel::Fails(attempt) => Some((attempt.pairing.clone(), Faults::of(attempt))),
        }
    }

    fn heading(&self, derivation: &Derivation) -> String {
        self.loaded.narrator().thread_name(derivation.thread())
    }

    fn headed(&self, diagram: Diagram) -> Layout {
        Layout::new(Diagram { threads: self.threads().iter().map(|it| self.heading(it)).collect(), ..diagram })
    }

    /// `None` if a local rule failed.
    pub fn configuration(&self) -> Option<Layout> {
        let (pairing, faults) = self.pairing_and_faults()?;
        Some(self.headed(composition::configuration(self.threads(), &pairing, &faults)))
    }

    /// The configuration with the user's picks marked, and nothing of litflow's own.
    pub(crate) fn configuration_to_pick(&self, picked: &[usize]) -> Option<Layout> {
        let (pairing, _) = self.pairing_and_faults()?;
        let mut diagram = composition::configuration(self.threads(), &pairing, &Faults::default());
        for &event in picked {
            diagram.nodes[event].mark = Mark::Picked;
        }
        Some(self.headed(diagram))
    }

    /// The execution graph. `None` if Parallel fails, or if there is no access or too many.
    pub(crate) fn graph(&self) -> Option<Layout> {
        execution::graph(&self.loaded.narrator(), self.proof()?, &self.marked, &self.reordered)
    }

    /// `None` if it is [`TOO_LARGE`].
    pub fn composition(&self) -> Option<Composition<'_>> {
        let composition = Composition::new(&Derivation::structures(self.threads()), MOST_EVENTS);
        composition.filter(|composition| composition.conflicts().count() <= MOST_CONFLICTS)
    }

    pub fn full(&self) -> Option<Layout> {
        let (pairing, faults) = self.pairing_and_faults()?;
        Some(self.headed(composition::full(self.threads(), &self.composition()?, &pairing, &faults)))
    }

    /// A thread's steps, as yet without pictures.
    fn steps(&self, thread: usize) -> Vec<OutlineStep> {
        let derivation = &self.threads()[thread];
        let mut steps = outline::steps(derivation);
        for (shown, step) in steps[1..].iter_mut().zip(derivation.steps()) {
            let span = derivation.thread().spans[step.at];
            shown.line = Some(self.loaded.source.line(span) as u32);
            shown.instruction = self.loaded.narrator().instruction(span);
        }
        let problem = self.problems.iter().find(|problem| problem.0 == thread);
        steps[derivation.steps().len()].problem = problem.map(|problem| problem.1.clone());
        steps
    }

    pub fn sheet_thread(&self, thread: usize, is_compact: bool) -> SheetThread {
        let derivation = &self.threads()[thread];
        let assertions = outline::assertions(derivation);
        let step = |(index, step): (usize, OutlineStep)| {
            let remarks: Vec<String> = step.rule.into_iter().chain(step.instruction).collect();
            let is_wanted = !is_compact || step.problem.is_some();
            let assertion = (is_wanted && outline::is_drawn(derivation, &assertions, index)).then_some(index);
            let added = (is_compact && index > 0 && !step.added.is_empty()).then(|| step.added.join(", "));
            SheetStep { statement: step.statement, remark: remarks.join(": "), assertion, added }
        };
        let steps = self.steps(thread).into_iter().enumerate().map(step).collect();
        SheetThread { heading: self.heading(derivation), assertions, steps }
    }

    pub fn view(&self) -> ProofView {
        let is_drawable = self.is_drawable();
        let thread = |(index, derivation): (usize, &Derivation)| {
            let mut steps = self.steps(index);
            if is_drawable && !self.puts_off_pictures() {
                let assertions = outline::assertions(derivation);
                for (index, step) in steps.iter_mut().enumerate() {
                    let is_drawn = outline::is_drawn(derivation, &assertions, index);
                    step.picture = is_drawn.then(|| picture(&assertions, Some(index)));
                }
            }
            let thread = derivation.thread();
            ThreadOutline { thread: thread.number, name: self.loaded.narrator().thread_title(thread), steps }
        };
        ProofView {
            origin: self.origin,
            state: self.proof().filter(|_| self.is_proof).map(|proof| self.loaded.program.show_state(proof.values())),
            threads: self.threads().iter().enumerate().map(thread).collect(),
            signs: signs::in_outline(self.threads()),
            composition: self.composition_view(is_drawable),
            execution: self.proof().map(|proof| ExecutionView {
                graph: self.graph().map(|graph| picture(&graph, None)),
                threads: executed_threads(&self.loaded.narrator(), proof, &self.reordered),
            }),
        }
    }

    /// A long outline's assertions take longer to draw than its verdict takes to find, and the page starts without them.
    pub(in crate::report) fn puts_off_pictures(&self) -> bool {
        let steps = self.threads().iter().map(|thread| thread.steps().len());
        self.loaded.effort == Effort::Quick
            && self.origin != Origin::Written
            && steps.max() > Some(MOST_STEPS_DRAWN_QUICKLY)
    }

    fn composition_view(&self, is_drawable: bool) -> Option<CompositionView> {
        let (configuration, full, note) = match self.parallel {
            Parallel::NotReached(_) => return None,
            _ if is_drawable => {
                let note = format!("Only the configuration is shown: {TOO_LARGE}.");
                (picture(&self.configuration()?, None), self.full(), note)
            }
            _ => {
                let note = format!("There is no picture: {TOO_TANGLED}.");
                (inline(&Sheet { notes: vec![note.clone()], ..Sheet::default() }.scene(), note.clone()), None, note)
            }
        };
        let events = full.iter().flat_map(|full| &full.diagram().nodes).map(|node| CompositeEvent {
            id: node.id,
            tuple: node.caption.clone().unwrap_or_default(),
            label: node.label.clone(),
            chosen: node.mark != Mark::Dimmed,
        });
        let cells = |proof: &Proof| memory(proof.threads(), proof.configuration(), proof.order());
        Some(CompositionView {
            events: events.collect(),
            conflicts: self.composition().map_or(0, |composition| composition.conflicts().count() as u32),
            note: full.is_none().then_some(note),
            full: full.as_ref().map(|full| picture(full, None)),
            configuration,
            memory: self.proof().map(cells).unwrap_or_default(),
            failure: self.failure(),
        })
    }
}

pub fn picture(layout: &Layout, step: Option<usize>) -> Picture {
    let diagram = layout.diagram();
    let has = |mark| diagram.nodes.iter().any(|it| it.mark == mark) || diagram.edges.iter().any(|it| it.mark == mark);
    let picture = inline(&layout.scene(step), words::describe(diagram.at(step)));
    if diagram.is_assertion() {
        // The outline has one key for all its assertions.
        return picture;
    }
    Picture { signs: signs::in_diagram(diagram), has_marked: has(Mark::Faulty), has_pale: has(Mark::Dimmed), ..picture }
}

fn inline(scene: &Scene, alt: String) -> Picture {
    let svg = svg::inline(scene, &alt);
    Picture {
        svg,
        alt,
        signs: Vec::new(),
        has_marked: false,
        has_pale: false,
        width: scene.width,
        height: scene.height,
    }
}
