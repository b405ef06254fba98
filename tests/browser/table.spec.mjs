// The table of combinations, a thread alone, and the blame for a failed Parallel.

import { expect, test } from "./fixtures.mjs";

const LB_DMBS = String.raw`thread 1 { a := load y; dmb; store x 1 }
thread 2 { b := load x; dmb; store y 1 }
exists (a = 1 /\ b = 1)`;

const MP = String.raw`thread 1 { store x 5; store y 1 }
thread 2 { a := load y; b := load x }
exists (a = 1 /\ b = 0)`;

const cells = (app) => app.page.getByRole("table", { name: "Combinations" }).getByRole("button");
const openCell = (app) => app.page.getByRole("region", { name: "Open cell" });

async function showTable(app, text) {
  await app.write(text);
  await app.show("Table");
}

test("a cell has its state or its reason, opens its outlines, and stays open in a link", async ({ app, stranger }) => {
  await showTable(app, LB_DMBS);
  await expect(cells(app)).toHaveText(["a=0; b=0", "a=0; b=1", "a=1; b=0", /^cycleff₁\(x,1\) ↠ ff₂\(y,1\)/]);
  await cells(app).last().click();
  await expect(openCell(app)).toContainText("Thread 1 reads y=1 and Thread 2 reads x=1");
  await expect(openCell(app)).toContainText("The flows form a cycle of 6 events");
  await expect(openCell(app)).toContainText("It assumes that thread 2 stores y=1");

  await stranger.goto(await app.share());
  await expect(cells(stranger).last()).toHaveAttribute("aria-expanded", "true");
  await expect(openCell(stranger)).toContainText("cycle of 6 events");
});

test("the table follows the model", async ({ app }) => {
  await showTable(app, MP);
  await expect(cells(app).nth(2)).toHaveText("a=1; b=0");
  await app.page.getByRole("combobox", { name: "Model" }).selectOption("tso");
  await expect(cells(app).nth(2)).toContainText("broken restriction");
});

test("a held outline says at each key which assumptions its partner meets", async ({ app }) => {
  await showTable(app, MP);
  await cells(app).nth(2).click();
  await app.button("Hold the outline of Thread 2").click();
  const held = app.page.getByRole("region", { name: "Held outline of Thread 2" });
  await expect(held.getByRole("listitem")).toHaveText(["✓ thread 1 stores y=1", "✓ no store to x before y=1"]);

  const text = await app.text();
  await app.write(text.replace("store y 1", "dmb; store y 1"));
  await expect(held.getByRole("listitem")).toHaveText(["✓ thread 1 stores y=1", "✕ no store to x before y=1"]);
  await app.write(text.replace("store y 1", "store y 2"));
  await expect(held.getByRole("listitem")).toHaveText(["✕ thread 1 stores y=1", "? no store to x before y=1"]);
});

test("past 4,096 combinations, and with a loop, the table says so and shows what is picked", async ({ app }) => {
  await showTable(app, "thread 0 { store x 1; dmb; store y 1 } thread 1..7 { a := load y; b := load x }");
  await expect(app.panel).toContainText("Of the 16 shown out of 16384 combinations, 9 reach");
  await expect(app.panel).toContainText("more than 4,096");
  await app.page.getByRole("combobox", { name: "Thread 7 reads" }).selectOption({ label: "y=1, x=0" });
  await expect(app.panel).toContainText("none reaches a final state");

  await app.write("thread 1 { store x 1 } thread 2 { while a = 0 { a := load x } }");
  await expect(app.panel).toContainText("these are within the loop bound");
  await expect(cells(app)).toHaveCount(2);
});

test("Export takes the table on the screen", async ({ app }) => {
  await showTable(app, LB_DMBS);
  await expect(cells(app)).toHaveCount(4);
  await app.button("Export").click();
  await expect(app.dialog.getByRole("combobox", { name: "Figure" })).toHaveValue("table");
  const { bytes } = await app.download(app.button(/^Download .*svg/));
  expect(bytes.toString().match(/lf-cell/g)).toHaveLength(4);
  await app.dialog.getByRole("combobox", { name: "Format" }).selectOption("tikz");
  await expect(app.dialog.getByRole("textbox", { name: "TikZ source" })).toHaveValue(/bfseries cycle/);
});

test("a thread alone says what it assumes, and has no error", async ({ app }) => {
  await app.write(`thread 2 { a := load y; [ ini ->> rd_1(y,1) ->> bar(a,y) ]
    b := load x; [ .., ini -{x}->> rd_1(y,1), bar(a,y) ->> bar(b,x) ] }`);
  await expect(app.verdict).toContainText(
    "Locally valid It assumes that thread 1 stores y=1, and no store to x before that.",
  );
  await expect(app.problems).toHaveCount(0);
});

test("a failed Parallel marks the assertion to blame and mends it", async ({ app }) => {
  await app.write(`thread 1 { store x 1; [ ini ->> ff_1(x,1) ] }
thread 2 { a := load x;
  [ ini ->> rd_1(x,2) ->> bar(a,x) ] }
exists (a = 1)`);
  await expect(app.problems).toContainText("Line 3, column 3");
  await expect(app.button("Forbid it with fences")).toBeVisible();
  await expect(app.button("Fix it")).toHaveCount(0);
  await app.button("Mend the assertion").click();
  await expect(app.verdict).toContainText("Outline valid");
});

test("under forall, Right never stands beside Outline fails", async ({ app }) => {
  const racing = "thread 1 { store x 1; [ ini ->> ff_1(x,1) ] } thread 2 { store x 2 } forall (x != 0)";
  await app.write(racing);
  await expect(app.verdict).toContainText(/Right.*No counterexample/);
  await expect(app.page.getByRole("list", { name: "Proved states" })).toHaveText("[x]=1;[x]=2;");
  await expect(app.problems).toHaveCount(0);
  await app.write(racing.replace("ff_1(x,1)", "ff_1(x,3)"));
  await expect(app.verdict).toContainText(/Claim holds.*Outline fails/);
});

test("a widget shows the table, and opens a cell", async ({ page, site, host }) => {
  const widget = `<litflow-proof view="table" compact>${LB_DMBS}</litflow-proof>`;
  await page.goto(host.page(`<script src="${site}litflow.js"></script>${widget}`));
  await expect(cells({ page })).toHaveCount(4);
  await cells({ page }).first().click();
  await expect(openCell({ page }).getByRole("region", { name: "Parallel" })).toBeVisible();
});
