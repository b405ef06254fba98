// What every browser test starts from: the built site on loopback, a watch on the console, and the playground's parts.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test as base, expect } from "@playwright/test";
import { serve } from "../../pkg-scripts/serve.mjs";
import { root } from "../../pkg-scripts/shell.mjs";
import { catchDownload, newHost, pasteInto } from "./surroundings.mjs";

export { expect };
export const dist = join(root, "dist");

/** The playground, by role and label. */
export class Playground {
  constructor(page) {
    this.page = page;
    this.isChromium = page.context().browser().browserType().name() === "chromium";
    this.editor = page.getByRole("textbox", { name: "Program" });
    this.verdict = page.getByRole("status", { name: "Verdict" }).first();
    this.problems = page.getByRole("list", { name: "Problems" });
    this.progress = page.getByRole("status", { name: "Progress" });
    this.panel = page.getByRole("tabpanel");
    this.dialog = page.getByRole("dialog");
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: typeof name === "string" });
  }

  async settled() {
    await expect(this.page.getByRole("region", { name: "Results" })).toHaveAttribute("aria-busy", "false");
  }

  async goto(url) {
    await this.page.goto(url);
    await this.settled();
    return this;
  }

  /** Replaces the text, without waiting for the answer. */
  async paste(text) {
    await this.editor.click();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.insert(text);
  }

  /** In Firefox, Playwright only imitates input, by writing into the page, and that adds a line. A paste is exact. */
  async insert(text) {
    if (this.isChromium) return this.page.keyboard.insertText(text);
    await this.editor.evaluate(pasteInto, text);
  }

  async write(text) {
    await this.paste(text);
    await this.settled();
  }

  async text() {
    return (await this.editor.locator(".cm-line").allTextContents()).join("\n");
  }

  show(view) {
    return this.page.getByRole("tab", { name: view }).click();
  }

  async load(title) {
    await this.button("Examples").click();
    const card = this.dialog.getByRole("button").filter({ has: this.page.getByText(title, { exact: true }) });
    await card.first().click();
    await this.settled();
  }

  async lesson(number) {
    await this.button("Lessons").click();
    await this.dialog.getByRole("button", { name: new RegExp(`^${number}\\.`) }).click();
    await this.settled();
  }

  /** The titles under Open, newest first. */
  async drafts() {
    await this.button("Open").click();
    await expect(this.dialog).toBeVisible();
    const titles = await this.dialog.getByRole("listitem").locator("strong").allTextContents();
    await this.button("Close").click();
    return titles;
  }

  async openFile(name, buffer) {
    await this.button("Open").click();
    await this.dialog.getByLabel(/Choose a/).setInputFiles({ name, mimeType: "text/plain", buffer });
    await expect(this.page.getByText(`Opened ${name}.`)).toBeVisible();
    await this.settled();
  }

  /** Types at the end of the text, a key at a time. */
  async append(keys) {
    await this.editor.press("ControlOrMeta+End");
    await this.page.keyboard.type(keys);
  }

  async field(menu, label) {
    if (menu) await this.button(menu).click();
    return this.dialog.getByRole("textbox", { name: label, exact: true }).inputValue();
  }

  async share() {
    const link = await this.field("Share", "Permalink");
    await this.page.keyboard.press("Escape");
    return link;
  }

  /** Waits until the address has caught up with the session, and returns it. */
  async expectAddressIsLink() {
    const link = await this.share();
    await expect.poll(() => this.page.evaluate(() => location.href)).toBe(link);
    return link;
  }

  /** Clicks, and returns the name and the bytes of the download. */
  async download(control) {
    if (!this.isChromium && (await control.getAttribute("href")) === null) {
      await this.page.evaluate(catchDownload);
      await control.click();
      const { name, bytes } = await (await this.page.waitForFunction(() => window.downloaded)).jsonValue();
      return { name, bytes: Buffer.from(bytes) };
    }
    const [download] = await Promise.all([this.page.waitForEvent("download"), control.click()]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }
}

/** What Firefox logs when a page is left in the middle of a download. */
const LEFT_WHILE_LOADING = "Failed to load ‘’. A ServiceWorker intercepted the request";

function watch(context, errors) {
  context.on("console", (message) => {
    if (message.type() === "error" && !message.text().startsWith(LEFT_WHILE_LOADING)) errors.push(message.text());
  });
  context.on("weberror", (error) => errors.push(error.error().message));
}

export const test = base.extend({
  /** The address of dist/. It sends no CORS headers, as the plainest host would not. */
  site: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const server = await serve(dist, { cors: false });
      await use(server.url);
      await server.close();
    },
    { scope: "worker" },
  ],

  /** Console errors fail the test, unless it takes them out of this list. */
  errors: [
    async ({ context }, use) => {
      const errors = [];
      watch(context, errors);
      await use(errors);
      expect(errors).toEqual([]);
    },
    { auto: true },
  ],

  app: async ({ page, site }, use) => use(await new Playground(page).goto(site)),

  /** A playground in a second browser profile, not yet opened. */
  stranger: async ({ browser, errors }, use) => {
    const context = await browser.newContext();
    watch(context, errors);
    await use(new Playground(await context.newPage()));
    await context.close();
  },

  // biome-ignore lint/correctness/noEmptyPattern: as above
  host: async ({}, use, testInfo) => {
    const host = await newHost(testInfo.outputPath("host"));
    await use(host);
    await host.close();
  },
});
