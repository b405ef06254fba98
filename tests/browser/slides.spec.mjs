// The widget on a slide: `fit` and `ask`.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../pkg-scripts/shell.mjs";
import { expect, test } from "./fixtures.mjs";
import { MP } from "./programs.mjs";

const PAPER = join(root, "examples/01-paper");
const VIEWS = ["execution", "outline", "composition", "table", "outcomes", "why", "stepper", "compare"];
const SLIDE = { width: 1280, height: 720 };
/** In pixels: nothing may fit merely by being too small to read. */
const LEAST_FONT = 10;

const script = (site) => `<script src="${site}litflow.js"></script><style>body { margin: 0 }</style>`;
const slide = (widget) =>
  `<section style="box-sizing: border-box; height: 720px; padding: 20px 40px"><h2 style="margin: 0 0 12px">Title</h2>${widget}</section>`;

/** Runs in the page. What sticks out of the box or is scrolled away, and how large the widget is. */
function measure(box) {
  const widget = document.querySelector("litflow-proof").shadowRoot.querySelector(".widget");
  const room = box.getBoundingClientRect();
  const hidden = [widget, ...widget.querySelectorAll("*")].filter((part) => {
    const { right, bottom } = part.getBoundingClientRect();
    const isScrolled = part.scrollWidth > part.clientWidth + 1 || part.scrollHeight > part.clientHeight + 1;
    const scrolls = isScrolled && getComputedStyle(part).overflow === "auto";
    return part.checkVisibility() && (scrolls || right > room.right + 1 || bottom > room.bottom + 1);
  });
  const font = Number.parseFloat(getComputedStyle(widget).fontSize);
  return { hidden: hidden.slice(0, 5).map((part) => part.className), font, height: widget.offsetHeight };
}

test.use({ viewport: SLIDE });

for (const view of VIEWS) {
  test(`each example of the paper fits a slide, in the view ${view}`, async ({ page, site, host }, testInfo) => {
    await page.goto(host.page(script(site) + slide(`<litflow-proof fit view="${view}"></litflow-proof>`)));
    for (const file of readdirSync(PAPER)) {
      const text = readFileSync(join(PAPER, file), "utf8");
      await page.locator("litflow-proof").evaluate((it, text) => it.replaceChildren(text), text);
      await expect(page.getByRole("heading", { name: text.match(/^name (.*)/m)[1], exact: true })).toBeVisible();
      // The view's own request, and the full answer after the quick one, come later.
      let before;
      await expect(async () => {
        const [earlier, now] = [before, await page.locator(".widget").innerHTML()];
        before = now;
        expect(now === earlier && !now.includes("<progress")).toBe(true);
      }).toPass({ intervals: [500] });
      const { hidden, font } = await page.locator("body > section").evaluate(measure);
      await page.screenshot({ path: testInfo.outputPath(`${file}.png`) });
      expect.soft(hidden, file).toEqual([]);
      expect.soft(font, file).toBeGreaterThanOrEqual(LEAST_FONT);
    }
  });
}

test("`fit` follows the height that it is given, however it is given", async ({ page, site, host }) => {
  const widget = (style = "") => `<litflow-proof fit style="${style}">${MP}</litflow-proof>`;
  for (const html of [
    widget("height: 400px").replace("fit", 'fit id="box"'),
    `<div id="box" style="height: 400px; display: flex; flex-direction: column">${widget("flex: 1")}Footer</div>`,
    `<div style="scale: 0.6"><div id="box" style="height: 400px" hidden><div><p>Above</p>${widget()}</div></div></div>`,
  ]) {
    await page.goto(host.page(script(site) + html));
    const box = page.locator("#box");
    await box.evaluate((it) => it.removeAttribute("hidden"));
    await expect(page.getByRole("region", { name: "Parallel" })).toBeVisible();
    for (const room of [500, 400, 600]) {
      await box.evaluate((it, room) => it.style.setProperty("height", `${room}px`), room);
      await expect(async () => {
        const { hidden, height } = await box.evaluate(measure);
        expect(hidden).toEqual([]);
        expect(height).toBeGreaterThan(0.6 * room);
      }).toPass({ timeout: 30_000 });
    }
  }
  await page.locator("litflow-proof").evaluate((it) => it.removeAttribute("fit"));
  await expect(page.locator(".widget")).toHaveCSS("font-size", "16px");
});

test("`ask` keeps the answer back until a key or a click", async ({ page, site, host }) => {
  const counter = "<script>turns = 0; onkeydown = () => turns++</script>";
  const text = MP.replace("exists", "// It can.\nexists").replace("store y 1;", "store y 1; // It can.");
  await page.goto(host.page(`${script(site)}${counter}<litflow-proof ask>${text}</litflow-proof>`));
  const question = page.getByRole("region", { name: "Question" });
  const verdict = page.getByRole("status", { name: "Verdict" });
  await expect(question).toContainText(/Can it end with.*store x 5/s);
  await expect(page.locator(".widget")).not.toContainText(/reach|It can\./i);
  await expect(page.getByRole("img")).toHaveCount(0);
  await page.keyboard.press("PageDown");
  await expect(verdict).toContainText("Reachable");
  expect(await page.evaluate("turns")).toBe(0);
  await page.keyboard.press("PageDown");
  expect(await page.evaluate("turns")).toBe(1);
  await page.keyboard.press("PageUp");
  await expect(verdict).toHaveCount(0);
  await question.getByText("store x 5").click();
  await expect(verdict).toContainText("Reachable");
});

test("Embed offers `ask` and `fit`, which a frame takes too", async ({ app, page, host }) => {
  await app.button("Embed").click();
  await app.dialog.getByLabel("Ask the room").check();
  await app.dialog.getByLabel("Fit the height").check();
  expect(await app.field(undefined, "Script tag")).toMatch(/<litflow-proof[^>]* ask fit/);
  await page.goto(host.page((await app.field(undefined, "Iframe")).replace("720", "400")));
  const frame = page.frameLocator("iframe");
  await frame.getByRole("button", { name: "Show the answer" }).click();
  await expect(frame.getByRole("region", { name: "Parallel" })).toBeVisible();
  await expect.poll(() => frame.locator("html").evaluate((it) => it.scrollHeight)).toBe(400);
});
