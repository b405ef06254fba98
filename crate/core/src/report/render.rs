//! `render`: a figure of the outline, the execution or the reason that the page shows, as SVG, TikZ or DOT.

use draw::{Sheet, SheetStep, dot, svg, tikz};
use program::limits::{Limit, Meter, Watcher};
use program::prose::Sentence;
use program::sentence;
use search::Finding;

use crate::verdict::rule_out_division_by_zero;

use super::check::{check_outline, checking};
use super::compilation::compilation;
use super::load::{Loaded, bad_request};
use super::pick::judge_picks;
use super::source::{self, Unnamed, load_source};
use super::study::{Study, shows_written};
use super::table::{shown_cell, table_sheet};
use super::types::{BadInput, Drawing, Figure, Format, Options, ReadingPick, Subject};
use super::view::{Shown, TOO_LARGE, TOO_TANGLED, case, load_as_written};

pub fn render(text: &str, options: &Options, figure: &Figure, watcher: &mut dyn Watcher) -> Result<Drawing, BadInput> {
    let meter = &mut Meter::new(watcher);
    let ((sheet, limit), compilation) = match load_source(text, options, Unnamed::Machine, meter)? {
        Some(loaded) => (source::render(&loaded, options, figure, meter)?, None),
        None => {
            let (loaded, options) = &load_as_written(text, options)?;
            (of_calculus(loaded, options, figure, meter)?, compilation(&loaded.file, loaded.program.model))
        }
    };
    let content = match figure.format.unwrap_or_default() {
        Format::Svg => svg::standalone(&sheet.scene(), &sheet.description()),
        Format::Tikz => tikz::document(&sheet.scene()),
        Format::Dot => dot::graph(&sheet),
    };
    Ok(Drawing { content, limit, compilation })
}

fn of_calculus(loaded: &Loaded, options: &Options, figure: &Figure, meter: &mut Meter) -> Drawn {
    let drawn = match figure.subject.unwrap_or_else(|| implied_subject(options, figure)) {
        Subject::Case => case_sheet(loaded, options, meter)?,
        Subject::Table if figure.format == Some(Format::Dot) => {
            return Err(bad_request("a table is no graph: draw it as SVG or TikZ"));
        }
        Subject::Table => table_sheet(loaded, figure.readings.as_deref().unwrap_or_default(), meter)?,
        subject => shown_sheet(loaded, options, subject, figure, meter)?,
    };
    // Otherwise the verdict has looked for a fault, and the sheet shows that.
    if shows_written(&loaded.program, options) {
        rule_out_division_by_zero(&loaded.program, meter).map_err(|fault| loaded.refusal(fault))?;
    }
    Ok(drawn)
}

fn implied_subject(options: &Options, figure: &Figure) -> Subject {
    if figure.thread.is_some() || figure.step.is_some() {
        Subject::Assertion
    } else if figure.picked.is_some() {
        Subject::Composition
    } else if options.way.is_some() {
        Subject::Case
    } else {
        Subject::Proof
    }
}

/// A figure, and the limit that cut its search short.
type Drawn = Result<(Sheet, Option<Limit>), BadInput>;

/// A case with its sentences. Where there is no argument by cases, it is only the verdict.
fn case_sheet(loaded: &Loaded, options: &Options, meter: &mut Meter) -> Drawn {
    let study = Study::new(loaded, options, meter)?;
    let proving = study.proving(options);
    let verifying = study.verifying(meter);
    let mut cases = Vec::new();
    for (verdict, why_not) in [(&proving.verdict, &proving.why_not), (&verifying.verdict, &verifying.why_no_failure)] {
        let Some(why_not) = why_not else { continue };
        cases.extend(why_not.groups.iter().map(|group| ([verdict, &why_not.summary], &group.sentences)));
    }

    let mut sheet = Sheet { title: Some(loaded.program.name.clone()), ..Sheet::default() };
    let way = options.way.unwrap_or(0) as usize;
    if cases.is_empty() {
        sheet.notes.push(proving.verdict.into());
        sheet.notes.extend(proving.why_not.map(|why_not| why_not.summary.into()));
    } else if let Some((opening, sentences)) = cases.get(way) {
        sheet.composition = case(&loaded.narrator(), &study.case_graphs()[way]);
        sheet.notes = opening.iter().copied().chain(*sentences).map(|it| it.to_string()).collect();
    } else {
        let number = way as u64 + 1;
        return Err(bad_request(sentence!("there is no case {number} to draw: the reason has {}", cases.len())));
    }
    Ok((sheet, proving.limit))
}

