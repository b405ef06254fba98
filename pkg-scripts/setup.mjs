// Finds each tool that the build and the tests need, and installs the missing ones after saying so.
// It imports only Node's own modules, because it runs before node_modules exists.

import { existsSync, readFileSync, readSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { isatty } from "node:tty";
import { attempt, output, root, run, say, which } from "./shell.mjs";

/** @param {string} question */
function agrees(question) {
  process.stderr.write(`${question} [y/N] `);
  const line = Buffer.alloc(256);
  return /^y(es)?$/i.test(line.toString("utf8", 0, readSync(0, line)).trim());
}

/**
 * @param {string[]} packages
 * @param {string} purpose
 */
export function aptInstall(packages, purpose) {
  if (!which("apt-get")) throw new Error(`${purpose} needs ${packages.join(", ")}. Install them, then try again.`);
  say(`${purpose} needs these system packages, which apt-get will now install: ${packages.join(", ")}.`);
  const asRoot = process.getuid?.() === 0 ? [] : ["sudo"];
  if (asRoot.length > 0 && isatty(0) && !agrees("Run apt-get with sudo?")) {
    throw new Error(`Nothing was installed. Install ${packages.join(", ")}, then try again.`);
  }
  const [command = "", ...prefix] = [...asRoot, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get"];
  // One unreachable source fails the update, though the others may have what we need.
  attempt(command, [...prefix, "update", "-qq"]);
  run(command, [...prefix, "install", "-y", "-qq", "--no-install-recommends", ...packages]);
}

export function ensureGcc() {
  if (!which("gcc") || !which("g++")) aptInstall(["gcc", "g++"], "The comparison of the C reader with GCC");
}

export const cargoHome = () => process.env.CARGO_HOME ?? join(homedir(), ".cargo");

export function rustup() {
  return which("rustup") ?? join(cargoHome(), "bin/rustup");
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
