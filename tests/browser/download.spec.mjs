// What is fetched when: the text before the engine, the small engine before the full one, and the lighter script.

import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { engineAssets } from "../../pkg-scripts/build/bundle.mjs";
import { BUDGETS, gzippedSize } from "../../pkg-scripts/build/sizes.mjs";
import { dist, expect, Playground, test } from "./fixtures.mjs";
import { HOSTILE, MP, SB_IN_C, SB_LITMUS } from "./programs.mjs";
import { oddHost } from "./surroundings.mjs";

const { small, full } = engineAssets();
const light = (site, attributes = "", text = MP) =>
  `<script src="${site}litflow-light.js"></script><litflow-proof ${attributes}>${text}</litflow-proof>`;
const verdict = (page) => page.getByRole("status", { name: "Verdict" });
const tryAgain = (page) => page.getByRole("button", { name: "Try again" }).click();

/** The files of the site that the page asks for from now on. */
function watchRequests(page, site) {
  const files = [];
  page.on("request", (request) => {
    if (request.url().startsWith(site)) files.push(request.url().slice(site.length) || "index.html");
  });
  return files;
}

/** Serves the site, but holds one file back until `release` is called. */
async function holdingBack(site, file) {
  let release;
  const released = new Promise((resolve) => {
    release = () => resolve({});
  });
  const host = await oddHost(site, (path) => (path === `/${file}` ? released : {}));
  return { ...host, release };
}

/** Runs in the page. `window.alarms` gets the text of every alert and list of problems, however briefly it shows. */
function recordAlarms() {
  window.alarms = [];
  new MutationObserver(() => {
    for (const it of document.querySelectorAll("[role=alert], [aria-label=Problems] li")) alarms.push(it.textContent);
  }).observe(document, { childList: true, subtree: true });
}

/** The browser logs each request that fails. */
function forgiveFailedRequests(errors) {
  expect(errors.splice(0).filter((error) => !/Failed to load resource|CORS/.test(error))).toEqual([]);
}

test.describe("without the offline cache", () => {
  test.use({ serviceWorkers: "block" });

  test("the first proof is within its budget, and a table needs no more", async ({ page, site }) => {
    const files = watchRequests(page, site);
    const app = await new Playground(page).goto(site);
    await expect(page.getByRole("region", { name: "Parallel" })).toBeVisible();
    await app.write(SB_LITMUS);
    for (const view of ["Execution", "Composition", "Why not", "Outcomes"]) await app.show(view);
    await expect(page.getByRole("table", { name: "Final states" })).toBeVisible();
    await app.share();
    expect(files).toContain(small);
    expect(files).not.toContain(full);
    expect(gzippedSize(files)).toBeLessThanOrEqual(BUDGETS.playground);
  });

  test("before the engine arrives, the text can be read and edited", async ({ page, site }) => {
    const host = await holdingBack(site, small);
    const app = new Playground(page);
    await page.goto(host.url);
    await expect(app.editor).toContainText("thread 1");
    await app.paste(MP);
    await expect(page.getByText("Loading the engine…")).toBeVisible();
    host.release();
    await expect(app.verdict).toContainText("Mine");
  });

  test("a link shows its text before the engine arrives, and then opens whole @main", async ({
    app,
    site,
    stranger,
  }) => {
    await app.write(`// ↠ é 😀\n${HOSTILE}`);
    await app.show("Outcomes");
    const { hash } = new URL(await app.share());
    const host = await holdingBack(site, small);
    await stranger.page.goto(host.url + hash);
    const source = stranger.page.getByRole("region", { name: "Source" });
    await expect.poll(() => source.textContent()).toBe(await app.text());
    await expect(stranger.page.getByText("Loading the engine…")).toBeVisible();
    host.release();
    await expect(stranger.page.getByRole("table", { name: "Final states" })).toBeVisible();
    expect(await stranger.text()).toBe(await app.text());
  });

  test("a link outlasts a failed download of the engine", async ({ app, page, site, errors }) => {
    await app.write(MP);
    const link = await app.share();
    const other = new Playground(await page.context().newPage());
    await other.page.route(site + small, (route) => route.abort(), { times: 1 });
    await other.page.goto(link);
    await expect(other.page.getByRole("alert")).toContainText("The engine could not be downloaded");
    await expect(other.page.getByRole("region", { name: "Source" })).toContainText("name Mine");
    expect(other.page.url()).toBe(link);
    await tryAgain(other.page);
    await expect(other.verdict).toContainText("Mine");
    forgiveFailedRequests(errors);
  });

  test("C waits for the full engine with no false alarm, and holds no other text up @main", async ({ page, site }) => {
    const host = await holdingBack(site, full);
    await page.addInitScript(recordAlarms);
    const app = await new Playground(page).goto(host.url);
    await app.paste(SB_IN_C);
    await expect(page.getByText("Loading the engine…")).toBeVisible();
    await app.write(MP);
    await expect(app.verdict).toContainText("Mine");
    await app.paste(SB_IN_C);
    host.release();
    await expect(app.verdict).toContainText("SB-in-C");
    expect(await page.evaluate(() => window.alarms)).toEqual([]);
  });

  for (const [failure, answer, cause] of [
    ["a lost connection", (route) => route.abort(), "could not be reached"],
    ["a missing file", (route) => route.fulfill({ status: 404 }), "HTTP 404"],
    ["a page in its place", (route) => route.fulfill({ contentType: "text/html", body: "<p>" }), "does not compile"],
  ]) {
    test(`after ${failure}, the full engine is fetched again on request`, async ({ app, page, site, errors }) => {
      await page.route(site + full, answer);
      await app.show("Stepper");
      await expect(page.getByRole("alert")).toContainText(cause);
      await expect(app.verdict).toContainText("Reachable");
      await page.unroute(site + full);
      await tryAgain(page);
      await expect(page.getByRole("list", { name: "Memory" })).toBeVisible();
      const files = watchRequests(page, site);
      await app.write(SB_IN_C);
      await expect(app.verdict).toContainText("SB-in-C");
      expect(files).not.toContain(full);
      forgiveFailedRequests(errors);
    });
  }

  test("the comparison says why it has no fixes, and tries again", async ({ app, page, site, errors }) => {
    await app.write(MP);
    await page.route(site + full, (route) => route.abort());
    await app.show("Compare models");
    await expect(page.getByRole("alert")).toContainText("The engine could not be downloaded");
    await expect(page.getByRole("cell", { name: "…" })).toHaveCount(0);
    await page.unroute(site + full);
    await tryAgain(page);
    await expect(page.getByRole("region", { name: "What ARMv8 needs" })).toBeVisible();
    forgiveFailedRequests(errors);
  });
});

