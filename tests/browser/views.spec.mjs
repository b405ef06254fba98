// Each view, used as a reader of the paper would use it.

import { expect, test } from "./fixtures.mjs";
import { MP, SB_LITMUS } from "./programs.mjs";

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

test("a rule that the paper lacks is marked, once and only under the paper's model", async ({ app, page }) => {
  await app.write(`thread 1 { store x 1; dmb; a := load y; dmb; c := load z }
thread 2 { store z 1; dmb; store y 1; dmb; b := load x }
exists (a = 1 /\\ b = 1 /\\ c = 1)`);
  await expect(app.button("PR-ReadAny*").first()).toBeVisible();
  await expect(app.panel.getByText("litflow's addition")).toHaveCount(1);
  await page.getByRole("combobox", { name: "Model" }).selectOption("ARMv8");
  await expect(app.button("PR-ReadAny").first()).toBeVisible();
  await expect(app.panel).not.toContainText("addition");
});

test("a long outline shows what each step adds, and an assertion when it is asked for", async ({ app }) => {
  await app.load("Peterson");
  await app.show("Outline");
  const thread = app.panel.getByRole("region", { name: "Thread 1" });
  await expect(thread).toBeInViewport({ ratio: 1 });
  await expect(thread.getByRole("img")).toHaveCount(0);
  await thread.getByRole("button").last().click();
  await expect(thread.getByRole("img")).toHaveCount(1);
  await app.button("Compact").click();
  await expect(thread.getByRole("img")).toHaveCount(10);
});

test("the outline of an unreachable goal says at its top that it is a failing attempt", async ({ app }) => {
  await app.load("MP+dmb");
  await expect(app.panel.getByText("is a failing attempt")).toBeInViewport({ ratio: 1 });
});

test("the execution graph marks what was reordered, and lights the line that it stands for @main", async ({ app }) => {
  await app.write(MP);
  await app.show("Execution");
  await expect(app.panel.locator(".lf-edge text")).toHaveText(["reordered", "po", "rf", "fr"]);
  await expect(app.panel.locator(".lf-event.lf-faulty")).toContainText(["W x=5", "W y=1"]);
  await app.panel.locator(".lf-event", { hasText: "R y=1" }).hover();
  await expect
    .poll(async () => (await app.editor.locator(".cm-lit").allTextContents()).join(""))
    .toContain("a := load y");
  await expect(app.panel.locator(".statement[data-lit]")).toContainText("reads y = 1");
});

