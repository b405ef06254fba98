// A static file server for one folder, on loopback only.

import { readFile, realpath, stat } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, sep } from "node:path";

/** @import { IncomingMessage, ServerResponse } from "node:http" */
/** @import { AddressInfo } from "node:net" */

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/**
 * Resolves links and `..`, and throws unless the result lies inside the folder.
 * @param {string} folder
 * @param {string} path
 */
async function locate(folder, path) {
  const [top, file] = await Promise.all([realpath(folder), realpath(join(folder, path))]);
  if (file !== top && !file.startsWith(top + sep)) throw new Error("outside the folder");
  return file;
}

/**
 * @param {string} folder
 * @param {boolean} cors
 * @param {IncomingMessage} request
 * @param {ServerResponse} response
 */
async function respond(folder, cors, request, response) {
  // As a relative address, `//index.html` would name a host.
  const { pathname } = new URL(`http://localhost${request.url}`);
  const file = await locate(folder, decodeURIComponent(pathname.replace(/\/$/, "/index.html")));
  if ((await stat(file)).isDirectory()) {
    response.writeHead(301, { Location: `./${pathname.split("/").at(-1)}/` }).end();
    return;
  }
  const body = await readFile(file);
  response.writeHead(200, {
    "Content-Type": TYPES[extname(file)] ?? "text/plain; charset=utf-8",
    "Cache-Control": "no-cache",
    "X-Content-Type-Options": "nosniff",
    ...(cors && { "Access-Control-Allow-Origin": "*" }),
  });
  response.end(body);
}

/**
 * Port 0 is any free port. `cors` lets other origins load the widget as a module, as GitHub Pages does.
 * @param {string} folder
 * @param {{ port?: number, cors?: boolean }} [options]
 * @returns {Promise<{ url: string, close: () => Promise<unknown> }>}
 */
export function serve(folder, { port = 0, cors = true } = {}) {
  const server = createServer((request, response) => {
    respond(folder, cors, request, response).catch(() => response.writeHead(404).end("Not found\n"));
  });
  const close = () =>
    new Promise((closed) => {
      server.close(closed);
      server.closeAllConnections();
    });
  return new Promise((resolve, reject) => {
    server.once("error", reject);
    server.listen(port, "127.0.0.1", () => {
      const address = /** @type {AddressInfo} */ (server.address());
      resolve({ url: `http://127.0.0.1:${address.port}/`, close });
    });
  });
}
