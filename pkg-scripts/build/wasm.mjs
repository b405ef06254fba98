// Compiles crate/wasm, and writes the engine with its bindings and types to web/generated/.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cargoHome } from "../setup.mjs";
import { output, root, run, runNpmTool, say } from "../shell.mjs";
import { ensureWasmBindgen, ensureWasmToolchain, WASM_TARGET } from "./toolchain.mjs";

const generated = join(root, "web/generated");
const targetDirectory = join(root, "target/web");
export const engineFile = join(generated, "engine.wasm");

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
 */
export function cargoForWasm(command, args = [], env = {}) {
  const { cargo, rustc, flags = [], env: toolchainEnv } = ensureWasmToolchain();
  // This makes the registry's folder on a new machine, so that it can be named.
  run(cargo, ["fetch", "--quiet", "--target", WASM_TARGET], { env: { RUSTC: rustc } });
  const common = ["--package", "litflow-wasm", "--profile", "wasm", "--target", WASM_TARGET];
  run(cargo, [command, ...common, "--target-dir", targetDirectory, ...flags, ...args], {
    // Unlike RUSTFLAGS, this form allows spaces in a path.
    env: { ...toolchainEnv, RUSTC: rustc, CARGO_ENCODED_RUSTFLAGS: anonymousPaths(rustc).join("\x1f"), ...env },
  });
}

export function buildWasm() {
  const tools = ensureWasmBindgen();
  // Cargo skips link-time optimisation unless the cdylib is built alone. Inlining the smallest functions, which
  // opt-level z would not, makes searches much faster at almost the same size.
  cargoForWasm("rustc", ["--lib", "--crate-type", "cdylib", "--", "-Cllvm-args=-inline-threshold=45"]);
  const compiled = join(targetDirectory, WASM_TARGET, "wasm/litflow_wasm.wasm");
  const stamp = join(generated, "engine.sha256");
  const hash = createHash("sha256")
    .update(readFileSync(compiled))
    .update(readFileSync(new URL(import.meta.url)));
  const digest = hash.digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;

  const bindings = ["--target", "web", "--omit-default-module-path", "--out-name", "bridge", "--out-dir", generated];
  run(join(tools, "wasm-bindgen"), [...bindings, compiled]);
  say("Shrinking the engine with wasm-opt.");
  runNpmTool("wasm-opt", [
    // Inlining here makes the file smaller and its packed form larger.
    "-O2",
    "--skip-pass=inlining-optimizing",
    // Copies of a generic function pack better side by side.
    "--reorder-functions-by-name",
    "--strip-debug",
    "--strip-producers",
    join(generated, "bridge_bg.wasm"),
    "-o",
    engineFile,
  ]);
  writeFileSync(stamp, digest);
}

/** Only tsc reads these, so the site builds without them. */
export function buildTypes() {
  mkdirSync(generated, { recursive: true });
  const example = ["--package", "litflow-wasm", "--features", "typescript", "--example", "typescript"];
  run("cargo", ["run", "--quiet", ...example, "--", generated], {
    env: { CARGO_PROFILE_DEV_OPT_LEVEL: "0" },
  });
}
