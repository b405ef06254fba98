// The errors, warnings and holes of the text, each with its place and its fixes.

import type { ComponentChildren } from "preact";
import type { Fix, Overview, Place, Problem } from "../generated/types.js";
import { completed, plainText } from "../sentence.js";
import { Prose } from "./prose.js";
import { outlineStanding } from "./standing.js";
import type { Answer } from "./use-answer.js";

export interface Finding extends Problem {
  severity: "error" | "warning" | "hint";
}

/** A problem with an option, or with the text as a whole, has none. */
export const hasPlace = ({ place }: Problem) => place.to > 0;

/** From the last answer, which may be one keystroke behind. */
export function findingsOf(answer: Answer<Overview>): Finding[] {
  const analysis = answer.stale ? undefined : answer.value;
  const checking = analysis?.checking;
  const standing = analysis && outlineStanding(analysis);
  // The verdict tells of these, and no place in the text is wrong.
  const isNoMistake = standing === "alone" || (standing === "noCounterexample" && checking?.failedAt === "goal");
  const mistakes = isNoMistake ? [] : checking?.problems;
  return [
    ...(answer.problems ?? mistakes ?? []).map((it): Finding => ({ ...it, severity: "error" })),
    ...(analysis?.verifying.warnings ?? []).map((it): Finding => ({ ...it, severity: "warning" })),
    ...(checking?.holes ?? []).map((it): Finding => ({ ...it, severity: "hint" })),
  ];
}

export function applyFix(text: string, { place, replacement }: Omit<Fix, "title">): string {
  return text.slice(0, place.from) + replacement + text.slice(place.to);
}

interface Props {
  findings: Finding[];
  onGoTo?: (place: Place) => void;
  onFix?: (fix: Fix) => void;
  /** What mends all the errors at once. It stands with the first. */
  remedy?: ComponentChildren;
}

export function Problems({ findings, onGoTo, onFix, remedy }: Props) {
  if (findings.length === 0) return null;
  return (
    <ul class="problems" aria-label="Problems">
      {findings.map((finding, index) => {
        const { place, message, hint, fixes, severity } = finding;
        const where = `${severity === "warning" ? "Warning: line" : "Line"} ${place.line}, column ${place.column}`;
        return (
          <li key={index} class={severity}>
            {!hasPlace(finding) ? null : onGoTo ? (
              <button type="button" class="link" onClick={() => onGoTo(place)}>
                {where}
              </button>
            ) : (
              <strong>{where}</strong>
            )}
            <p>
              <Prose text={completed(message)} />
            </p>
            {hint && (
              <p class="muted">
                <Prose text={completed(hint)} />
              </p>
            )}
            {onFix &&
              fixes.map((fix) => (
                <button type="button" class="fix" key={plainText(fix.title)} onClick={() => onFix(fix)}>
                  <Prose text={fix.title} />
                </button>
              ))}
            {index === 0 && remedy}
          </li>
        );
      })}
    </ul>
  );
}
