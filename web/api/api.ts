// The npm package's functions, over whichever engine the platform has.

import type { Engine, Method, RequestOf } from "../engine/protocol.js";
import type { Checking, Drawing, Figure, Options, Proving, Run } from "../generated/types.js";

export interface Settings extends Options {
  /** In seconds. An answer that it cuts short has `limit: "time"`. */
  timeout?: number;
  /** Aborting it stops the search and rejects the promise. */
  signal?: AbortSignal;
  /** Called about ten times a second during a long search. */
  onProgress?: (steps: number) => void;
}

export interface Api {
  /** Lists all final states, and judges the claim. */
  run(text: string, settings?: Settings): Promise<Run>;
  /** Finds an outline that reaches the goal, or says why there is none. */
  prove(text: string, settings?: Settings): Promise<Proving>;
  /** Checks the outline in the text. */
  check(text: string, settings?: Settings): Promise<Checking>;
  /** Draws the proof, or the composition that fails. */
  render(text: string, settings?: Settings & Figure): Promise<Drawing>;
}

export function createApi(engine: Engine): Api {
  const expose =
    <M extends Method>(method: M) =>
    async (text: string, settings: Settings & Figure = {}) => {
      if (typeof text !== "string") throw new TypeError(`${method} takes the text of a file, as a string`);
      const { timeout, signal, onProgress, format, subject, thread, step, ...options } = settings;
      const request = { text, options, timeout, figure: { format, subject, thread, step } };
      return engine.call(method, request as RequestOf<M>, { signal, onProgress });
    };
  return { run: expose("run"), prove: expose("prove"), check: expose("check"), render: expose("render") };
}
