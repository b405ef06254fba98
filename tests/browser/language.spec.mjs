// C and C++ under the model c++, in the page and the widget.

import { crc32, deflateRawSync } from "node:zlib";
import axe from "axe-core";
import { expect, Playground, test } from "./fixtures.mjs";
import { handingOver, MP, SB_IN_C } from "./programs.mjs";

const RACY = handingOver("relaxed", "relaxed");
const RIGHT = handingOver("release", "acquire");

const PLAIN_FLAG = `#include <thread>
bool done;
void worker() { done = true; }
void waiter() { while (!done) {} }
int main() { std::thread a(waiter), b(worker); a.join(); b.join(); }
`;

const RACY_TEST = `C Racy
{}
P0(int *data, atomic_int *ready) {
  *data = 1;
  atomic_store_explicit(ready, 1, memory_order_relaxed);
}
P1(int *data, atomic_int *ready) {
  int seen = 2;
  if (atomic_load_explicit(ready, memory_order_relaxed)) seen = *data;
}
exists (1:seen=0)
`;

const modelField = (page) => page.getByRole("combobox", { name: "Model" });
const onMachines = (page) => page.getByRole("note", { name: "On machines" });
const fixing = (page) => page.getByRole("region", { name: /^(Fixing|Trimming)$/ });
const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

/** A link with just these fields, as an earlier release wrote it. */
function linkWith(fields) {
  const parts = Object.entries(fields).flat();
  const packed = deflateRawSync(parts.map((part) => `${part.length}:${part}`).join(""));
  const checksum = Buffer.alloc(4);
  checksum.writeUInt32LE(crc32(packed));
  return `#v1.${Buffer.concat([packed, checksum]).toString("base64url")}`;
}

test("a race is told, marked on both lines, drawn, and leads to a machine's proof and back @main", async ({
  app,
  page,
}) => {
  await app.write(RACY);
  await expect(app.verdict).toContainText(/model: C\+\+.*Broken.*payload.*line 7.*line 12/);
  await expect(app.editor.locator(".cm-at-fault")).toHaveText([/payload = 42/, /payload == 42/]);
  await expect(app.editor.locator(".cm-cause")).toHaveText([/ready\.store/, /ready\.load/]);
  await expect(app.panel).toHaveAccessibleName("Execution");
  await expect(app.panel.getByRole("list", { name: "Key" })).toContainText("race a data race");
  await expect(app.panel.locator(".statement", { hasText: "at fault" })).toHaveCount(2);

  await app.button("Line 12").click();
  await page.keyboard.press("End");
  await page.keyboard.type(" // here");
  expect(await app.text()).toContain("assert(payload == 42); // here");

  await expect(onMachines(page).getByRole("button")).toHaveText(["Proof on ARMv8", "Proof on RISC-V"]);
  await app.button("Proof on RISC-V").click();
  await expect(app.verdict).toContainText(/model: RISC-V.*Broken/);
  await expect(app.panel.getByRole("region", { name: "Parallel" })).toBeVisible();
  await expect(app.editor.locator(".cm-at-fault")).toHaveCount(0);

  await modelField(page).selectOption("x86-TSO");
  await expect(app.verdict).toContainText("Right");
  await expect(page.getByRole("note", { name: "The language" })).toContainText("broken, as it has a data race");
  await app.button("the C++ model").click();
  await expect(app.verdict).toContainText(/model: C\+\+.*Broken/);
});

test("a statement of several lines is marked and quoted whole", async ({ app }) => {
  await app.write(handingOver("relaxed", "acquire").replace("store(1, ", "store(1,\n    "));
  await expect(app.editor.locator(".cm-cause")).toHaveText([/ready\.store/, /relaxed/]);
  await expect(app.editor.locator(".cm-cause[data-label]")).toHaveText([/relaxed/]);
  await expect(app.panel.locator(".cause code")).toHaveText("ready.store(1, memory_order_relaxed);");
});

test("an execution is drawn with what does synchronise", async ({ app }) => {
  await app.write(RIGHT.replace("payload == 42", "payload == 41"));
  await expect(app.panel.locator(".lf-edge", { hasText: "sw" })).toHaveCount(1);
  await expect(app.panel.getByRole("list", { name: "Key" })).toContainText("happens-before");
  await expect(app.editor.locator(".cm-at-fault")).toHaveText([/payload == 41/]);
});

test("a right program says how its objects are handed over, and their lines light up", async ({ app, page }) => {
  await app.write(RIGHT);
  await expect(app.verdict).toContainText(/Right.*searched/);
  const handover = app.panel.getByRole("listitem").filter({ hasText: "line 8 releases, line 11 acquires" });
  await expect(handover).toContainText("payload");
  await handover.hover();
  await expect(page.locator(".cm-line", { has: page.locator(".cm-lit") })).toHaveText([/ready\.store/, /ready\.load/]);
  await app.verdict.hover();
  await expect(handover).not.toHaveAttribute("data-lit");
  await app.editor.getByText("memory_order_acquire").hover();
  await expect(handover).toHaveAttribute("data-lit");
});

