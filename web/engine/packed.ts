// The engine that travels inside a script, for the widget and the npm package.

import packed from "virtual:packed-engine";
import { browserPlatform } from "./browser.js";
import type { Engine } from "./protocol.js";
import { Queue } from "./queue.js";

function unpack(): Promise<ArrayBuffer> {
  const binary = atob(packed);
  const gzipped = new Uint8Array(binary.length).map((_, index) => binary.charCodeAt(index));
  return new Response(new Blob([gzipped]).stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

export const packedEngine: Engine = new Queue(browserPlatform(unpack));
