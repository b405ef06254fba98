// The lessons: the playground's own, and one that a lecturer writes.

import { expect, test } from "./fixtures.mjs";
import { MP, MP_DMB } from "./programs.mjs";

test("each lesson starts unsolved, and its solution solves it", async ({ app, page }) => {
  await app.button("Lessons").click();
  const lessons = await app.dialog.getByRole("listitem").count();
  expect(lessons).toBeGreaterThanOrEqual(12);
  await app.dialog.getByRole("button", { name: /^1\./ }).click();
  for (let number = 1; number <= lessons; number++) {
    await expect(page.getByRole("region", { name: "Lesson" })).toContainText(`Lesson ${number} of`);
    await expect(app.progress).toContainText(/Not yet\. \S/);
    await expect(app.verdict).not.toContainText("Outline valid");
    await app.button("Show a solution").click();
    await expect(app.progress).toContainText(/Solved \S.{40}/s);
    await app.settled();
    await expect(app.panel).not.toContainText("failing attempt");
    // The same text, written by the student, earns the tick.
    const solution = await app.text();
    await app.button("Start again").click();
    await expect(app.progress).toContainText(/Not yet\. \S/);
    await app.write(solution);
    await expect(app.progress).toContainText("Solved");
    if (number < lessons) await app.button("Next lesson").click();
  }
  await page.reload();
  await app.button("Lessons").click();
  await expect(app.dialog.getByText("solved")).toHaveCount(lessons);
});

async function expectTicks(app, ticks) {
  await app.button("Lessons").click();
  await expect(app.dialog.getByRole("listitem").first()).toBeVisible();
  await expect(app.dialog.getByText("solved")).toHaveCount(ticks);
  await app.button("Close").click();
}

test("a solution that was shown earns no tick, and does not bury the student's try", async ({
  app,
  page,
  stranger,
}) => {
  await app.lesson(1);
  await app.append("// my try");
  await app.button("Show a solution").click();
  await expect.poll(() => app.text()).not.toContain("my try");
  await app.append("\n");
  await expect(app.progress).toContainText("Solved");
  await expectTicks(app, 0);
  await app.write(`${await app.text()}// pasted over`);
  await page.reload();
  await expect(app.progress).toContainText("Solved");
  await expectTicks(app, 0);
  await stranger.goto(await app.share());
  await stranger.append("\n");
  await expect(stranger.progress).toContainText("Solved");
  await expectTicks(stranger, 0);
  await app.lesson(1);
  await expect.poll(() => app.text()).toContain("// my try");
});

test("litflow's own fix earns no tick", async ({ app }) => {
  await app.lesson(12);
  await app.button("Hint").click();
  await app.button("Show litflow's answer").click();
  await app.button("Fix it").click();
  await app.button("Apply").click();
  await expect(app.progress).toContainText("Solved");
  await expectTicks(app, 0);
});

test("a partial answer is there after leaving the lesson", async ({ app, page }) => {
  await app.lesson(3);
  await app.append("// so far");
  const partial = await app.text();
  await app.button("Leave").click();
  await expect(page.getByRole("region", { name: "Lesson" })).toHaveCount(0);
  await app.append(", and outside");
  await app.lesson(3);
  await expect.poll(() => app.text()).toBe(partial);
});

test("ticks and tries that release 0.1.0 stored are kept", async ({ app, page }) => {
  const draft = (savedAt, fields) => JSON.stringify({ version: 1, savedAt, view: "execution", ...fields });
  const stored = {
    "litflow.solved.keep-the-order": "true",
    "litflow.draft.11-12": draft(1, { text: "// half done", model: "sc", unroll: 3, lesson: "see-weak-memory" }),
    "litflow.draft.13-14": draft(2, { text: SOLVED, lessonFile: OWN }),
  };
  await page.evaluate((items) => Object.assign(localStorage, items) && undefined, stored);
  await expectTicks(app, 1);
  await app.lesson(1);
  await expect.poll(() => app.text()).toBe("// half done");
  await expect(page.getByRole("combobox", { name: "Model" })).toHaveValue("sc");
  await expect(page.getByRole("spinbutton", { name: "Unroll" })).toHaveValue("3");
  await app.openFile("own.litflow", Buffer.from(OWN));
  await expect(app.progress).toContainText("Solved");
});

