// Drives WebKitGTK, Safari's engine, over WebDriver. Playwright can drive only a WebKit of its own making.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as pause } from "node:timers/promises";
import { test as base, expect } from "@playwright/test";
import { Builder, Key } from "selenium-webdriver";
import { findFreePort } from "selenium-webdriver/net/portprober.js";
import { findWebKit } from "../../../pkg-scripts/browsers.mjs";
import { serve } from "../../../pkg-scripts/serve.mjs";
import { dist } from "../fixtures.mjs";
import { newHost, pasteInto } from "../surroundings.mjs";

export { expect, Key };

/** Runs in the page. The first visible element that matches and has the text, inside shadow roots too. */
function search(selector, text) {
  const within = (root) =>
    [...root.querySelectorAll("*")].flatMap((it) => [it, ...(it.shadowRoot ? within(it.shadowRoot) : [])]);
  return within(document).find((it) => it.matches(selector) && it.textContent.includes(text) && it.checkVisibility());
}

/** Runs in the page. WebDriver has no access to the console. */
function recordErrors() {
  window.errors = [];
  addEventListener("error", (event) => window.errors.push(event.message));
  addEventListener("unhandledrejection", (event) => window.errors.push(String(event.reason)));
}

class Browser {
  constructor(driver) {
    this.driver = driver;
  }

  run(script, ...args) {
    return this.driver.executeScript(script, ...args);
  }

  async expectNoErrors() {
    expect(await this.run(() => window.errors ?? [])).toEqual([]);
  }

  async goto(url) {
    await this.expectNoErrors();
    await this.driver.get(url);
    await this.run(recordErrors);
  }

  /** Waits until such an element is visible, and returns what `read` makes of it in the page. */
  async see(selector, text = "", read = () => true, argument = null) {
    const script = `const it = (${search})(arguments[0], arguments[1]); return it && [(${read})(it, arguments[2])]`;
    let found;
    const look = async () => {
      found = await this.run(script, selector, text, argument);
      return Boolean(found);
    };
    await expect.poll(look, { message: `${selector} with "${text}"`, intervals: [50] }).toBe(true);
    return found[0];
  }

  seeVerdict(text) {
    return this.see("[aria-label=Verdict]", text);
  }

  async click(selector, text) {
    const centre = await this.see(selector, text, (it) => {
      it.scrollIntoView({ block: "nearest" });
      const { x, y, width, height } = it.getBoundingClientRect();
      return { x: Math.round(x + width / 2), y: Math.round(y + height / 2) };
    });
    await this.driver
      .actions()
      .move({ ...centre, duration: 0 })
      .click()
      .perform();
  }

  type(...keys) {
    return this.driver
      .actions()
      .sendKeys(...keys)
      .perform();
  }

  /** Replaces the editor's text. */
  async paste(text) {
    await this.click(".cm-line");
    await this.driver.actions().keyDown(Key.CONTROL).sendKeys("a").keyUp(Key.CONTROL).perform();
    await this.see(".cm-content", "", pasteInto, text);
  }

  style(selector, property) {
    return this.see(selector, "", (it, name) => getComputedStyle(it)[name], property);
  }

  async share() {
    await this.click("button", "Share");
    return this.see("dialog textarea", "", (it) => it.value);
  }
}

const START_MILLISECONDS = 40_000;
const MOST_STARTS = 3;

/** Now and then the driver never answers while it opens its window. No page is open yet, so another start hides nothing. */
async function startBrowser(display) {
  const env = { ...process.env, DISPLAY: display, GDK_BACKEND: "x11", NO_AT_BRIDGE: "1" };
  for (let start = 0; start < MOST_STARTS; start++) {
    const port = await findFreePort();
    const server = spawn(findWebKit().driver, [`--port=${port}`], { env, stdio: "ignore", detached: true });
    const stop = () => process.kill(-server.pid, "SIGKILL");
    const url = `http://127.0.0.1:${port}`;
    const open = async () => {
      await expect(() => fetch(`${url}/status`)).toPass({ timeout: START_MILLISECONDS });
      const driver = await new Builder().usingServer(url).withCapabilities({ browserName: "MiniBrowser" }).build();
      await driver.manage().window().setRect({ width: 1440, height: 1000 });
      return driver;
    };
    const driver = await Promise.race([open(), pause(START_MILLISECONDS, null, { ref: false })]).catch(console.error);
    if (driver) return { driver, stop };
    stop();
  }
  throw new Error(`WebKit did not start in ${MOST_STARTS} tries.`);
}

export const test = base.extend({
  /** A screen that nobody sees. */
  display: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const screen = spawn(findWebKit().xvfb, ["-displayfd", "1", "-screen", "0", "1440x1000x24"], {
        stdio: ["ignore", "pipe", "ignore"],
      });
      const [number] = await once(screen.stdout, "data");
      await use(`:${Number(number)}`);
      screen.kill();
    },
    { scope: "worker" },
  ],

  /** A new browser, with nothing stored. An uncaught error in its page fails the test. */
  webkit: async ({ display }, use) => {
    const { driver, stop } = await startBrowser(display);
    try {
      const browser = new Browser(driver);
      await use(browser);
      await browser.expectNoErrors();
      await driver.quit();
    } finally {
      stop();
    }
  },

  // biome-ignore lint/correctness/noEmptyPattern: as above
  site: async ({}, use) => {
    const server = await serve(dist, { cors: false });
    await use(server.url);
    await server.close();
  },

  // biome-ignore lint/correctness/noEmptyPattern: as above
  host: async ({}, use, testInfo) => {
    const host = await newHost(testInfo.outputPath("host"));
    await use(host);
    await host.close();
  },
});
