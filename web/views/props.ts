// What every view is given.

import type { Engine, Source } from "../engine/protocol.js";
import type { Analysis } from "../generated/types.js";
import type { Session, Update } from "../session.js";

export interface ViewProps {
  engine: Engine;
  session: Session;
  source: Source;
  analysis: Analysis;
  update: Update;
}
