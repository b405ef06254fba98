// The outlines in the text, each with which of its assumptions the other threads meet.

import type { Assumed, TableView } from "../generated/types.js";
import { completed, plainText } from "../sentence.js";
import { Prose } from "./prose.js";

function Mark({ met }: Pick<Assumed, "met">) {
  const [tone, sign, label] =
    met === null ? ["unsure", "?", "open:"] : met ? ["good", "✓", "met:"] : ["bad", "✕", "not met:"];
  return (
    <span class={`badge ${tone}`} role="img" aria-label={label}>
      {sign}
    </span>
  );
}

export function HeldOutlines({ view: { held, table } }: { view: TableView }) {
  return (
    <>
      {held.map(({ thread, fits, verdict, contract }) => {
        const name = table.threads.find((it) => it.thread === thread)?.name;
        const assumptions = contract?.assumptions ?? [];
        return (
          <section key={thread} class="held" aria-label={`Held outline of ${name}`}>
            <h3>
              {name}'s outline in the text{contract && (assumptions.length > 0 ? " assumes" : " assumes nothing")}
            </h3>
            <ul aria-live="polite">
              {assumptions.map(({ text, met }, index) => (
                <li key={`${index} ${plainText(text)}`}>
                  <Mark met={met} /> <Prose text={text} />
                </li>
              ))}
            </ul>
            {!(fits && assumptions.length === 0) && (
              <p class={fits === false ? "note bad" : "muted"}>
                <Prose text={completed(verdict)} />
              </p>
            )}
          </section>
        );
      })}
    </>
  );
}