test("a handover with several releases quotes them all", async ({ app }) => {
  await app.load("ring-buffer.cpp");
  const handover = app.panel.getByRole("listitem").filter({ hasText: "acquire" });
  await expect(handover.locator(".quoted code")).toHaveText([/release/, /release/, /acquire/, /acquire/]);
});

test("an answer that is cut short says what to lower, and is not called right", async ({ app, page }) => {
  await app.paste(RIGHT.replace(")) {}", ")) { polls++; }").replace("atomic<int> ready", "atomic<int> ready, polls"));
  await page.getByRole("spinbutton", { name: "Unroll" }).fill("2");
  await expect(app.verdict).toContainText("Not within the loop bound");
  await expect(app.panel.getByRole("region", { name: "What to lower" })).toContainText("polls++");
  await expect(app.panel.getByRole("region", { name: "Handovers" })).toHaveCount(0);
});

test("each view that only a machine has is one click away, and a machine that refuses says why", async ({
  app,
  page,
}) => {
  await app.show("Stepper");
  await app.write(RACY);
  await expect(app.panel).toHaveAccessibleName("On a machine");
  await expect(app.panel.locator(".badge")).toHaveText(["broken", "broken", "does not show it", "does not show it"]);
  for (const view of ["Outline", "Composition", "Table", "Why not", "Stepper", "Compiled code"]) {
    await app.button(`${view} on ARMv8`).click();
    await expect(app.verdict).toContainText("model: ARMv8");
    await expect(app.panel).toHaveAccessibleName(view);
    await expect(app.panel).toContainText(/\w+ \w+/);
    await expect(app.problems).toHaveCount(0);
    await modelField(page).selectOption("C++");
    await expect(app.panel).toHaveAccessibleName(view === "Outline" ? "Execution" : "On a machine");
    await app.show("On a machine");
  }
  await app.write(`#include <thread>
#include <atomic>
std::atomic<int> n;
int depth(int k) { return k > 0 ? depth(k - 1) + 1 : 0; }
int main() { std::thread a([] { n = 2; }); int d = depth(n); a.join(); assert(d <= 2); }
`);
  await expect(app.verdict).toContainText("Right");
  await expect(app.panel.getByRole("row", { name: "ARMv8" })).toContainText(/refused.*depth/);
  await expect(app.button("Outline on ARMv8")).toHaveCount(0);
});

test("the menu has C++ only for C, and it lasts in a link and a draft but not into another program", async ({
  app,
  page,
  context,
  site,
  stranger,
}) => {
  const offered = modelField(page).getByRole("option", { name: "C++" });
  await expect(offered).toHaveCount(0);
  await app.write(`/* litflow: model tso */\n${RACY}`);
  await expect(app.verdict).toContainText(/model: x86-TSO.*Right/);
  await modelField(page).selectOption("C++");
  await expect(app.verdict).toContainText(/model: C\+\+.*Broken/);
  await stranger.goto(await app.share());
  await expect(stranger.verdict).toContainText(/model: C\+\+.*Broken/);
  const later = await new Playground(await context.newPage()).goto(site);
  await expect(later.verdict).toContainText(/model: C\+\+.*Broken/);
  await later.page.close();

  await app.write(MP);
  await expect(app.verdict).toContainText(/model: Paper.*Reachable/);
  await expect(offered).toHaveCount(0);
});

for (const [kind, fields, model, view] of [
  ["no model", { view: "outline" }, "C++", "Execution"],
  ["a machine", { model: "riscv", view: "outline" }, "RISC-V", "Outline"],
  ["an outcome and no model", { view: "outline", outcome: "0:a=1; 1:b=0;" }, "ARMv8", "Outline"],
  ["a case and no model", { view: "why", way: "0" }, "ARMv8", "Why not"],
]) {
  test(`a stored link to C with ${kind} opens under ${model}`, async ({ page, site }) => {
    const app = await new Playground(page).goto(site + linkWith({ text: SB_IN_C, ...fields }));
    await expect(app.verdict).toContainText(`model: ${model}`);
    await expect(app.panel).toHaveAccessibleName(view);
  });
}

test("a lesson in C is judged on the machine that grades it", async ({ app }) => {
  await app.openFile("lesson.cpp", Buffer.from(`// Lesson: Hand it over\n// Goal: right\n// Mend it.\n${RACY}`));
  await expect(app.verdict).toContainText(/model: ARMv8.*Broken/);
  await app.write(RIGHT);
  await expect(app.progress).toContainText("Solved");
});

test("each final state opens its run, also in a link", async ({ app, stranger }) => {
  await app.write(SB_IN_C);
  await expect(app.verdict).toContainText(/model: C\+\+.*Reachable/);
  await expect(app.verdict).not.toContainText("Broken");
  await app.show("Outcomes");
  await expect(app.panel).toContainText("4 final states");
  await expect(app.panel).not.toContainText("race");
  await app.button("Show the run of 0:a=1; 1:b=0;").click();
  await expect(app.panel).toContainText("One run that ends with 0:a=1; 1:b=0;");
  await stranger.goto(await app.share());
  await expect(stranger.verdict).toContainText(/model: C\+\+.*Reachable/);
  await expect(stranger.panel).toHaveText(await app.panel.textContent());
});

