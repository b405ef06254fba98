// The full engine, which travels inside a script, for the widget and the npm package.

import packed from "virtual:packed-engine";
import { browserPlatform } from "./browser.js";
import type { Engine } from "./protocol.js";
import { Queue } from "./queue.js";

/** It stays bytes, as a page with no origin may not be able to hand a compiled module to its worker. */
async function load(): Promise<ArrayBuffer> {
  const binary = atob(packed);
  const gzipped = new Uint8Array(binary.length).map((_, index) => binary.charCodeAt(index));
  return new Response(new Response(gzipped).body?.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

export const packedEngine: Engine = new Queue(browserPlatform({ full: load }));
