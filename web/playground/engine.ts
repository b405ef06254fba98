// The playground's engine. It has several workers, so that no search holds up the verdict, a link or a step.

import { browserPlatform } from "../engine/browser.js";
import { downloadModule } from "../engine/download.js";
import type { Engine, Method, Source } from "../engine/protocol.js";
import { Queue } from "../engine/queue.js";
import fullUrl from "../generated/engine.wasm?url";
import smallUrl from "../generated/engine-small.wasm?url";

const platform = browserPlatform({
  small: () => downloadModule(new URL(smallUrl)),
  full: () => downloadModule(new URL(fullUrl)),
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
  isLoading: platform.isLoading,
};
