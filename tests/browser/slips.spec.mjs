// Text that may not mean what it says: it opens whole, the complaint shows, and a click mends it.

import { expect, test } from "./fixtures.mjs";

const UNSET = `thread 1 {
  r1 := 1
  store y rl
}
exists (y = 1)
`;

const CHAIN = `thread 1 { r1 := load x; store y r1 }
thread 2 { r2 := load y; store x r2 }
exists (r1 == r2 == 1)
`;

const embed = (site, attributes, text) =>
  `<script src="${site}litflow.js"></script><litflow-proof ${attributes}>${text}</litflow-proof>`;
const problems = (page) => page.getByRole("list", { name: "Problems" });

test("a read-only widget shows a warning, and offers no fix", async ({ page, site, host }) => {
  await page.goto(host.page(embed(site, "", UNSET)));
  await expect(problems(page)).toContainText(/Warning: line 3, column 3.*never sets rl/);
  await expect(problems(page).getByRole("button")).toHaveCount(0);
});

test("an editable widget mends a slip with one click", async ({ page, site, host }) => {
  await page.goto(host.page(embed(site, "editable", UNSET)));
  await page.getByRole("button", { name: "Write r1" }).click();
  await expect(problems(page)).toBeHidden();
  await expect(page.getByRole("status", { name: "Verdict" })).toContainText("Reachable");
});

test("a link to a refused text opens whole, with both readings on offer", async ({ app, stranger }) => {
  await app.write(CHAIN);
  await expect(app.problems).toContainText("Comparisons do not chain");
  await stranger.goto(await app.share());
  await expect(stranger.editor).toContainText("exists (r1 == r2 == 1)");
  await expect(stranger.problems.getByRole("button", { name: /^As in / })).toHaveCount(2);
  await stranger.problems.getByRole("button", { name: /^As in mathematics/ }).click();
  await expect(stranger.verdict).toContainText("Unreachable");
});
