// The worker's side of the protocol, the same in a browser and in Node.

import * as bridge from "../generated/bridge.js";
import type { BadInput } from "../generated/types.js";
import type { FromWorker, ToWorker } from "./protocol.js";

function failure(id: number, thrown: unknown): FromWorker {
  if (typeof thrown === "string") return { id, kind: "refusal", message: thrown };
  if (thrown instanceof Error) return { id, kind: "crash", message: thrown.message };
  return { id, kind: "badInput", problems: (thrown as BadInput).problems };
}

export function responder(post: (message: FromWorker) => void): (message: ToWorker) => Promise<void> {
  let started: Promise<unknown> | undefined;
  return async (message) => {
    if ("wasm" in message) {
      started = bridge.default({ module_or_path: message.wasm });
      return;
    }
    const { id, method, request } = message;
    try {
      await started;
      // biome-ignore lint/performance/noDynamicNamespaceImportAccess: the worker serves every export
      const call = bridge[method] as (request: unknown, progress: (steps: number) => void) => unknown;
      post({ id, kind: "answer", answer: call(request, (steps) => post({ id, kind: "progress", steps })) });
    } catch (thrown) {
      post(failure(id, thrown));
    }
  };
}
