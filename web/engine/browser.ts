// Starts workers in a browser. Their code is inline, so they start on any origin and with no network.

import type { Wasm } from "./protocol.js";
import type { Platform } from "./queue.js";
import InlineWorker from "./worker.js?worker&inline";

export function browserPlatform(load: () => Promise<Wasm>): Platform {
  let wasm: Promise<Wasm> | undefined;
  return {
    loadWasm() {
      wasm ??= load().catch((error) => {
        wasm = undefined;
        throw error;
      });
      return wasm;
    },
    spawn(onMessage, onError) {
      const worker = new InlineWorker();
      worker.onmessage = (event) => onMessage(event.data);
      worker.onerror = (event) => onError(event.message || "this page does not allow it to start a worker");
      return { post: (message) => worker.postMessage(message), terminate: () => worker.terminate() };
    },
  };
}
