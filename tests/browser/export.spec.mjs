// Export gives the picture that the screen has.

import { expect, test } from "./fixtures.mjs";

/** Runs in the page. The events and edges below the element, or else those of the SVG file, with how each looks. */
function shapesOf(element, file) {
  const root = file ? new DOMParser().parseFromString(file, "image/svg+xml") : element;
  return [...root.querySelectorAll(".lf-event, .lf-edge")].map((shape) => {
    const line = shape.querySelector("rect, path");
    const dashes = file ? line.getAttribute("stroke-dasharray") : getComputedStyle(line).strokeDasharray;
    return [shape.getAttribute("class"), shape.textContent, /\d/.test(dashes) ? "dashed" : "solid"].join(" | ");
  });
}

async function expectExportOf(app, shown, message) {
  await expect(shown.locator(".lf-event").first(), message).toBeVisible();
  await app.button("Export").click();
  const { bytes } = await app.download(app.button(/^Download .*\.svg$/));
  await app.button("Close").click();
  const exported = await shown.evaluate(shapesOf, String(bytes));
  // The pictures of a long outline come after the rest of it.
  await expect.poll(() => shown.evaluate(shapesOf), { message }).toEqual(exported);
  return String(bytes);
}

const mainPicture = (app) => app.panel.locator(".proof, .picture").first();

test("each example exports the picture that it opens on", async ({ app }) => {
  test.slow();
  await app.button("Examples").click();
  const titles = await app.dialog.getByRole("listitem").locator("strong").allTextContents();
  expect(titles).toContain("MCS");
  await app.button("Close").click();
  for (const title of titles) {
    await app.load(title);
    await expect(app.verdict.getByRole("heading")).toHaveText(title);
    // What is right by the language has no execution to draw.
    if (/model: C\+\+.*(Right|Unreachable)/.test(await app.verdict.textContent())) continue;
    await expectExportOf(app, mainPicture(app), title);
  }
});

test("each view exports its own picture, and a compact outline stays compact", async ({ app }) => {
  await app.load("MP+dmb");
  for (const view of ["Execution", "Why not", "Composition", "Outline"]) {
    await app.show(view);
    await expectExportOf(app, mainPicture(app), view);
  }
  await app.button("Compact").click();
  expect(await expectExportOf(app, mainPicture(app))).toMatch(/>adds [^<]*ff_1\(x,5\)/);
  await app.show("Composition");
  await app.button("Configuration").click();
  await expectExportOf(app, mainPicture(app));
});

test("the picked events are exported @main", async ({ app }) => {
  await app.show("Composition");
  await app.panel.locator(".lf-event", { hasText: "bar(a,y)" }).click();
  await expect(app.panel.getByRole("list", { name: "Conditions" })).toContainText("neither it nor");
  const file = await expectExportOf(app, mainPicture(app));
  expect(file).toContain("bar(a,y) (at fault)");
  expect(file).toContain("(missing)");
});

test("a case that splits exports the picture that it opens on, and any other can be chosen", async ({ app }) => {
  await app.load("ticket");
  await app.show("Why not");
  const branch = app.panel.getByRole("region", { name: "Why no assertion fails" }).locator(".cases > li").first();
  await branch.locator("summary").first().click();
  await expect(branch.locator(".cases").first()).toBeVisible();
  await expectExportOf(app, branch.locator(".picture").first());

  await app.button("Export").click();
  await app.dialog.getByRole("combobox", { name: "Format" }).selectOption("DOT");
  const cases = app.dialog.getByRole("combobox", { name: "Case" });
  await cases.selectOption({ index: 0 });
  const number = (await cases.getByRole("option").first().textContent()).match(/case (\S+)/)[1];
  await expect.poll(() => app.field(undefined, "DOT source")).toContain(`${number}.`);
});

test("Export does not give away the outline that a lesson keeps back", async ({ app }) => {
  await app.lesson(4);
  await app.button("Export").click();
  await expect(app.dialog).toContainText("would give the answer away");
  await expect(app.dialog.getByRole("img")).toHaveCount(0);
});

test("a proof under the paper's model has a certificate, or says what the format lacks", async ({ app }) => {
  const getIt = app.button(/^Get a certificate/);
  await app.write("name LB\nthread 1 { a := load y; store x 1 } thread 2 { b := load x; store y 1 } exists (a = 1)");
  await app.button("Export").click();
  const { name, bytes } = await app.download(getIt);
  expect(name).toBe("LB.certificate");
  expect(String(bytes)).toMatch(/^goal eq \$0 1$/m);
  await app.button("Close").click();

  await app.write("thread 1 { a := pick(1, 2, 3) } exists (a = 2)");
  await app.button("Export").click();
  await getIt.click();
  await expect(app.dialog.getByRole("alert")).toContainText("pick");
});
