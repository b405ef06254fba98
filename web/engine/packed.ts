// The engine that travels inside a script, for the widget and the npm package.

import packed from "virtual:packed-engine";
import { browserPlatform } from "./browser.js";
import type { Engine } from "./protocol.js";
import { Queue } from "./queue.js";

async function load(): Promise<Uint8Array> {
  const binary = atob(packed);
  return new Uint8Array(binary.length).map((_, index) => binary.charCodeAt(index));
}

export const packedEngine: Engine = new Queue(browserPlatform(load));
