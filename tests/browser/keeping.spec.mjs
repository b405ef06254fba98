// Nothing is lost: drafts and files.

import { expect, Playground, test } from "./fixtures.mjs";
import { MP, MP_DMB, SB_LITMUS } from "./programs.mjs";

test("a draft survives a reload, and a new tab starts from it @main", async ({ app, page, context, site }) => {
  await app.write(MP);
  await page.reload();
  await expect.poll(() => app.text()).toBe(MP);
  await page.close();
  const later = await new Playground(await context.newPage()).goto(site);
  expect(await later.text()).toBe(MP);
});

test("two tabs keep a draft each", async ({ app, page, context, site }) => {
  await app.write(MP);
  const other = await new Playground(await context.newPage()).goto(site);
  await other.write(MP_DMB.replace("Mine", "Theirs"));
  await page.reload();
  await expect.poll(() => app.text()).toBe(MP);
  await other.page.close();
  await app.button("Open").click();
  await expect(app.dialog.getByRole("listitem")).toHaveText([/Theirs/, /Mine/]);
  await app.dialog.getByRole("button", { name: /^Theirs/ }).click();
  await expect(app.verdict).toContainText("Theirs");
});

test("a text that is pasted over or cleared keeps its draft, and a deleted draft stays deleted", async ({
  app,
  page,
}) => {
  await app.write(MP);
  await app.write(SB_LITMUS);
  await app.editor.press("ControlOrMeta+a");
  await app.editor.press("Backspace");
  await app.write(MP.replace("Mine", "Third"));
  await app.button("Open").click();
  await expect(app.dialog.getByRole("listitem")).toHaveText([/Third/, /SB-of-mine/, /Mine/]);
  await app.button("Delete Third").click();
  await page.keyboard.press("Escape");
  await app.show("Outcomes");
  await app.button("Open").click();
  await expect(app.dialog.getByRole("listitem")).toHaveText([/SB-of-mine/, /Mine/]);
});

test("a version-1 draft opens, and a damaged or newer one is left alone", async ({ app, page, context, site }) => {
  const stored = {
    "litflow.draft.1": JSON.stringify({ version: 1, savedAt: 1, text: MP, view: "outcomes", model: "sc" }),
    "litflow.draft.2": JSON.stringify({ version: 2, savedAt: 2, text: "from the future" }),
    "litflow.draft.3": "{",
  };
  await page.evaluate((items) => Object.assign(localStorage, items) && undefined, stored);
  const later = await new Playground(await context.newPage()).goto(site);
  await expect(later.verdict).toContainText("Unreachable");
  await expect(later.panel).toHaveAccessibleName("Outcomes");
  await app.write(MP_DMB);
  expect(await page.evaluate(() => ({ ...localStorage }))).toMatchObject(stored);
});

test("a double click deletes one draft, and that can be undone @main", async ({ app, page }) => {
  // So many that the dialog does not shrink.
  const titles = Array.from({ length: 30 }, (_, age) => `Draft ${age}`);
  const draft = (title, age) => JSON.stringify({ version: 1, savedAt: 100 - age, text: `name ${title}` });
  const stored = Object.fromEntries(titles.map((title, age) => [`litflow.draft.${age}`, draft(title, age)]));
  await page.evaluate((items) => Object.assign(localStorage, items) && undefined, stored);
  await app.button("Open").click();
  await app.button("Delete Draft 0").dblclick({ delay: 50 });
  await app.button("Close").click();
  expect(await app.drafts()).toEqual(titles.slice(1));
  await app.button("Open").click();
  await app.button("Delete Draft 2").click();
  await app.button("Undo deleting Draft 2").click();
  await app.button("Close").click();
  expect(await app.drafts()).toEqual(titles.slice(1));
});

test("a short text that is cleared or typed over keeps its draft", async ({ app }) => {
  await app.write("name Short");
  await app.editor.press("ControlOrMeta+a");
  await app.editor.press("Backspace");
  await app.write("name Brief");
  await app.write("// another");
  expect(await app.drafts()).toEqual(["Untitled", "Brief", "Short"]);
});

test("a draft carries on, however it is opened again", async ({ app, context, site }) => {
  await app.write(MP);
  await app.load("SB");
  await app.button("Open").click();
  await app.dialog.getByRole("button", { name: /^Mine/ }).click();
  await app.append("// list");
  expect(await app.drafts()).toEqual(["Mine"]);
  const link = await app.share();
  await app.page.close();
  for (const address of [link, site]) {
    const later = await new Playground(await context.newPage()).goto(address);
    await later.append(" again");
    expect(await later.drafts()).toEqual(["Mine"]);
    await later.page.close();
  }
  const last = await new Playground(await context.newPage()).goto(site);
  expect(await last.text()).toBe(`${MP}// list again again`);
});

const modelOf = (app) => app.page.getByRole("combobox", { name: "Model" });

test("a draft keeps a model that is chosen after it is opened again", async ({ app, context, site }) => {
  await app.write(MP);
  await app.load("SB");
  await app.button("Open").click();
  await app.dialog.getByRole("button", { name: /^Mine/ }).click();
  await modelOf(app).selectOption("x86-TSO");
  await app.page.close();
  const later = await new Playground(await context.newPage()).goto(site);
  await expect(modelOf(later)).toHaveValue("tso");
  // The same text with no model is other work.
  await later.openFile("mine.litflow", Buffer.from(MP));
  await later.button("Open").click();
  await expect(later.dialog.getByRole("listitem")).toHaveText([/Mine \d+ lines/, /Mine x86-TSO/]);
});

