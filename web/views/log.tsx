// A pasted hardware log, held against the open test.

import { useState } from "preact/hooks";
import type { Judging } from "../generated/types.js";
import type { Update } from "../session.js";
import { listed } from "../words.js";
import { Awaited } from "./activity.js";
import type { ViewProps } from "./props.js";
import { Prose } from "./prose.js";
import { useAnswer } from "./use-answer.js";

function Judged({ judging, name, update }: { judging: Judging; name: string; update: Update }) {
  const { verdict, tests } = judging;
  const unread = tests.flatMap((test) => test.unreadLines.map(String));
  return (
    <div class="stack" role="status" aria-label="The log's verdict">
      <p class={judging.forbidden > 0 ? "note bad" : "note"}>
        <Prose text={tests.length > 0 ? verdict : `The log has no states of a test named \`${name}\`.`} />
      </p>
      {tests.some((test) => test.otherVersion) && (
        <p>The log has a run of another version of this test, which is not judged.</p>
      )}
      {unread.length > 0 && <p>These lines of the log could not be read: {listed(unread.slice(0, 20))}.</p>}
      {tests
        .filter((test) => !test.otherVersion)
        .flatMap((test) => test.forbidden)
        .map(({ state, line, reason }) => (
          <p key={line}>
            <button type="button" class="link" onClick={() => update({ outcome: state, view: "why" })}>
              <code>{state}</code>
            </button>{" "}
            on line {line} of the log is forbidden. <Prose text={reason} />
          </p>
        ))}
    </div>
  );
}

export function HardwareLog({ engine, source, session: { log = "" }, analysis, update }: ViewProps) {
  const isPasted = log.trim() !== "";
  const [isOpen, setOpen] = useState(isPasted);
  const request = source && { ...source, text: log, tests: [source.text], options: { model: source.options.model } };
  const answer = useAnswer(engine, "judge", isPasted ? request : undefined);
  return (
    <details class="log" open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Hold a hardware log against these states</summary>
      <textarea
        aria-label="Log"
        rows={6}
        placeholder="Paste what litmus7 printed for this test."
        value={log}
        onInput={(event) => update({ log: event.currentTarget.value })}
      />
      {isPasted && (
        <Awaited answer={answer}>
          {(judging) => <Judged {...{ judging, update }} name={analysis.verifying.name} />}
        </Awaited>
      )}
    </details>
  );
}
