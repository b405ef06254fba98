// Makes each call of the shipped engine on one input, in a worker of Chromium, whose stack is the one that users have.

/** @import { Page } from "@playwright/test" */
/** @import { Job, Result } from "./main.mjs" */

const CALLS = [
  "run",
  "run operational",
  "overview",
  "states",
  "verify",
  "cases",
  "fix",
  "check",
  "render",
  "compare",
  "step",
  "replay",
  "complete",
];

/**
 * Runs in the worker.
 * @param {MessageEvent<Job & { call: string, site: string }>} event
 */
async function answer({ data: { call, site, text, unroll, timeout } }) {
  const bridge = await import(`${site}/bridge.js`);
  const { memory } = await bridge.default({ module_or_path: `${site}/engine.wasm` });
  const [method = "", engine] = call.split(" ");
  const request = { text, timeout, plain: true, options: { unroll, engine }, offset: text.lastIndexOf("[") + 1 };
  const started = performance.now();
  /** @type {Partial<Result>} */
  const result = {};
  try {
    const reply = JSON.parse(bridge.call(method, JSON.stringify(request), () => {}));
    if (reply.kind === "answer") result.isCutShort = Boolean(reply.answer.limit);
    else result.refusal = JSON.stringify(reply.problems ?? reply.message);
  } catch (thrown) {
    result.crash = String(thrown);
  }
  postMessage({ ...result, call, seconds: (performance.now() - started) / 1000, bytes: memory.buffer.byteLength });
}

/**
 * Runs in the page. Each call has a new worker, so that its memory is its own.
 * @param {{ job: Job, calls: string[], script: string }} task
 */
async function askWorkers({ job, calls, script }) {
  const url = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  /** @type {Result[]} */
  const results = [];
  for (const call of calls) {
    const worker = new Worker(url, { type: "module" });
    worker.postMessage({ ...job, call, site: location.origin });
    results.push(
      await new Promise((resolve) => {
        worker.onmessage = (event) => resolve(event.data);
        setTimeout(resolve, 1000 * job.patience, { call, seconds: job.patience, bytes: 0, crash: "no answer" });
      }),
    );
    worker.terminate();
  }
  return results;
}

/** @type {(page: Page, job: Job) => Promise<Result[]>} */
export const runInWasm = (page, job) =>
  page.evaluate(askWorkers, { job, calls: CALLS, script: `onmessage = ${answer}` });