const PLAIN_C = `#include <stdatomic.h>
atomic_int x;
void one(void) { atomic_store(&x, 1); }
void two(void) { assert(atomic_load(&x) < 2); }
`;

for (const [kind, start, model] of [
  ["a .litflow file with another model", (app) => app.load("ticket-no-release"), "x86-TSO"],
  ["a .litflow file that needs its model", (app) => app.write(MP.replace("5;", "5; fence w,w;")), "RISC-V"],
  ["a .litmus test", (app) => app.write(SB_LITMUS), "SC"],
  ["a test in C", (app) => app.load("MP+release+relaxed"), "x86-TSO"],
  ["plain C", (app) => app.write(PLAIN_C), "RISC-V"],
]) {
  test(`${kind} is saved with the chosen model`, async ({ app }) => {
    await start(app);
    await modelOf(app).selectOption(model);
    await expect(app.verdict).toContainText(`model: ${model}`, { ignoreCase: true });
    const { name, bytes } = await app.download(app.button("Save"));
    await app.load("LB");
    await app.openFile(name, bytes);
    await expect(app.verdict).toContainText(`model: ${model}`, { ignoreCase: true });
  });
}

test("loading an example can be undone, and back and forward work @main", async ({ app, page }) => {
  await app.write(MP);
  await app.load("SB");
  await app.button("Undo loading").click();
  await expect.poll(() => app.text()).toBe(MP);
  await page.goForward();
  await expect(app.verdict.getByRole("heading")).toHaveText("SB");
  await page.goBack();
  await expect(app.verdict.getByRole("heading")).toHaveText("Mine");
});

const ENCODINGS = {
  "UTF-8 with a mark and CRLF": Buffer.from(`\ufeff${SB_LITMUS.replaceAll("\n", "\r\n")}`),
  "UTF-16LE": Buffer.from(`\ufeff${SB_LITMUS}`, "utf16le"),
  "UTF-16BE": Buffer.from(`\ufeff${SB_LITMUS}`, "utf16le").swap16(),
  "UTF-8 with CR": Buffer.from(SB_LITMUS.replaceAll("\n", "\r")),
};

test("a file opens in UTF-8 or UTF-16, and saves as it reads", async ({ app }) => {
  for (const [name, buffer] of Object.entries(ENCODINGS)) {
    await app.load("LB");
    await app.button("Open").click();
    await app.dialog.getByLabel(/Choose a/).setInputFiles({ name: "sb.litmus", mimeType: "text/plain", buffer });
    await expect.poll(() => app.text(), { message: name }).toBe(SB_LITMUS);
  }
  await expect(app.verdict).toContainText("x86-TSO");
  await expect(app.panel).toContainText("MOV EAX,[y]");
  const saved = await app.download(app.button("Save"));
  expect([saved.name, saved.bytes.toString()]).toEqual(["SB-of-mine.litmus", SB_LITMUS]);
});

async function drop(app, ...files) {
  const dataTransfer = await app.page.evaluateHandle((contents) => {
    const transfer = new DataTransfer();
    for (const content of contents) transfer.items.add(new File([new Uint8Array(content)], "dropped"));
    return transfer;
  }, files);
  await app.editor.dispatchEvent("drop", { dataTransfer });
}

test("a file dropped on the editor replaces the text, unless it is no text file", async ({ app, page }) => {
  await drop(app, [...ENCODINGS["UTF-16LE"]]);
  await expect.poll(() => app.text()).toBe(SB_LITMUS);
  await drop(app, [0x89, 0x50, 0, 0, 0, 0]);
  await expect(page.getByRole("alert")).toContainText("not a text file");
  expect(await app.text()).toBe(SB_LITMUS);
  await drop(app, 9 << 20);
  await expect(page.getByRole("alert")).toContainText("4 MiB");
  await drop(app, [...Buffer.from(MP, "utf16le")]);
  await expect(page.getByRole("alert")).toContainText("UTF-16 with no byte-order mark");
  expect(await app.text()).toBe(SB_LITMUS);
});

test("a byte that is no text is an error outside a comment", async ({ app }) => {
  await drop(app, [...Buffer.from(MP.replace("store x", "store `\xe9`"), "latin1")]);
  await expect(app.problems).toContainText(/this byte is no text.*save the file as UTF-8/is);
});

test("a dropped file may have any bytes in a comment, and a second one is not lost in silence", async ({
  app,
  page,
}) => {
  const program = MP.replace("/\\", "∧").replace("a := load y", "a ≔ load 𝑦");
  const bytes = Buffer.concat([
    Buffer.from("\ufeff"),
    Buffer.from("// \x93caf\xe9\x94\n", "latin1"),
    Buffer.from(program),
  ]);
  await drop(app, [...bytes], [...Buffer.from(SB_LITMUS)]);
  await expect.poll(() => app.text()).toBe(`// \ufffdcaf\ufffd\n${program}`);
  await expect(app.verdict).toContainText("Reachable");
  await expect(page.getByText("left 1 other file")).toContainText("Bytes that are not UTF-8");
});
