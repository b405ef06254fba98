// Starts workers in a browser. Their code is inline, so they start on any origin and with no network.

import { unpackLzma } from "./lzma.js";
import type { Platform } from "./queue.js";
import InlineWorker from "./worker.js?worker&inline";

export function browserPlatform(loadPacked: () => Promise<Uint8Array>): Platform {
  let wasm: Promise<ArrayBuffer> | undefined;
  return {
    loadWasm() {
      wasm ??= loadPacked()
        .then(unpackLzma)
        .catch((error) => {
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
