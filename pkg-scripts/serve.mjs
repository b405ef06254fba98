// Serves one folder with Vite's server, on loopback only.

import { root } from "./shell.mjs";

/** @import { AddressInfo } from "node:net" */

/**
 * Port 0 is any free port. Unless `strictPort` is set, a port that is taken gives way to the next.
 * `cors` lets other origins load the widget as a module, as GitHub Pages does.
 * @param {string} folder
 * @param {{ port?: number, strictPort?: boolean, cors?: boolean }} [options]
 * @returns {Promise<{ url: string, close: () => Promise<void> }>}
 */
export async function serve(folder, { port = 0, strictPort = false, cors = true } = {}) {
  // Set-up may only just have installed it.
  const { preview } = await import("vite");
  const server = await preview({
    configFile: false,
    root,
    build: { outDir: folder },
    // A missing file is a 404, where a single-page app would get index.html.
    appType: "mpa",
    logLevel: "warn",
    preview: { host: "127.0.0.1", port, strictPort, cors },
  });
  const address = /** @type {AddressInfo} */ (server.httpServer.address());
  return { url: `http://${address.address}:${address.port}/`, close: server.close };
}
