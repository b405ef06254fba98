// The tarball from `npm pack`, installed outside the checkout, and the examples of the two pages that describe it.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serve } from "../../pkg-scripts/serve.mjs";
import { root } from "../../pkg-scripts/shell.mjs";
import { expect, test } from "./fixtures.mjs";
import { ENDLESS, handingOver, MP } from "./programs.mjs";

// Playwright turns colours on, which would wrap the numbers that Node prints.
const env = { ...process.env, FORCE_COLOR: "0" };

let folder;
const write = (name, content) => writeFileSync(join(folder, name), content);
const exec = (command, args, cwd = folder) => execFileSync(command, args, { cwd, env, encoding: "utf8" }).trim();
const tool = (name) => join(root, "node_modules/.bin", name);
const node = (source) => exec(process.execPath, ["--input-type=module", "--eval", source]);

function examples(page, language) {
  const blocks = readFileSync(join(root, "docs", page), "utf8").matchAll(/^```(\w+)\n(.*?)^```/gms);
  const found = [...blocks].filter((block) => block[1] === language).map((block) => block[2]);
  expect(found).not.toEqual([]);
  return found;
}

test.beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), "litflow-package-"));
  const tarball = exec("npm", ["pack", "--ignore-scripts", "--silent", "--pack-destination", folder], root);
  write("package.json", '{ "type": "module" }');
  exec("npm", ["install", "--offline", "--silent", "--no-audit", `./${tarball}`]);
});

test.afterAll(() => rmSync(folder, { recursive: true }));

test("each JavaScript example of the manual prints what its comments say", () => {
  for (const source of ["javascript.md", "composing.md"].flatMap((page) => examples(page, "js"))) {
    const promised = [...source.matchAll(/console\.log.*\/\/ (.*)/g)].map((match) => match[1]);
    expect(node(source).split("\n")).toEqual(promised);
  }
});

test("in Node, a search can time out or be aborted, and the next call works", () => {
  const printed = node(`
    import { run } from "litflow";
    const endless = ${JSON.stringify(ENDLESS)};
    console.log((await run(endless, { timeout: 0.05 })).limit);
    const controller = new AbortController();
    await run(endless, { signal: controller.signal, onProgress: () => controller.abort() }).catch((e) => console.log(e.name));
    await run(endless, { model: "power" }).catch((e) => console.log(e.message.includes("riscv")));
    console.log((await run(${JSON.stringify(MP)})).states.length);`);
  expect(printed.split("\n")).toEqual(["time", "AbortError", "true", "4"]);
});

test("verify and fix judge C++ by its language, and run, prove and render do so only if it is named", () => {
  const printed = node(`
    import { fix, prove, render, run, verify } from "litflow";
    const racy = ${JSON.stringify(handingOver("relaxed", "relaxed"))};
    const { model, defect, byLanguage } = await verify(racy);
    console.log(model, defect, ...byLanguage.marks.map(({ place }) => place.line).slice(0, 2).sort((a, b) => a - b));
    console.log(...byLanguage.machines.map(({ model, showing }) => model + ":" + showing));
    console.log((await verify(racy, { model: "tso" })).verified);
    const { text, cost } = await fix(racy);
    const right = await verify(text);
    console.log(cost, right.verified, right.byLanguage.handovers[0].sentence);
    console.log((await run(racy)).model, (await run(racy)).dataRace, (await run(racy, { model: "c++" })).dataRace);
    console.log((await render(racy, { model: "c++", format: "dot" })).content.includes("race"));
    console.log(await prove(racy, { model: "c++" }).catch((error) => error.problems[0].code));`);
  expect(printed.split("\n")).toEqual([
    "c++ race 7 12",
    "sc:hides tso:hides armv8:shows riscv:shows",
    "true",
    "2 true `payload`: line 8 releases, line 11 acquires",
    "armv8 null true",
    "true",
    "notInModel",
  ]);
});

test("every function refuses a misspelt setting or a bad value by name, and takes null for absent", () => {
  const printed = node(`
    import * as litflow from "litflow";
    const text = ${JSON.stringify(MP)};
    const { refutation } = (await litflow.prove(text, { model: "sc" })).whyNot;
    const calls = [
      ...["run", "prove", "check", "verify", "fix", "render"].map((name) => (settings) => litflow[name](text, settings)),
      (settings) => litflow.checkRefutation(text, refutation, settings),
      (settings) => litflow.judge("", [text], settings),
    ];
    const named = (answer) => answer.then(() => "accepted", (error) => error.message.split(":")[0]);
    const wrong = [{ modle: "sc" }, { onprogress() {} }, { singal: AbortSignal.abort() }, { unroll: NaN }, { unroll: 2n }];
    for (const settings of [...wrong, { trim: "yes" }]) {
      console.log(...new Set(await Promise.all(calls.map((call) => named(call(settings))))));
    }
    console.log(await named(litflow.checkRefutation(text, { ...refutation, node: [] })));
    const absent = { model: null, unroll: undefined, picked: null, signal: null, timeout: Infinity };
    for (const settings of [absent, null]) console.log(await named(litflow.run(text, settings)));
    console.log(await named(litflow.run("// \\ud800\\n" + text)));`);
  const names = ["modle", "onprogress", "singal", "unroll", "unroll"].map((name) => `options.${name}`);
  const refused = [...names, "fix.trim", "refutation.node"].map((name) => `\`${name}\``);
  expect(printed.split("\n")).toEqual([...refused, "accepted", "accepted", "accepted"]);
});

test("the declarations accept right calls and refuse wrong ones", () => {
  write(
    "typed.ts",
    `import { type Run, render, run } from "litflow";
    import "litflow/widget";
    const answer: Run = await run("", { model: "armv8" });
    export const line: string | undefined = answer.states[0]?.line;
    // @ts-expect-error: there is no such format
    await render("", { format: "gif" });`,
  );
  expect(exec(tool("tsc"), ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "typed.ts"])).toBe(
    "",
  );
});

test("in a Vite page, the API and the widget work", async ({ page }) => {
  write(
    "index.html",
    `<link rel="icon" href="data:,"><litflow-proof editable>${MP}</litflow-proof>
    <script type="module">
      import "litflow/widget";
      import { prove } from "litflow";
      document.title = (await prove(${JSON.stringify(MP)})).reachability;
    </script>`,
  );
  exec(tool("vite"), ["build", "--logLevel", "error"]);
  const server = await serve(join(folder, "dist"));
  await page.goto(server.url);
  await expect(page).toHaveTitle("reachable");
  await expect(page.getByRole("status", { name: "Verdict" })).toContainText("Reachable");
  await page.getByRole("button", { name: "Edit" }).click();
  await expect(page.locator(".cm-editor")).toBeVisible();
  await server.close();
});

test("each example of docs/embedding.md shows a proof", async ({ page, site, host }) => {
  for (const html of examples("embedding.md", "html")) {
    await page.goto(host.page(html.replaceAll("https://example.org/litflow/", site)));
    const scope = html.includes("<iframe") ? page.frameLocator("iframe") : page;
    await expect(scope.getByRole("status", { name: "Verdict" })).toContainText("Reachable");
  }
});
