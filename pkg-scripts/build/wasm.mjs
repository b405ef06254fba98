// Compiles crate/wasm, and writes the two engines with their bindings and types to web/generated/.

import { createHash } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { cargoHome } from "../setup.mjs";
import { output, root, run, runNpmTool, say } from "../shell.mjs";
import { ensureWasmBindgen, ensureWasmToolchain, WASM_TARGET } from "./toolchain.mjs";

const generated = join(root, "web/generated");
const targetDirectory = join(root, "target/web");

const WASM_OPT = [
  "-O2",
  // Gzip finds more repeats if functions stay whole, and copies of a generic one lie side by side.
  "--skip-pass=inlining-optimizing",
  "--reorder-functions-by-name",
  "--strip-debug",
  "--strip-producers",
];

/** @typedef {{ profile: string, features: string, file: string }} Engine */

/** @satisfies {Record<string, Engine>} */
export const ENGINES = {
  small: { profile: "wasm-small", features: "small-engine", file: join(generated, "engine-small.wasm") },
  full: { profile: "wasm-full", features: "", file: join(generated, "engine.wasm") },
};

/**
 * A panic names its source file. These flags keep the builder's folders out of that name.
 * @param {string} rustc
 */
function anonymousPaths(rustc) {
  const names = { [cargoHome()]: "cargo", [output(rustc, ["--print", "sysroot"]) ?? root]: "rust" };
  // A registry's folder is named after its host, which may be a private mirror. The last match wins.
  const registries = join(cargoHome(), "registry/src");
  for (const name of existsSync(registries) ? readdirSync(registries) : []) names[join(registries, name)] = "crates";
  return Object.entries(names).map(([folder, name]) => `--remap-path-prefix=${folder}=${name}`);
}

/**
 * Runs `cargo rustc` or `cargo test` on the bridge, for wasm.
 * @param {"rustc" | "test"} command
 * @param {string[]} [args]
 * @param {NodeJS.ProcessEnv} [env]
 * @param {string} [profile]
 */
export function cargoForWasm(command, args = [], env = {}, profile = "wasm") {
  const { cargo, rustc, flags = [], env: toolchainEnv } = ensureWasmToolchain();
  // This makes the registry's folder on a new machine, so that it can be named.
  run(cargo, ["fetch", "--quiet", "--target", WASM_TARGET], { env: { RUSTC: rustc } });
  const common = ["--package", "litflow-wasm", "--profile", profile, "--target", WASM_TARGET];
  run(cargo, [command, ...common, "--target-dir", targetDirectory, ...flags, ...args], {
    // Unlike RUSTFLAGS, this form allows spaces in a path.
    env: { ...toolchainEnv, RUSTC: rustc, CARGO_ENCODED_RUSTFLAGS: anonymousPaths(rustc).join("\x1f"), ...env },
  });
}

/**
 * Returns the text of its bindings.
 * @param {Engine} engine
 */
export function buildEngine({ profile, features, file }) {
  const tools = ensureWasmBindgen();
  // Cargo skips link-time optimisation unless the cdylib is built alone.
  cargoForWasm("rustc", ["--lib", "--crate-type", "cdylib", "--features", features], {}, profile);
  const compiled = join(targetDirectory, WASM_TARGET, profile, "litflow_wasm.wasm");
  const bound = join(dirname(compiled), "bound");
  const [optimised, stamp] = [join(bound, "optimised.wasm"), join(bound, "inputs.sha256")];
  const hash = createHash("sha256")
    .update(readFileSync(compiled))
    .update(readFileSync(new URL(import.meta.url)));
  const digest = hash.digest("hex");
  if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== digest) {
    const bindings = ["--target", "web", "--omit-default-module-path", "--out-name", "bridge", "--out-dir", bound];
    run(join(tools, "wasm-bindgen"), [...bindings, compiled]);
    say(`Optimising ${basename(file)} with wasm-opt.`);
    runNpmTool("wasm-opt", [...WASM_OPT, join(bound, "bridge_bg.wasm"), "-o", optimised]);
    writeFileSync(stamp, digest);
  }
  mkdirSync(generated, { recursive: true });
  copyFileSync(optimised, file);
  for (const name of ["bridge.js", "bridge.d.ts"]) copyFileSync(join(bound, name), join(generated, name));
  return readFileSync(join(bound, "bridge.js"), "utf8");
}

export function buildEngines() {
  const bindings = Object.values(ENGINES).map(buildEngine);
  if (new Set(bindings).size > 1) throw new Error("The two engines have different bindings, and a worker has one set.");
}

/** Only tsc reads these, so the site builds without them. */
export function buildTypes() {
  mkdirSync(generated, { recursive: true });
  const example = ["--package", "litflow-wasm", "--features", "typescript", "--example", "typescript"];
  run("cargo", ["run", "--quiet", ...example, "--", generated], {
    env: { CARGO_PROFILE_DEV_OPT_LEVEL: "0" },
  });
}
