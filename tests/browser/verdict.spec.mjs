// The verdict on the screen is about the text on the screen, and says what it is about.

import { expect, test } from "./fixtures.mjs";
import { ENDLESS, MP, MP_DMB } from "./programs.mjs";

/** A link to a program of one store, with the outcome `x=l;`. */
const WITH_BAD_OUTCOME = "v1.M7EqSa0oMTa3KskoSk1MUTBUqFYoLskvSlWoALJrFVIrMotLihU0KhRsFQw1za3yS0uS83NTTawqbHOsAX5HARU";

test("an old verdict goes even while the keys keep coming", async ({ app, page }) => {
  await app.write(MP);
  await app.paste(`${ENDLESS}// `);
  // A pause between keys would hide the fault, so the page itself does the typing.
  await page.evaluate(() => void setInterval(() => document.execCommand("insertText", false, "a"), 100));
  await expect(app.verdict).not.toContainText("Mine");
  await expect(page).toHaveTitle("litflow");
});

test("a chosen outcome heads the verdict, and Prove keeps the claim that it replaces", async ({ app }) => {
  await app.write(MP.replace(/exists.*/, "forall (a = 0 \\/ b = 5)"));
  await expect(app.verdict).toContainText("✕ Broken");
  await app.button(/^a=0; b=0;/).click();
  await expect(app.verdict).toContainText("● Reachable");
  await expect(app.verdict).not.toContainText("forall");
  await app.button("Prove").click();
  await expect.poll(() => app.text()).toContain("// The claim was: forall (a = 0 \\/ b = 5)");
});

test("an outcome that cannot be read is blamed, and can be left", async ({ app, site }) => {
  await app.goto(`${site}#${WITH_BAD_OUTCOME}`);
  await expect(app.verdict).toContainText("Cannot read the outcome");
  await expect(app.problems).not.toContainText("Line");
  await app.button("Back to the claim").click();
  await expect(app.verdict).toContainText("Reachable");
});

test("after Cancel no view searches on", async ({ app, page }) => {
  await app.show("Compare models");
  await app.paste(ENDLESS);
  await page.locator(".verdict").getByRole("button", { name: "Cancel" }).click();
  await expect(page.getByRole("alert")).toContainText("cancelled");
  await expect(page.locator("progress")).toHaveCount(0);
});

test("a Prove that is still waiting does not write into the next text", async ({ app }) => {
  await app.paste(ENDLESS);
  await app.button("Prove").click();
  await app.write(MP);
  await expect(app.verdict).toContainText("Mine");
  expect(await app.text()).toBe(MP);
});

test("the loop bound in the field is the one in use", async ({ app, page }) => {
  await app.write("thread 1 { L: a := a + 1; b := load x; if !b goto L } thread 2 { store x 1 } exists (a = 99999)");
  const field = page.getByRole("spinbutton", { name: "Unroll" });
  await expect(field).toHaveValue("");
  await expect(field).toHaveAttribute("placeholder", "auto");
  const enter = async (digits) => {
    await field.press("ControlOrMeta+a");
    await field.pressSequentially(digits);
  };
  await enter("15");
  await expect(app.verdict).toContainText("loop bound of 15");
  await expect(app.verdict).toContainText(/Line 1:.*loop/);
  await expect(app.editor.locator(".cm-lintRange-warning").first()).toBeVisible();
  await enter("25000");
  await expect(field).toHaveValue("10000");
  await enter("16");
  await expect(app.verdict).toContainText("loop bound of 16");
  await field.fill("");
  await expect(app.verdict).not.toContainText("loop bound of 16");
});

test("a slip that is well formed is warned of beside the verdict", async ({ app }) => {
  await app.write(MP.replace("store x 5", "store x five"));
  await expect(app.verdict).toContainText("Reachable");
  await expect(app.problems).toContainText("Warning: line 3, column 3");
  await expect(app.problems).toContainText("never sets five");
});

test("a busy composition opens on its configuration, and a link keeps the other choice", async ({ app, stranger }) => {
  await app.load("RRC");
  await app.show("Composition");
  await expect(app.button("Configuration")).toHaveAttribute("aria-pressed", "true");
  await app.button("Full structure").click();
  await stranger.goto(await app.share());
  await expect(stranger.button("Full structure")).toHaveAttribute("aria-pressed", "true");
});

