// C that names no model is judged by its language, unless what comes with it has a meaning only on a machine.

import { START_OF_C } from "../editor/c.js";
import type { Engine } from "../engine/protocol.js";
import { C_MACHINE, readDefines, type Session } from "../session.js";

/** The page names the model `c++` when an outcome is chosen under it, and makes none of the rest there. */
export function hasMachineState({ outcome, way, run, picked, defect }: Session): boolean {
  return run.length > 0 || [outcome, way, picked, defect].some((it) => it !== undefined);
}

/** The same session, with the machine named if the language would judge it. Other texts do not wait for the engine. */
export async function onMachine(engine: Engine, session: Session): Promise<Session> {
  const { text, model, defines } = session;
  const mayBeC = text.split("\n").some((line) => START_OF_C.test(line.trim()));
  if (model || !mayBeC) return session;
  const judge = await engine.call("judgingModel", { text, options: { defines: readDefines(defines) } });
  return judge === "c++" ? { ...session, model: C_MACHINE } : session;
}
