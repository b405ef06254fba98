// Each view, used as a reader of the paper would use it.

import { expect, test } from "./fixtures.mjs";
import { MP } from "./programs.mjs";

test("the outcomes mark the weak state, and a click shows a state's proof", async ({ app }) => {
  await app.show("Outcomes");
  const rows = app.panel.getByRole("row");
  await expect(rows).toHaveCount(1 + 4);
  await expect(rows.filter({ hasText: "weak" }).getByRole("button")).toHaveAccessibleName(/a=1; b=1;/);
  await app.button("Show the proof of a=0; b=1;").click();
  await expect(app.panel.getByRole("region", { name: "Parallel" })).toContainText("a=0; b=1;");
  await app.button("Back to the claim").click();
  await expect(app.panel.getByRole("region", { name: "Parallel" })).toContainText("a=1; b=1;");
});

test("the outline names each rule, says what it added, and explains it", async ({ app }) => {
  const thread = app.panel.getByRole("region", { name: "Thread 1" });
  await expect(thread.getByRole("button")).toHaveText(["PR-ReadNew", "PR-Write"]);
  await expect(thread.getByRole("img")).toHaveCount(3);
  await expect(thread).toContainText(/adds .*ff_1\(x,1\)/);
  await thread.getByRole("button", { name: "PR-Write" }).click();
  await expect(thread.getByRole("note")).toContainText("ff_1(x,1)");
  await expect(app.panel).not.toContainText("litflow's addition");
});

test("PR-ReadAny is marked as litflow's addition", async ({ app }) => {
  await app.write(`thread 1 { store x 1; dmb; a := load y }
thread 2 { store y 1; dmb; b := load x }
exists (a = 1 /\\ b = 1)`);
  await expect(app.panel.getByRole("listitem").filter({ hasText: "PR-ReadAny" }).first()).toContainText("addition");
});

test("the composition shows all events or the configuration, and zooms and pans @main", async ({ app, page }) => {
  await app.load("LB+dmbs");
  await app.show("Composition");
  await expect(app.panel).toContainText("11 events, 4 conflicts");
  await expect(app.panel.locator(".lf-conflict")).toHaveCount(4);
  await app.button("Configuration").click();
  await expect(app.panel.locator(".lf-conflict")).toHaveCount(0);

  const frame = app.panel.getByRole("region", { name: "Picture" });
  const overflow = () => frame.evaluate((it) => it.scrollWidth - it.clientWidth);
  for (let clicks = 0; clicks < 7; clicks++) await app.button("Zoom in").click();
  expect(await overflow()).toBeGreaterThan(0);
  const { x, y } = await frame.boundingBox();
  await page.mouse.move(x + 300, y + 100);
  await page.mouse.down();
  await page.mouse.move(x + 200, y + 100, { steps: 4 });
  await page.mouse.up();
  expect(await frame.evaluate((it) => it.scrollLeft)).toBeGreaterThan(0);
  await app.button("Fit").click();
  await expect.poll(overflow).toBe(0);
});

test("a large composition shows its configuration alone, and says so", async ({ app }) => {
  const stores = Array.from({ length: 70 }, (_, n) => `store x${n} 1`).join("; ");
  await app.write(`thread 1 { ${stores} }\nthread 2 { ${stores.replaceAll("x", "y")} }\nexists (x0 = 1)`);
  await app.show("Composition");
  await expect(app.panel).toContainText(/configuration/i);
  await expect(app.panel.getByRole("img")).toBeVisible();
  await expect(app.button("Full structure")).toBeHidden();
});

test("picking events says at once which condition fails", async ({ app }) => {
  await app.show("Composition");
  await expect(app.panel.getByRole("list", { name: "Linearisation" }).getByRole("listitem")).toHaveCount(3);
  const failing = app.panel.getByRole("listitem").filter({ has: app.page.getByRole("img", { name: "fails:" }) });
  await app.panel.locator(".lf-event", { hasText: "bar(a,y)" }).click();
  await expect(app.panel.getByRole("checkbox", { checked: true })).toHaveAccessibleName(/bar\(a,y\)/);
  await expect(failing.filter({ hasText: "left-closed" })).toBeVisible();
  await app.button("Pick litflow's choice").click();
  await expect(failing).toHaveCount(0);
  await app.panel.getByRole("checkbox", { checked: false }).first().click();
  await expect(failing.filter({ hasText: "conflict-free" })).toBeVisible();
});

