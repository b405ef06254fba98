//! From the text of an assertion to the event structure that it stands for.

use kernel::index::IdSet;
use kernel::{EventId, INI, Label, Origin, Restriction, Structure, Write};
use program::diagnostic::{Diagnostic, ProblemCode, Span, first_error};
use program::language::{Loc, Value};
use program::limits;
use program::prose::Sentence;
use program::syntax::ast::{self, Mention, Part};
use program::{Expr, Names, Reg, sentence};

#[derive(Clone, Debug)]
pub struct Written {
    pub structure: Structure,
    names: Vec<(String, EventId)>,
    pub span: Span,
    /// Where this assertion first mentions each event, if it does.
    pub mentions: Vec<Option<Span>>,
    /// How many events a `..` would have brought in, if it has none.
    pub(super) not_kept: usize,
}

impl Written {
    /// What `..` means before any assertion.
    pub fn ini() -> Self {
        Self {
            structure: Structure::ini(),
            names: Vec::new(),
            span: Span::default(),
            mentions: vec![None],
            not_kept: 0,
        }
    }

    /// What resolving it cost, in steps of a meter.
    pub fn cost(&self) -> usize {
        self.structure.size() / 8 + (self.span.end - self.span.start) * (1 + self.structure.size() / 256) / 16
    }

    pub fn name_of(&self, event: EventId) -> Option<&str> {
        self.names.iter().find(|entry| entry.1 == event).map(|entry| entry.0.as_str())
    }

    pub fn named(&self, name: &str) -> Option<EventId> {
        self.names.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    /// `thread` is the number of the thread in which the assertion stands; a postcondition has none, and no `previous`.
    pub fn resolve(
        assertion: &ast::Assertion,
        previous: Option<&Written>,
        thread: Option<u32>,
        names: &Names,
    ) -> Result<Self, Diagnostic> {
        let parts = assertion.parts.as_deref().unwrap_or_default();
        let mut written = match (parts.iter().find(|part| matches!(part, Part::Previous(_))), previous) {
            (Some(_), Some(previous)) => Self { not_kept: 0, ..previous.clone() },
            (Some(&Part::Previous(span)), None) => {
                let error = Diagnostic::new(ProblemCode::Invalid, span, "`..` has no meaning in the postcondition");
                return Err(error.with_hint("write out the whole configuration, or leave the postcondition out"));
            }
            _ => Self { not_kept: previous.map_or(0, |it| it.structure.size()), ..Self::ini() },
        };
        written.span = assertion.span;
        written.mentions.fill(None);

        let chains = || {
            parts
                .iter()
                .filter_map(|part| if let Part::Chain { first, links } = part { Some((first, links)) } else { None })
        };
        // An event by itself stands for the flow to it from `ini`.
        let links =
            chains().map(|(_, links)| links.iter().map(|it| it.0.restricted.len().max(1)).sum::<usize>().max(1));
        if links.sum::<usize>() + written.structure.restrictions().len() > limits::LINKS {
            let message = format!("the assertion has more than {} flows and restrictions", limits::LINKS);
            return Err(Diagnostic::new(ProblemCode::TooLarge, assertion.span, message));
        }
        let scope = Scope { names, thread };
        // Names first, so that a name or a label may be used before the place that defines it.
        for mention in parts.iter().flat_map(Part::mentions) {
            if let Mention { name: Some(name), label: Some(label), .. } = mention {
                written.define(name, scope.label(label)?, names)?;
            }
        }
        for (first, links) in chains() {
            let mut from = written.find(first, &scope)?;
            for (link, mention) in links {
                let to = written.find(mention, &scope)?;
                if link.flows {
                    written.structure.add_flow(from, to);
                }
                for location in &link.restricted {
                    let restriction = Restriction { from, location: names.find_location(location)?, to };
                    written.structure.restrict(restriction);
                }
                from = to;
            }
        }
        Ok(written)
    }

    fn add(&mut self, label: Label, span: Span) -> Result<EventId, Diagnostic> {
        if label == Label::Ini {
            return Ok(INI);
        }
        if self.structure.size() > limits::EVENTS {
            return Err(Diagnostic::new(
                ProblemCode::TooLarge,
                span,
                format!("the assertion has more than {} events", limits::EVENTS),
            ));
        }
        self.mentions.push(Some(span));
        Ok(self.structure.add(label, &IdSet::new()))
    }

    fn define(&mut self, name: &ast::Name, label: Label, names: &Names) -> Result<(), Diagnostic> {
        match self.named(&name.text).map(|event| self.structure.label(event)) {
            Some(known) if *known == label => Ok(()),
            Some(known) => {
                let error = Diagnostic::new(
                    ProblemCode::Duplicate,
                    name.span,
                    sentence!("`{name}` already names the event {}", Sentence::term(known.show(names))),
                );
                Err(error.with_hint("give a new event a new name"))
            }
            None => self.add(label, name.span).map(|event| self.names.push((name.text.clone(), event))),
        }
    }

    fn find(&mut self, mention: &Mention, scope: &Scope) -> Result<EventId, Diagnostic> {
        let event = match (&mention.name, &mention.label) {
            (Some(name), _) => self.named(&name.text).ok_or_else(|| undefined(name))?,
            (None, None) => INI,
            (None, Some(label)) => {
                let label = scope.label(label)?;
                let mut events = self.structure.events().filter(|&event| *self.structure.label(event) == label);
                match (events.next(), events.next()) {
                    (Some(only), None) => only,
                    (None, _) => self.add(label, mention.span)?,
                    (Some(_), Some(_)) => {
                        let label = label.show(scope.names);
                        let error = Diagnostic::new(
                            ProblemCode::UnknownName,
                            mention.span,
                            sentence!("{} is ambiguous: two events have this label", Sentence::term(&label)),
                        );
                        return Err(
                            error.with_hint(format!("name each of them, as in `e1: {label}`, and use the names"))
                        );
                    }
                }
            }
        };
        self.mentions[event].get_or_insert(mention.span);
        Ok(event)
    }
}

fn undefined(name: &ast::Name) -> Diagnostic {
    let error = Diagnostic::new(ProblemCode::UnknownName, name.span, format!("the event name `{name}` is not defined"));
    let word = name.text.to_ascii_lowercase();
    match word.strip_prefix("fnc").map(|index| index.trim_start_matches('_').parse::<u32>()) {
        Some(Ok(thread)) => error.rewriting(name.span, &format!("fnc_{thread}")),
        _ if word == "ini" || word == "init" => error.rewriting(name.span, "ini"),
        _ => error.with_hint(format!("define it as `{name}: bar(a,x)`; earlier names are known only beside `..`")),
    }
}

#[derive(Clone, Copy)]
struct Scope<'n> {
    names: &'n Names,
    thread: Option<u32>,
}

