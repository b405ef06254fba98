//! Why a case is empty, in full and in a few words.

use crate::calculus::refutation::{Aim, Conflict, Edge, INI, Question, Rest, Source, Test, Why};
use crate::program::{Node, Op};
use crate::prose::{capitalised, listed};

use super::causes::{Cause, Kind, span_of};
use super::chain::Chain;
use super::names::Teller;

const MOST_VALUES: usize = 6;

impl Teller<'_> {
    /// A sentence for each link of the cycle, after those that the links rest on.
    pub fn conflict(&self) -> Vec<String> {
        let Some(chain) = Chain::of(self.case) else {
            return vec![format!("But this case would {}.", self.consequence())];
        };
        let mut sentences = Vec::new();
        for (path, is_support) in chain.supports.iter().map(|path| (path, true)).chain([(&chain.cycle, false)]) {
            let links = path.iter().map(|&edge| capitalised(&self.link(edge)));
            let upshot = match path[..] {
                [first, _, ..] if is_support => {
                    Some(format!("So {} comes before {}.", self.half(first.from), self.half(path[path.len() - 1].to)))
                }
                _ => None,
            };
            for sentence in links.chain(upshot) {
                sentences.extend((!sentences.contains(&sentence)).then_some(sentence));
            }
        }
        let closing = match chain.cycle[0] {
            Edge { to: INI, .. } => "But nothing comes before the initial value.".into(),
            Edge { from, .. } => format!("So {} would come before itself.", self.event(from)),
        };
        sentences.into_iter().chain([closing]).collect()
    }

    /// Its halves have to be told apart where the cycle goes through an atomic.
    fn half(&self, event: usize) -> String {
        let (events, own) = (&self.case.sketch.events, &self.case.sketch.events[event]);
        let is_atomic = events.iter().filter(|it| (it.thread, it.step) == (own.thread, own.step)).count() > 1;
        let half = if own.is_write { "the store of " } else { "the load of " };
        format!("{}{}", if is_atomic { half } else { "" }, self.event(event))
    }

    /// The case has followed the event's thread so far, and the stores on the way are not among these.
    fn stores_to_come(&self, event: usize) -> String {
        let (events, own) = (&self.case.sketch.events, &self.case.sketch.events[event]);
        let last = (event + 1..events.len()).rfind(|&it| events[it].thread == own.thread && events[it].step > own.step);
        last.map_or("its thread's later stores".into(), |last| {
            format!("its thread's stores after {}", self.statement(last))
        })
    }

    fn link(&self, edge @ Edge { from, to, why }: Edge) -> String {
        let (events, first, second) = (&self.case.sketch.events, self.half(from), self.half(to));
        match why {
            Why::Flow if events[from].step == events[to].step => {
                format!("{} loads before it stores.", self.event(from))
            }
            Why::Flow => {
                let because = match Cause::of(self.case, edge) {
                    Some(Cause { kind: Kind::Acquire, span }) if span == span_of(self.case, from) => {
                        ", as the first is an acquire".into()
                    }
                    Some(Cause { kind: Kind::Acquire, .. }) => ", as an acquire stays after a release".into(),
                    Some(Cause { kind: Kind::Release, .. }) => ", as the second is a release".into(),
                    Some(Cause { kind: Kind::Model, .. }) => {
                        format!(", as {} keeps such accesses in order", self.narrator.program.model.title())
                    }
                    Some(Cause { kind: Kind::Location, .. }) => ", as both access one location".into(),
                    Some(Cause { kind: Kind::Address, span }) if span == span_of(self.case, to) => {
                        ", whose address depends on it".into()
                    }
                    Some(Cause { kind: Kind::Data, span }) if span == span_of(self.case, to) => {
                        ", whose value depends on it".into()
                    }
                    cause => cause.map(|it| format!(", by {}", self.narrator.cause(it))).unwrap_or_default(),
                };
                format!("{first} comes before {}{because}.", self.statement(to))
            }
            Why::Source => format!("{first} comes before {second}, which reads it."),
            Why::LaterSource => {
                let cause = Cause::of(self.case, edge).filter(|it| !matches!(it.kind, Kind::Location | Kind::Model));
                let by = cause.map(|it| format!(", by {}", self.narrator.cause(it))).unwrap_or_default();
                let stores = self.stores_to_come(from);
                format!("{first} comes before {stores}{by}, and so before {second}, which reads one of them.")
            }
            Why::Coherence(read) => {
                let seen = match self.earlier_reader(read, from) {
                    Some(earlier) => format!("after {} has read the first", self.statement(earlier)),
                    None => "after its thread has stored the first".into(),
                };
                format!("{first} comes before {second}: {} reads the second, {seen}.", self.event(read))
            }
            Why::Overwrites { start } if events[from].is_write => {
                format!(
                    "{} is atomic and directly follows {}, so it comes before {second}.",
                    self.event(from),
                    self.event(start)
                )
            }
            Why::Overwrites { start } => {
                format!("{first} reads {}, so it comes before {second}, which overwrites that.", self.event(start))
            }
            Why::Precedes { end } if events[end].is_write => {
                format!(
                    "{first} comes before {second} too, as {} is atomic and directly follows that.",
                    self.event(end)
                )
            }
            Why::Precedes { end } => {
                format!("{first} comes before {second} too, or {} would not read that.", self.event(end))
            }
            Why::Last => format!("{first} comes before {second}, which is the last write."),
            Why::Supposed => format!("{first} comes before {second}, as supposed."),
        }
    }

    /// `a=1` for each name of the goal whose final value is known.
    pub fn goal_values(&self) -> Vec<String> {
        let Aim::State(goal) = self.case.premises.aim else { return Vec::new() };
        let (values, program, mut known) = (self.case.observed_values(), self.narrator.program, Vec::new());
        let mut is_told = vec![false; values.len()];
        goal.expr.for_each_register(|&index| {
            let Some(value) = values[index].filter(|_| !std::mem::replace(&mut is_told[index], true)) else { return };
            let mut equation = format!("{}=", program.observed[index].name);
            program.write_final_value(&mut equation, index, value);
            known.push(equation);
        });
        known
    }

    /// Of the answer that has led to this case. It follows `would`.
    pub fn consequence_for(&self, question: Question) -> String {
        match self.case.conflict {
            Some(Conflict::Cycle(_)) => self.brief_cycle(Some(question)),
            _ => self.consequence(),
        }
    }

    fn consequence(&self) -> String {
        let line = |thread: usize| {
            self.narrator.source.line(self.case.traces[thread].thread.spans[self.case.traces[thread].cursor.at])
        };
        match (self.case.conflict, self.case.premises.aim) {
            (Some(Conflict::Cycle(_)), _) | (None, _) => self.brief_cycle(None),
            (Some(Conflict::Test(test)), _) => self.failed_test(test),
            (Some(Conflict::Stop(thread)), aim) => match (self.case.traces[thread].rest, aim) {
                (Rest::Idle(_), Aim::Hang) => format!("leave {} free to get out of its loop", self.thread(thread)),
                (Rest::Idle(_), _) => {
                    format!("only make {} wait one more pass, which changes nothing", self.thread(thread))
                }
                (Rest::Failed, _) => format!("stop {} at the assertion on line {}", self.thread(thread), line(thread)),
                _ => format!("stop {} on line {}", self.thread(thread), line(thread)),
            },
            (Some(Conflict::Goal), Aim::State(_)) => match self.goal_values() {
                known if known.is_empty() => "miss the goal".into(),
                known => format!("give {}, which misses the goal", listed(&known[..known.len().min(MOST_VALUES)])),
            },
            (Some(Conflict::Goal), Aim::Failure) => "let every assertion hold".into(),
            (Some(Conflict::Goal), Aim::Hang) => "leave no thread waiting".into(),
            (Some(Conflict::Stale(read)), _) => format!("let {} find another value in the end", self.event(read)),
            (Some(Conflict::NoWrite(thread)), _) => {
                format!("leave out the store that {} was to make", self.thread(thread))
            }
        }
    }

    fn failed_test(&self, Test { thread, at, holds, is_of_pass, .. }: Test) -> String {
        let (code, name) = (self.case.traces[thread].thread, self.thread(thread));
        let statement = self.narrator.statement(code.spans[at]);
        match (&code.code[at], holds) {
            (_, false) if is_of_pass => format!("only make {name} wait one more pass, which changes nothing"),
            _ if is_of_pass => format!("change something in the pass of {name}"),
            (Node::Do(Op::CompareAndSwap { .. }), _) => {
                format!("make {name}'s {statement} {}", if holds { "fail" } else { "succeed" })
            }
            _ => format!("make {name}'s {statement} {}", !holds),
        }
    }

    fn brief_cycle(&self, question: Option<Question>) -> String {
        let (events, cycle) = (&self.case.sketch.events, Chain::of(self.case).map(|it| it.cycle).unwrap_or_default());
        let asked = if let Some(Question::Source(read)) = question { self.case.event(read) } else { None };
        let reader = |read| if Some(read) == asked { "it".into() } else { self.event(read) };
        let is_future =
            |edge: &Edge| edge.why == Why::LaterSource || self.case.sources[edge.to] == Some(Source::Write(edge.from));
        let words = |edge: &Edge| match edge.why {
            Why::Overwrites { .. } if events[edge.from].is_write => {
                Some((0, format!("break the atomicity of {}", self.event(edge.from))))
            }
            Why::Last if matches!(question, Some(Question::Last(_))) => {
                Some((0, format!("be overwritten by {}", self.event(edge.from))))
            }
            Why::Last => Some((1, format!("put {} after the last write", self.event(edge.from)))),
            Why::Coherence(read) => {
                Some((1, format!("let {} read something older than {}", reader(read), self.event(edge.from))))
            }
            Why::Overwrites { .. } => {
                Some((2, format!("let {} miss {}, which comes before it", reader(edge.from), self.event(edge.to))))
            }
            _ if is_future(edge) => {
                let rank = if Some(edge.to) == asked { 3 } else { 4 };
                Some((rank, format!("let {} read a store that comes after it", reader(edge.to))))
            }
            _ => None,
        };
        cycle.iter().filter_map(words).min_by_key(|it| it.0).map_or_else(|| "close a cycle".into(), |it| it.1)
    }
}
