// <litflow-proof> and the iframe page, on other people's pages.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { serve } from "../../pkg-scripts/serve.mjs";
import { dist, expect, Playground, test } from "./fixtures.mjs";
import { HOSTILE, HOSTILE_NAME, MP, MP_DMB, SB_LITMUS } from "./programs.mjs";

const script = (site, type = "") => `<script ${type} src="${site}litflow.js"></script>`;
const widget = (attributes = "", text = MP) => `<litflow-proof ${attributes}>${text}</litflow-proof>`;
const verdict = (scope) => scope.getByRole("status", { name: "Verdict" });

async function expectProof(scope) {
  await expect(verdict(scope)).toContainText("Reachable");
  await expect(scope.getByRole("region", { name: "Parallel" }).getByRole("img")).toBeVisible();
}

async function addFence(page) {
  await page.getByRole("button", { name: "Edit" }).click();
  await page.getByRole("textbox", { name: "Program" }).getByText("store x 5;").click();
  await page.keyboard.press("End");
  await page.keyboard.type(" dmb;");
  await expect(verdict(page)).toContainText("Unreachable");
}

test("from another origin, many widgets share one script and one worker @main", async ({ page, site, host }) => {
  const requests = [];
  page.on("request", (request) => request.url().startsWith(site) && requests.push(request.url()));
  host.write("sb.litmus", Buffer.from(`\ufeff${SB_LITMUS}`, "utf16le"));
  const views = ["composition", "outcomes", "stepper"].map((view) => widget(`view="${view}"`)).join("");
  const url = host.page(script(site) + views + widget('src="sb.litmus"', "") + widget('model="sc"'));
  await page.goto(url);
  await expect(verdict(page)).toContainText([/Mine/, /Mine/, /Mine/, /SB-of-mine/, /Unreachable/]);
  await expect(page.getByRole("button", { name: "Full structure" })).toBeVisible();
  await expect(page.getByRole("table", { name: "Final states" })).toBeVisible();
  await expect(page.getByRole("list", { name: "Memory" })).toBeVisible();
  await expect(page.getByRole("button", { name: "Edit" })).toHaveCount(0);
  expect(requests).toEqual([`${site}litflow.js`]);
  expect(page.workers()).toHaveLength(1);
});

test("`src` is UTF-8 whatever its host says, and may have other bytes only in comments", async ({
  page,
  site,
  host,
}) => {
  const files = {
    comment: Buffer.concat([Buffer.from("// caf\xe9\n", "latin1"), Buffer.from(MP.replace("/\\", "∧"))]),
    name: Buffer.from(MP.replace("Mine", "caf\xe9"), "latin1"),
    unmarked: Buffer.from(MP, "utf16le"),
  };
  for (const [name, body] of Object.entries(files)) {
    await page.route(host.url + name, (route) => route.fulfill({ body, contentType: "text/plain; charset=latin1" }));
  }
  const widgets = Object.keys(files).map((name) => widget(`id="${name}" src="${name}"`, ""));
  await page.goto(host.page(script(site) + widgets.join("")));
  await expect(verdict(page.locator("#comment"))).toContainText("Reachable");
  await expect(page.locator("#name").getByText("this byte is no text")).toBeVisible();
  await expect(page.locator("#unmarked").getByText("UTF-16 with no byte-order mark")).toBeVisible();
});

test("as a module, it loads its editor on demand, stores nothing, and hands edits on", async ({
  page,
  host,
  stranger,
}) => {
  const server = await serve(dist);
  const url = host.page(script(server.url, 'type="module"') + widget("editable"));
  await page.goto(url);
  await expectProof(page);
  const link = page.getByRole("link", { name: "Open in playground" });
  const unedited = await link.getAttribute("href");
  await addFence(page);
  expect(page.url()).toBe(url);
  expect(await page.evaluate(() => localStorage.length + sessionStorage.length)).toBe(0);
  await expect(async () => {
    const edited = await link.getAttribute("href");
    expect(edited).not.toBe(unedited);
    await stranger.goto(edited);
    expect(await stranger.text()).toBe(MP_DMB);
  }).toPass();
  // The playground is still fetching its service worker, and would report the loss of the server.
  await stranger.page.waitForFunction(() => navigator.serviceWorker.controller);
  await server.close();
});

