// Macros for C, in the page and the widget.

import { expect, test } from "./fixtures.mjs";

const SIZED = `#ifndef T
#define T int
#endif
int n;
void a(void) { n = sizeof(T) * TIMES; }
exists (n=24)
`;

test("the field Define reaches the verdict and a link", async ({ app, page, stranger }) => {
  const field = page.getByRole("textbox", { name: "Define" });
  await expect(field).toHaveCount(0);
  await app.write(SIZED);
  await field.fill("TIMES=3");
  await expect(app.verdict).toContainText("Unreachable");
  await field.fill('-DTIMES=3 "T=unsigned long"');
  await expect(app.verdict).toContainText("Reachable");

  await stranger.goto(await app.share());
  await expect(stranger.verdict).toContainText("Reachable");
  await expect(stranger.page.getByRole("textbox", { name: "Define" })).toHaveValue('TIMES=3 "T=unsigned long"');
});

test("the widget takes macros from its attribute", async ({ page, site, host }) => {
  const widgets = ["TIMES=6", "TIMES=5"].map((it) => `<litflow-proof defines="${it}">\n${SIZED}</litflow-proof>`);
  await page.goto(host.page(`<script src="${site}litflow.js"></script>${widgets.join("")}`));
  await expect(page.getByRole("status", { name: "Verdict" })).toContainText([/Reachable/, /Unreachable/]);
});
