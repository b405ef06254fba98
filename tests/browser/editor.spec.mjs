// Typing: errors, fixes, completion, the highlight, and searches that do not end.

import { expect, test } from "./fixtures.mjs";
import { asserting, DEEPEST, ENDLESS, MP, MP_DMB, SB_LITMUS } from "./programs.mjs";

test("opens on LB, proved, with its picture on the first screen @main", async ({ app, page }) => {
  await expect(app.verdict).toContainText("LB");
  await expect(app.verdict).toContainText("Reachable");
  await expect(page.getByRole("region", { name: "Parallel" }).getByRole("img")).toBeInViewport({ ratio: 1 });
  await page.setViewportSize({ width: 390, height: 844 });
  await expect(app.editor.getByText("exists")).toBeInViewport({ ratio: 1 });
  await expect(app.verdict).toBeInViewport({ ratio: 1 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390);
});

test("the editor's toolbar is one line on a laptop", async ({ app, page }) => {
  await page.setViewportSize({ width: 1280, height: 720 });
  const model = await page.locator(".source > .toolbar select").boundingBox();
  const prove = await app.button("Prove").boundingBox();
  expect(prove.y).toBeLessThan(model.y + model.height);
});

test("a table keeps its columns and scrolls, and other long lines wrap @main", async ({ app, page }) => {
  const heights = () => app.editor.locator(".cm-line").evaluateAll((lines) => lines.map((it) => it.offsetHeight));
  const spread = async () => Math.max(...(await heights())) / Math.min(...(await heights()));
  const overflow = () => page.locator(".cm-scroller").evaluate((it) => it.scrollWidth - it.clientWidth);
  const wide = SB_LITMUS.replaceAll("|", `${" ".repeat(30)}| NOP ${" ".repeat(30)}|`).replace("NOP", "P1 ");
  for (const width of [1440, 390]) {
    await page.setViewportSize({ width, height: 900 });
    // The second has an error, so the engine cannot say what kind of file it is.
    for (const table of [wide.replace("| P1          ;", "| P2 ;"), wide.replace("MOV", "WHAT")]) {
      await app.write(table);
      expect(await spread()).toBeLessThan(1.2);
      expect(await overflow()).toBeGreaterThan(0);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    }
    await app.write(`${MP}// ${"a | b; ".repeat(30)}`);
    expect(await spread()).toBeGreaterThan(2);
    expect(await overflow()).toBe(0);
  }
});

test("a wrong assertion shows its error, and the composition once it is corrected", async ({ app, page }) => {
  await app.write(asserting("[ ini ->> ff_1(x,6) ]"));
  await expect(app.verdict).toContainText("Outline fails");
  await expect(app.problems).toContainText("Line 4");
  await expect(app.problems).toContainText("ff_1(x,5)");
  await expect(page.getByRole("region", { name: "Parallel" })).toBeHidden();
  await app.write(asserting("[ ini ->> ff_1(x,5) ]"));
  await expect(app.verdict).toContainText("Outline valid");
  await app.show("Composition");
  await expect(app.panel.getByRole("img")).toHaveAccessibleName(/ff_1\(x,5\)/);
});

test("one click adds a missing flow @main", async ({ app }) => {
  await app.write(MP.replace("a := load y;", "a := load y;\n  [ rd_1(y,1), bar(a,y) ]"));
  await expect(app.verdict).toContainText("Outline fails");
  await app.problems.getByRole("button").nth(1).click();
  await expect(app.verdict).toContainText("Outline valid");
  expect(await app.text()).toContain("rd_1(y,1) ->> bar(a,y)");
});

test("one click fills a hole", async ({ app }) => {
  await app.write(asserting("[?]"));
  await app.problems.getByRole("button", { name: /fill/i }).click();
  await expect(app.problems).toBeHidden();
  expect(await app.text()).toContain("ff_1(x,5)");
});

test("a syntax error is underlined, leaves the text alone and dims the last picture", async ({ app }) => {
  await app.write(MP);
  const broken = MP.replace("a := load y", "a = load y");
  await app.write(broken);
  await expect(app.problems).toContainText("Line 7, column 5");
  await expect(app.problems).toContainText(":=");
  await expect(app.editor.locator(".cm-lintRange-error")).toBeVisible();
  await expect(app.verdict).not.toContainText("Reachable");
  await expect(app.panel.locator(".stale svg").first()).toBeVisible();
  expect(await app.text()).toBe(broken);
});

test("completes the events that make sense at the cursor @main", async ({ app, page }) => {
  await app.write(asserting("[ ini ->> ]"));
  await app.editor.getByText("[ ini ->> ]").click();
  await page.keyboard.press("End");
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.type("ff");
  await page.getByRole("option", { name: "ff_1(x,5)" }).click();
  await expect(app.verdict).toContainText("Outline valid");
});

test("Prove writes an outline that checks, and can be undone @main", async ({ app }) => {
  await app.write(MP);
  await app.button("Prove").click();
  await expect(app.verdict).toContainText("Outline valid");
  expect(await app.text()).toContain("bar(b,x)");
  await app.button("Undo loading").click();
  await expect.poll(() => app.text()).toBe(MP);
});

test("Prove gives the reason where there is no proof", async ({ app }) => {
  await app.write(MP_DMB);
  await app.button("Prove").click();
  await expect(app.panel).toHaveAccessibleName("Why not");
  expect(await app.text()).toBe(MP_DMB);
});

test("hovering lights up a statement and its events in every view", async ({ app, page }) => {
  await app.write(MP);
  const parallel = page.getByRole("region", { name: "Parallel" });
  await app.editor.getByText("5", { exact: true }).hover();
  await expect(app.panel.locator(".statement[data-lit]")).toContainText("store x 5");
  await expect(parallel.locator(".lf-event[data-lit]")).toContainText("(x,5)");
  await parallel.locator(".lf-event", { hasText: "bar(b,x)" }).hover();
  await expect
    .poll(async () => (await app.editor.locator(".cm-lit").allTextContents()).join(""))
    .toContain("b := load x");
  await expect(app.panel.locator(".statement[data-lit]")).toContainText("b := load x");
});

test("a search that does not end shows progress, lets the user type, and can be cancelled @main", async ({
  app,
  page,
}) => {
  await app.paste(ENDLESS);
  await expect(page.getByText(/Searching: [\d,]+ steps/)).toBeVisible();
  await page.keyboard.type("// still typing");
  await app.button("Cancel").click();
  await expect(page.getByRole("alert")).toContainText("cancelled");
  await expect(app.verdict).toBeEmpty();
  expect(await app.text()).toBe(`${ENDLESS}// still typing`);
  await app.write(MP);
  await expect(app.verdict).toContainText("Reachable");
});

test("the deepest text fits the worker's stack @main", async ({ app }) => {
  await app.write(DEEPEST);
  await expect(app.verdict).toContainText(/Deepest.*Reachable/);
});

test("the text survives a crash of the engine, and a new worker takes over", async ({ app, page }) => {
  test.skip(!app.isChromium, "Playwright cannot run a script in another browser's worker.");
  // The engine reads the clock on every call, so this traps inside it, as a panic does.
  await page.workers()[0].evaluate(() => {
    performance.now = () => {
      throw new WebAssembly.RuntimeError("unreachable");
    };
  });
  await app.write(MP);
  await expect(page.getByRole("alert")).toContainText("The engine stopped");
  expect(await app.text()).toBe(MP);
  await app.button("Try again").click();
  await expect(app.verdict).toContainText("Mine");
});
