// Stand-ins for other people's hosts and browsers.

import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { serve } from "../../pkg-scripts/serve.mjs";

/** Writes files to a new folder, and serves it from an origin of its own. */
export async function newHost(folder) {
  mkdirSync(folder, { recursive: true });
  const server = await serve(folder);
  const write = (name, content) => {
    writeFileSync(join(folder, name), content);
    return server.url + name;
  };
  const page = (body) => write("index.html", `<!doctype html><link rel="icon" href="data:,">${body}`);
  return { ...server, folder, write, page };
}

/** Each says what a host does with a path: where it redirects it, or what type it gives it. */
export const HABITS = {
  "redirects /index.html to /": (path) => ({ location: path.match(/^(.*\/)index\.html$/)?.[1] }),
  "redirects / to /index.html": (path) => ({ location: path.endsWith("/") && `${path}index.html` }),
  "does not know the type of wasm": (path) => ({ type: path.endsWith(".wasm") && "application/octet-stream" }),
};

async function listen(server) {
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  server.unref();
  const close = () => new Promise((closed) => server.close(closed).closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/`, close };
}

/** Serves what `site` serves, with one of the `HABITS`. */
export async function oddHost(site, habit) {
  const server = createServer(async (request, response) => {
    const { location, type } = await habit(request.url.replace(/\?.*/, ""));
    if (location) return response.writeHead(308, { Location: location, "Cache-Control": "no-store" }).end();
    const original = await fetch(site + request.url.slice(1));
    const headers = {
      "Content-Type": type || (original.headers.get("Content-Type") ?? ""),
      "Cache-Control": "no-store",
    };
    response.writeHead(original.status, headers).end(Buffer.from(await original.arrayBuffer()));
  });
  return listen(server);
}

/** Runs in the page. `writes` has the time of each write, and `refusals` counts those that threw. */
export function limitHistoryAsSafariDoes() {
  Object.assign(window, { writes: [], refusals: 0 });
  for (const method of ["pushState", "replaceState"]) {
    const write = history[method].bind(history);
    history[method] = (...args) => {
      if (window.writes.filter((time) => time > Date.now() - 30_000).length >= 100) {
        window.refusals++;
        throw new DOMException(`Attempt to use ${method} more than 100 times per 30 seconds`, "SecurityError");
      }
      window.writes.push(Date.now());
      write(...args);
    };
  }
}

/** Runs in the page, and does what a paste would. */
export function pasteInto(editor, text) {
  const event = new Event("paste", { bubbles: true, cancelable: true });
  editor.dispatchEvent(Object.assign(event, { clipboardData: { getData: () => text } }));
}

/** Runs in the page. `window.downloaded` gets the next file that a script saves, which not every driver can take. */
export function catchDownload() {
  const blobs = new Map();
  const { createObjectURL } = URL;
  window.downloaded = undefined;
  URL.createObjectURL = (blob) => {
    const url = createObjectURL(blob);
    blobs.set(url, blob);
    return url;
  };
  HTMLAnchorElement.prototype.click = async function () {
    window.downloaded = { name: this.download, bytes: [...new Uint8Array(await blobs.get(this.href).arrayBuffer())] };
  };
}

/** In milliseconds after the last key. Most are about the moment at which the address follows the text. */
export const PAUSES = [0, 100, 200, 300, 350, 375, 400, 425, 450, 500, 550, 700];

/** A habit for `oddHost`. It leaves time for the address to change during a reload, on a busy machine too. */
export const slowWithThePage = (path) => pause(path === "/" ? 400 : 0, {});

/**
 * Serves what `site` serves. The page stays fresh in the browser's cache and its assets do not, as for a visitor who got
 * those long ago. A test may change `site`, set `status` for an outage, or set `stalePage` for a proxy's older page.
 */
export async function cachingHost(site) {
  const host = { site, status: undefined, stalePage: undefined };
  const server = createServer(async (request, response) => {
    if (host.status) return response.writeHead(host.status, { "Cache-Control": "no-store" }).end("Unavailable");
    const original = await fetch(host.site + request.url.slice(1));
    const type = original.headers.get("Content-Type") ?? "";
    const body = Buffer.from(await original.arrayBuffer());
    const isPage = type.startsWith("text/html");
    const headers = { "Content-Type": type, "Cache-Control": isPage ? "max-age=600" : "no-store" };
    response.writeHead(original.status, headers).end((isPage && host.stalePage) || body);
  });
  return Object.assign(host, await listen(server));
}
