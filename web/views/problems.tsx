// The errors and holes of the text, each with its place and its fixes.

import type { Analysis, Fix, Place, Problem } from "../generated/types.js";
import { sentence } from "../text.js";
import { Prose } from "./parts.js";
import type { Answer } from "./use-answer.js";

export interface Finding extends Problem {
  severity: "error" | "hint";
}

/** From the last answer, which may be one keystroke behind. */
export function findingsOf(answer: Answer<Analysis>): Finding[] {
  const checking = answer.stale ? undefined : answer.value?.checking;
  return [
    ...(answer.problems ?? checking?.problems ?? []).map((it): Finding => ({ ...it, severity: "error" })),
    ...(checking?.holes ?? []).map((it): Finding => ({ ...it, severity: "hint" })),
  ];
}

export function applyFix(text: string, { place, replacement }: Fix): string {
  return text.slice(0, place.from) + replacement + text.slice(place.to);
}

interface Props {
  findings: Finding[];
  onGoTo?: (place: Place) => void;
  onFix?: (fix: Fix) => void;
}

export function Problems({ findings, onGoTo, onFix }: Props) {
  if (findings.length === 0) return null;
  return (
    <ul class="problems" aria-label="Problems">
      {findings.map(({ place, message, hint, fixes, severity }, index) => {
        const where = `Line ${place.line}, column ${place.column}`;
        return (
          <li key={index} class={severity}>
            {onGoTo ? (
              <button type="button" class="link" onClick={() => onGoTo(place)}>
                {where}
              </button>
            ) : (
              <strong>{where}</strong>
            )}
            <p>
              <Prose text={sentence(message)} />
            </p>
            {hint && (
              <p class="muted">
                <Prose text={sentence(hint)} />
              </p>
            )}
            {onFix &&
              fixes.map((fix) => (
                <button type="button" class="fix" key={fix.title} onClick={() => onFix(fix)}>
                  <Prose text={fix.title} />
                </button>
              ))}
          </li>
        );
      })}
    </ul>
  );
}
