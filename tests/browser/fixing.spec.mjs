// "Fix it": the changes are shown, chosen, applied, explained and taken back.

import axe from "axe-core";
import { expect, test } from "./fixtures.mjs";
import { MP, MP_DMB, SB_LITMUS } from "./programs.mjs";

const ARM_MP = `model armv8\n${MP}`;
const fixing = (app) => app.page.getByRole("region", { name: /^(Fixing|Trimming)$/ });

test("a fix is shown before it is applied, explains itself, and one undo takes it back", { tag: "@main" }, async ({
  app,
  page,
}) => {
  await app.write(ARM_MP);
  await app.button("Fix it").click();
  await expect(app.editor.locator("ins")).toHaveText(["store.rel y 1;", "a := load.acq y;"]);
  await expect(app.editor.locator(".cm-removed")).toHaveText(["store y 1;", "a := load y;"]);
  await expect(fixing(app)).toContainText("Without it, the program can end with a=1, b=0");
  expect(await app.text()).toBe(ARM_MP);
  await page.evaluate(axe.source);
  expect((await page.evaluate(() => window.axe.run({ preload: false }))).violations).toEqual([]);

  await app.button("Apply").click();
  await expect(app.verdict).toContainText("Unreachable");
  await expect(app.editor.locator("ins")).toHaveCount(0);
  await app.button("Why it cannot happen now").click();
  await expect(app.panel).toContainText("has accepted this argument");
  await app.editor.click();
  await page.keyboard.press("ControlOrMeta+z");
  expect(await app.text()).toBe(ARM_MP);
  await expect(fixing(app)).toHaveCount(0);
});

test("another fix of the same price can be chosen, and typing withdraws the offer", async ({ app, page }) => {
  const text = MP.replace("store x 5;", "store x 5;\n  store z 1;");
  await app.write(text);
  await app.button("Fix it").click();
  await expect(app.editor.locator("ins")).toHaveText(["dmb;"]);
  const [first] = await fixing(app).getByRole("list", { name: "Changes" }).allTextContents();
  await app.button("Fix 2").click();
  await expect(fixing(app).getByRole("list", { name: "Changes" })).not.toHaveText(first);
  await app.button("Apply").click();
  await expect(app.verdict).toContainText("Unreachable");
  await app.button("Undo the changes").click();
  expect(await app.text()).toBe(text);

  await app.button("Fix it").click();
  await app.editor.click();
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.press("Space");
  await expect(fixing(app)).toHaveCount(0);
  await expect(app.editor.locator("ins")).toHaveCount(0);
});

test("a table shows only its new rows, and what no fence can help shows its interleaving", async ({ app }) => {
  await app.write(SB_LITMUS);
  await app.button("Fix it").click();
  await expect(app.editor.locator("ins")).toHaveText([/MFENCE\s*\| MFENCE/]);
  await expect(app.editor.locator(".cm-removed")).toHaveCount(0);

  await app.write(MP.replace("b = 0", "b = 5"));
  await app.button("Fix it").click();
  await expect(fixing(app)).toContainText("No fix exists");
  await expect(fixing(app).getByRole("list", { name: "The interleaving" }).getByRole("listitem")).toHaveCount(4);
  await expect(app.button("Apply")).toHaveCount(0);
});

test("a right program can be trimmed", async ({ app }) => {
  await app.write(MP_DMB.replace("store y 1;", "store y 1; dmb;"));
  await app.button("Which fences are not needed?").click();
  await app.button("Apply").click();
  expect(await app.text()).toBe(MP_DMB);
});

test("the comparison says what each machine needs", async ({ app }) => {
  await app.write(MP);
  await app.show("Compare models");
  const cells = app.panel.getByRole("row", { name: "The cheapest fix" }).getByRole("cell");
  await expect(cells).toHaveText(["price 4", "none needed", "none needed", "price 2", "price 4"]);
  await expect(app.panel.getByRole("region", { name: "What RISC-V needs" })).toContainText("fence w,w");
});

