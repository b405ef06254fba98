//! Why a case is empty, in full and in a few words.

use kernel::refutation::{Assumption, Contradiction, Edge, Question, TraceStatus, Why};
use kernel::{Aim, ThreadId};
use program::prose::Sentence;
use program::{Node, Op, sentence};

use super::causes::atomic_store_of;
use super::chain::Chain;
use super::names::Teller;

impl Teller<'_> {
    pub fn conflict(&self) -> Vec<Sentence> {
        match Chain::of(self.case) {
            Some(chain) => self.cycle(&chain),
            None => vec![sentence!("But this case would {}.", self.consequence())],
        }
    }

    /// Of the answer that has led to this case. It follows `would`.
    pub fn consequence_for(&self, question: Question) -> Sentence {
        match self.case.contradiction() {
            Some(Contradiction::Cycle(_)) => self.brief_cycle(Some(question)),
            _ => self.consequence(),
        }
    }

    fn consequence(&self) -> Sentence {
        let line = |thread: ThreadId| {
            self.narrator.line(self.case.traces()[thread].thread.spans[self.case.traces()[thread].cursor.at])
        };
        match (self.case.contradiction(), self.case.aim()) {
            (Some(Contradiction::Cycle(_)), _) | (None, _) => self.brief_cycle(None),
            (Some(Contradiction::Assumption(test)), _) => self.failed_test(test),
            (Some(Contradiction::Stop(thread)), aim) => match (self.case.traces()[thread].status, aim) {
                (TraceStatus::Idle(_), Aim::Hang) => {
                    sentence!("leave {} free to get out of its loop", self.thread(thread))
                }
                (TraceStatus::Idle(_), _) => {
                    sentence!("only make {} wait one more pass, which changes nothing", self.thread(thread))
                }
                (TraceStatus::Failed, _) => {
                    sentence!("stop {} at the assertion on {}", self.thread(thread), line(thread))
                }
                _ => sentence!("stop {} on {}", self.thread(thread), line(thread)),
            },
            (Some(Contradiction::Goal), Aim::State(_)) => match &self.wrong_values()[..] {
                [] => "miss the goal".into(),
                wrong => sentence!("give {}, which {}", self.equations(wrong), self.verdict_on_values()),
            },
            (Some(Contradiction::Goal), Aim::Failure) => "let every assertion hold".into(),
            (Some(Contradiction::Goal), Aim::Hang) => "leave no thread waiting".into(),
            (Some(Contradiction::Goal), Aim::Fault) => "give every statement a result".into(),
            (Some(Contradiction::Stale(read)), _) => {
                sentence!("let {} find another value in the end", self.event(read))
            }
            (Some(Contradiction::NoWrite(thread)), _) => {
                sentence!("leave out the store that {} was to make", self.thread(thread))
            }
        }
    }

    fn failed_test(&self, Assumption { thread, at, holds, is_of_pass, .. }: Assumption) -> Sentence {
        let (code, name) = (self.case.traces()[thread].thread, self.thread(thread));
        let statement = self.narrator.statement(code.spans[at]);
        if let Some(milestone) = self.narrator.program.awaited_at(code, at) {
            let (other, verb) = self.narrator.passing(milestone);
            return sentence!(
                "make {name}'s {statement} find that {other} has {}{verb}ed",
                if holds { "" } else { "not yet " }
            );
        }
        match (&code.code[at], holds) {
            (_, false) if is_of_pass => sentence!("only make {name} wait one more pass, which changes nothing"),
            _ if is_of_pass => sentence!("change something in the pass of {name}"),
            (Node::Do(Op::CompareAndSwap { .. }), _) => {
                sentence!("make {name}'s {statement} {}", if holds { "fail" } else { "succeed" })
            }
            (Node::Do(Op::Pick { .. }), _) => {
                sentence!("make {name}'s {statement} take its {} side", if holds { "second" } else { "first" })
            }
            _ => match self.compiled_condition(thread, at, !holds) {
                Some(condition) => sentence!("make {name}'s {statement} find {condition}"),
                None => sentence!("make {name}'s {statement} {}", !holds),
            },
        }
    }

    /// The most telling link of the cycle, as what it would take to be rid of it.
    fn brief_cycle(&self, question: Option<Question>) -> Sentence {
        let cycle = Chain::cycle_of(self.case);
        let told = cycle.iter().filter_map(|&edge| self.brief_link(edge, question));
        told.min_by_key(|&(rank, _)| rank).map_or_else(|| "close a cycle".into(), |(_, words)| words)
    }

    /// The words come with a rank, which is the lower the more they tell.
    fn brief_link(&self, edge: Edge, question: Option<Question>) -> Option<(u8, Sentence)> {
        let Edge { from, to, why } = edge;
        let first = &self.case.events()[from];
        let asked = if let Some(Question::Source(read)) = question { self.case.event(read) } else { None };
        let reader = |read| if Some(read) == asked { "it".into() } else { self.event(read) };
        Some(match why {
            Why::Overwrites { .. } if first.is_write => {
                (0, sentence!("break the atomicity of {}", self.event(atomic_store_of(self.case, from))))
            }
            Why::LastWrite if question == Some(Question::Last(first.location)) => {
                (0, sentence!("be overwritten by {}", self.event(from)))
            }
            Why::LastWrite => {
                (1, sentence!("put {} after the last write to {}", self.event(from), self.location(first.location)))
            }
            Why::Coherence(read) => {
                (1, sentence!("let {} read something older than {}", reader(read), self.event(from)))
            }
            Why::Overwrites { .. } => {
                (2, sentence!("let {} miss {}, which comes before it", reader(from), self.event(to)))
            }
            Why::ReadsFrom | Why::ReadsFromLater => {
                let rank = if Some(to) == asked { 3 } else { 4 };
                (rank, sentence!("let {} read a store that comes after it", reader(to)))
            }
            Why::Flow | Why::Precedes { .. } | Why::Supposed => return None,
        })
    }
}
