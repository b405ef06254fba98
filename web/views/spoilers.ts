// Takes out of an analysis what would give a lesson's answer away.

import type { OutlineStep, Overview, Problem, ThreadOutline } from "../generated/types.js";
import { plainText, withoutSpoilers } from "../sentence.js";

/** A fix would give the answer away too. */
function vague(problem: Problem): Problem {
  const hint = withoutSpoilers(problem.hint ?? []);
  return { ...problem, message: withoutSpoilers(problem.message), hint: hint.length > 0 ? hint : null, fixes: [] };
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

export function withoutFillings({ checking, ...analysis }: Overview): Overview {
  const problems = checking?.problems.map(vague) ?? [];
  return { ...analysis, checking: checking && { ...checking, problems, holes: checking.holes.map(vague) } };
}

export function withoutOutline(analysis: Overview): Overview {
  const { checking, shown } = analysis;
  if (!checking || !shown) return { ...analysis, shown: null };
  const problems = checking.problems.map(vague);
  const holes = checking.holes.map(vague);
  const isAllWritten = holes.length === 0;
  return {
    ...analysis,
    proving: analysis.proving && { ...analysis.proving, verdict: withoutSpoilers(analysis.proving.verdict) },
    checking: {
      ...checking,
      problems: [...new Map(problems.map((it) => [`${it.place.line} ${plainText(it.message)}`, it])).values()],
      holes,
      contracts: isAllWritten ? checking.contracts : [],
    },
    shown: {
      ...shown,
      threads: shown.threads.map((thread) => asFarAsWritten(thread, holes)),
      composition: isAllWritten ? shown.composition : null,
      execution: isAllWritten ? shown.execution : null,
    },
  };
}