test("C is coloured, shows its compiled code, and is fixed in its own words for its language", async ({
  app,
  page,
}) => {
  await app.load("MP+release+relaxed");
  await page.getByRole("combobox", { name: "Model" }).selectOption("ARMv8");
  await expect(app.verdict).toContainText("standard compilation");
  await expect(app.editor.locator(".cm-line > span", { hasText: /^memory_order_release$/ })).toHaveCount(1);
  await app.show("Compiled code");
  await app.panel.getByRole("listitem").filter({ hasText: "store.rel ready 1" }).hover();
  await expect(page.locator(".cm-line", { has: page.locator(".cm-lit") })).toContainText("atomic_store_explicit");
  await app.button("Fix it").click();
  await expect(fixing(app)).toContainText("C++");
  await expect(app.editor.locator("ins")).toHaveText([/ready, memory_order_acquire/]);
});

test("a long argument follows its verdict", async ({ app }) => {
  await app.load("MCS");
  await expect(app.verdict).toContainText("Right");
  await expect(app.panel).toContainText("has accepted this argument");
  await expect(app.verdict).not.toContainText("not yet checked");
});

test("a lock that is taken ten times gets a fix, and not the news that nothing has gone wrong", async ({ app }) => {
  await app.write(`model armv8
thread 1..2 { while i < 10 {
  wait: held := swap lock 1; if held goto wait;
  seen := load count; store count seen + 1;
  store lock 0; i := i + 1
}; done := fetch_add.acq.rel ended 1; if done { total := load count; assert total = 20 } }`);
  await expect(app.verdict).toContainText("Broken");
  await app.button("Fix it").click();
  // Several searches each run until the loop bound stops rising.
  await expect(app.editor.locator("ins")).toHaveText([/swap\.acq lock/, /store\.rel lock/], { timeout: 150_000 });
  await expect(fixing(app)).not.toContainText("nothing has gone wrong");
});

test("a hang is cured though an interleaving meets the exists", async ({ app }) => {
  await app.write(`model tso
thread 1 { store asleep 1; a := load work; if a = 0 { while b = 0 { b := load wake } } }
thread 2 { store work 1; c := load asleep; if c { store wake 1 } }
exists (a = 1)`);
  await expect(app.verdict).toContainText("can wait for ever");
  await app.button("Fix it").click();
  await expect(fixing(app)).toContainText("with 2 changes");
  await app.button("Apply").click();
  await expect(app.verdict).toContainText("No thread waits for ever");
});

test("a program with no claim is not called right, and its weak states can be fixed", async ({ app }) => {
  await app.write(`model armv8
thread 1..2 { wait: held := swap lock 1; if held goto wait; seen := load count; store count seen + 1; store lock 0 }
locations [count]`);
  await expect(app.verdict).toContainText("No claim");
  await expect(app.verdict).toContainText("no interleaving has: [count]=1");
  await expect(app.verdict).not.toContainText("Right");
  await app.button("Fix it").click();
  await app.button("Apply").click();
  await expect(app.verdict).toContainText("each of its final states is one that an interleaving has too");
});

test("a fault is a defect with an execution, and a doubt is no Right", async ({ app }) => {
  await app.write(`model armv8
thread 1 { store p &x; store ready 1 }
thread 2 { r := load ready; if r { a := load p; store [a] 1 } }`);
  await expect(app.verdict).toContainText("Broken");
  await app.page.getByRole("tab", { name: "Execution" }).click();
  await expect(app.panel).toContainText("faults: an access through a null pointer");
  await expect(app.button("Fix it")).toBeVisible();

  await app.write("thread 1 { a := load x } filter (a = 2) forall (a = 7)");
  await expect(app.verdict).toContainText("Undecided");
  await expect(app.problems).toContainText("this filter leaves no final state", { ignoreCase: true });
});
