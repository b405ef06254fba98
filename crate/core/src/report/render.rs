//! `render`: a figure of the outline that the page shows, as SVG, TikZ or DOT.

use crate::diagnostic::{Diagnostic, Span};
use crate::draw::{Sheet, SheetStep, dot, svg, tikz};
use crate::limits::{Limit, Meter, Watcher};
use crate::search::{self, Finding};

use super::load::{Loaded, load};
use super::prove::Answer;
use super::types::{BadInput, Drawing, Figure, Format, Options, Subject};
use super::view::{Shown, TOO_LARGE, TOO_TANGLED};

pub fn render(text: &str, options: &Options, figure: &Figure, watcher: &mut dyn Watcher) -> Result<Drawing, BadInput> {
    let (loaded, meter) = (load(text, options)?, &mut Meter::new(watcher));
    let Judged { shown, is_stand_in, notes, limit } = judge(&loaded, options, meter)?;
    loaded.rule_out_division_by_zero(meter)?;
    let names_assertion = figure.thread.is_some() || figure.step.is_some();
    let subject = figure.subject.unwrap_or(if names_assertion { Subject::Assertion } else { Subject::Proof });

    let mut sheet = match &shown {
        Some(shown) => sheet(shown, subject, figure)
            .map_err(|message| loaded.bad_input(vec![Diagnostic::new(Span::default(), message)]))?,
        None => Sheet::default(),
    };
    // A figure that lacks its subject, or that a limit cut short, says so.
    let is_empty = sheet.threads.is_empty() && sheet.composition.is_none();
    if subject == Subject::Proof || is_empty || is_stand_in || limit.is_some() {
        (sheet.title, sheet.notes) = (Some(loaded.program.name.clone()), notes);
    }
    let content = match figure.format.unwrap_or_default() {
        Format::Svg => svg::standalone(&sheet.scene(), &sheet.description()),
        Format::Tikz => tikz::document(&sheet.scene()),
        Format::Dot => dot::graph(&sheet),
    };
    Ok(Drawing { content, limit })
}

struct Judged<'p> {
    shown: Option<Shown<'p>>,
    /// It is of something else than the goal: another outcome, or a defect.
    is_stand_in: bool,
    /// The verdict and its reasons.
    notes: Vec<String>,
    limit: Option<Limit>,
}

fn judge<'p>(loaded: &'p Loaded, options: &Options, meter: &mut Meter) -> Result<Judged<'p>, BadInput> {
    if loaded.shows_written(options) {
        let checked = loaded.checked(meter)?;
        let checking = loaded.checking_report(&checked);
        let problems = checking.problems.iter().map(|it| format!("Line {}: {}", it.place.line, it.message));
        let notes = std::iter::once(checking.verdict).chain(problems).collect();
        return Ok(Judged {
            shown: Some(Shown::written(loaded, &checked)),
            is_stand_in: false,
            notes,
            limit: checking.limit,
        });
    }
    let study = loaded.study(options, meter)?;
    let mut shown = study.shown(loaded, options);
    if study.shown_halt(loaded, options).is_some() {
        let notes = vec![loaded.verifying_report(&study.verification, &study.defect_weakness).verdict];
        return Ok(Judged { shown, is_stand_in: true, notes, limit: None });
    }
    let proving = loaded.proving_report_with(options, &study.answer, &study.weakness);
    let mut notes = vec![proving.verdict];
    notes.extend(proving.why_not.map(|why_not| why_not.summary));
    notes.extend(shown.iter().flat_map(Shown::failure));
    let (program, is_stand_in) = (&loaded.program, shown.is_none() && proving.limit.is_none());
    if is_stand_in && let Ok(Finding::Proved(proof)) = search::prove(program, &program.goal_any(), meter) {
        notes.push(format!("The picture proves another final state: {}", program.show_state(proof.values())));
        shown = Shown::found(loaded, options, &Answer::Proved(proof));
    }
    Ok(Judged { shown, is_stand_in, notes, limit: proving.limit })
}

fn sheet(shown: &Shown, subject: Subject, figure: &Figure) -> Result<Sheet, String> {
    if !shown.is_drawable() {
        return Err(TOO_TANGLED.into());
    }
    let outline = || (0..shown.threads().len()).map(|thread| shown.sheet_thread(thread)).collect();
    Ok(match subject {
        Subject::Proof => Sheet { threads: outline(), composition: shown.configuration(), ..Sheet::default() },
        Subject::Outline => Sheet { threads: outline(), ..Sheet::default() },
        Subject::Assertion => assertion(shown, figure)?,
        Subject::Configuration => Sheet { composition: shown.configuration(), ..Sheet::default() },
        Subject::Composition => match shown.full() {
            None if shown.composition().is_none() => {
                return Err(format!("{TOO_LARGE}, too many to draw; draw the configuration instead"));
            }
            composition => Sheet { composition, ..Sheet::default() },
        },
    })
}

fn assertion(shown: &Shown, figure: &Figure) -> Result<Sheet, String> {
    let index = figure.thread.map_or(Ok(0), |number| {
        let index = shown.threads().iter().position(|derivation| derivation.thread().number == number);
        index.ok_or_else(|| format!("there is no thread {number} to draw"))
    })?;
    let mut thread = shown.sheet_thread(index);
    let last = thread.steps.len() - 1;
    let step = figure.step.map_or(last, |step| step as usize);
    if step > last {
        return Err(format!("there is no step {step} to draw: the steps of {} are 0 to {last}", thread.heading));
    }
    thread.heading.clear();
    thread.steps = vec![SheetStep { statement: None, remark: String::new(), assertion: Some(step) }];
    Ok(Sheet { threads: vec![thread], ..Sheet::default() })
}
