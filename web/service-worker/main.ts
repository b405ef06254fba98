// Keeps the playground working offline. The network comes first, so a new release shows on the next load.

declare const self: ServiceWorkerGlobalScope;
/** The build fills this in. A change to it makes the browser install this worker afresh. */
declare const RELEASE: { version: string; files: string[] };

/** On a network that hangs, the cache answers after this long. */
const PATIENCE_MILLISECONDS = 3000;

const { scope } = self.registration;
// Several copies of the site may share an origin, and so its caches.
const family = `litflow ${scope} `;
const cacheName = family + RELEASE.version;

/** A browser will not open a page from a response that was redirected, as `index.html` is on many hosts. Copies are not. */
function keep(cache: Cache, file: string, response: Response): Promise<void> {
  return cache.put(scope + file, new Response(response.body, response));
}

async function install() {
  const cache = await caches.open(cacheName);
  const download = async (file: string) => {
    const response = await fetch(file, { cache: file === "index.html" ? "reload" : "default" });
    if (!response.ok) throw new Error(`${file} could not be downloaded: HTTP ${response.status}`);
    await keep(cache, file, response);
  };
  await Promise.all(RELEASE.files.map(download));
  await self.skipWaiting();
}

async function activate() {
  const older = (await caches.keys()).filter((name) => name.startsWith(family) && name !== cacheName);
  await Promise.all(older.map((name) => caches.delete(name)));
  await self.clients.claim();
}

async function respond(request: Request): Promise<Response> {
  const file = request.url
    .slice(scope.length)
    .replace(/[?#].*/, "")
    .replace(/(^|\/)$/, "$1index.html");
  const cache = await caches.open(cacheName);
  const cached = await cache.match(scope + file, { ignoreVary: true });
  // An asset's name holds the hash of its content.
  if (cached && file.startsWith("assets/")) return cached;

  const fresh = fetch(request).then((response) => {
    // A newer index.html would name assets that this cache lacks.
    if (response.status === 200 && file !== "index.html") keep(cache, file, response.clone()).catch(() => {});
    return response;
  });
  if (!cached) return fresh;
  const timeout = new Promise<Response>((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS, cached));
  return Promise.race([fresh.catch(() => cached), timeout]);
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => {
  if (event.request.method === "GET" && event.request.url.startsWith(scope)) event.respondWith(respond(event.request));
});

export {};
