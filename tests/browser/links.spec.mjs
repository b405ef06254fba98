// Permalinks.

import { crc32, deflateRawSync } from "node:zlib";
import { expect, Playground, test } from "./fixtures.mjs";
import { MP } from "./programs.mjs";

/** Released links open for ever: never change this one. */
const FROZEN_V1 =
  "v1.PcqxDoIwEAbgvU_xjzpJERNyhtWnYCn2Ekkol_ROLRre3TDI9g1fQ8bFfNXSHBLjluXDs7NH5hDh8YWaZEaBvyKAOkwSIhas_1PvZ9nOsJ-C1XEZ1RSHgA4VTj2GDUd3oSSRpzOZSkOvkd8tydPuklh_Q5Sc6A";

test("whoever opens a link sees the sender's text, model, outcome, view and run @main", async ({
  app,
  page,
  stranger,
}) => {
  await app.write(MP);
  await page.getByRole("combobox", { name: "Model" }).selectOption("ARMv8");
  await app.button(/^a=1; b=5;/).click();
  await app.show("Stepper");
  await app.button("Replay the proof").click();
  await expect(app.panel.getByRole("status")).toContainText("a=1; b=5;");

  await stranger.goto(await app.share());
  expect(await stranger.text()).toBe(MP);
  await expect(stranger.verdict).toHaveText(await app.verdict.textContent());
  await expect(stranger.panel).toHaveText(await app.panel.textContent());
});

test("a link carries the events picked from the composition", async ({ app, stranger }) => {
  await app.show("Composition");
  await app.panel.locator(".lf-event", { hasText: "bar(a,y)" }).click();
  await stranger.goto(await app.share());
  await expect(stranger.panel.getByRole("checkbox", { checked: true })).toHaveAccessibleName(/bar\(a,y\)/);
});

test("the address is a permalink too", async ({ app, page, stranger }) => {
  await app.write(MP);
  await expect(page).toHaveURL(await app.share());
  await stranger.goto(page.url());
  expect(await stranger.text()).toBe(MP);
});

test("a frozen version-1 link wins over a draft, and does not destroy it", async ({ app, page, context, site }) => {
  await app.write(MP);
  await page.evaluate((url) => location.assign(url), `${site}#${FROZEN_V1}`);
  await expect(app.verdict).toContainText("Frozen");
  await expect(app.verdict).toContainText("x86-TSO");
  await expect(app.panel).toHaveAccessibleName("Outcomes");
  const later = await new Playground(await context.newPage()).goto(site);
  expect(await later.text()).toBe(MP);
});

function bomb() {
  const packed = deflateRawSync(`4:text${6 << 20}:${" ".repeat(6 << 20)}`);
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32LE(crc32(packed));
  return `v1.${Buffer.concat([packed, checksum]).toString("base64url")}`;
}

for (const [kind, fragment, message] of [
  ["cut-off", FROZEN_V1.slice(0, -9), "cut off or damaged"],
  ["newer", FROZEN_V1.replace("v1.", "v2."), "newer version"],
  ["oversized", bomb(), "size limit"],
]) {
  test(`a ${kind} link says so, and shows no example in its place`, async ({ page, site }) => {
    const app = await new Playground(page).goto(`${site}#${fragment}`);
    await expect(page.getByRole("alert")).toContainText(message);
    await expect(app.verdict).toBeEmpty();
    await app.button("Go on without it").click();
    await expect(app.verdict).toContainText("LB");
  });
}