test("a lesson is not solved by another program, or by leaving the assertions out", async ({ app }) => {
  await app.lesson(3);
  await app.button("Show a solution").click();
  await expect(app.progress).toContainText("Solved");
  const solution = await app.text();
  await app.write(`${solution}\n`.replace(/^thread /m, "thread 9 { skip }\nthread "));
  await expect(app.progress).toContainText("Keep the program");
  await app.write(solution.replace(/\[[^\]]*(->>|ini)[^\]]*\]/g, ""));
  await expect(app.progress).toContainText("to write");
  await app.write(solution);
  await expect(app.progress).toContainText("Solved");
});

test("another model solves nothing, and a button brings the lesson's back", async ({ app, page }) => {
  await app.lesson(2);
  await page.getByRole("combobox", { name: "Model" }).selectOption("sc");
  await expect(app.verdict).toContainText("Right");
  await expect(app.progress).toContainText("another model");
  await app.button("Use the lesson's model").click();
  await expect(app.progress).toContainText("A run still goes wrong");
  const fenced = (await app.text()).replace(/(store . 1);/g, "$1\n  DMB // fence");
  await app.write(fenced.replace("~exists (a = 0 /\\ b = 0)", "forall (b != 0 ∨ a != 0)"));
  await expect(app.progress).toContainText("Solved");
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

test("a lesson keeps its answer back until it is asked for", async ({ app, page }) => {
  for (const [number, answer] of [
    [1, "00weak"],
    [3, "ff_1(x,5)"],
    [5, "fnc_1 ->> ff_1(z,1)"],
    [7, "ini -{x}->> rd_1(y,1)"],
    [10, "rd_2(y,1)"],
  ]) {
    await app.lesson(number);
    await expect(app.progress).toContainText(/Not yet\. \S/);
    await expect(page.getByRole("main")).not.toContainText(answer);
    await expect(page.getByRole("tab")).toHaveCount(0);
    await app.button("Hint").click();
    await expect(page.getByRole("main")).not.toContainText(answer);
    await app.button("Show litflow's answer").click();
    await expect(page.getByRole("main")).toContainText(answer);
  }
});

test("a wrong assertion is told where it is wrong, and not what is right", async ({ app }) => {
  await app.lesson(4);
  await expect(app.problems).toContainText("has an extra flow, ff_1(x,1) ->> ff_1(y,1)");
  await app.write((await app.text()).replace(/ff_1\((x,1|y,1)\) ->>/g, "ini ->>"));
  await expect(app.problems).toContainText("Something more must come before ff_1(x,2)");
  await expect(app.problems).not.toContainText("ff_1(x,1)");
  await app.write((await app.text()).replace("[ .., ini", "[ ini"));
  await expect(app.problems).toContainText("Start the assertion with ..,");
  await app.lesson(6);
  await expect(app.problems).toContainText("misses the goal");
  await expect(app.problems).not.toContainText("prove");
  await app.lesson(10);
  await expect(app.verdict).toContainText("Reachable");
  await expect(app.verdict).not.toContainText("takes effect");
});

test("the first and the last lessons say why a try is not enough", async ({ app }) => {
  await app.lesson(1);
  const first = await app.text();
  await expect(app.progress).toContainText("An interleaving ends that way too");
  await app.write(first.replace("a = 1", "a = 2"));
  await expect(app.progress).toContainText("No run ends that way");
  await app.lesson(12);
  const lock = await app.text();
  await app.write(lock.replace("swap lock", "swap.acq lock"));
  await expect(app.progress).toContainText("A run still goes wrong");
  await app.write(lock.replace("count = 2", "count = 1 \\/ count = 2"));
  await expect(app.progress).toContainText("Keep the program");
  await app.write(lock.replace("seen := load", "dmb; seen := load").replace("store lock", "fence rw,w\nstore lock"));
  await expect(app.progress).toContainText("Solved");
});

const OWN = `// Lesson: Send it safely
// Goal: right
// Add one fence.
${MP.replace("exists", "~exists")}`;
const SOLVED = MP_DMB.replace("exists", "~exists");

test("a lecturer's file becomes a lesson, which a link and a reload keep", async ({ app, stranger }) => {
  await app.write(OWN);
  await app.button("Try this lesson").click();
  await stranger.goto(await app.share());
  await expect(stranger.page.getByRole("region", { name: "Lesson" })).toContainText(/Send it safely.*Add one fence/);
  await stranger.write(SOLVED);
  await stranger.page.reload();
  await expect(stranger.progress).toContainText("Solved");
});

test("a widget sets a lecturer's lesson", async ({ app, page, site, host }) => {
  await page.goto(host.page(`<script src="${site}litflow.js"></script><litflow-proof>${OWN}</litflow-proof>`));
  await expect(app.progress).toContainText("A run still goes wrong");
  await app.paste(SOLVED);
  await expect(app.progress).toContainText("Solved");
});