impl Scope<'_> {
    fn label(&self, label: &ast::Label) -> Result<Label, Diagnostic> {
        Ok(match label {
            ast::Label::Ini => Label::Ini,
            ast::Label::Read { writer, location, value } => Label::Read(self.write(*writer, location, value)?),
            ast::Label::Fulfill { thread, location, value } => Label::Fulfill(self.write(*thread, location, value)?),
            &ast::Label::Fence { thread, fence } => Label::Fence(thread, fence),
            ast::Label::Test { thread, test } => Label::Test(
                *thread,
                Scope { thread: self.thread.or(Some(*thread)), ..*self }.expr(test)?.normalised_test(),
            ),
            ast::Label::Bar { register, of } => {
                let register =
                    (register.text != "_").then(|| self.names.find_register(register, self.thread)).transpose()?;
                let scope =
                    Scope { thread: register.map(|it| self.names.register(it).thread).or(self.thread), ..*self };
                let location =
                    if let ast::Expr::Register(name) = of { self.names.location_named(&name.text) } else { None };
                Label::Bar(
                    register,
                    location.map_or_else(
                        || scope.expr(of).map(|it| Origin::Expr(it.normalised())),
                        |it| Ok(Origin::Load(it)),
                    )?,
                )
            }
        })
    }

    fn write(&self, thread: u32, location: &ast::Name, value: &ast::Expr) -> Result<Write, Diagnostic> {
        let mut register = None;
        value.for_each_register(|name| register = Some(name.span));
        if let Some(span) = register {
            return Err(Diagnostic::new(ProblemCode::Invalid, span, "a `rd` or an `ff` has a value, not a register")
                .with_hint("write the number that is stored"));
        }
        let value = self
            .expr(value)?
            .evaluate(&|_| Value::ZERO)
            .map_err(|fault| Diagnostic::new(ProblemCode::Fault, location.span, fault.to_string()))?;
        Ok(Write { thread, location: self.names.find_location(location)?, value })
    }

    fn expr(&self, expr: &ast::Expr) -> Result<Expr, Diagnostic> {
        let (mut bad_register, mut bad_location) = (None, None);
        let resolved = expr.map(
            &mut |name| {
                first_error(&mut bad_register, || self.names.find_register(name, self.thread)).unwrap_or(Reg(0))
            },
            &mut |name| first_error(&mut bad_location, || self.names.find_location(name)).unwrap_or(Loc(0)),
        );
        bad_register.or(bad_location).map_or(Ok(resolved), Err)
    }
}
