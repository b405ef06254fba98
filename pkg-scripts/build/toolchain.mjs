// Finds a Rust that compiles to wasm, and wasm-bindgen. It installs what is missing after saying so.

import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { aptInstall, rustup } from "../setup.mjs";
import { attempt, output, root, run, say, which } from "../shell.mjs";

/** @typedef {{ cargo: string, rustc: string, flags?: string[], env?: NodeJS.ProcessEnv }} Toolchain */

export const WASM_TARGET = "wasm32-unknown-unknown";
const CONDA_RUST = ["rust=1.96.0", `rust-std-${WASM_TARGET}=1.96.0`];
const DEBIAN_RUST = ["rustc-web", "cargo-web", "rust-web-src"];

const tools = join(root, "target/tools");
const condaPrefix = join(tools, "rust");

/**
 * @param {Toolchain} toolchain
 * @returns {Toolchain | undefined}
 */
function ifItHasTheTarget(toolchain) {
  const libraries = output(toolchain.rustc, ["--print", "target-libdir", "--target", WASM_TARGET]);
  return libraries && existsSync(libraries) ? toolchain : undefined;
}

/**
 * Debian's Rust has no wasm target, so it builds the standard library from its sources, which is not stable yet. It
 * links with the lld inside the usual toolchain.
 * @returns {Toolchain | undefined}
 */
function findDebianRust() {
  if (!DEBIAN_RUST.every((name) => output("dpkg-query", ["--status", name])?.includes("ok installed"))) return;
  const linker = join(/** @type {string} */ (output("rustc", ["--print", "target-libdir"])), "../bin/rust-lld");
  return {
    cargo: "/usr/bin/cargo",
    rustc: "/usr/bin/rustc",
    flags: ["-Zbuild-std=std,panic_abort"],
    env: { RUSTC_BOOTSTRAP: "1", CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: linker },
  };
}

/**
 * Where a toolchain can come from, best first.
 * @type {{ find: () => Toolchain | undefined, install: () => void }[]}
 */
const SOURCES = [
  {
    find: () => ifItHasTheTarget({ cargo: "cargo", rustc: "rustc" }),
    install() {
      say(`Adding the ${WASM_TARGET} target with rustup.`);
      attempt(rustup(), ["target", "add", WASM_TARGET]);
    },
  },
  {
    find: () => ifItHasTheTarget({ cargo: join(condaPrefix, "bin/cargo"), rustc: join(condaPrefix, "bin/rustc") }),
    install() {
      if (!which("micromamba")) return;
      say("rustup could not add the target, so micromamba will now install Rust into target/tools/rust/ (2 GB).");
      attempt("micromamba", ["create", "--yes", "--prefix", condaPrefix, "--channel", "conda-forge", ...CONDA_RUST]);
    },
  },
  {
    find: findDebianRust,
    install: () => aptInstall(DEBIAN_RUST, `Without the ${WASM_TARGET} target, building the engine`),
  },
];

/** @returns {Toolchain} */
export function ensureWasmToolchain() {
  const find = () => SOURCES.map((source) => source.find()).find(Boolean);
  for (const { install } of SOURCES) if (!find()) install();
  const toolchain = find();
  if (!toolchain) throw new Error(`No Rust here can compile to wasm. Install the target ${WASM_TARGET}.`);
  return toolchain;
}

/** The folder of wasm-bindgen's programs, whose version must equal the library's. */
export function ensureWasmBindgen() {
  const lock = readFileSync(join(root, "Cargo.lock"), "utf8");
  const [, version] = /** @type {RegExpMatchArray} */ (lock.match(/name = "wasm-bindgen"\s+version = "(.+)"/));
  /** @param {string} program */
  const isRight = (program) => output(program, ["--version"]) === `wasm-bindgen ${version}`;
  const onPath = which("wasm-bindgen");
  if (onPath && isRight(onPath)) return dirname(onPath);
  if (!isRight(join(tools, "bin/wasm-bindgen"))) {
    say(`Building wasm-bindgen-cli ${version} into target/tools/. This takes a few minutes, once.`);
    const programs = ["--bin", "wasm-bindgen", "--bin", "wasm-bindgen-test-runner"];
    run("cargo", ["install", `wasm-bindgen-cli@${version}`, "--force", "--root", tools, ...programs], {
      env: { CARGO_PROFILE_RELEASE_OPT_LEVEL: "0" },
    });
  }
  return join(tools, "bin");
}
