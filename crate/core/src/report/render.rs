//! `render`: a figure of the outline, the execution or the reason that the page shows, as SVG, TikZ or DOT.

use draw::{Sheet, SheetStep, dot, svg, tikz};
use program::diagnostic::{Diagnostic, Span};
use program::limits::{Limit, Meter, Watcher};
use search::Finding;

use super::load::Loaded;
use super::pick::judge_picks;
use super::prove::Answer;
use super::types::{BadInput, Drawing, Figure, Format, Options, Subject};
use super::view::{Shown, TOO_LARGE, TOO_TANGLED, case, load_as_written};

pub fn render(text: &str, options: &Options, figure: &Figure, watcher: &mut dyn Watcher) -> Result<Drawing, BadInput> {
    let ((loaded, options), meter) = (&load_as_written(text, options)?, &mut Meter::new(watcher));
    let subject = figure.subject.unwrap_or(match options.way {
        _ if figure.thread.is_some() || figure.step.is_some() => Subject::Assertion,
        _ if figure.picked.is_some() => Subject::Composition,
        Some(_) => Subject::Case,
        None => Subject::Proof,
    });
    let (sheet, limit) = match subject {
        Subject::Case => case_sheet(loaded, options, meter)?,
        _ => shown_sheet(loaded, options, subject, figure, meter)?,
    };
    // Otherwise the verdict has looked for a fault, and the sheet shows that.
    if loaded.shows_written(options) {
        loaded.rule_out_division_by_zero(meter)?;
    }
    let content = match figure.format.unwrap_or_default() {
        Format::Svg => svg::standalone(&sheet.scene(), &sheet.description()),
        Format::Tikz => tikz::document(&sheet.scene()),
        Format::Dot => dot::graph(&sheet),
    };
    Ok(Drawing { content, limit })
}

/// A figure, and the limit that cut its search short.
type Drawn = Result<(Sheet, Option<Limit>), BadInput>;

fn refusal(loaded: &Loaded, message: String) -> BadInput {
    loaded.bad_input(vec![Diagnostic::new(Span::default(), message)])
}

/// A case with its sentences. Where there is no argument by cases, it is only the verdict.
fn case_sheet(loaded: &Loaded, options: &Options, meter: &mut Meter) -> Drawn {
    let study = loaded.study(options, meter)?;
    let proving = loaded.proving_report(options, &study.answer, &study.weakness);
    let verifying = loaded.verifying_report(&study.verification, &study.defect_weakness, meter);
    let reasons = [(&proving.verdict, &proving.why_not), (&verifying.verdict, &verifying.why_no_failure)];
    let told = reasons.iter().flat_map(|&(verdict, why_not)| {
        why_not.iter().flat_map(move |why_not| why_not.groups.iter().map(move |group| (verdict, why_not, group)))
    });
    let (graphs, way) = (loaded.case_graphs(&study), options.way.unwrap_or(0) as usize);
    let mut sheet = Sheet { title: Some(loaded.program.name.clone()), ..Sheet::default() };
    match told.zip(&graphs).nth(way) {
        Some(((verdict, why_not, group), graph)) => {
            sheet.composition = case(&loaded.narrator(), graph);
            sheet.notes = [verdict, &why_not.summary].into_iter().chain(&group.sentences).cloned().collect();
        }
        None if graphs.is_empty() => {
            let summary = proving.why_not.iter().map(|why_not| why_not.summary.clone());
            sheet.notes = std::iter::once(proving.verdict.clone()).chain(summary).collect();
        }
        None => {
            let message = format!("there is no case {} to draw: the reason has {}", way as u64 + 1, graphs.len());
            return Err(refusal(loaded, message));
        }
    }
    Ok((sheet, proving.limit))
}

fn shown_sheet(loaded: &Loaded, options: &Options, subject: Subject, figure: &Figure, meter: &mut Meter) -> Drawn {
    let Judged { shown, is_stand_in, is_refuted, notes, limit } = judge(loaded, options, meter)?;
    if subject == Subject::Execution && is_refuted {
        return case_sheet(loaded, options, meter);
    }
    let mut sheet = match &shown {
        Some(shown) => sheet(shown, subject, figure).map_err(|message| refusal(loaded, message))?,
        None => Sheet::default(),
    };
    if let (Subject::Composition, Some(picked)) = (subject, &figure.picked) {
        sheet.composition = Some(judge_picks(loaded, shown.as_ref(), picked, meter)?.layout);
    }
    // A figure that lacks its subject, or that a limit cut short, says so.
    let is_empty = sheet.threads.is_empty() && sheet.composition.is_none();
    if subject == Subject::Proof || is_empty || is_stand_in || limit.is_some() {
        (sheet.title, sheet.notes) = (Some(loaded.program.name.clone()), notes);
    }
    Ok((sheet, limit))
}

struct Judged<'p> {
    shown: Option<Shown<'p>>,
    /// It is of something else than the goal: another outcome, or a defect.
    is_stand_in: bool,
    /// No execution reaches the goal, and none has a defect to show.
    is_refuted: bool,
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
            is_refuted: false,
            notes,
            limit: checking.limit,
        });
    }
    let study = loaded.study(options, meter)?;
    let mut shown = study.shown(loaded, options);
    if study.shown_halt(loaded, options).is_some() {
        let notes = vec![loaded.verifying_report(&study.verification, &study.defect_weakness, meter).verdict];
        return Ok(Judged { shown, is_stand_in: true, is_refuted: false, notes, limit: None });
    }
    let proving = loaded.proving_report(options, &study.answer, &study.weakness);
    let (mut notes, is_refuted) = (vec![proving.verdict], proving.why_not.is_some());
    notes.extend(proving.why_not.map(|why_not| why_not.summary));
    notes.extend(shown.iter().flat_map(Shown::failure));
    let (program, is_stand_in) = (&loaded.program, shown.is_none() && proving.limit.is_none());
    if is_stand_in && let Ok(Finding::Proved(proof)) = search::prove(program, &program.goal_any(), meter) {
        notes.push(format!("The picture proves another final state: {}", program.show_state(proof.values())));
        shown = Shown::found(loaded, options, &Answer::Proved(proof));
    }
    Ok(Judged { shown, is_stand_in, is_refuted, notes, limit: proving.limit })
}

fn sheet(shown: &Shown, subject: Subject, figure: &Figure) -> Result<Sheet, String> {
    if !shown.is_drawable() {
        return Err(TOO_TANGLED.into());
    }
    let is_compact = figure.compact == Some(true);
    let outline = || (0..shown.threads().len()).map(|thread| shown.sheet_thread(thread, is_compact)).collect();
    Ok(match subject {
        Subject::Proof => Sheet { threads: outline(), composition: shown.configuration(), ..Sheet::default() },
        Subject::Outline => Sheet { threads: outline(), ..Sheet::default() },
        Subject::Assertion => assertion(shown, figure)?,
        Subject::Configuration => Sheet { composition: shown.configuration(), ..Sheet::default() },
        Subject::Execution | Subject::Case => Sheet { composition: shown.graph(), ..Sheet::default() },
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
    let mut thread = shown.sheet_thread(index, false);
    let last = thread.steps.len() - 1;
    let step = figure.step.map_or(last, |step| step as usize);
    if step > last {
        return Err(format!("there is no step {step} to draw: the steps of {} are 0 to {last}", thread.heading));
    }
    thread.heading.clear();
    thread.steps = vec![SheetStep { statement: None, remark: String::new(), assertion: Some(step), added: None }];
    Ok(Sheet { threads: vec![thread], ..Sheet::default() })
}
