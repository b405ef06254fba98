//! Why a case is empty, in full and in a few words.

use crate::calculus::refutation::{Aim, Conflict, Edge, INI, Rest, Source, Test, Why};
use crate::program::{Node, Op};
use crate::prose::{capitalised, listed};

use super::causes::{Cause, Kind, span_of};
use super::chain::Chain;
use super::names::Teller;

impl Teller<'_> {
    /// A sentence for each link of the cycle, after those that the links rest on.
    pub fn conflict(&self) -> Vec<String> {
        let Some(chain) = Chain::of(self.case) else { return vec![format!("But that would {}.", self.consequence())] };
        let mut sentences = Vec::new();
        for edge in chain.supports.iter().flatten().chain(&chain.cycle) {
            let sentence = capitalised(&self.link(*edge));
            sentences.extend((!sentences.contains(&sentence)).then_some(sentence));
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
                    Some(Cause { kind: Kind::Release, .. }) => ", as the second is a release".into(),
                    Some(Cause { kind: Kind::Location, .. }) => ", as they are of one location".into(),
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
                format!("{first} comes before its thread's later stores, and so before {second}, which reads one.")
            }
            Why::Coherence(read) => {
                format!(
                    "{first} comes before {second}: {} reads the second, and its thread has seen the first.",
                    self.event(read)
                )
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

    /// To follow `would`.
    pub fn consequence(&self) -> String {
        let line = |thread: usize| {
            self.narrator.source.line(self.case.traces[thread].thread.spans[self.case.traces[thread].cursor.at])
        };
        match (self.case.conflict, self.case.premises.aim) {
            (Some(Conflict::Cycle(_)), _) | (None, _) => self.brief_cycle(),
            (Some(Conflict::Test(test)), _) => self.failed_test(test),
            (Some(Conflict::Stop(thread)), aim) => match (self.case.traces[thread].rest, aim) {
                (Rest::Idle(_), Aim::Hang) => format!("leave {} free to get out of its loop", self.thread(thread)),
                (Rest::Idle(_), _) => {
                    format!("only make {} wait one more pass, which changes nothing", self.thread(thread))
                }
                (Rest::Failed, _) => format!("stop {} at the assertion on line {}", self.thread(thread), line(thread)),
                _ => format!("stop {} on line {}", self.thread(thread), line(thread)),
            },
            (Some(Conflict::Goal), Aim::State(goal)) => {
                let (values, program, mut known) = (self.case.observed_values(), self.narrator.program, Vec::new());
                goal.expr.for_each_register(|&index| {
                    let Some(value) = values[index].filter(|_| known.len() < 6) else { return };
                    let mut equation = format!("{}=", program.observed[index].name);
                    program.write_final_value(&mut equation, index, value);
                    known.extend((!known.contains(&equation)).then_some(equation));
                });
                if known.is_empty() { "miss the goal".into() } else { format!("give {}", listed(&known)) }
            }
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

    fn brief_cycle(&self) -> String {
        let (events, cycle) =
            (&self.case.sketch.events, Chain::of(self.case).map(|chain| chain.cycle).unwrap_or_default());
        let told = cycle.iter().find_map(|edge| match edge.why {
            Why::Overwrites { .. } if events[edge.from].is_write => {
                Some(format!("break the atomicity of {}", self.event(edge.from)))
            }
            Why::Coherence(_) => Some(format!("go back behind {}", self.event(edge.from))),
            Why::Last => Some(format!("be overwritten by {}", self.event(edge.from))),
            _ => None,
        });
        let overwritten = cycle.iter().find(|edge| matches!(edge.why, Why::Overwrites { .. }));
        let is_future = |edge: &&Edge| {
            edge.why == Why::LaterSource
                || matches!(self.case.sources[edge.to], Some(Source::Write(it)) if it == edge.from)
        };
        told.or_else(|| {
            overwritten
                .map(|edge| format!("let {} miss {}, which is before it", self.event(edge.from), self.event(edge.to)))
        })
        .or_else(|| {
            cycle
                .iter()
                .find(is_future)
                .map(|edge| format!("let {} read a store that comes after it", self.event(edge.to)))
        })
        .unwrap_or_else(|| "close a cycle".into())
    }
}
