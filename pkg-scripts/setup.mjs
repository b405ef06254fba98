// Finds each tool that the build and the tests need, and installs the missing ones after saying so.
// It imports only Node's own modules, because it runs before node_modules exists.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { attempt, output, root, run, say, which } from "./shell.mjs";

export const WASM_TARGET = "wasm32-unknown-unknown";
const DEBIAN_RUST = ["rustc-web", "cargo-web", "rust-web-src"];

/**
 * @param {string[]} packages
 * @param {string} purpose
 */
function aptInstall(packages, purpose) {
  if (!which("apt-get")) throw new Error(`${purpose} needs ${packages.join(", ")}. Install them, then try again.`);
  say(`${purpose} needs these system packages, which apt-get will now install: ${packages.join(", ")}.`);
  const asRoot = process.getuid?.() === 0 ? [] : ["sudo"];
  const [command = "", ...prefix] = [...asRoot, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get"];
  // One unreachable source fails the update, though the others may have what we need.
  attempt(command, [...prefix, "update", "-qq"]);
  run(command, [...prefix, "install", "-y", "-qq", "--no-install-recommends", ...packages]);
}

function rustup() {
  return which("rustup") ?? join(process.env.CARGO_HOME ?? join(homedir(), ".cargo"), "bin/rustup");
}

/** Puts rustup's toolchain first on PATH, so that Debian's Rust, once installed, cannot shadow it. */
export function ensureRust() {
  const rustc = output(rustup(), ["which", "rustc"]);
  if (rustc) process.env.PATH = dirname(rustc) + delimiter + process.env.PATH;
  if (!output("cargo", ["--version"])) throw new Error("Rust is missing. Install it from https://rustup.rs.");
}

export function ensureRustLinters() {
  for (const [command, component] of /** @type {const} */ ([
    ["fmt", "rustfmt"],
    ["clippy", "clippy"],
  ])) {
    if (output("cargo", [command, "--version"])) continue;
    say(`Installing ${component} with rustup.`);
    run(rustup(), ["component", "add", component]);
  }
}

export function ensureNodeModules() {
  const wanted = readFileSync(join(root, "package-lock.json"), "utf8");
  const installed = join(root, "node_modules/.installed-lock.json");
  if (existsSync(installed) && readFileSync(installed, "utf8") === wanted) return;
  say("Installing the npm packages of package-lock.json into node_modules/.");
  // `npm pack --dry-run` passes its flag down through the environment.
  run("npm", ["ci", "--include=dev", "--dry-run=false", "--no-audit", "--no-fund"]);
  writeFileSync(installed, wanted);
}

function hasWasmTarget() {
  const libraries = output("rustc", ["--print", "target-libdir", "--target", WASM_TARGET]);
  return libraries !== undefined && existsSync(libraries);
}

function hasDebianRust() {
  return DEBIAN_RUST.every((name) => output("dpkg-query", ["--status", name])?.includes("ok installed"));
}

/**
 * How to run cargo for wasm: `{ cargo, flags, env }`. Where rustup cannot fetch the target, Debian's Rust builds the
 * standard library from its sources, and links with the lld inside the rustup toolchain.
 */
export function ensureWasmToolchain() {
  if (!hasWasmTarget() && !hasDebianRust()) {
    say(`Adding the ${WASM_TARGET} target with rustup.`);
    if (!attempt(rustup(), ["target", "add", WASM_TARGET])) {
      aptInstall(DEBIAN_RUST, "rustup could not add the target, so building for wasm");
    }
  }
  if (hasWasmTarget()) return { cargo: "cargo", flags: [], env: {} };
  const linker = join(/** @type {string} */ (output("rustc", ["--print", "target-libdir"])), "../bin/rust-lld");
  return {
    cargo: "/usr/bin/cargo",
    flags: ["-Zbuild-std=std,panic_abort"],
    env: { RUSTC: "/usr/bin/rustc", RUSTC_BOOTSTRAP: "1", CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: linker },
  };
}

/** The folder of wasm-bindgen's programs, whose version must equal the library's. */
export function ensureWasmBindgen() {
  const lock = readFileSync(join(root, "Cargo.lock"), "utf8");
  const [, version] = /** @type {RegExpMatchArray} */ (lock.match(/name = "wasm-bindgen"\s+version = "(.+)"/));
  /** @param {string} program */
  const isRight = (program) => output(program, ["--version"]) === `wasm-bindgen ${version}`;
  const onPath = which("wasm-bindgen");
  if (onPath && isRight(onPath)) return dirname(onPath);
  const tools = join(root, "target/tools");
  if (!isRight(join(tools, "bin/wasm-bindgen"))) {
    say(`Building wasm-bindgen-cli ${version} into target/tools/. This takes a few minutes, once.`);
    const programs = ["--bin", "wasm-bindgen", "--bin", "wasm-bindgen-test-runner"];
    run("cargo", ["install", `wasm-bindgen-cli@${version}`, "--force", "--root", tools, ...programs], {
      env: { CARGO_PROFILE_RELEASE_OPT_LEVEL: "0" },
    });
  }
  return join(tools, "bin");
}

export function ensureXz() {
  if (which("xz")) return;
  if (!which("brew")) return aptInstall(["xz-utils"], "Packing the engine");
  say("Packing the engine needs xz, which Homebrew will now install.");
  run("brew", ["install", "xz"]);
}

export function findChromium() {
  return process.env.CHROMIUM ?? which("chromium", "chromium-browser", "google-chrome");
}

export function ensureChromium() {
  const findDriver = () => process.env.CHROMEDRIVER ?? which("chromedriver");
  if (!findChromium() || !findDriver()) aptInstall(["chromium", "chromium-driver"], "Testing in a browser");
  return { chromium: findChromium(), chromedriver: findDriver() };
}