test("a program is right or broken, and an outcome that is only asked about is neither @main", async ({ app }) => {
  const badge = app.verdict.locator(".badge");
  await expect(badge).toHaveClass("badge can");
  for (const [example, tone, words] of [
    ["LB+dmbs", "cannot", /Can it end with a=1 and b=1\?.*Unreachable/],
    ["TTAS", "good", /Does it always end with.*Right.*no thread waits for ever/],
    ["TTAS-early-acquire", "bad", /Broken.*\[count\]=1/],
    ["ticket-no-release", "bad", /Broken.*assert seen = ticket.*can fail/],
    ["MCS-early-link", "bad", /Broken.*wait for ever.*keeps reading blocked/],
  ]) {
    await app.load(example);
    await expect(app.verdict).toContainText(words);
    await expect(badge).toHaveClass(`badge ${tone}`);
  }
  await expect(app.panel.getByRole("listitem").filter({ hasText: "for ever" }).first()).toContainText("blocked[me]");
});

test("a hang leads the verdict even where the outcome is reachable, and a link keeps its run", async ({
  app,
  stranger,
}) => {
  await app.write("thread 1 { a := load x; while a = 0 { b := load y } } thread 2 { store x 1 } exists (a = 1)");
  await expect(app.verdict).toContainText(/Broken.*wait for ever.*Reachable/);
  await app.button("Show that run").click();
  await expect(app.panel).toContainText("The run that goes wrong");
  await stranger.goto(await app.share());
  await expect(stranger.panel).toContainText("The run that goes wrong");
});

test("machines that disagree are named beside the verdict, and one click goes there", async ({ app, page }) => {
  const note = page.getByRole("note", { name: "Other machines" });
  await app.load("Peterson+dmbs");
  await expect(app.verdict).toContainText("Right");
  await expect(note).toHaveText("But on ARMv8 and RISC-V it is broken.");
  await note.getByRole("button", { name: "ARMv8" }).click();
  await expect(app.verdict).toContainText("Broken");
  await expect(note).toHaveText("But on x86-TSO it is right.");
  await app.load("MP+dmb");
  await expect(note).toHaveText("But on ARMv8 and RISC-V it is reachable.");
});

test("the verdict and its picture do not wait for the list of states", async ({ app }) => {
  await app.write(ENDLESS.replace(/exists.*/, ""));
  await expect(app.verdict).toContainText("No claim");
  await expect(app.panel.getByRole("region", { name: "Parallel" })).toBeVisible();
  await app.button(/Listing the final states: [\d,]+ steps/).click();
  await app.panel.getByRole("button", { name: "Cancel" }).click();
  await expect(app.verdict).toContainText("No claim");
});

test("registers have the names that the file gives them, and Prove still writes an outline that checks", async ({
  app,
}) => {
  await app.load("SB+fence.tsos");
  await app.show("Outline");
  await expect(app.verdict).toContainText("0:t1=0");
  await app.button(/^0:t1=1; 1:t1=0;/).click();
  await expect(app.panel.getByRole("region", { name: "Parallel" })).toContainText("0:t1=1; 1:t1=0;");
  await expect(app.panel).not.toContainText("x6");
  await app.button("Prove").click();
  await expect(app.verdict).toContainText("Outline valid");
});

test("a failing attempt says which outcome it tries for", async ({ app }) => {
  await app.write(MP_DMB);
  await expect(app.panel).toContainText("No run ends with a=1 and b=0. This outline is a failing attempt");
  await app.write(MP_DMB.replace(/exists.*/, "forall (a = 0 \\/ a = 1 /\\ b = 5)"));
  await app.show("Composition");
  await expect(app.panel).toContainText("No run ends with anything but a=0 or (a=1 and b=5).");
});

test("the good final states of a broken lock do not pass for all its runs", async ({ app }) => {
  await app.load("MCS-early-link");
  for (const view of ["Outcomes", "Why not"]) {
    await app.show(view);
    await expect(app.panel).toContainText("Another run waits for ever, and has no final state");
  }
  await app.button("Show it").click();
  await expect(app.panel).toContainText("The run that goes wrong");
  await expect(app.panel.getByRole("list", { name: "Key" })).toContainText("pale: no part in the reordering");
});

test("a reason counts the cases that it lists, and trimming is offered only where there is a fence", async ({
  app,
}) => {
  await app.load("TTAS");
  await app.show("Why not");
  await expect(app.panel).toContainText("in 2 cases, of which 1 is a mirror image");
  await expect(app.panel.getByText(/^Case \d/)).toHaveCount(2);
  await expect(app.button("Which fences are not needed?")).toBeVisible();
  await app.load("RRC");
  await expect(app.verdict).toContainText("Unreachable");
  await expect(app.button("Which fences are not needed?")).toHaveCount(0);
});