test("an edit outlives a time out of the page, and a change of view", async ({ page, site, host }) => {
  await page.goto(host.page(script(site) + widget("editable")));
  await expectProof(page);
  await addFence(page);
  await page.evaluate(async () => {
    const element = document.querySelector("litflow-proof");
    element.remove();
    await new Promise((resolve) => setTimeout(resolve));
    document.body.append(element);
    element.setAttribute("view", "outcomes");
  });
  await expect(page.getByRole("table", { name: "Final states" }).getByRole("row")).toHaveCount(4);
  await page.getByRole("button", { name: "Reset" }).click();
  await expect(page.getByRole("table", { name: "Final states" }).getByRole("row")).toHaveCount(5);
});

test("moved to another document and back, it keeps its styles, its edit and its place @main", async ({
  page,
  site,
  host,
}) => {
  const dark = "<body style='color: white; background: black'>";
  host.write("frame.html", `<!doctype html>${dark}<p>The frame</p>`);
  await page.goto(
    host.page(`${script(site)}${widget("editable reveal")}<iframe src=frame.html width=1200 height=800></iframe>`),
  );
  await page.getByRole("button", { name: "Next step" }).click();
  await addFence(page);
  const frame = page.frameLocator("iframe");
  const expectStyled = async (scope, scheme) => {
    await expect(scope.getByRole("button", { name: "Edit" })).toHaveCSS("cursor", "pointer");
    await expect(scope.locator(".cm-scroller")).toHaveCSS("display", "flex");
    await expect(verdict(scope)).toHaveCSS("color-scheme", scheme);
    await expect(scope.getByRole("textbox", { name: "Program" })).toContainText("dmb;");
  };

  await page.evaluate(() => frames[0].document.body.append(document.querySelector("litflow-proof")));
  await expectStyled(frame, "dark");
  await frame.getByText("The frame").click();
  await page.keyboard.press("ArrowRight");
  await expect(frame.getByText(/Step 2 of/)).toBeVisible();
  await frame.getByRole("textbox", { name: "Program" }).getByText("name Mine").click();
  await page.keyboard.press("End");
  await page.keyboard.type(" moved");
  await expect(verdict(frame).getByRole("heading")).toHaveText("Mine moved");
  await expect(frame.getByText(/Step 2 of/)).toBeVisible();
  await frame.locator(".statement", { hasText: "store x 5" }).hover();
  await expect(frame.locator(".statement[data-lit]")).toContainText("store x 5");

  // By way of a document that has no window.
  await page.evaluate(() => {
    const element = frames[0].document.querySelector("litflow-proof");
    document.implementation.createHTMLDocument().body.append(element);
    document.body.prepend(element);
  });
  await expectStyled(page, "light");
});

test("alone, the script works under the policy that the manual asks for", async ({ page, host }) => {
  host.write("litflow.js", readFileSync(join(dist, "litflow.js")));
  const policy = "default-src 'none'; img-src data:; script-src 'self' 'wasm-unsafe-eval'; worker-src blob:";
  await page.goto(host.page(`<meta http-equiv="Content-Security-Policy" content="${policy}">${script("")}${widget()}`));
  await expectProof(page);
});

test("it keeps its styles, takes the page's size and theme, and may start hidden and scaled", async ({
  page,
  site,
  host,
}) => {
  const styles = "<style>body { color: white; background: black; font-size: 26px } h2, svg { display: none }</style>";
  await page.goto(
    host.page(`${styles}${script(site)}<div hidden style="scale: 0.5">${widget()}</div><button>Mine</button>`),
  );
  await page.locator("body > div").evaluate((it) => it.removeAttribute("hidden"));
  await expectProof(page);
  await expect(verdict(page)).toHaveCSS("font-size", "26px");
  await expect(verdict(page)).toHaveCSS("color-scheme", "dark");
  await expect(page.locator("body > button")).toHaveCSS("border-radius", "0px");
  await page.locator("litflow-proof").evaluate((it) => it.setAttribute("theme", "light"));
  await expect(verdict(page)).toHaveCSS("color-scheme", "light");
  await page.locator("litflow-proof").evaluate((it, text) => it.replaceChildren(text), MP_DMB);
  await expect(verdict(page)).toContainText("Unreachable");
});

