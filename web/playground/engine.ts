// The playground's engine. It has several workers, so that no search holds up the verdict, a link or a step.

import { browserPlatform } from "../engine/browser.js";
import type { Engine, Method, Source } from "../engine/protocol.js";
import { Queue } from "../engine/queue.js";
import engineUrl from "../generated/engine.wasm?url";

const platform = browserPlatform(async () => {
  // Firefox passes on a user name from the page's address, and then refuses to fetch an address that has one.
  const response = await fetch(Object.assign(new URL(engineUrl), { username: "", password: "" }));
  if (!response.ok) throw new Error(`it could not be downloaded: HTTP ${response.status}`);
  if (response.headers.get("Content-Type") === "application/wasm") return WebAssembly.compileStreaming(response);
  // Browsers compile as they download only under that type, which some hosts do not know.
  return WebAssembly.compile(await response.arrayBuffer());
});

// A queue starts its worker with its first call.
const lane = () => new Queue(platform);
const [verdicts, links, others] = [lane(), lane(), lane()];
const lanes: Partial<Record<Method, Queue>> = {
  overview: lane(),
  states: lane(),
  verify: lane(),
  fix: lane(),
  withModel: links,
  encodeLink: links,
  decodeLink: links,
};

const isVerdict = (method: Method, request: unknown) => method === "overview" && (request as Source).options.quick;

export const engine: Engine = {
  call: (method, request, options) =>
    (isVerdict(method, request) ? verdicts : (lanes[method] ?? others)).call(method, request, options),
};
