// What every view is given.

import { createContext } from "preact";
import type { Engine, Source } from "../engine/protocol.js";
import type { Overview } from "../generated/types.js";
import type { Session, Update } from "../session.js";

export interface ViewProps {
  engine: Engine;
  session: Session;
  /** Absent until the verdict has come, so that no view's own search holds it up. */
  source: Source | undefined;
  analysis: Overview;
  update: Update;
}

/** How a widget trims the views. */
export const Trimming = createContext({
  /** Leaves out the controls that a speaker does not need. */
  quiet: false,
  /** Leaves out all but the main picture and the few words that go with it. */
  compact: false,
  /** All must show at once, so what is long takes a shorter form. */
  fit: false,
});
