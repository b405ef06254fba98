// The model, the loop bound, and the macros of C.

import { asDefault, asModel, MODELS, type Session, type Update } from "../session.js";
import { Choice } from "./fields.js";

/** As in the core. */
const MOST_UNROLL = 10_000;

const DIRECTIVE = /^[ \t]*#[ \t]*(include|if|define)/m;

export function Settings({ session, isC, update }: { session: Session; isC: boolean; update: Update }) {
  const models = Object.entries(MODELS).filter(([name]) => name !== "c++" || isC || name === session.model);
  const unroll = session.unroll ?? "";
  const setUnroll = ({ value, valueAsNumber: passes }: HTMLInputElement) => {
    if (value === "") update({ unroll: undefined });
    else if (Number.isInteger(passes) && passes >= 0) update({ unroll: Math.min(passes, MOST_UNROLL) });
  };
  return (
    <>
      <Choice<string>
        label="Model"
        value={session.model ?? "file"}
        options={{ file: "As in the file", ...Object.fromEntries(models) }}
        onChange={(name) => update({ model: asModel(name), defaultModel: asDefault(asModel(name)) })}
      />
      <label title="How many passes of each loop to explore. If it is empty, litflow finds that out.">
        Unroll{" "}
        <input
          type="number"
          placeholder="auto"
          min={0}
          max={MOST_UNROLL}
          value={unroll}
          onInput={(event) => setUnroll(event.currentTarget)}
          onBlur={(event) => Object.assign(event.currentTarget, { value: unroll })}
        />
      </label>
      {(session.defines !== undefined || DIRECTIVE.test(session.text)) && (
        <label title="Macros for C and C++, as after a compiler's -D">
          Define{" "}
          <input
            type="text"
            placeholder="N=3 FAST"
            spellcheck={false}
            autocapitalize="off"
            value={session.defines ?? ""}
            onInput={(event) => update({ defines: event.currentTarget.value || undefined })}
          />
        </label>
      )}
    </>
  );
}
