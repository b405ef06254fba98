// A visitor who comes back after a release, or during an outage.

import { cpSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../pkg-scripts/shell.mjs";
import { dist, expect, Playground, test } from "./fixtures.mjs";
import { cachingHost } from "./surroundings.mjs";

/** Copies the site into a folder of the host as another release: its script has another name, and its page says which. */
function release(host, name) {
  const folder = join(host.folder, name);
  cpSync(dist, folder, { recursive: true });
  const script = readdirSync(join(folder, "assets")).find((file) => /^index-.*\.js$/.test(file));
  renameSync(join(folder, "assets", script), join(folder, "assets", `${name}.js`));
  const edit = (file, from, to) => {
    const text = readFileSync(join(folder, file), "utf8").replaceAll(script, `${name}.js`).replace(from, to);
    writeFileSync(join(folder, file), text);
    return text;
  };
  edit("service-worker.js", /\b[0-9a-f]{12}\b/, name);
  return { site: `${host.url}${name}/`, page: edit("index.html", "<body>", `<body><p>The ${name} release</p>`) };
}

const cacheNames = (page) => page.evaluate(() => caches.keys());

async function visit(page, server) {
  await page.goto("about:blank");
  await page.goto(server.url);
  await expect(new Playground(page).verdict).toContainText("Reachable");
}

async function firstVisit(page, host) {
  const first = release(host, "first");
  const server = await cachingHost(first.site);
  await visit(page, server);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  return { first, server };
}

/** Resolves when the new worker has taken over, or has given up. */
function updateWorker(page) {
  return page.evaluate(async () => {
    const registration = await navigator.serviceWorker.ready;
    await registration.update();
    const worker = registration.installing ?? registration.waiting ?? registration.active;
    while (!["activated", "redundant"].includes(worker.state)) {
      await new Promise((changed) => worker.addEventListener("statechange", changed, { once: true }));
    }
  });
}

test("after a release, the page in the browser's cache does not come back without its assets @main", async ({
  page,
  host,
}) => {
  const { server } = await firstVisit(page, host);
  server.site = release(host, "second").site;
  await updateWorker(page);
  expect(await cacheNames(page)).toEqual([expect.stringMatching(/second$/)]);
  await visit(page, server);
  await expect(page.getByText("The second release")).toBeVisible();
  await server.close();
});

test("a proxy's stale page is shown only with its assets, and is never stored", async ({ page, host }) => {
  const { server } = await firstVisit(page, host);
  server.site = release(host, "second").site;
  server.stalePage = release(host, "dropped").page;
  await visit(page, server);
  await updateWorker(page);
  await server.close();
  await visit(page, server);
  await expect(page.getByText("The first release")).toBeVisible();
});

test("a page of the last release can still get its assets, and older ones are dropped", async ({ page, host }) => {
  const { server } = await firstVisit(page, host);
  const has = (name) => page.evaluate(async (file) => Boolean(await caches.match(file)), `assets/${name}.js`);
  server.site = release(host, "second").site;
  await updateWorker(page);
  expect(await has("first")).toBe(true);
  server.site = release(host, "third").site;
  await updateWorker(page);
  expect([await has("first"), await has("second"), await has("third")]).toEqual([false, true, true]);
  await server.close();
});

test("an error from the host does not hide the cached page @main", async ({ page, host }) => {
  const { server } = await firstVisit(page, host);
  for (const status of [503, 404]) {
    server.status = status;
    await page.reload();
    await expect(new Playground(page).verdict).toContainText("Reachable");
  }
  await server.close();
});

test("the site is published only by a job that waits for the tests", () => {
  const workflow = (name) => readFileSync(join(root, ".github/workflows", name), "utf8");
  const jobs = readdirSync(join(root, ".github/workflows")).flatMap((name) => workflow(name).split(/^ {2}(?=\w+:$)/m));
  expect(jobs.filter((job) => job.includes("deploy-pages"))).toEqual([expect.stringContaining("needs: test\n")]);
  expect(workflow("pages.yml")).toContain("test:\n    uses: ./.github/workflows/test.yml");
  expect(workflow("test.yml")).toContain("run: .ci/run");
});
