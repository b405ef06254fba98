// The button Prove, which waits for the analysis.

import { useLayoutEffect, useState } from "preact/hooks";
import { BadInputError, type Engine } from "../engine/protocol.js";
import type { Overview, Proving } from "../generated/types.js";
import { C_MACHINE, changed, MODELS, type Session, sourceOf } from "../session.js";
import type { Answer } from "../views/use-answer.js";
import { messageOf } from "../words.js";
import type { Workspace } from "./workspace.js";

/** Only a `.litflow` text can hold an outline, so any other is left as it is, and the user is told what they now see. */
function announcement({ language, proving }: Overview, { outcome }: Session): string {
  const what = outcome ? "the chosen outcome's outline, and a claim that it meets" : "the outline";
  if (language === "litflow") return `Wrote ${what}${outcome ? "," : ""} into the text.`;
  const own = language === "c" ? "C" : "assembly";
  const made = language === "c" ? `compiled for ${MODELS[proving?.model ?? C_MACHINE]}` : "translated to `.litflow`";
  return (
    `An outline cannot be written into ${own}, so this is a new text: your program ${made}, with ${what}. ` +
    `Your ${own} is unchanged, and Undo or Back returns to it.`
  );
}

/** Returns what Prove does: write the outline into the text, or show why there is none. */
export function useProve(engine: Engine, workspace: Workspace, answer: Answer<Overview>): () => void {
  // The text on which it was pressed. Another text has not asked for a proof.
  const [wanted, setWanted] = useState<string>();
  useLayoutEffect(() => {
    const isWanted = wanted === workspace.session.text;
    if (isWanted && (answer.status === "pending" || answer.status === "slow")) return;
    setWanted(undefined);
    if (!isWanted || !answer.current) return;
    const { proving } = answer.current;
    const explain = () => workspace.update({ view: proving ? "why" : "machines" });
    if (proving && proving.reachability !== "reachable") return explain();
    // A language's model has no outlines.
    const session = proving ? workspace.session : { ...workspace.session, model: C_MACHINE };
    const notice = announcement(answer.current, session);
    const write = ({ outline }: Proving) => {
      if (workspace.session.text !== session.text) return;
      if (outline === null) return explain();
      workspace.openAsDraft(changed(session, { text: outline, view: "outline" }), notice);
    };
    const fail = (error: unknown) =>
      !proving && error instanceof BadInputError
        ? explain()
        : workspace.notify({ kind: "error", text: messageOf(error) });
    engine.call("prove", sourceOf(session)).then(write, fail);
  }, [wanted, answer, workspace]);
  return () => setWanted(workspace.session.text);
}
