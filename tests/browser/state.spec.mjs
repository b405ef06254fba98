// What belongs to one program ends with it, and what the user put in does not end before.

import { expect, Playground, test } from "./fixtures.mjs";
import { MP, SB_LITMUS } from "./programs.mjs";

const MP_IN_C = `C MP-of-mine
{}
P0(atomic_int *x, atomic_int *y) {
  // The data goes first.
  atomic_store_explicit(x, 1, memory_order_relaxed);
  atomic_store_explicit(y, 1, memory_order_relaxed);
}
P1(atomic_int *x, atomic_int *y) {
  int a = atomic_load_explicit(y, memory_order_relaxed);
  int b = atomic_load_explicit(x, memory_order_relaxed);
}
exists (1:a=1 /\\ 1:b=0)
`;

const modelField = (page) => page.getByRole("combobox", { name: "Model" });

test("a model that a click in Compare led to lasts through edits, and ends with its program @main", async ({
  app,
  page,
}) => {
  await app.write(MP);
  await app.show("Compare models");
  await app.button("The goal on SC: no, unreachable").click();
  await app.editor.getByText("Mine").click();
  await page.keyboard.press("End");
  await page.keyboard.type("2");
  await expect(app.verdict).toContainText(/Mine2.*SC.*Unreachable/);
  await app.write(SB_LITMUS);
  await expect(app.verdict).toContainText(/SB-of-mine.*x86-TSO.*Reachable/);
  await expect(modelField(page)).toHaveValue("file");
});

test("the model in the field is for the next program too, unless that names its own", async ({ app, page }) => {
  await modelField(page).selectOption("SC");
  await page.getByRole("spinbutton", { name: "Unroll" }).fill("1");
  await app.write(MP);
  await expect(app.verdict).toContainText(/Mine.*SC.*Unreachable/);
  await expect(page.getByRole("spinbutton", { name: "Unroll" })).toHaveValue("");
  await app.write(SB_LITMUS);
  await expect(app.verdict).toContainText(/SB-of-mine.*x86-TSO.*Reachable/);
});

test("the stepper has nothing of the last program's run, not even to redo", async ({ app }) => {
  await app.show("Stepper");
  await app.button("Replay the proof").click();
  await expect(app.panel.getByRole("status")).toContainText("a=1; b=1;");
  await app.write(MP);
  await expect(app.panel.getByRole("region", { name: "Thread 1" })).toContainText("store x 5");
  for (const name of ["Undo", "Redo"]) await expect(app.button(name)).toHaveAttribute("aria-disabled", "true");
  await expect(app.panel.getByRole("list", { name: "Memory" }).getByRole("listitem")).toHaveCount(1);
});

test("another program starts unzoomed and at the top, pasted or loaded", async ({ app, page }) => {
  await page.setViewportSize({ width: 1440, height: 500 });
  const frame = app.panel.getByRole("region", { name: "Picture" });
  const scrolled = () => app.panel.evaluate((it) => it.scrollTop);
  const zoomAndScroll = async () => {
    for (let clicks = 0; clicks < 8; clicks++) await app.button("Zoom in").click();
    await app.panel.evaluate((it) => it.scrollTo(0, 60));
    expect(await scrolled()).toBeGreaterThan(0);
  };
  const expectFresh = async (title) => {
    await expect(app.verdict.getByRole("heading")).toHaveText(title);
    await expect.soft.poll(() => frame.evaluate((it) => it.scrollWidth - it.clientWidth), title).toBe(0);
    await expect.poll(scrolled, title).toBe(0);
  };
  await app.show("Execution");
  await zoomAndScroll();
  await app.write(MP);
  await expectFresh("Mine");
  await zoomAndScroll();
  await app.load("ticket-no-release");
  await expectFresh("ticket-no-release");
});

test("a loaded program is shown from its first line", async ({ app }) => {
  await app.write(`${MP}${"// more\n".repeat(100)}`);
  await app.load("MCS");
  await expect(app.editor.locator(".cm-line").first()).toBeInViewport();
});

test("in the widget too, a pasted program has neither the last one's model nor its run", async ({
  page,
  site,
  host,
}) => {
  const app = new Playground(page);
  const attributes = 'editable tabs view="compare"';
  await page.goto(
    host.page(`<script src="${site}litflow.js"></script><litflow-proof ${attributes}>${MP}</litflow-proof>`),
  );
  await app.button("The goal on SC: no, unreachable").click();
  await app.show("Stepper");
  await app
    .button(/^Promise \+ Fulfill/)
    .first()
    .click();
  await expect(app.button("Undo")).toHaveAttribute("aria-disabled", "false");
  await app.button("Edit").click();
  await app.paste(SB_LITMUS);
  await expect(app.verdict).toContainText(/SB-of-mine.*x86-TSO.*Reachable/);
  await expect(app.button("Undo")).toHaveAttribute("aria-disabled", "true");
});

test("a pasted log is still there after a click on one of its states, and is in no link", async ({ app }) => {
  const log = "Test SB-of-mine Allowed\nHistogram (1 states)\n10 :>0:EAX=7; 1:EAX=0;\n";
  await app.write(SB_LITMUS);
  await app.show("Outcomes");
  const link = await app.share();
  await app.panel.getByText("Hold a hardware log").click();
  const field = app.panel.getByRole("textbox", { name: "Log" });
  const verdict = app.panel.getByRole("status", { name: "The log's verdict" });
  await field.fill(log);
  expect(await app.share()).toBe(link);
  await verdict.getByRole("button").click();
  await expect(app.verdict).toContainText(/0:EAX=7.*Unreachable/);
  await app.show("Outcomes");
  await expect(field).toHaveValue(log);
  await expect(verdict).toContainText("is forbidden");
});

test("a bad value in the Ask form is refused there, and can be put right", async ({ app }) => {
  await app.write(MP);
  await app.show("Why not");
  const field = app.panel.getByRole("textbox", { name: "a =" });
  for (const value of ["l", "99999999999999999999999"]) {
    await field.fill(value);
    await app.button("Ask").click();
    await expect(app.panel.getByRole("alert")).toContainText(`Cannot read the outcome a=${value};`);
    await expect(app.verdict).toContainText("Reachable");
  }
  await field.fill("7");
  await app.button("Ask").click();
  await expect(app.verdict).toContainText(/a=7.*Unreachable/);
  await expect(app.panel.getByRole("alert")).toHaveCount(0);
});

for (const [own, text, made] of [
  ["C", MP_IN_C, "compiled for ARMv8"],
  ["assembly", SB_LITMUS, "translated to .litflow"],
]) {
  test(`Prove says that the outline of ${own} is a new text, and keeps the user's`, async ({ app, page }) => {
    await app.write(text);
    await app.button("Prove").click();
    await expect(app.verdict).toContainText("Outline valid");
    await expect(page.locator(".notice")).toContainText(`this is a new text: your program ${made}`);
    await expect(page.locator(".notice")).toContainText(`Your ${own} is unchanged`);
    await app.editor.press("Enter");
    const stored = await page.evaluate(() => Object.values(localStorage).join());
    expect(stored).toContain(JSON.stringify(text));
    await page.goBack();
    await expect.poll(() => app.text()).toBe(text);
  });
}
