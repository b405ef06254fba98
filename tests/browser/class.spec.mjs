// A class: an exam's link, the work that a course's page keeps, and the graded table.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../pkg-scripts/shell.mjs";
import { expect, test } from "./fixtures.mjs";

const read = (path) => readFileSync(join(root, path), "utf8");
const LESSON = read("tests/cases/class/lesson.litflow");
const answer = (name) => read(`tests/cases/class/answers/${name}.litflow`);
const withoutHeader = (text) => text.slice(text.indexOf("name"));
const SPOILERS = /solution|litflow's answer|Fill this hole|Fix it|Prove|Leave/;

async function examLink(app) {
  await app.button("Share").click();
  await app.dialog.getByLabel("As an exam").check();
  const link = await app.field(undefined, "Exam link");
  await app.button("Close").click();
  return link;
}

test("an exam has no button that gives an answer, in the page or in a widget", async ({ app, stranger, host }) => {
  const { page } = stranger;
  for (const number of [10, 12]) {
    await app.lesson(number);
    const start = await app.text();
    await app.button("Show a solution").click();
    await expect(app.progress).toContainText("Solved");
    const solution = await app.text();
    await stranger.goto(await examLink(app));
    await expect.poll(() => stranger.text()).toBe(start);
    await stranger.button("Hint").click();
    await stranger.write(start.replace("{\n", "{ [?]\n"));
    await expect(stranger.problems).toContainText(/write an assertion here/i);
    await expect(stranger.button(SPOILERS)).toHaveCount(0);
    await stranger.write(solution);
    await page.reload();
    await expect(stranger.progress).toHaveText(/^✓ Solved\s*$/);
    await expect(stranger.button(SPOILERS)).toHaveCount(0);
  }
  await stranger.button("Start again").click();
  await page.goto(host.page(await stranger.field("Embed", "Script tag")));
  await expect(page.getByRole("region", { name: "Lesson" })).toContainText(/Exam.*Not yet\. \S/s);
  await stranger.button("Hint").click();
  await expect(stranger.button(SPOILERS)).toHaveCount(0);
});

test("a lecturer pastes the class's links and gets the table", async ({ app, stranger }) => {
  await app.write(LESSON);
  await stranger.goto(await examLink(app));
  const lines = ["Name\tLink"];
  for (const [student, name] of [
    ["=1+1", "solved"],
    ["<img src=x onerror=alert(1)>", "one-wrong"],
  ]) {
    await stranger.write(withoutHeader(answer(name)));
    lines.push(`${student}\t${await stranger.share()}`);
  }
  await app.button("Lessons").click();
  await app.button("Grade a class").click();
  await app.dialog.getByLabel("Paste the links").fill(lines.join("\n"));
  const file = { name: "cy.litflow", mimeType: "text/plain", buffer: Buffer.from(answer("another-program")) };
  await app.dialog.getByLabel("choose the export").setInputFiles(file);
  await expect(app.dialog.getByRole("row")).toHaveText([
    "AnswerSolvedScoreWhy",
    /Name, Linkno0This line has no link/,
    /^=1\+1yes1/,
    /^<img src=x onerror=alert\(1\)>no0\.75/,
    /cy\.litflowno0Thread 1 is not the lesson's/,
  ]);
  const { bytes } = await app.download(app.button("Download CSV"));
  expect(bytes.toString()).toMatch(/^\ufeffanswer,solved,score,why\n.*\n'=1\+1,true,1,/);
  await app.dialog.getByRole("combobox", { name: "Lesson" }).selectOption({ index: 1 });
  await expect(app.dialog.getByRole("status")).toHaveText("4 rows, 0 solved");
});

test("the widget tells its page of each answer, and Embed's snippet keeps the work", async ({ app, page, host }) => {
  await app.openFile(
    "lesson.litflow",
    Buffer.from(`${LESSON}\n// Solution:\n${answer("solved").replace(/^/gm, "// ")}`),
  );
  await app.button("Embed").click();
  await app.dialog.getByLabel("Keep a student's work").check();
  const listener = "<script>addEventListener('litflow-change', (event) => { window.last = event.detail })</script>";
  await page.goto(host.page(listener + (await app.field(undefined, "Script tag"))));
  const last = () => page.evaluate(() => window.last);
  await expect
    .poll(last)
    .toEqual({ text: withoutHeader(LESSON), link: expect.stringMatching(/^http.*#v1\./), solved: false });
  for (const [text, solved] of [
    ["thread 1 { half", false],
    [withoutHeader(answer("solved")), true],
  ]) {
    await app.paste(text);
    await expect.poll(last).toMatchObject({ text, solved });
    await page.reload();
    await expect.poll(last).toMatchObject({ text, solved });
    await expect.poll(() => app.text()).toBe(text);
  }
  const { link } = await last();
  await app.button("Show a solution").click();
  await expect.poll(last).toMatchObject({ text: answer("solved"), solved: false });
  await app.button("Start again").click();
  await expect.poll(last).toMatchObject({ text: withoutHeader(LESSON) });
  await app.goto(link);
  await expect(app.progress).toContainText("Solved");
});

test("clicks answer a lesson on why not, whose views wait until it is solved", async ({ app, page }) => {
  await app.lesson(13);
  const [restriction, cycle] = [0, 1].map((y) => page.getByRole("region", { name: `Why not y=${y}` }));
  await expect(app.progress).toContainText("2 combinations to explain");
  await expect(app.panel.locator(".lf-faulty")).toHaveCount(0);
  await expect(page.getByRole("tab")).toHaveCount(0);
  for (const name of ["ff_1(x,5)", "bar(c,x)", "ff_1(z,1)"]) await restriction.getByRole("button", { name }).click();
  await expect(restriction.getByRole("status")).toContainText("others have no part");
  await restriction.locator(".lf-event", { hasText: "bar(c,x)" }).click();
  await expect(app.progress).toContainText("1 combination to explain");
  await page.reload();
  await expect(restriction.getByRole("button", { pressed: true })).toHaveCount(2);
  // All at once, before the engine has answered the first.
  const names = /^(ff_2|bar\([ab]|fnc_1|ff_1\(z)/;
  await cycle.getByRole("button", { name: names }).evaluateAll((buttons) => buttons.map((it) => it.click()));
  await expect(app.progress).toContainText("Solved");
  await expect(page.getByRole("tab").first()).toBeVisible();
});
