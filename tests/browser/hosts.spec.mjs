// The playground on hosts with habits of their own, and under browsers' limits on the history.

import { expect, Playground, test } from "./fixtures.mjs";
import { MP } from "./programs.mjs";
import { HABITS, limitHistoryAsSafariDoes, oddHost } from "./surroundings.mjs";

for (const [habit, rule] of Object.entries(HABITS)) {
  test(`on a host that ${habit}, it works, and goes on working with the host gone @main`, async ({ page, site }) => {
    const host = await oddHost(site, rule);
    const app = await new Playground(page).goto(host.url);
    await expect(app.verdict).toContainText("Reachable");
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    await host.close();
    for (const path of ["", "index.html?from=bookmark"]) {
      await app.goto(host.url + path);
      await expect(app.verdict).toContainText("Reachable");
    }
  });
}

test("the engine is plain wasm, compiled as it downloads", async ({ page, site }) => {
  await page.addInitScript(() => {
    const { compileStreaming } = WebAssembly;
    WebAssembly.compileStreaming = (response) => {
      window.streamed = response.url;
      return compileStreaming(response);
    };
  });
  const app = await new Playground(page).goto(site);
  await expect(app.verdict).toContainText("Reachable");
  expect(await page.evaluate(() => window.streamed)).toMatch(/engine.*\.wasm$/);
});

for (const [oddity, address] of [
  ["a doubled slash", (site) => `${site}/`],
  ["a doubled slash, a file and a query", (site) => `${site}/index.html?a=1`],
  ["a user name", (site) => site.replace("//", "//student:secret@")],
]) {
  test(`with ${oddity} in its address, it keeps its history and its links @main`, async ({ page, site, stranger }) => {
    const app = await new Playground(page).goto(address(site));
    const place = () => page.evaluate(() => location.pathname + location.search);
    const opened = await place();
    await app.write(MP);
    await app.load("SB");
    await app.button("Undo loading").click();
    await expect.poll(() => app.text()).toBe(MP);
    await app.show("Outcomes");
    const link = await app.share();
    await expect.poll(() => page.evaluate(() => location.hash)).toBe(new URL(link).hash);
    expect(await place()).toBe(opened);
    await stranger.goto(link);
    expect(await stranger.text()).toBe(MP);
  });
}

test("a long stretch of typing stays within Safari's limit on the history", async ({ page, site }) => {
  await page.addInitScript(limitHistoryAsSafariDoes);
  await page.clock.install();
  const app = await new Playground(page).goto(site);
  await app.write(`${MP}// `);
  for (let key = 0; key < 160; key++) {
    await page.keyboard.press("a");
    await page.clock.runFor(key % 4 === 0 ? 400 : 100);
  }
  const { hash } = new URL(await app.share());
  await expect.poll(() => page.evaluate(() => location.hash)).toBe(hash);
  expect(await page.evaluate(() => window.refusals)).toBe(0);
});

test("while the history is refused the page works on, and then it catches up", async ({ page, site }) => {
  await page.addInitScript(limitHistoryAsSafariDoes);
  const app = await new Playground(page).goto(site);
  await page.evaluate(() => window.writes.push(...Array(100).fill(Number.POSITIVE_INFINITY)));
  await app.load("SB");
  await expect(app.verdict.getByRole("heading")).toHaveText("SB");
  // With no new entry, Back would leave the playground.
  await expect(app.button("Undo loading")).toHaveCount(0);
  await app.write(MP);
  const { hash } = new URL(await app.share());
  expect(await page.evaluate(() => window.refusals)).toBeGreaterThan(0);
  await page.evaluate(() => window.writes.splice(0));
  await expect.poll(() => page.evaluate(() => location.hash)).toBe(hash);
  expect(await page.evaluate(() => history.state.session.text)).toBe(MP);
});
