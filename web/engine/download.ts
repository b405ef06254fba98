// Fetches an engine, and says why if it cannot be had.

import { DownloadError } from "./protocol.js";

/** An engine's name holds the hash of its content, so a host that has moved on to a newer release lacks it. */
const RELOAD = "If litflow has been updated since, reload the page";

async function download<T>(url: URL, read: (response: Response) => Promise<T>): Promise<T> {
  const failure = (cause: string) => new DownloadError(`The engine could not be downloaded: ${cause}.`);
  try {
    // Firefox passes on a user name from the page's address, and then refuses to fetch an address that has one.
    const response = await fetch(Object.assign(new URL(url), { username: "", password: "" }));
    if (!response.ok) throw failure(`${url.host} answered HTTP ${response.status}. ${RELOAD}`);
    return await read(response);
  } catch (error) {
    if (error instanceof DownloadError) throw error;
    if (error instanceof WebAssembly.CompileError) throw failure(`what ${url.host} sent does not compile. ${RELOAD}`);
    // Browsers do not tell a script whether the network failed or the host refused.
    const refusal =
      ", or it does not let other sites fetch from it (CORS). Use litflow.js, which has the engine inside";
    throw failure(`${url.host || "its folder"} could not be reached${url.origin === location.origin ? "" : refusal}`);
  }
}

export function downloadModule(url: URL): Promise<WebAssembly.Module> {
  return download(url, async (response) => {
    if (response.headers.get("Content-Type") === "application/wasm") return WebAssembly.compileStreaming(response);
    // Browsers compile as they download only under that type, which some hosts do not know.
    return WebAssembly.compile(await response.arrayBuffer());
  });
}

/** For a page that may have no origin, and so may not be able to hand a compiled module to its worker. */
export function downloadBytes(url: URL): Promise<ArrayBuffer> {
  return download(url, async (response) => {
    const bytes = await response.arrayBuffer();
    if (!WebAssembly.validate(bytes)) throw new WebAssembly.CompileError();
    return bytes;
  });
}