test("it says what is wrong with its text, its link, its file or its attributes", async ({
  page,
  site,
  host,
  errors,
}) => {
  const faulty = [widget('link="v1.AAAA"'), widget('src="gone.litflow"'), widget('model="power"')];
  await page.goto(host.page(script(site) + faulty.join("") + widget("", MP.replace("a := load", "a = load"))));
  await expect(page.getByRole("alert")).toContainText([/damaged/, /gone.litflow.*404/, /power.*armv8/]);
  await expect(page.getByRole("list", { name: "Problems" })).toContainText("Line 7");
  // Only some browsers log a failed request.
  expect(errors.splice(0).filter((error) => !error.includes("404"))).toEqual([]);
});

test("the Embed dialog previews, and both snippets work elsewhere with hostile text @main", async ({
  app,
  page,
  host,
}) => {
  await app.write(HOSTILE);
  const element = await app.field("Embed", "Script tag");
  const frame = await app.field(undefined, "Iframe");
  await expect(verdict(app.dialog).getByRole("heading")).toHaveText(HOSTILE_NAME);
  expect(await page.evaluate(() => window.hacked)).toBeUndefined();
  await app.dialog.getByRole("combobox", { name: "View" }).selectOption("Outcomes");
  await expect(app.dialog.getByRole("table", { name: "Final states" })).toBeVisible();

  await page.goto(host.page(element + frame.replace("<iframe", '<iframe sandbox="allow-scripts"')));
  for (const scope of [page, page.frameLocator("iframe")]) {
    await expectProof(scope);
    await expect(verdict(scope).getByRole("heading")).toHaveText(HOSTILE_NAME);
  }
  for (const it of page.frames()) expect(await it.evaluate(() => window.hacked)).toBeUndefined();
});

test("the iframe page runs scripts of its own origin, and of no other", async ({ app, page, site, host, errors }) => {
  await page.goto(`${site}embed.html?editable${new URL(await app.share()).hash}`);
  await page.getByRole("button", { name: "Edit" }).click();
  await expect(page.locator(".cm-editor")).toBeVisible();
  const load = (src) =>
    new Promise((resolve) => {
      const script = { src, onload: () => resolve("ran"), onerror: () => resolve("stopped") };
      document.head.append(Object.assign(document.createElement("script"), script));
    });
  expect(await page.evaluate(load, host.write("other.js", ""))).toBe("stopped");
  await expect.poll(() => errors).toEqual([expect.stringContaining("script-src")]);
  errors.length = 0;
});

test("the offline script works and edits from file://, with no network @main", async ({ app, page, context, host }) => {
  await app.button("Embed").click();
  const { name, bytes } = await app.download(app.dialog.getByRole("link", { name: "Download for offline use" }));
  expect(name).toBe("litflow-offline.js");
  host.write(name, bytes);
  host.page(`<script src="${name}"></script>${widget("editable")}`);
  await context.setOffline(true);
  await page.goto(pathToFileURL(join(host.folder, "index.html")).href);
  await expectProof(page);
  await addFence(page);
});

test("the deck is driven by arrow keys through a reveal, and on to the next slide @main", async ({ page, site }) => {
  await page.goto(`${site}deck/#/lb-proof`);
  const slide = page.locator("section.present");
  await expect(slide).toContainText("Step 0 of 5");
  await expect(slide.getByRole("img")).toHaveCount(0);
  for (const step of [1, 2, 3, 4, 5]) {
    await page.keyboard.press("ArrowRight");
    await expect(slide).toContainText(`Step ${step} of 5`);
  }
  await expectProof(slide);
  await page.keyboard.press("ArrowRight");
  await expect(slide).toHaveId("lb-fences");
  await expect(slide.locator(".lf-event.lf-faulty")).toHaveCount(4);
  await page.keyboard.press("ArrowLeft");
  await expect(slide).toHaveId("lb-proof");
  await page.keyboard.press("PageUp");
  await expect(slide).toContainText("Step 4 of 5");
});

test("typing in the deck's widget does not turn the slide, even from file://", async ({ page }) => {
  await page.goto(`${pathToFileURL(join(dist, "deck/index.html"))}#/mp-exercise`);
  const slide = page.locator("section.present");
  await slide.getByRole("button", { name: "Edit" }).click();
  await slide.getByRole("textbox", { name: "Program" }).getByText("store x 5").click();
  await page.keyboard.press("End");
  await page.keyboard.type("; dmb // n, p, f, o and space are reveal's keys.");
  for (const key of ["ArrowLeft", "ArrowRight", "Home"]) await page.keyboard.press(key);
  await expect(verdict(slide)).toContainText("Unreachable");
  await expect(slide).toHaveId("mp-exercise");
});

