// The gallery, the help and the glossary.

import { exampleFiles } from "../../pkg-scripts/examples.mjs";
import { expect, test } from "./fixtures.mjs";

test("every example has a sentence, its verdict and picture on one screen and, with its outline, a short link", async ({
  app,
}) => {
  test.slow();
  await app.button("Examples").click();
  const cards = app.dialog.getByRole("listitem").getByRole("button");
  await expect(cards).toHaveCount(exampleFiles().length);
  const titles = await cards.locator("strong").allTextContents();
  for (const sentence of await cards.locator(".muted").allTextContents()) expect(sentence).toMatch(/\w+ \w+/);
  await app.button("Close").click();
  for (const title of titles) {
    await app.load(title);
    await expect(app.verdict.getByRole("heading")).toHaveText(title);
    // The language's executions keep the source's words legible, so a long one opens on its defect.
    const isByLanguage = (await app.verdict.textContent()).includes("model: C++");
    const ofLanguage = ".lf-event.lf-faulty, .picture:not(:has(.lf-event.lf-faulty)), .handovers, .unshared";
    const picture = app.panel.locator(isByLanguage ? ofLanguage : ":is(.parallel, .frame, .leaf) .picture").first();
    for (const part of [app.verdict, picture])
      await expect.soft(part, title).toBeInViewport({ ratio: 0.99, timeout: 10_000 });
    await expect(app.problems.getByText("Warning"), title).toHaveCount(0);
    if (/Reachable|claim forbids/.test(await app.verdict.textContent())) {
      await app.button("Prove").click();
      await expect(app.verdict, title).toContainText("Outline valid");
    }
    expect((await app.share()).length, title).toBeLessThan(2000);
  }
});

test("the syntax fits on one screen", async ({ app }) => {
  await app.button("Help").click();
  for (const word of ["->>", "assert", "me", "q[i]"]) await expect(app.dialog).toContainText(word);
  expect(await app.dialog.evaluate((it) => it.scrollHeight - it.clientHeight)).toBe(0);
});

test("a term explains itself where it stands, in the words of the legend", async ({ app, page }) => {
  await expect(app.panel.getByRole("list", { name: "Key" })).toContainText(/ff a store.*bar a register gets its value/);
  const meanings = [];
  for (const width of [1440, 390]) {
    await page.setViewportSize({ width, height: 900 });
    for (const term of ["weak memory", "exists", "Paper", "outline", "ff", "bar", "Parallel"].slice(
      width < 860 ? 1 : 0,
    )) {
      await app.button(term).click();
      const note = page.locator(".glossed").getByRole("note");
      const { x, width: wide } = await note.boundingBox();
      expect(x >= 0 && x + wide <= width, term).toBe(true);
      meanings.push((await note.textContent()).replace(/^.*?: /, ""));
      await page.keyboard.press("Escape");
      await expect(note).toHaveCount(0);
    }
  }
  await app.button("Legend").click();
  await expect(app.dialog.getByRole("region", { name: "Signs" })).toContainText("restriction");
  for (const words of [...meanings, "left-closed", "promise", "asm"]) await expect(app.dialog).toContainText(words);
});
