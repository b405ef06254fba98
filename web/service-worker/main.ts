// Keeps the playground working offline. The network comes first, so a new release shows on the next load.
//
// A page is of use only with the assets of its own release, and a host keeps only the newest. So no page is stored or
// shown before the assets that it names are in the cache.

declare const self: ServiceWorkerGlobalScope;
/** The build fills this in. A change to it makes the browser install this worker afresh. */
declare const RELEASE: { version: string; files: string[] };

/** On a network that hangs, the cache answers after this long. */
const PATIENCE_MILLISECONDS = 3000;
const PAGE = "index.html";
const ASSETS = "assets/";
/** The header that marks an asset of the release before this one. */
const INHERITED = "Litflow-Inherited";

const { scope } = self.registration;
// Several copies of the site may share an origin, and so its caches.
const family = `litflow ${scope} `;
const cacheName = family + RELEASE.version;

const cached = (file: string) => caches.match(scope + file, { cacheName, ignoreVary: true });

/** A browser will not open a page from a response that was redirected, as `index.html` is on many hosts. Copies are not. */
async function keep(file: string, response: Response, headers = response.headers) {
  const cache = await caches.open(cacheName);
  await cache.put(scope + file, new Response(response.body, { headers }));
}

/** The host is always asked: the browser's own cache may still have a release that the host has dropped. */
async function download(file: string): Promise<Response> {
  const response = await fetch(file, { cache: "no-cache" });
  // Some hosts answer with a page for any file that they lack.
  const isStandIn = file !== PAGE && response.headers.get("Content-Type")?.startsWith("text/html");
  if (!response.ok || isStandIn) throw new Error(`${file} could not be downloaded: HTTP ${response.status}`);
  return response;
}

async function keepAsset(file: string) {
  if (!(await cached(file))) await keep(file, await download(file));
}

async function assetsNamedBy(page: Response): Promise<string[]> {
  const html = await page.clone().text();
  const assets = html.match(/(?<="\.\/)assets\/[^"]+/g);
  if (!assets) throw new Error("the host sent a page that is not the playground");
  return assets;
}

async function install() {
  const page = await download(PAGE);
  const named = await assetsNamedBy(page);
  if (!named.every((file) => RELEASE.files.includes(file))) throw new Error("the host sent another release's page");
  await Promise.all(RELEASE.files.filter((file) => file !== PAGE).map(keepAsset));
  await keep(PAGE, page);
  await self.skipWaiting();
}

/** A page of the last release may be loading at this moment, so its assets stay until the next one. */
async function inheritAssets(older: Cache) {
  for (const request of await older.keys()) {
    const file = request.url.slice(scope.length);
    if (!file.startsWith(ASSETS) || (await cached(file))) continue;
    const asset = await older.match(request);
    if (!asset || asset.headers.has(INHERITED)) continue;
    await keep(file, asset, new Headers([...asset.headers, [INHERITED, "yes"]]));
  }
}

async function activate() {
  for (const name of await caches.keys()) {
    if (!name.startsWith(family) || name === cacheName) continue;
    await inheritAssets(await caches.open(name));
    await caches.delete(name);
  }
  await self.clients.claim();
}

/** Throws if the answer is an error, or a page whose assets cannot be had. */
async function usable(file: string, answer: Promise<Response>): Promise<Response> {
  const response = await answer;
  if (response.type === "opaqueredirect") return response;
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  if (file === PAGE) await Promise.all((await assetsNamedBy(response)).map(keepAsset));
  return response;
}

async function respond(request: Request): Promise<Response> {
  const file = request.url
    .slice(scope.length)
    .replace(/[?#].*/, "")
    .replace(/(^|\/)$/, `$1${PAGE}`);
  const copy = await cached(file);
  // An asset's name holds the hash of its content.
  if (file.startsWith(ASSETS)) return copy ?? fetch(request);

  const fresh = fetch(request, { cache: "no-cache" }).then((response) => {
    // Only `install` stores the page, together with all of its release.
    if (response.status === 200 && file !== PAGE) keep(file, response.clone()).catch(() => {});
    return response;
  });
  if (!copy) return fresh;
  const timeout = new Promise<Response>((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS, copy));
  return Promise.race([usable(file, fresh).catch(() => copy), timeout]);
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => {
  if (event.request.method === "GET" && event.request.url.startsWith(scope)) event.respondWith(respond(event.request));
});

export {};
