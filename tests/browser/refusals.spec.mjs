// A text that the chosen model refuses, and the ways out.

import { expect, test } from "./fixtures.mjs";
import { MP } from "./programs.mjs";

const SB_FENCED = `name Fenced
thread 1 { store x 1; fence w,r; a := load y }
thread 2 { store y 1; fence w,r; b := load x }
exists (a = 0 /\\ b = 0)
`;

async function clear(app) {
  await app.editor.press("ControlOrMeta+a");
  await app.editor.press("Backspace");
  await expect(app.panel).toContainText("Type a program");
}

async function expectComparison(app) {
  await expect(app.panel).toContainText("Paper cannot run this program");
  await expect(app.panel.getByRole("row").nth(1)).toContainText(/The goal.*refused/);
}

test("the comparison shows the models that can run the text @main", async ({ app, stranger }) => {
  await app.load("SB");
  await app.show("Compare models");
  await clear(app);
  await app.write(SB_FENCED);
  await expectComparison(app);
  await expectComparison(await stranger.goto(await app.share()));
  await app.button("The goal on RISC-V: no, unreachable").click();
  await expect(app.verdict).toContainText("Unreachable");
});

test("no view is blank while the text has an error", async ({ app, page, stranger }) => {
  const note = "There is nothing to show until";
  await app.write("thread 1 {");
  await expect(app.panel.getByText(note)).toBeHidden();
  for (const view of ["Stepper", "Compare models"]) {
    await app.show(view);
    await expect(app.panel.getByText(note)).toBeVisible();
  }
  await app.show("Outline");
  await stranger.goto(await app.share());
  await expect(stranger.panel.getByText(note)).toBeVisible();
  await app.write(MP);
  await expect(page.getByText(note)).toBeHidden();
});

test("a button chooses each model that can run the text", async ({ app, page }) => {
  const buttons = app.problems.getByRole("button", { name: /^Use / });
  await app.write(MP.replace("store x 5;", "store x 5; fence w,r; isb;"));
  await expect(app.problems).toContainText("Choose a model");
  await expect(buttons).toHaveText(["Use SC", "Use x86-TSO", "Use ARMv8"]);
  await app.button("Use ARMv8").click();
  await expect(app.verdict).toContainText("model: ARMv8");
  await expect(page.getByRole("combobox", { name: "Model" })).toHaveValue("armv8");
  await app.write("thread 1 {");
  await expect(app.problems).toBeVisible();
  await expect(buttons).toHaveCount(0);
});

test("a widget has those buttons too", async ({ page, site, host }) => {
  await page.goto(host.page(`<script src="${site}litflow.js"></script><litflow-proof>${SB_FENCED}</litflow-proof>`));
  await page.getByRole("button", { name: "Use RISC-V" }).click();
  await expect(page.getByRole("status", { name: "Verdict" })).toContainText("model: RISC-V");
});

test("a lesson has a button that goes back to its model", async ({ app, page }) => {
  await app.lesson(3);
  await app.button("Show a solution").click();
  await page.getByRole("combobox", { name: "Model" }).selectOption("RISC-V");
  await app.button("Use the lesson's model").click();
  await expect(page.getByRole("status", { name: "Progress" })).toContainText("Solved");
});
