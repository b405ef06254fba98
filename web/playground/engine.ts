// The playground's engine. It has three workers, so that no search holds up a link, a completion or a step.

import { browserPlatform } from "../engine/browser.js";
import type { Engine, Method } from "../engine/protocol.js";
import { Queue } from "../engine/queue.js";
import engineUrl from "../generated/engine.wasm.lzma?url";

const platform = browserPlatform(async () => {
  const response = await fetch(engineUrl);
  if (!response.ok) throw new Error(`it could not be downloaded: HTTP ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
});

const [analyses, links, others] = [new Queue(platform), new Queue(platform), new Queue(platform)];
const lanes: Partial<Record<Method, Queue>> = { analyse: analyses, encodeLink: links, decodeLink: links };

export const engine: Engine = {
  call: (method, request, options) => (lanes[method] ?? others).call(method, request, options),
};