test("the outcomes flag a race, and the comparison has the language's column", async ({ app }) => {
  await app.write(RACY_TEST);
  await expect(app.verdict).toContainText("Broken");
  await app.show("Outcomes");
  await expect(app.panel).toContainText("Flag data-race");
  await app.show("Compare models");
  await expect(app.panel.getByRole("columnheader").last()).toHaveText("C++");
  await expect(app.panel.getByRole("row", { name: "The cheapest fix" }).getByRole("cell").last()).toHaveText("price 2");
  await app.button("Two accesses race on C++: yes, reachable").click();
  await expect(app.panel.getByRole("list", { name: "Lines at fault" })).toContainText("*data = 1");

  await app.write(SB_IN_C.replaceAll("relaxed", "seq_cst"));
  await app.show("Compare models");
  await app.button("The goal on C++: no, unreachable").click();
  await expect(app.verdict).toContainText(/model: C\+\+.*Unreachable/);
});

test("a fix is right in the language, and trimming keeps what the language needs", async ({ app, page }) => {
  await app.write(RACY);
  await app.button("Fix it").click();
  await app.button("Apply").click();
  await expect(app.verdict).toContainText("Right");
  expect(await app.text()).toBe(RIGHT);
  await app.button("Why it cannot happen now").click();
  await expect(app.panel.getByRole("region", { name: "Handovers" })).toBeVisible();

  await app.write(handingOver("seq_cst", "seq_cst"));
  await app.button("Which orders are not needed?").click();
  await expect(fixing(page).getByRole("list", { name: "Changes" })).toContainText("acquire");
  await app.button("Apply").click();
  expect(await app.text()).toBe(RIGHT);
});

test("a variable that must become atomic gets that answer and no change", async ({ app, page }) => {
  await app.write(PLAIN_FLAG);
  await app.button("Fix it").click();
  await expect(fixing(page)).toContainText(/done.*atomic/);
  await expect(app.button("Apply")).toHaveCount(0);
});

test("the execution is exported in each format", async ({ app }) => {
  await app.write(RACY);
  await app.button("Export").click();
  for (const [format, start] of [
    ["SVG", "<svg"],
    ["TikZ", "tikzpicture"],
    ["DOT", "digraph"],
  ]) {
    await app.dialog.getByRole("combobox", { name: "Format" }).selectOption(format);
    await expect(format === "SVG" ? app.dialog.getByRole("img") : app.dialog.getByRole("textbox")).toBeVisible();
    const { bytes } = await app.download(app.button(/^Download /));
    for (const part of [start, "payload", "race"]) expect(String(bytes), format).toContain(part);
  }
});

test("a widget judges C by the language, unless it names a machine or asks for a machine's view", async ({
  page,
  site,
  host,
}) => {
  const attributes = ["tabs", 'model="c++" view="outline"', 'model="tso"', 'view="code"'];
  const widgets = attributes.map((it) => `<litflow-proof ${it}>\n${escaped(RACY)}</litflow-proof>`);
  await page.goto(host.page(`<script src="${site}litflow.js"></script>${widgets.join("")}`));
  await expect(page.getByRole("status", { name: "Verdict" })).toContainText([
    /C\+\+.*Broken/,
    /C\+\+.*Broken/,
    /x86-TSO.*Right/,
    /ARMv8.*Broken/,
  ]);
  const first = page.locator("litflow-proof").first();
  await expect(first.locator(".listing .at-fault")).toHaveText([/payload = 42/, /payload == 42/]);
  await first.getByRole("button", { name: "Proof on ARMv8" }).click();
  await expect(first.getByRole("region", { name: "Parallel" })).toBeVisible();
});

test("the snippet of Embed keeps the language's verdict", async ({ app }) => {
  await app.write(RACY);
  expect(await app.field("Embed", "Script tag")).toContain('view="execution"');
  await expect(app.dialog.getByRole("status", { name: "Verdict" })).toContainText(/C\+\+.*Broken/);
});

for (const [colorScheme, viewport] of [
  ["light", { width: 1440, height: 900 }],
  ["dark", { width: 390, height: 844 }],
]) {
  test.describe(`${colorScheme}, ${viewport.width} wide`, () => {
    test.use({ colorScheme, viewport });

    test("axe finds nothing in the language's views, and none widens the page", async ({ app, page }) => {
      await page.evaluate(axe.source);
      for (const [text, view, shown] of [
        [RIGHT, "Execution", "handed over"],
        [RACY_TEST, "Execution", "at fault"],
        [RACY_TEST, "Outcomes", "data race"],
        [RACY_TEST, "Compare models", "What C++ needs"],
        [RACY_TEST, "On a machine", "unreachable"],
      ]) {
        await app.write(text);
        await app.show(view);
        await expect(app.panel).toContainText(shown);
        const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
        expect.soft(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
        expect(await page.evaluate(() => document.documentElement.scrollWidth), view).toBe(viewport.width);
      }
    });
  });
}