test("the stepper takes steps, says why others are not enabled, and undoes and redoes @main", async ({ app }) => {
  await app.show("Stepper");
  const memory = app.panel.getByRole("list", { name: "Memory" }).getByRole("listitem");
  const [first, second] = ["Thread 1", "Thread 2"].map((name) => app.panel.getByRole("region", { name }));
  await expect(memory).toHaveCount(1);
  await expect(first).toContainText("coh(x)");
  await first.getByRole("button", { name: /^Promise/, disabled: false }).click();
  await expect(memory.nth(1)).toContainText("promised");
  await app.button("Undo").click();
  await expect(memory).toHaveCount(1);
  await app.button("Redo").click();
  await expect(memory).toHaveCount(2);
  await expect(second.getByRole("button", { name: /^Read/, disabled: false })).toHaveCount(2);

  await app.load("LB+dmbs");
  await app.show("Stepper");
  await first.getByRole("button", { name: /^Promise/, disabled: false }).click();
  await second.getByRole("button", { name: /^Promise/, disabled: false }).click();
  await expect(first).toContainText(/Not enabled:.*(certif|fulfil)/);
});

test("the stepper replays the proof, with ψ", async ({ app }) => {
  await app.show("Stepper");
  await app.button("Replay the proof").click();
  await expect(app.panel.getByRole("status")).toContainText("a=1; b=1;");
  const psi = app.panel.getByRole("table", { name: "Timestamps of events" });
  await expect(psi).toContainText("rd_2(y,1)");
  await app.button("Undo").click();
  await expect(app.panel.getByRole("status")).toBeEmpty();
});

for (const [example, word, label] of [
  ["LB+dmbs", "cycle", "fnc_1"],
  ["MP+dmb", "restriction", "ff_1(x,5)"],
]) {
  test(`why not: ${example} has a ${word}, in words and in the picture`, async ({ app }) => {
    await app.load(example);
    await expect(app.verdict).toContainText("Unreachable");
    await app.show("Why not");
    const ways = app.panel.getByRole("list", { name: "Ways that fail" });
    for (const text of [word, label, "line"]) await expect(ways).toContainText(text);
    await expect(app.panel.locator(".lf-event.lf-faulty").first()).toBeVisible();
  });
}

test("why not answers for an outcome that the user asks about", async ({ app }) => {
  await app.show("Why not");
  await expect(app.panel).toContainText("is reachable");
  await app.panel.getByRole("textbox", { name: "a =" }).fill("7");
  await app.button("Ask").click();
  await expect(app.verdict).toContainText("Unreachable");
});

test("an outline that fails is kept apart from an outcome with no outline", async ({ app }) => {
  await app.write(MP.replace("a := load y;", "a := load y; [ ini ->> bar(a,y) ]"));
  await expect(app.verdict).toContainText("Outline fails");
  await expect(app.verdict).toContainText("Reachable");
});

test("each cell of the comparison opens its proof or its reason", async ({ app, page }) => {
  await app.show("Compare models");
  await expect(app.panel.getByRole("columnheader")).toHaveCount(1 + 5);
  await app.button("a=1; b=1; on x86-TSO: no, unreachable").click();
  await expect(app.panel.getByRole("list", { name: "Ways that fail" })).toContainText("cycle");
  await expect(page.getByRole("combobox", { name: "Model" })).toHaveValue("tso");
  await app.show("Compare models");
  await app.button("a=1; b=1; on RISC-V: yes, reachable").click();
  await expect(app.panel.getByRole("region", { name: "Parallel" })).toContainText("a=1; b=1;");
});

test("the model and the loop bound change the answer, and a cut search says so", async ({ app, page }) => {
  await page.getByRole("combobox", { name: "Model" }).selectOption("SC");
  await expect(app.verdict).toContainText("Unreachable");
  await app.write("thread 1 { while a < 3 { a := a + 1 } }\nexists (a = 3)");
  await expect(app.verdict).toContainText("loop bound");
  await expect(app.verdict).not.toContainText("Unreachable");
  await page.getByRole("spinbutton", { name: "Unroll" }).fill("3");
  await expect(app.verdict).toContainText("Reachable");
});

test("64-bit values reach the page whole", async ({ app }) => {
  await app.write("thread 1 { a := 9223372036854775807; b := a + 2 }");
  await app.show("Outcomes");
  await expect(app.panel.getByRole("row").nth(1)).toContainText("9223372036854775807-9223372036854775807");
});