test("pointing at an access marks its event in the event structure, and the other way round", async ({ app }) => {
  await app.write(MP);
  await app.show("Execution");
  await app.button("Show its event structure too").click();
  const [graph, structure] = [0, 1].map((index) => app.panel.getByRole("img").nth(index));
  await graph.locator(".lf-event", { hasText: "W y=1" }).hover();
  await expect(structure.locator("[data-lit]", { hasText: "(y,1)" })).toBeVisible();
  await structure.locator(".lf-event", { hasText: "bar(b,x)" }).hover();
  await expect(graph.locator("[data-lit]")).toContainText("R x=0");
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

for (const example of ["LB+dmbs", "MP+dmb", "IRIW"]) {
  test(`why not: ${example} has a checked reason, with its cycle drawn`, async ({ app }) => {
    await app.load(example);
    await expect(app.verdict).toContainText("Unreachable");
    await app.show("Why not");
    const reason = app.panel.getByRole("region", { name: "Why it cannot end that way" });
    await expect(reason.getByRole("paragraph").first()).toContainText(example === "IRIW" ? "load" : "dmb");
    await expect(reason).toContainText("has accepted this argument");
    expect(await reason.getByRole("img").locator(".lf-event.lf-faulty").first().textContent()).toMatch(/[RW] [xy]=/);
  });
}

test("the cases fold, and a link opens the one that was open @main", async ({ app, stranger }) => {
  await app.load("ticket");
  const openCase = (it) => it.panel.locator("[aria-current=true]");
  const folded = app.panel.locator(".cases > li > details:not([open]) > summary");
  await app.button("See the whole argument").first().click();
  await expect(app.panel.locator(".cases").getByRole("img").first()).toBeVisible();
  for (const open of (await app.panel.locator(".cases > li > details[open] > summary").all()).reverse())
    await open.click();
  await expect(app.panel.locator(".cases .picture")).toHaveCount(0);
  while ((await openCase(app).count()) === 0) await folded.first().click();
  await expect(openCase(app).getByRole("img")).toBeVisible();
  await stranger.goto(await app.share());
  await expect(openCase(stranger).getByRole("img")).toBeInViewport();
  await expect(openCase(stranger)).toHaveText(await openCase(app).textContent());
  await app.button("Export").click();
  await expect(app.dialog.getByRole("combobox", { name: "Figure" })).toHaveValue("case");
  await app.dialog.getByRole("combobox", { name: "Format" }).selectOption("DOT");
  const heading = await openCase(stranger).locator("summary strong").first().textContent();
  expect(await app.field(undefined, "DOT source")).toContain(heading.replace("Case ", ""));
});

test("the stepper says what its views and its moves mean", async ({ app }) => {
  await app.write("thread 1 { store x 1 }");
  await app.show("Stepper");
  await expect(app.panel.getByLabel("What the views mean")).toContainText(/coh\(x\)How far the thread has seen/);
  await app.button(/^Promise ⟨/).click();
  await expect(app.button(/^Fulfill/)).toHaveText(
    /^Fulfill ⟨x := 1⟩₁ at 1Run the store, which keeps the earlier promise$/,
  );
});

test("a pasted log is held against the test, and a forbidden state opens its reason", async ({ app }) => {
  const log = (state) => `Test SB-of-mine Allowed\nHistogram (2 states)\n90 :>0:EAX=1; 1:EAX=0;\n10 :>${state}\n`;
  await app.write(SB_LITMUS);
  await app.show("Outcomes");
  await app.panel.getByText("Hold a hardware log").click();
  const field = app.panel.getByRole("textbox", { name: "Log" });
  const verdict = app.panel.getByRole("status", { name: "The log's verdict" });
  await field.fill(log("0:EAX=0; 1:EAX=0;").replace("SB-of-mine", "Other"));
  await expect(verdict).toContainText("no states of a test named SB-of-mine");
  await field.fill(log("0:EAX=7; 1:EAX=0;"));
  await expect(verdict).toContainText("on line 4 of the log is forbidden");
  await verdict.getByRole("button").click();
  await expect(app.verdict).toContainText(/0:EAX=7.*Unreachable/);
});

test("the comparison has rows for hangs, in red only where something goes wrong", async ({ app }) => {
  await app.load("MCS-early-link");
  await app.show("Compare models");
  await expect(app.button("A thread waits for ever on x86-TSO: no, unreachable")).toHaveClass("badge good");
  await app.button("A thread waits for ever on RISC-V: yes, reachable").click();
  await expect(app.verdict).toContainText(/RISC-V.*Broken/);
});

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
  await expect(app.panel.getByRole("region", { name: "Why it cannot end that way" })).toBeVisible();
  await expect(page.getByRole("combobox", { name: "Model" })).toHaveValue("tso");
  await app.show("Compare models");
  await app.button("a=1; b=1; on RISC-V: yes, reachable").click();
  await expect(app.panel.getByRole("region", { name: "Parallel" })).toContainText("a=1; b=1;");
});

test("the model and the loop bound change the answer, and a cut search says so", async ({ app, page }) => {
  await page.getByRole("combobox", { name: "Model" }).selectOption("SC");
  await expect(app.verdict).toContainText("Unreachable");
  await app.write("thread 1 { while a < 3 { a := a + 1 } }\nexists (a = 3)");
  await expect(app.verdict).toContainText("Reachable");
  await page.getByRole("spinbutton", { name: "Unroll" }).fill("2");
  await expect(app.verdict).toContainText("loop bound");
  await expect(app.verdict).not.toContainText("Unreachable");
});

test("64-bit values reach the page whole", async ({ app }) => {
  await app.write("thread 1 { a := 9223372036854775807; b := a + 2 }");
  await app.show("Outcomes");
  await expect(app.panel.getByRole("row").nth(1)).toContainText("9223372036854775807-9223372036854775807");
});