test("offline, it has the full engine too, though the visit never needed it @main", async ({ page, host }) => {
  cpSync(dist, host.folder, { recursive: true });
  const plainHost = await oddHost(host.url, () => ({}));
  const app = await new Playground(page).goto(plainHost.url);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  await plainHost.close();
  await app.goto(plainHost.url);
  await expect(app.verdict).toContainText("Reachable");
  await app.write(SB_IN_C);
  await expect(app.verdict).toContainText("SB-in-C");
});

test.describe("the lighter script", () => {
  /** Unlike `site`, a `host` sends CORS headers. */
  function siteOn(host) {
    cpSync(dist, join(host.folder, "litflow"), { recursive: true });
    return `${host.url}litflow/`;
  }

  /** Opens a page on another origin. */
  async function visit(page, host, body) {
    host.page(body);
    await page.goto((await oddHost(host.url, () => ({}))).url);
  }

  test("is within its budget from another origin, until C needs the full engine @main", async ({ page, host }) => {
    const site = siteOn(host);
    const files = watchRequests(page, site);
    await visit(page, host, light(site));
    await expect(page.getByRole("region", { name: "Parallel" })).toBeVisible();
    await expect(page.getByRole("link", { name: "Open in playground" })).toBeVisible();
    expect(files).toEqual(["litflow-light.js", small]);
    expect(gzippedSize(files)).toBeLessThanOrEqual(BUDGETS.widget);

    await page.locator("litflow-proof").evaluate((widget, text) => widget.replaceChildren(text), SB_IN_C);
    await expect(verdict(page)).toContainText("SB-in-C");
    expect(files).toEqual(["litflow-light.js", small, full]);
  });

  test("works in a page with no origin, and loads its editor", async ({ page, host }) => {
    const frame = host.write("frame.html", `<!doctype html>${light(siteOn(host), "editable")}`);
    await page.goto(host.page(`<iframe sandbox="allow-scripts" width="1000" height="800" src="${frame}"></iframe>`));
    const inside = page.frameLocator("iframe");
    await expect(verdict(inside)).toContainText("Reachable");
    await inside.getByRole("button", { name: "Edit" }).click();
    await expect(inside.locator(".cm-editor")).toBeVisible();
  });

  test("says so if its host refuses other sites, and tries again", async ({ app, page, site, host, errors }) => {
    const link = await app.share();
    await page.goto(host.page(`${light(site)}<litflow-proof link="${link}"></litflow-proof>`));
    await expect(page.getByRole("alert")).toContainText([/CORS.*litflow\.js/, /CORS.*litflow\.js/]);
    const headers = { "Access-Control-Allow-Origin": "*" };
    await page.route(site + small, (route) => route.fulfill({ headers, body: readFileSync(join(dist, small)) }));
    for (const widget of await page.locator("litflow-proof").all()) await tryAgain(widget);
    await expect(verdict(page)).toContainText(["Reachable", "Reachable"]);
    forgiveFailedRequests(errors);
  });

  test("is offered by the Embed dialog", async ({ page, host }) => {
    const site = siteOn(host);
    const app = await new Playground(page).goto(site);
    expect(await app.field("Embed", "Script tag")).toContain(`${site}litflow.js`);
    await app.dialog.getByRole("combobox", { name: "Script" }).selectOption("litflow-light.js");
    const snippet = await app.field(undefined, "Script tag");
    expect(snippet).toContain(`${site}litflow-light.js`);
    await visit(page, host, snippet);
    await expect(verdict(page)).toContainText("Reachable");
  });
});
