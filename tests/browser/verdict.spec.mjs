// The verdict on the screen is about the text on the screen, and says what it is about.

import { expect, test } from "./fixtures.mjs";
import { ENDLESS, MP } from "./programs.mjs";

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
  await expect(app.verdict).toContainText("✕ Counterexample");
  await app.button(/^a=0; b=0;/).click();
  await expect(app.verdict).toContainText("✓ Reachable");
  await expect(app.verdict).not.toContainText("forall");
  await app.button("Prove").click();
  await expect.poll(() => app.text()).toContain("// The claim was: forall (a = 0 \\/ b = 5)");
});

test("an outcome that cannot be read is blamed, and can be left", async ({ app }) => {
  await app.write(MP);
  await app.show("Why not");
  await app.panel.getByRole("textbox").first().fill("l");
  await app.button("Ask").click();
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
  await app.write("thread 1 { L: goto L }");
  const field = page.getByRole("spinbutton", { name: "Unroll" });
  const enter = async (digits) => {
    await field.press("ControlOrMeta+a");
    await field.pressSequentially(digits);
  };
  await enter("1500");
  await expect(app.verdict).toContainText("loop bound of 1500");
  await enter("25000");
  await expect(app.verdict).toContainText("loop bound of 10000");
  await expect(field).toHaveValue("10000");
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
