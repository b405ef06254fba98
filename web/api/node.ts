// The npm package's entry for Node.

import { readFile } from "node:fs/promises";
import { Worker } from "node:worker_threads";
import { Queue } from "../engine/queue.js";
import { createApi } from "./api.js";

export { BadInputError } from "../engine/protocol.js";

const STACK_MEGABYTES = 16;
const beside = (name: string) => new URL(name, import.meta.url);
let wasm: Promise<ArrayBuffer> | undefined;

function loadWasm(): Promise<ArrayBuffer> {
  wasm ??= readFile(beside("engine.wasm")).then((bytes) => new Uint8Array(bytes).buffer);
  return wasm;
}

const engine = new Queue({
  loadWasm,
  loadFullEngine: loadWasm,
  isLoading: () => false,
  spawn(onMessage, onError) {
    // A worker would inherit flags such as --input-type, which make it refuse to load a file.
    const options = { execArgv: [], resourceLimits: { stackSizeMb: STACK_MEGABYTES } };
    const worker = new Worker(beside("node-worker.js"), options);
    worker.on("message", onMessage).on("error", (error) => onError(error.message));
    return {
      post(message) {
        worker.ref();
        worker.postMessage(message);
      },
      rest: () => worker.unref(),
      terminate: () => void worker.terminate(),
    };
  },
});

export const { run, prove, check, checkThread, compose, verify, fix, checkRefutation, judge, grade, examLink, render } =
  createApi(engine);
