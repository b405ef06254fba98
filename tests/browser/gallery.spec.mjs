// The gallery, the lessons and the help.

import { exampleFiles } from "../../pkg-scripts/examples.mjs";
import { expect, test } from "./fixtures.mjs";

test("every example has a sentence, a picture and, with its outline, a short link", async ({ app }) => {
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
    await expect(app.panel.getByRole("img").first(), title).toBeVisible();
    await expect(app.problems.getByText("Warning"), title).toHaveCount(0);
    if (/[✓✕] (Reachable|Counterexample)/.test(await app.verdict.textContent())) {
      await app.button("Prove").click();
      await expect(app.verdict, title).toContainText("Outline valid");
    }
    expect((await app.share()).length, title).toBeLessThan(2000);
  }
});

test("each lesson starts unsolved, and its solution solves it", async ({ app, page }) => {
  const progress = page.getByRole("status", { name: "Progress" });
  await app.button("Lessons").click();
  const lessons = await app.dialog.getByRole("listitem").count();
  expect(lessons).toBeGreaterThanOrEqual(8);
  await app.dialog.getByRole("button", { name: /^1\./ }).click();
  for (let number = 1; number <= lessons; number++) {
    await expect(page.getByRole("region", { name: "Lesson" })).toContainText(`Lesson ${number} of`);
    await expect(progress).toContainText(/Not yet\. \S/);
    await app.button("Show a solution").click();
    await expect(progress).toContainText("Solved");
    // Only a solution of the user's own goes on record.
    if (number > 1) await app.editor.press("Space");
    await app.settled();
    if (number < lessons) await app.button("Next lesson").click();
  }
  await page.reload();
  await app.button("Lessons").click();
  await expect(app.dialog.getByText("solved")).toHaveCount(lessons - 1);
});

test("a lesson is not solved by another program, or by leaving the assertions out", async ({ app, page }) => {
  const progress = page.getByRole("status", { name: "Progress" });
  await app.button("Lessons").click();
  await app.dialog.getByRole("button", { name: /^1\./ }).click();
  await app.button("Show a solution").click();
  await expect(progress).toContainText("Solved");
  const solution = await app.text();
  await app.write(`${solution}\n`.replace(/^thread /m, "thread 9 { skip }\nthread "));
  await expect(progress).toContainText("Keep the program");
  await app.write(solution.replace(/\[[^\]]*(->>|ini)[^\]]*\]/g, ""));
  await expect(progress).toContainText("to write");
  await app.write(solution);
  await expect(progress).toContainText("Solved");
});

test("undo stays inside a lesson, and starting again supersedes the last try", async ({ app, page }) => {
  const openFirst = async () => {
    await app.button("Lessons").click();
    await app.dialog.getByRole("button", { name: /^1\./ }).click();
  };
  await openFirst();
  const first = await app.text();
  await app.write(`${first}// a try`);
  await app.button("Next lesson").click();
  await expect.poll(() => app.text()).not.toContain("a try");
  const second = await app.text();
  await app.editor.press("ControlOrMeta+z");
  expect(await app.text()).toBe(second);
  await openFirst();
  await expect.poll(() => app.text()).toContain("a try");
  await app.button("Start again").click();
  await app.load("SB");
  await page.setViewportSize({ width: 375, height: 700 });
  await openFirst();
  await expect.poll(() => app.text()).toBe(first);
  await expect(page.getByRole("region", { name: "Lesson" }).getByRole("heading")).toBeInViewport();
});

test("the syntax and the legend fit on one screen", async ({ app }) => {
  await app.button("Help").click();
  await expect(app.dialog.getByRole("region", { name: "Assertions" })).toContainText("->>");
  await expect(app.dialog.getByRole("region", { name: "Legend" })).toBeInViewport({ ratio: 1 });
  expect(await app.dialog.evaluate((it) => it.scrollHeight - it.clientHeight)).toBe(0);
});