fn shown_sheet(loaded: &Loaded, options: &Options, subject: Subject, figure: &Figure, meter: &mut Meter) -> Drawn {
    let Judged { shown, is_stand_in, is_refuted, notes, limit } = if let Some(picks) = &figure.readings {
        judge_cell(loaded, options, picks, meter)?
    } else if shows_written(&loaded.program, options) {
        judge_written(loaded, meter)?
    } else {
        judge_found(loaded, options, meter)?
    };
    if subject == Subject::Execution && is_refuted {
        return case_sheet(loaded, options, meter);
    }
    let mut sheet = match &shown {
        Some(shown) => sheet(shown, subject, figure).map_err(bad_request)?,
        None => Sheet::default(),
    };
    if let (Subject::Composition, Some(picked)) = (subject, &figure.picked) {
        sheet.composition = Some(judge_picks(loaded, shown.as_ref(), picked, meter)?.layout);
    }
    // A figure that lacks its subject, or that a limit cut short, says so.
    let is_empty = sheet.threads.is_empty() && sheet.composition.is_none();
    if subject == Subject::Proof || is_empty || is_stand_in || limit.is_some() {
        sheet.title = Some(loaded.program.name.clone());
        sheet.notes = notes.into_iter().map(String::from).collect();
    }
    Ok((sheet, limit))
}

#[derive(Default)]
struct Judged<'p> {
    shown: Option<Shown<'p>>,
    /// It is of something else than the goal: another outcome, or a defect.
    is_stand_in: bool,
    /// No execution reaches the goal, and none has a defect to show.
    is_refuted: bool,
    /// The verdict and its reasons.
    notes: Vec<Sentence>,
    limit: Option<Limit>,
}

fn judge_cell<'p>(
    loaded: &'p Loaded,
    options: &Options,
    picks: &[ReadingPick],
    meter: &mut Meter,
) -> Result<Judged<'p>, BadInput> {
    let (combination, shown) = shown_cell(loaded, options, picks, meter)?;
    let notes = match (combination.why_not, shown.proof()) {
        (None, Some(proof)) => {
            vec![sentence!("The outlines compose, and end in {}", loaded.program.show_state(proof.values()))]
        }
        (why_not, _) => why_not.into_iter().flat_map(|why_not| why_not.sentences).collect(),
    };
    Ok(Judged { shown: Some(shown), notes, ..Judged::default() })
}

fn judge_written<'p>(loaded: &'p Loaded, meter: &mut Meter) -> Result<Judged<'p>, BadInput> {
    let checked = check_outline(loaded, meter)?;
    let checking = checking(loaded, &checked, meter);
    let mut notes = vec![checking.verdict];
    notes.extend(checking.problems.iter().map(|it| sentence!("Line {}: {}", it.place.line, it.message)));
    Ok(Judged { shown: Some(Shown::written(loaded, &checked)), notes, limit: checking.limit, ..Judged::default() })
}

fn judge_found<'p>(loaded: &'p Loaded, options: &Options, meter: &mut Meter) -> Result<Judged<'p>, BadInput> {
    let study = Study::new(loaded, options, meter)?;
    let mut shown = study.shown(options);
    if study.shown_halt(options).is_some() {
        return Ok(Judged {
            shown,
            is_stand_in: true,
            notes: vec![study.verifying(meter).verdict],
            ..Judged::default()
        });
    }
    let proving = study.proving(options);
    let is_refuted = proving.why_not.is_some();
    let mut notes = vec![proving.verdict];
    notes.extend(proving.why_not.map(|why_not| why_not.summary));
    notes.extend(shown.iter().flat_map(Shown::failure));
    let program = &loaded.program;
    let is_stand_in = shown.is_none() && proving.limit.is_none();
    if is_stand_in && let Ok(Finding::Proved(proof)) = search::prove(program, &program.goal_any(), meter) {
        notes.push(sentence!("The picture proves another final state: {}", program.show_state(proof.values())));
        shown = Some(Shown::found(loaded, &proof));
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
        Subject::Execution => Sheet { composition: shown.graph(), ..Sheet::default() },
        Subject::Case | Subject::Table => unreachable!("these are of no one outline"),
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
