// What was typed outlives a reload, Back and Forward, and storage that fails.

import { setTimeout as pause } from "node:timers/promises";
import { expect, Playground, test } from "./fixtures.mjs";
import { MP, MP_DMB } from "./programs.mjs";
import { oddHost, PAUSES, slowWithThePage } from "./surroundings.mjs";

/** Longer than a burst of writes to the history may be. */
const longLine = (ending) => `// a line of more keys than the history takes: ${ending}`;

test("a reload at any pause keeps the last line @main", async ({ page, site }) => {
  test.slow();
  const host = await oddHost(site, slowWithThePage);
  const app = await new Playground(page).goto(host.url);
  for (const milliseconds of PAUSES) {
    await app.paste(MP);
    await app.expectAddressIsLink();
    await app.append(longLine(milliseconds));
    await pause(milliseconds);
    await page.reload();
    await expect.poll(() => app.text(), { message: `after ${milliseconds} ms` }).toBe(MP + longLine(milliseconds));
  }
  await host.close();
});

/** What a reload leaves when it meets a change of the address. */
async function reloadWithoutState(page, address) {
  await page.evaluate((to) => {
    history.replaceState(null, "", to);
    history.replaceState = () => {};
  }, address);
  await page.reload();
}

test("a reload that comes back with an older address and no state keeps the text @main", async ({ app, page }) => {
  await app.write(MP);
  const older = await app.expectAddressIsLink();
  await app.append("// newer");
  const newer = await app.share();
  await reloadWithoutState(page, older);
  await expect.poll(() => app.text()).toBe(`${MP}// newer`);
  await expect.poll(() => page.evaluate(() => location.href)).toBe(newer);
});

test("a link that is reloaded before it is read still wins", async ({ app, page, site, stranger }) => {
  await stranger.goto(site);
  await stranger.write(MP_DMB);
  await app.write(MP);
  await app.expectAddressIsLink();
  await reloadWithoutState(page, await stranger.share());
  await expect.poll(() => app.text()).toBe(MP_DMB);
});

test("Back and then Forward keeps the last keys, and so does a reload between them @main", async ({ app, page }) => {
  await app.load("SB");
  await app.paste(MP);
  let text = MP;
  for (const between of [() => {}, () => page.reload()]) {
    await app.append(longLine("back"));
    text += longLine("back");
    await page.evaluate(() => history.back());
    await expect.poll(() => app.text()).toContain("name LB");
    await between();
    await page.evaluate(() => history.forward());
    await expect.poll(() => app.text()).toBe(text);
  }
  await app.expectAddressIsLink();
});

function fillStorage() {
  for (let size = 1 << 22, count = 0; size >= 1; count++) {
    try {
      localStorage.setItem(`filler ${count}`, "x".repeat(size));
    } catch {
      size >>= 1;
    }
  }
}

function blockStorage(areas) {
  for (const area of areas) {
    Object.defineProperty(window, area, {
      get() {
        throw new DOMException("denied", "SecurityError");
      },
    });
  }
}

const windowName = (page) => page.evaluate(() => window.name);

test("with storage full, the page warns, a reload keeps the text, and the next site cannot read it @main", async ({
  app,
  page,
  host,
}) => {
  await page.evaluate(fillStorage);
  await app.write(MP);
  await expect(page.getByRole("alert")).toContainText("full or blocked");
  expect(await windowName(page)).toBe("");
  await reloadWithoutState(page, "#");
  await expect.poll(() => app.text()).toBe(MP);
  await expect(page.getByRole("alert")).toContainText("full or blocked");
  await page.goto(host.page("<p>Another site"));
  expect(await windowName(page)).toBe("");
});

test("with all storage blocked, the page warns, and the history keeps the text", async ({ page, site }) => {
  await page.addInitScript(blockStorage, ["localStorage", "sessionStorage"]);
  const app = await new Playground(page).goto(site);
  for (const milliseconds of [0, 355, 370, 385, 400]) {
    await app.paste(`${MP}// ${milliseconds}`);
    await expect(page.getByRole("alert")).toContainText("full or blocked");
    expect(await windowName(page)).toBe("");
    await pause(milliseconds);
    await page.reload();
    await expect.poll(() => app.text()).toBe(`${MP}// ${milliseconds}`);
  }
});

test("with all storage blocked, it asks before it leaves keys that the history has not taken", async ({
  page,
  site,
}) => {
  await page.addInitScript(blockStorage, ["localStorage", "sessionStorage"]);
  const app = await new Playground(page).goto(site);
  await page.evaluate(() => {
    history.replaceState = () => {
      throw new DOMException("too often", "SecurityError");
    };
  });
  await app.write(MP);
  const asked = page.waitForEvent("dialog");
  await page.evaluate(() => void setTimeout(() => location.reload()));
  await (await asked).dismiss();
  expect(await app.text()).toBe(MP);
});

test("the history entry and the unsaved text that release 0.1.0 left both open", async ({ page, site, host }) => {
  const session = { text: MP, view: "outcomes", model: "sc", run: [] };
  const app = new Playground(page);
  // The release is played by a page that does nothing.
  await page.route(site, (route) => route.fulfill({ contentType: "text/html", body: "<link rel=icon href=data:,>" }), {
    times: 1,
  });
  await page.goto(site);
  await page.evaluate((session) => history.replaceState({ version: 1, session, draft: "draft.1-2" }, ""), session);
  await page.reload();
  await expect.poll(() => app.text()).toBe(MP);
  await expect(app.panel).toHaveAccessibleName("Outcomes");

  const name = `litflow.unsaved.1:${JSON.stringify({ ...session, text: MP_DMB })}`;
  await page.evaluate((name) => Object.assign(window, { name }) && undefined, name);
  await page.reload();
  await expect.poll(() => app.text()).toBe(MP_DMB);
  await page.goto(host.page("<p>Another site"));
  expect(await windowName(page)).toBe("");
});
