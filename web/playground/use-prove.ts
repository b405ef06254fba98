// The button Prove, which waits for the analysis.

import { useLayoutEffect, useState } from "preact/hooks";
import type { Analysis } from "../generated/types.js";
import { changed } from "../session.js";
import type { Answer } from "../views/use-answer.js";
import type { Workspace } from "./workspace.js";

/** Returns what Prove does: write the outline into the text, or show why there is none. */
export function useProve(workspace: Workspace, answer: Answer<Analysis>): () => void {
  // The text on which it was pressed. Another text has not asked for a proof.
  const [wanted, setWanted] = useState<string>();
  useLayoutEffect(() => {
    const isWanted = wanted === workspace.session.text;
    if (isWanted && (answer.status === "pending" || answer.status === "slow")) return;
    setWanted(undefined);
    if (!isWanted || !answer.current) return;
    const { outline } = answer.current.proving;
    if (outline === null) return workspace.update({ view: "why" });
    const what = workspace.session.outcome ? "the chosen outcome's outline, and a claim that it meets," : "the outline";
    workspace.openAsDraft(
      changed(workspace.session, { text: outline, view: "outline" }),
      `Wrote ${what} into the text.`,
    );
  }, [wanted, answer, workspace]);
  return () => setWanted(workspace.session.text);
}
