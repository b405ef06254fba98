// Takes out of an analysis what would give a lesson's answer away.

import type { OutlineStep, Overview, Problem, ThreadOutline } from "../generated/types.js";

/** It keeps the kind of the fault, and loses the events. */
function vague({ place, message }: Problem): Problem {
  const [, lacks, has] = message.match(/missing the (\w+)|has an extra (\w+)/) ?? [];
  const article = (noun: string) => `${noun === "event" ? "an" : "a"} ${noun}`;
  const fault = lacks ? `lacks ${article(lacks)}` : has ? `has ${article(has)} that no rule gives` : undefined;
  return { place, message: fault ? `this assertion ${fault}` : message, hint: null, fixes: [] };
}

/** From its first step that is wrong or left open, a thread shows only its statements. */
function asFarAsWritten({ steps, ...thread }: ThreadOutline, holes: Problem[]): ThreadOutline {
  const isOpen = ({ problem, line }: OutlineStep, index: number) => {
    const next = steps[index + 1]?.line ?? (line ?? 0) + 2;
    return (
      problem !== null ||
      holes.some(({ place }) => line !== null && line <= place.line && place.line < Math.max(next, line + 1))
    );
  };
  const first = steps.findIndex(isOpen);
  const bare = (step: OutlineStep) => ({ ...step, rule: null, added: "", picture: null, problem: null });
  return { ...thread, steps: steps.map((step, index) => (first >= 0 && index >= first ? bare(step) : step)) };
}

export function withoutOutline(analysis: Overview): Overview {
  const { checking, shown } = analysis;
  if (!checking || !shown) return { ...analysis, shown: null };
  const problems = checking.failedAt === "local" ? checking.problems.map(vague) : checking.problems;
  const holes = checking.holes.map(({ place }) => ({
    place,
    message: "write an assertion here",
    hint: null,
    fixes: [],
  }));
  const isAllWritten = holes.length === 0;
  return {
    ...analysis,
    checking: {
      ...checking,
      problems: [...new Map(problems.map((it) => [`${it.place.line} ${it.message}`, it])).values()],
      holes,
    },
    shown: {
      ...shown,
      threads: shown.threads.map((thread) => asFarAsWritten(thread, holes)),
      composition: isAllWritten ? shown.composition : null,
      execution: isAllWritten ? shown.execution : null,
    },
  };
}
