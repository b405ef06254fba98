// Starts workers in a browser. Their code is inline, so they start on any origin and with no network.

import type { Wasm } from "./protocol.js";
import type { Platform } from "./queue.js";
import InlineWorker from "./worker.js?worker&inline";

/** Code that is loaded when it is first wanted, and again after a failure. */
class LazyWasm {
  loaded: Wasm | undefined;
  loading: Promise<Wasm> | undefined;
  private readonly load: () => Promise<Wasm>;

  constructor(load: () => Promise<Wasm>) {
    this.load = load;
  }

  async get(): Promise<Wasm> {
    if (this.loaded) return this.loaded;
    this.loading ??= this.load().finally(() => {
      this.loading = undefined;
    });
    this.loaded = await this.loading;
    return this.loaded;
  }
}

/** Without a small engine, it starts with the full one. */
export function browserPlatform(load: { small?: () => Promise<Wasm>; full: () => Promise<Wasm> }): Platform {
  const full = new LazyWasm(load.full);
  const first = load.small ? new LazyWasm(load.small) : full;
  return {
    loadWasm: () => (full.loaded ? full : first).get(),
    loadFullEngine: () => full.get(),
    isLoading: () => first.loading !== undefined || full.loading !== undefined,
    spawn(onMessage, onError) {
      const worker = new InlineWorker();
      worker.onmessage = (event) => onMessage(event.data);
      worker.onerror = (event) => onError(event.message || "this page does not allow it to start a worker");
      return { post: (message) => worker.postMessage(message), terminate: () => worker.terminate() };
    },
  };
}
