// What every view is given.

import type { Engine, Source } from "../engine/protocol.js";
import type { Analysis } from "../generated/types.js";
import type { Session, Update } from "../session.js";

export interface ViewProps {
  engine: Engine;
  session: Session;
  /** Absent while the analysis is stale, so that a view which is out of reach runs no search of its own. */
  source: Source | undefined;
  analysis: Analysis;
  update: Update;
}
