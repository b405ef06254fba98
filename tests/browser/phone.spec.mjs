// What a phone's narrow screen shows of the wide views.

import { expect, test } from "./fixtures.mjs";

test.use({ viewport: { width: 390, height: 844 } });

const rightOf = async (part) => part.evaluate((it) => it.getBoundingClientRect().right);

test("all five models and all four threads fit across", async ({ app }) => {
  await app.load("IRIW");
  await app.show("Outline");
  await expect(app.panel.getByRole("region", { name: /^Thread \d/ })).toHaveCount(4);
  for (const thread of await app.panel.getByRole("region", { name: /^Thread \d/ }).all()) {
    expect(await rightOf(thread)).toBeLessThanOrEqual(390);
  }
  await app.show("Compare models");
  expect(await rightOf(app.button(/^The goal on RISC-V/))).toBeLessThanOrEqual(390);
  await expect(app.panel.locator("[data-overflows]")).toHaveCount(0);
});

test("a picture that is cut off says so, and fades until its end is in sight", async ({ app, page }) => {
  await app.load("IRIW");
  await app.show("Why not");
  const picture = app.panel.getByRole("region", { name: "Picture of the reason" });
  await expect(picture).toHaveAttribute("data-more");
  expect(await picture.evaluate((it) => getComputedStyle(it, "::before").content)).toContain("Scroll sideways");
  await picture.evaluate((it) => it.scrollBy(9999, 0));
  await expect(picture).not.toHaveAttribute("data-more");
  await page.setViewportSize({ width: 1440, height: 900 });
  await expect(picture).not.toHaveAttribute("data-overflows");
});
