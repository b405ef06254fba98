// The small engine against the full one, in Node: each call gets the same reply, or else asks for the full engine.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { ENGINES } from "../../pkg-scripts/build/wasm.mjs";
import { root } from "../../pkg-scripts/shell.mjs";
import { MP } from "./programs.mjs";

const BINDINGS = readFileSync(join(root, "web/generated/bridge.js"), "utf8");
const NEEDS_FULL_ENGINE = '{"kind":"needsFullEngine"}';
let instances = 0;

/** Returns a function that gives a call's reply, as JSON text. */
function start({ file }) {
  const module = new WebAssembly.Module(readFileSync(file));
  let bridge;
  return async (method, request) => {
    if (!bridge) {
      // The bindings hold one instance, so each needs a copy of them.
      bridge = await import(`data:text/javascript,${encodeURIComponent(`${BINDINGS}// ${instances++}`)}`);
      bridge.initSync({ module });
    }
    try {
      return bridge.call(method, JSON.stringify(request), () => {});
    } catch (thrown) {
      if (thrown !== NEEDS_FULL_ENGINE) throw thrown;
      bridge = undefined;
      return thrown;
    }
  };
}

const [small, full] = [start(ENGINES.small), start(ENGINES.full)];

function textsUnder(folder) {
  const names = readdirSync(join(root, folder), { recursive: true }).filter((it) => /\.(lit\w+|c|cpp)$/.test(it));
  expect(names).not.toEqual([]);
  return names.map((name) => [name, readFileSync(join(root, folder, name), "utf8")]);
}

const callsOn = (text) => [
  ["overview", { text, options: { quick: true } }],
  ["states", { text }],
  ["otherModels", { text, options: { model: "paper" } }],
  ["withModel", { text, options: { model: "tso" } }],
];

const moreCallsOn = (text) => [
  ...["inspect", "prove", "verify", "overview", "cases", "compare"].map((it) => [it, { text }]),
  ["pick", { text, events: [1] }],
  ["complete", { text, offset: text.lastIndexOf("[") + 1 }],
  ["encodeLink", { text }],
];

/** Says whether the small engine answered. */
async function expectNoOtherReply(name, method, request) {
  const reply = await small(method, request);
  if (reply === NEEDS_FULL_ENGINE) return false;
  // A diff of two long lines would take minutes.
  if (reply !== (await full(method, request))) throw new Error(`The engines differ on ${method} of ${name}.`);
  return true;
}

for (const folder of ["examples", "tests/paper", "tests/cases", "tests/litmus", "tests/pasted"]) {
  test(`on ${folder}, the small engine gives no other reply, and lacks none for .litflow or a table`, async () => {
    for (const [name, text] of textsUnder(folder)) {
      const isTable = /\bP0\s*[|;]/.test(text);
      const mayBeCode = !name.endsWith(".litflow") && !isTable;
      for (const [method, request] of [...callsOn(text), ...(folder === "examples" ? moreCallsOn(text) : [])]) {
        const hasAnswered = await expectNoOtherReply(name, method, request);
        if (!hasAnswered) expect(mayBeCode, `${method} of ${name}`).toBe(true);
      }
    }
  });
}

test("C and listings need the full engine, even in calls that pass over errors", async () => {
  for (const [name, text] of [...textsUnder("tests/c"), ...textsUnder("tests/listings")]) {
    for (const [method, request] of callsOn(text)) {
      expect(await small(method, request), `${method} of ${name}`).toBe(NEEDS_FULL_ENGINE);
    }
  }
});

test("so do the rarer calls and settings, which the full engine answers", async () => {
  for (const [method, more] of [
    ...["run", "check", "fix", "render", "step", "replay", "judge"].map((it) => [it, {}]),
    ...["compose", "table", "combination", "hold", "checkThread"].map((it) => [it, { thread: 1 }]),
    ["checkRefutation", { refutation: { version: 1, nodes: [] } }],
    ["prove", { options: { certificate: true } }],
  ]) {
    expect(await small(method, { text: MP, ...more }), method).toBe(NEEDS_FULL_ENGINE);
    expect(["answer", "badInput"], method).toContain(JSON.parse(await full(method, { text: MP, ...more })).kind);
  }
});
