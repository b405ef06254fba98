// The button Prove, which waits for the analysis.

import { useLayoutEffect, useState } from "preact/hooks";
import type { Engine } from "../engine/protocol.js";
import type { Overview, Proving } from "../generated/types.js";
import { changed, sourceOf } from "../session.js";
import type { Answer } from "../views/use-answer.js";
import { messageOf } from "../words.js";
import type { Workspace } from "./workspace.js";

/** Returns what Prove does: write the outline into the text, or show why there is none. */
export function useProve(engine: Engine, workspace: Workspace, answer: Answer<Overview>): () => void {
  // The text on which it was pressed. Another text has not asked for a proof.
  const [wanted, setWanted] = useState<string>();
  useLayoutEffect(() => {
    const isWanted = wanted === workspace.session.text;
    if (isWanted && (answer.status === "pending" || answer.status === "slow")) return;
    setWanted(undefined);
    if (!isWanted || !answer.current) return;
    if (answer.current.proving.reachability !== "reachable") return workspace.update({ view: "why" });
    const { session } = workspace;
    const write = ({ outline }: Proving) => {
      if (outline === null || workspace.session.text !== session.text) return;
      const what = session.outcome ? "the chosen outcome's outline, and a claim that it meets," : "the outline";
      workspace.openAsDraft(changed(session, { text: outline, view: "outline" }), `Wrote ${what} into the text.`);
    };
    const fail = (error: unknown) => workspace.notify({ kind: "error", text: messageOf(error) });
    engine.call("prove", sourceOf(session)).then(write, fail);
  }, [wanted, answer, workspace]);
  return () => setWanted(workspace.session.text);
}
