// The main paths through the playground and the widget, in WebKit.

import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { dist } from "../fixtures.mjs";
import { DEEPEST, ENDLESS, MP, MP_DMB } from "../programs.mjs";
import { catchDownload, HABITS, oddHost, PAUSES, slowWithThePage } from "../surroundings.mjs";
import { expect, Key, test } from "./driver.mjs";

const widgetPage = (site, attributes) =>
  `<script src="${site}litflow.js"></script><litflow-proof ${attributes}>${MP}</litflow-proof>`;

async function addFence(webkit) {
  await webkit.click(".cm-line", "store x 5");
  await webkit.type(Key.END, "; dmb");
  await webkit.seeVerdict("Unreachable");
}

test("every view draws, and a figure exports as PNG", async ({ webkit, site }) => {
  await webkit.goto(site);
  await webkit.seeVerdict("Reachable");
  await webkit.paste(MP_DMB);
  await webkit.seeVerdict("Unreachable");
  for (const [view, selector] of [
    ["Execution", ".leaf .lf-event"],
    ["Composition", ".frame .lf-event"],
    ["Outcomes", "table[aria-label='Final states']"],
    ["Why not", ".lf-faulty"],
    ["Stepper", "[aria-label=Memory]"],
    ["Compare models", "table[aria-label='Outcomes by model']"],
    ["Outline", "[aria-label='Thread 2'] svg"],
  ]) {
    await webkit.click("[role=tab]", view);
    expect(await webkit.see(selector, "", (it) => it.getBoundingClientRect().height), view).toBeGreaterThan(10);
  }

  await webkit.click("button", "Export");
  const choose = (select) => {
    select.value = "png";
    select.dispatchEvent(new Event("change", { bubbles: true }));
  };
  await webkit.see("dialog img");
  await webkit.see("select", "PNG", choose);
  await webkit.run(catchDownload);
  await webkit.click("button", ".png");
  await expect.poll(() => webkit.run(() => window.downloaded?.bytes.length ?? 0)).toBeGreaterThan(50_000);
});

test("typing, a fix, Prove, Undo and a reload keep the text", async ({ webkit, site }) => {
  await webkit.goto(site);
  await webkit.paste(MP.replace("a := load", "a = load"));
  await webkit.see(".cm-lintRange-error");
  await webkit.click(".fix");
  await webkit.seeVerdict("Mine");
  await webkit.click("button", "Prove");
  await webkit.seeVerdict("Outline valid");
  await webkit.click("[aria-label='Undo loading']");
  await expect.poll(() => webkit.run(() => document.querySelector(".cm-content").textContent)).not.toContain("ini");
  await addFence(webkit);
  await webkit.driver.navigate().refresh();
  await webkit.seeVerdict("Unreachable");
});

test("a reload at any pause, or Back and Forward, keeps the last keys", async ({ webkit, site }) => {
  test.slow();
  const host = await oddHost(site, slowWithThePage);
  await webkit.goto(host.url);
  await webkit.click("button", "Examples");
  await webkit.click("dialog button", "SB");
  await webkit.paste(`// first\n${MP}`);
  const typeLine = async (line) => {
    await webkit.click(".cm-line", "// first");
    await webkit.type(Key.END, Key.ENTER, line);
    await webkit.see(".cm-line", line);
  };
  for (const milliseconds of PAUSES) {
    const line = `// a line that is typed ${milliseconds} ms before a reload`;
    await typeLine(line);
    await pause(milliseconds);
    await webkit.driver.navigate().refresh();
    await webkit.see(".cm-line", line);
  }
  const line = `// ${"long ".repeat(20)}end`;
  await typeLine(line);
  await webkit.driver.navigate().back();
  await webkit.see(".cm-line", "name LB");
  await webkit.driver.navigate().forward();
  await webkit.see(".cm-line", line);
  await host.close();
});

test("after a long stretch of typing at a doubled slash, the address is a link to the text", async ({
  webkit,
  site,
}) => {
  await webkit.goto(`${site}/`);
  await webkit.paste(MP);
  await webkit.click(".cm-line", "name Mine");
  await webkit.type(Key.END, "e".repeat(150), "!");
  const link = await webkit.share();
  await expect.poll(() => webkit.driver.getCurrentUrl()).toBe(link);
  await webkit.goto(site + new URL(link).hash);
  await webkit.see(".cm-line", `Mine${"e".repeat(150)}!`);
});

test("a search can be cancelled, and the deepest text fits the worker's stack", async ({ webkit, site }) => {
  await webkit.goto(site);
  await webkit.paste(ENDLESS);
  await webkit.see(".activity", "steps so far");
  await webkit.click("button", "Cancel");
  await webkit.see("[role=alert]", "cancelled");
  await webkit.paste(DEEPEST);
  await webkit.seeVerdict("Deepest");
});

test("it works offline on a host that redirects /index.html", async ({ webkit, site }) => {
  const host = await oddHost(site, HABITS["redirects /index.html to /"]);
  await webkit.goto(host.url);
  await expect.poll(() => webkit.run(() => navigator.serviceWorker.controller !== null)).toBe(true);
  await host.close();
  await webkit.goto(`${host.url}?again`);
  await webkit.seeVerdict("Reachable");
});

test("a widget from another origin edits, also after a move to another document", async ({ webkit, site, host }) => {
  await webkit.goto(host.page(`${widgetPage(site, "editable")}<iframe srcdoc="<p>" width=1200 height=800></iframe>`));
  await webkit.seeVerdict("Reachable");
  await webkit.click("button", "Edit");
  await addFence(webkit);
  await webkit.run(() => void frames[0].document.body.append(document.querySelector("litflow-proof")));
  await webkit.driver.switchTo().frame(0);
  expect(await webkit.style(".toolbar button", "cursor")).toBe("pointer");
  expect(await webkit.style(".cm-scroller", "display")).toBe("flex");
  await webkit.click(".cm-line", "name Mine");
  await webkit.type(Key.END, " moved");
  await webkit.seeVerdict("Mine moved");
});

test("the iframe page works in a sandbox", async ({ webkit, site, host }) => {
  await webkit.goto(site);
  const { hash } = new URL(await webkit.share());
  await webkit.goto(
    host.page(`<iframe sandbox="allow-scripts" width=900 height=700 src="${site}embed.html?editable${hash}"></iframe>`),
  );
  await webkit.driver.switchTo().frame(0);
  await webkit.seeVerdict("Reachable");
  await webkit.click("button", "Edit");
  await webkit.see(".cm-editor");
});

test("from file://, the deck follows a clicker, and typing does not turn the slide", async ({ webkit }) => {
  const deck = pathToFileURL(join(dist, "deck/index.html"));
  await webkit.goto(`${deck}#/lb-proof`);
  await webkit.see("[role=status]", "Step 0 of 5");
  await webkit.type(...Array(5).fill(Key.ARROW_RIGHT));
  await webkit.see("[role=status]", "Step 5 of 5");
  await webkit.type(Key.ARROW_RIGHT);
  await webkit.see("#lb-fences.present");
  await webkit.goto(`${deck}?again#/mp-exercise`);
  await webkit.click("button", "Edit");
  await addFence(webkit);
  await webkit.see("#mp-exercise.present");
});
