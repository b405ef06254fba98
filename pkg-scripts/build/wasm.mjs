// Compiles crate/wasm, and writes the engine with its bindings and types to web/generated/.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ensureWasmBindgen, ensureWasmToolchain, ensureXz, WASM_TARGET } from "../setup.mjs";
import { root, run, runNpmTool, say } from "../shell.mjs";

const LZMA_SIZE_OFFSET = 5;

const generated = join(root, "web/generated");
const targetDirectory = join(root, "target/web");
export const engineFile = join(generated, "engine.wasm");
export const packedEngineFile = `${engineFile}.lzma`;

/**
 * A panic keeps its message, but not its file and line: those weigh about 13 kB and name the builder's folders, and the
 * command line gives them for the same input. The flag is not stable yet, hence RUSTC_BOOTSTRAP.
 */
const WITHOUT_PANIC_PLACES = { RUSTC_BOOTSTRAP: "1", RUSTFLAGS: "-Zlocation-detail=none" };

/**
 * Runs `cargo rustc` or `cargo test` on the bridge, for wasm.
 * @param {"rustc" | "test"} command
 * @param {string[]} [args]
 * @param {NodeJS.ProcessEnv} [env]
 */
export function cargoForWasm(command, args = [], env = {}) {
  const toolchain = ensureWasmToolchain();
  const common = ["--package", "litflow-wasm", "--profile", "wasm", "--target", WASM_TARGET];
  run(toolchain.cargo, [command, ...common, "--target-dir", targetDirectory, ...toolchain.flags, ...args], {
    env: { ...toolchain.env, ...WITHOUT_PANIC_PLACES, ...env },
  });
}

/** For web/engine/lzma.ts to unpack. Code has no alignment, so `pb=0` suits it. */
function packEngine() {
  run("xz", ["--format=lzma", "--lzma1=preset=9e,dict=4MiB,lc=4,pb=0", "--keep", "--force", engineFile]);
  // xz leaves the unpacked size out of the header.
  const packed = readFileSync(packedEngineFile);
  packed.writeBigUInt64LE(BigInt(readFileSync(engineFile).length), LZMA_SIZE_OFFSET);
  writeFileSync(packedEngineFile, packed);
}

export function buildWasm() {
  ensureXz();
  const tools = ensureWasmBindgen();
  // Cargo skips link-time optimisation unless the cdylib is built alone. Inlining the smallest functions, which
  // opt-level z would not, makes searches much faster at almost the same size.
  const library = ["--lib", "--crate-type", "cdylib", "--features", "litflow-core/hot-paths"];
  cargoForWasm("rustc", [...library, "--", "-Cllvm-args=-inline-threshold=30"]);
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
  packEngine();
  writeFileSync(stamp, digest);
}

/** Only tsc reads these, so the site builds without them. */
export function buildTypes() {
  mkdirSync(generated, { recursive: true });
  const example = ["--package", "litflow-wasm", "--features", "typescript", "--example", "typescript"];
  run("cargo", ["run", "--quiet", ...example, "--", join(generated, "types.ts")], {
    env: { CARGO_PROFILE_DEV_OPT_LEVEL: "0" },
  });
}
