// axe-core on every view and dialog, and the whole page from the keyboard.

import axe from "axe-core";
import { expect, test } from "./fixtures.mjs";
import { asserting, MP } from "./programs.mjs";

async function expectAccessible(page, where) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ preload: false, resultTypes: ["violations"] }));
  const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 160)}`));
  expect.soft(found, where).toEqual([]);
}

for (const [colorScheme, viewport] of [
  ["light", { width: 1440, height: 900 }],
  ["dark", { width: 390, height: 844 }],
]) {
  test.describe(`${colorScheme}, ${viewport.width} wide`, () => {
    test.use({ colorScheme, viewport });

    test("axe finds nothing in any view, and none widens the page", async ({ app, page }) => {
      await expectAccessible(page, "the first screen");
      await app.load("MP+dmb");
      for (const [view, role] of [
        ["Execution", "img"],
        ["Outline", "img"],
        ["Composition", "img"],
        ["Table", "table"],
        ["Outcomes", "table"],
        ["Why not", "img"],
        ["Stepper", "list"],
        ["Compare models", "table"],
      ]) {
        await app.show(view);
        await expect(app.panel.getByRole(role).first()).toBeVisible();
        for (const picture of await app.panel.locator("svg").all()) await expect(picture).toHaveAccessibleName(/ini/);
        await expectAccessible(page, view);
        expect(await page.evaluate(() => document.documentElement.scrollWidth), view).toBeLessThanOrEqual(
          viewport.width,
        );
      }
      await app.show("Outline");
      await app.write(asserting("[ ini ->> ff_1(x,6) ]"));
      await expectAccessible(page, "a wrong outline");
      await app.write("thread 1 {");
      await expectAccessible(page, "a syntax error");
      for (const example of ["MCS-early-link", "ticket"]) {
        await app.load(example);
        await expect(app.panel.getByRole("img").first()).toBeVisible();
        await expectAccessible(page, example);
      }
      await app.lesson(5);
      await app.button("model").click();
      await expectAccessible(page, "a lesson, and a term's meaning");
    });

    test("axe finds nothing in any dialog", async ({ app, page }) => {
      for (const name of ["Examples", "Lessons", "Open", "Share", "Embed", "Export", "Help", "Legend"]) {
        await app.button(name).click();
        if (name === "Embed" || name === "Export") await expect(app.dialog.getByRole("img").first()).toBeVisible();
        await expectAccessible(page, name);
        await app.button("Close").click();
      }
    });
  });
}

test("all of it works from the keyboard", async ({ app, page }) => {
  const { keyboard } = page;
  const tabTo = async (target, key = "Tab") => {
    await expect(target).toBeVisible();
    for (let presses = 0; !(await target.evaluate((it) => it === document.activeElement)); presses++) {
      expect(presses, "Tab never reached it").toBeLessThan(80);
      await keyboard.press(key);
    }
  };
  await tabTo(app.button("Help"));
  await keyboard.press("Enter");
  await expect(app.dialog).toBeVisible();
  await keyboard.press("Escape");
  await expect(app.button("Help")).toBeFocused();

  await tabTo(app.editor);
  await keyboard.press("ControlOrMeta+a");
  await app.insert(MP);
  await keyboard.press("ControlOrMeta+Enter");
  await expect(app.verdict).toContainText("Outline valid");

  await tabTo(page.getByRole("tab", { name: "Outline" }));
  await keyboard.press("ArrowRight");
  await tabTo(app.button("Pick events yourself"));
  await keyboard.press("Enter");
  await tabTo(app.panel.getByRole("checkbox").first());
  await keyboard.press("Space");
  await expect(app.panel.locator(".lf-event:is(.lf-picked, .lf-faulty)")).toHaveCount(1);

  await tabTo(page.getByRole("tab", { name: "Composition" }), "Shift+Tab");
  for (let presses = 0; presses < 4; presses++) await keyboard.press("ArrowRight");
  await tabTo(app.panel.getByRole("button", { name: /^Promise/, disabled: false }).first());
  await keyboard.press("Enter");
  await expect(app.panel.getByRole("list", { name: "The run so far" })).toBeVisible();
});

test("the theme button overrides the system's, and is remembered", async ({ app, page }) => {
  await app.button("Switch between light and dark").click();
  await page.reload();
  await expect(app.verdict).toHaveCSS("color-scheme", "dark");
});
