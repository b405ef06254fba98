// Takes out of an analysis what would give a lesson's answer away.

import type { OutlineStep, Overview, Problem, ThreadOutline } from "../generated/types.js";

/** A lesson has no button that proves. */
const withoutProve = (problem: Problem) => (problem.hint?.includes("`prove`") ? { ...problem, hint: null } : problem);

/** What the student wrote may be named. What is missing is not, but for the event that a missing flow leads to. */
function vague(problem: Problem, _index: number, all: Problem[]): Problem {
  const [, kind, missing = ""] = problem.message.match(/missing the (\w+) (.*)/) ?? [];
  if (!kind) return { ...problem, fixes: [] };
  const target = missing.split(" ->> ")[1];
  const isWritten = target && !all.some(({ message }) => message.endsWith(`missing the event ${target}`));
  const lack = kind === "event" ? "an event" : `a ${kind}`;
  const hint = problem.hint?.includes("`..,`") ? problem.hint : null;
  const message =
    kind === "flow" && isWritten ? `something more must come before ${target}` : `this assertion lacks ${lack}`;
  return { ...problem, message, hint, fixes: [] };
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
  const bare = (step: OutlineStep) => ({ ...step, rule: null, added: [], picture: null, problem: null });
  return { ...thread, steps: steps.map((step, index) => (first >= 0 && index >= first ? bare(step) : step)) };
}

export function withoutOutline(analysis: Overview): Overview {
  const { checking, shown } = analysis;
  if (!checking || !shown) return { ...analysis, shown: null };
  const problems = checking.failedAt === "local" ? checking.problems.map(vague) : checking.problems.map(withoutProve);
  const holes = checking.holes.map(({ place }) => ({
    place,
    message: "write an assertion here",
    hint: null,
    fixes: [],
    doubt: false,
  }));
  const isAllWritten = holes.length === 0;
  return {
    ...analysis,
    // The rest of the verdict says which accesses the outline has to leave unordered.
    proving: { ...analysis.proving, verdict: analysis.proving.verdict.replace(/ No interleaving .*/, "") },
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
