// The worker's side of the protocol, the same in a browser and in Node.

import instantiate, { call } from "../generated/bridge.js";
import type { FromWorker, ToWorker } from "./protocol.js";

export function responder(post: (message: FromWorker) => void): (message: ToWorker) => Promise<void> {
  let started: Promise<unknown> | undefined;
  return async (message) => {
    if ("wasm" in message) {
      started = instantiate({ module_or_path: message.wasm });
      return;
    }
    const { id, method, request } = message;
    const onProgress = (steps: number) => post({ id, kind: "progress", steps });
    try {
      await started;
      post({ id, kind: "reply", json: call(method, request, onProgress) });
    } catch (thrown) {
      // The small engine throws its reply when it gives a call up.
      if (typeof thrown === "string") post({ id, kind: "reply", json: thrown });
      else post({ id, kind: "crash", message: (thrown as Error).message });
    }
  };
}
