// `npm test`: installs what is missing, then runs every check and test. `npm test -- browser` runs only that stage.

import { join } from "node:path";
import { ensureChromium, ensureFirefox, ensureWebKit } from "../browsers.mjs";
import { buildAll } from "../build/pipeline.mjs";
import { ensureWasmBindgen } from "../build/toolchain.mjs";
import { cargoForWasm } from "../build/wasm.mjs";
import { ensureGcc, ensureNodeModules, ensureRust, ensureRustLinters } from "../setup.mjs";
import { main, run, runNpmTool, say } from "../shell.mjs";
import { checkRocq } from "./rocq.mjs";

/** @type {Promise<string> | undefined} */
let built;
const buildOnce = () => {
  built ??= buildAll({ withPackage: true });
  return built;
};

/**
 * @param {string} project
 * @param {...string} args
 */
async function testIn(project, ...args) {
  await buildOnce();
  runNpmTool("playwright", ["test", `--project=${project}`, ...args]);
}

const STAGES = {
  lint() {
    ensureRustLinters();
    ensureNodeModules();
    runNpmTool("biome", ["ci", "--error-on-warnings"]);
    const fuzz = ["--manifest-path", "tests/fuzz/Cargo.toml"];
    run("cargo", ["fmt", "--all", "--check"]);
    run("cargo", ["fmt", ...fuzz, "--check"]);
    const strictly = ["--all-targets", "--", "-D", "warnings"];
    run("cargo", ["clippy", "--workspace", "--features", "litflow-wasm/typescript", ...strictly]);
    // Without its default feature, the fuzzer's library needs no C++ compiler.
    run("cargo", ["clippy", ...fuzz, "--target-dir", "target", "--no-default-features", ...strictly]);
  },
  rust() {
    ensureGcc();
    run("cargo", ["test"]);
  },
  wasm() {
    cargoForWasm("test", ["--test", "bridge"], {
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUNNER: join(ensureWasmBindgen(), "wasm-bindgen-test-runner"),
      CHROMEDRIVER: ensureChromium().chromedriver,
      WASM_BINDGEN_TEST_TIMEOUT: "300",
      // Cargo builds tests to unwind whatever the profile says, and would otherwise link two standard libraries.
      CARGO_PROFILE_WASM_PANIC: "unwind",
      // The tests need no small engine, and build far sooner without these two.
      CARGO_PROFILE_WASM_LTO: "off",
      CARGO_PROFILE_WASM_CODEGEN_UNITS: "16",
    });
  },
  async types() {
    await buildOnce();
    runNpmTool("tsc", ["--project", "tsconfig.json"]);
    runNpmTool("tsc", ["--project", "web/service-worker/tsconfig.json"]);
    runNpmTool("tsc", ["--project", "pkg-scripts/tsconfig.json"]);
  },
  async browser() {
    ensureChromium();
    await testIn("chromium");
  },
  async firefox() {
    ensureFirefox();
    await testIn("firefox", "--grep=@main");
  },
  async webkit() {
    if (ensureWebKit()) await testIn("webkit");
  },
  rocq: checkRocq,
};

/** These run only when named, so that nobody needs their tools to test the rest. */
const ON_REQUEST = ["rocq"];

await main(async () => {
  const asked = process.argv.slice(2);
  const names = Object.keys(STAGES);
  const unknown = asked.find((name) => !names.includes(name));
  if (unknown) throw new Error(`There is no stage \`${unknown}\`. The stages are ${names.join(", ")}.`);
  ensureRust();
  const usual = names.filter((name) => !ON_REQUEST.includes(name));
  for (const name of asked.length > 0 ? asked : usual) {
    say(`\n== ${name} ==`);
    const started = Date.now();
    await STAGES[/** @type {keyof typeof STAGES} */ (name)]();
    say(`== ${name} passed in ${Math.round((Date.now() - started) / 1000)} s ==`);
  }
});
