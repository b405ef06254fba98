// The built site: where it works, what it serves, and what it exports.

import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { serve } from "../../pkg-scripts/serve.mjs";
import { cargoHome } from "../../pkg-scripts/setup.mjs";
import { root } from "../../pkg-scripts/shell.mjs";
import { dist, expect, Playground, test } from "./fixtures.mjs";
import { HOSTILE, HOSTILE_NAME, MP } from "./programs.mjs";

test("from a sub-folder, it asks for nothing outside it", async ({ page, host }) => {
  cpSync(dist, join(host.folder, "deep/down"), { recursive: true });
  const base = `${host.url}deep/down/`;
  const requests = new Set();
  page.on("request", (request) => request.url().startsWith("http") && requests.add(request.url()));
  const app = await new Playground(page).goto(base);
  await expect(app.verdict).toContainText("Reachable");

  await page.goto(`${base}deck/#/lb`);
  await expect(page.getByRole("table", { name: "Final states" })).toBeVisible();
  expect([...requests].filter((url) => !url.startsWith(base))).toEqual([]);
});

test("the engine names no folder of the machine that built it", () => {
  const engine = readFileSync(join(root, "pkg/engine.wasm"), "latin1");
  const sources = engine.match(/[\w./-]+\.rs\b/g);
  expect(sources).toContainEqual(expect.stringContaining("crate/core/src/"));
  const registry = readdirSync(join(cargoHome(), "registry/src"));
  for (const folder of [root, cargoHome(), `${homedir()}/`, "/usr/", ...registry]) {
    expect(sources.filter((source) => source.includes(folder))).toEqual([]);
  }
});

test("the site carries the licences of what is built into it, and of nothing else", () => {
  const notices = readFileSync(join(dist, "licences.txt"), "utf8").split(/\n-{80}\n/);
  const names = notices.map((notice) => notice.split("\n")[0]);
  expect(names).toEqual(expect.arrayContaining(["litflow", "preact", "@codemirror/view", "miniz_oxide", "serde"]));
  expect(names.filter((name) => ["vite", "clap", "syn"].includes(name))).toEqual([]);
});

test("the Content-Security-Policy stops an inline script", async ({ app, errors }) => {
  const ran = await app.page.evaluate(() => {
    document.head.append(Object.assign(document.createElement("script"), { textContent: "window.ran = true" }));
    return window.ran;
  });
  expect(ran).toBeUndefined();
  await expect.poll(() => errors).toEqual([expect.stringContaining("script-src")]);
  errors.length = 0;
});

test("once opened it works with the server gone, and picks up a new release", async ({ page, host }) => {
  cpSync(dist, host.folder, { recursive: true });
  const cacheNames = () => page.evaluate(() => caches.keys());
  const app = await new Playground(page).goto(host.url);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  const [oldCache] = await cacheNames();

  const edit = (file, from, to) => host.write(file, readFileSync(join(dist, file), "utf8").replace(from, to));
  edit("index.html", "<body>", "<body><p>Second release</p>");
  edit("service-worker.js", oldCache.split(" ").at(-1), "second");
  await page.reload();
  await expect(page.getByText("Second release")).toBeVisible();
  await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  await expect.poll(cacheNames).toEqual([expect.stringMatching(/second$/)]);

  await host.close();
  await page.reload();
  await expect(page.getByText("Second release")).toBeVisible();
  await app.write(MP);
  await expect(app.verdict).toContainText("Mine");
});

test("the development server serves its folder and nothing beside it", async ({ host, request }) => {
  const served = join(host.folder, "served");
  cpSync(join(dist, "embed.html"), join(served, "index.html"));
  writeFileSync(join(host.folder, "served-not"), "private");
  const server = await serve(served);
  expect(new URL(server.url).hostname).toBe("127.0.0.1");
  expect((await request.get(server.url)).status()).toBe(200);
  for (const path of ["..%2fserved-not", "%2e%2e%2fserved-not", "missing", "missing/", "missing.html", "%00", "%"]) {
    expect((await request.get(server.url + path)).status(), path).toBe(404);
  }
  await server.close();
});

test("exports each figure in each format, and text stays text @main", async ({ app, page }) => {
  await app.write(HOSTILE);
  await expect(app.verdict.getByRole("heading")).toHaveText(HOSTILE_NAME);
  await app.button("Export").click();
  const exported = async (figure, format, extension) => {
    await app.dialog.getByRole("combobox", { name: "Figure" }).selectOption(figure);
    await app.dialog.getByRole("combobox", { name: "Format" }).selectOption(format);
    return (await app.download(app.button(new RegExp(`^Download .*\\.${extension}$`)))).bytes;
  };
  const textOfSvg = (source) => {
    const svg = new DOMParser().parseFromString(source, "image/svg+xml");
    return svg.querySelector("parsererror, script, img") ? "broken" : svg.documentElement.textContent;
  };
  expect(await page.evaluate(textOfSvg, String(await exported("The whole proof", "SVG", "svg")))).toContain("bar(b,x)");
  const png = await exported("The full composition", "PNG", "png");
  expect(png.toString("latin1", 1, 4)).toBe("PNG");
  expect(png.readUInt32BE(16)).toBeGreaterThan(600);
  expect(String(await exported("The outline", "TikZ", "tex"))).toContain("\\begin{tikzpicture}");
  const assertion = String(await exported("One assertion", "DOT", "dot"));
  expect(assertion).toContain("digraph");
  expect(assertion).not.toContain("(x,5)");
  expect(await page.evaluate(() => window.hacked)).toBeUndefined();
});