test("a reveal in an iframe hands the key back to the page around it", async ({ page, site, host }) => {
  const fragment = new URL(await (await new Playground(page).goto(site)).share()).hash;
  const listener = "<script>onmessage = (event) => { document.title = event.data }</script>";
  await page.goto(
    host.page(`${listener}<iframe width=900 height=700 src="${site}embed.html?reveal${fragment}"></iframe>`),
  );
  await page.frameLocator("iframe").getByText("Step 0 of 5").click();
  for (let presses = 0; presses < 5; presses++) await page.keyboard.press("ArrowRight");
  await expectProof(page.frameLocator("iframe"));
  await expect(page).toHaveTitle("");
  await page.keyboard.press("ArrowRight");
  await expect(page).toHaveTitle('{"method":"next"}');
});

test("a read-only widget shows the lines that it cites, and no control that a speaker does not need", async ({
  page,
  site,
  host,
}) => {
  const views = ["execution", "outline", "outcomes", "why", "compare"];
  await page.goto(host.page(script(site) + views.map((view) => widget(`view="${view}"`, MP_DMB)).join("")));
  await expect(page.getByRole("note", { name: "Other machines" })).toHaveCount(views.length);
  await expect(page.getByRole("table")).toHaveCount(2);
  for (const element of await page.locator("litflow-proof").all()) {
    const cites = (await element.getByText(/\bline \d/).count()) > 0;
    await expect(element.getByRole("list", { name: "Listing" })).toHaveCount(Number(cites));
    await expect(element.locator("button, input, textarea")).toHaveCount(0);
  }
  await expect(page.getByRole("list", { name: "Listing" }).first()).toContainText("3 store x 5; dmb;");
});

/** Runs in the page: the height of the smallest type on the slide, and how far down anything reaches. */
function measure(slide) {
  const within = (root) =>
    [...root.querySelectorAll("*")].flatMap((it) => [it, ...(it.shadowRoot ? within(it.shadowRoot) : [])]);
  const hasText = (it) => [...it.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim());
  const shown = within(slide).filter((it) => hasText(it) && it.getBoundingClientRect().height > 0);
  const size = (it) =>
    Number.parseFloat(getComputedStyle(it).fontSize) * (it.getScreenCTM?.().a ?? window.Reveal.getScale());
  const edge = (side) => Math.max(...shown.map((it) => it.getBoundingClientRect()[side]));
  return { smallest: Math.min(...shown.map(size)), bottom: edge("bottom"), right: edge("right") };
}

test("at 1280 by 720 every slide of the deck fits, with no text under 18 pixels", async ({ page, site }) => {
  await page.setViewportSize({ width: 1280, height: 720 });
  await page.goto(`${site}deck/`);
  const slide = page.locator("section.present");
  for (const id of await page.locator(".slides > section").evaluateAll((all) => all.map((it) => it.id))) {
    await page.goto(`${site}deck/#/${id}`);
    await expect(slide).toHaveId(id);
    if (await slide.locator("litflow-proof").count()) {
      await expect(slide.locator(".lf-picture, table").first()).toBeAttached();
    }
    const { smallest, bottom, right } = await slide.evaluate(measure);
    expect.soft(smallest, id).toBeGreaterThanOrEqual(18);
    expect.soft(bottom, id).toBeLessThanOrEqual(720);
    expect.soft(right, id).toBeLessThanOrEqual(1280);
  }
});

test("an editable widget fixes a bad outcome, and a read-only one does not offer to", async ({ page, site, host }) => {
  await page.goto(host.page(script(site) + widget("editable") + widget()));
  await expect(verdict(page)).toContainText([/Reachable/, /Reachable/]);
  await page.getByRole("button", { name: "Fix it" }).click();
  await expect(page.locator("ins")).toHaveText("dmb;");
  await page.getByRole("button", { name: "Apply" }).click();
  await expect(verdict(page)).toContainText([/Unreachable/, /Reachable/]);
});
