// The licences of litflow and of the libraries that are built into the site and the npm package.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { output, root } from "../shell.mjs";
import { WASM_TARGET } from "./toolchain.mjs";

/** @typedef {{ name: string, folder: string }} Library */

const BUNDLED = /^node_modules\/(@codemirror\/|@lezer\/|@marijn\/|(preact|style-mod|crelt|w3c-keyname|reveal\.js)$)/;

/** @returns {Library[]} */
function npmPackages() {
  /** @type {{ packages: Record<string, unknown> }} */
  const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
  const paths = Object.keys(packages).filter((path) => BUNDLED.test(path));
  return paths.map((path) => ({ name: path.replace("node_modules/", ""), folder: join(root, path) }));
}

/** @returns {Library[]} */
function crates() {
  const edges = ["--edges", "normal,no-proc-macro", "--prefix", "none"];
  const tree = output("cargo", ["tree", "--package", "litflow-wasm", "--target", WASM_TARGET, ...edges]);
  const metadata = output("cargo", ["metadata", "--format-version", "1", "--filter-platform", WASM_TARGET]);
  if (!tree || !metadata) throw new Error("cargo could not list the engine's crates, whose licences the site needs.");
  const linked = new Set(tree.split("\n").map((line) => line.replace(" (*)", "")));
  /** @type {{ packages: { name: string, version: string, manifest_path: string }[] }} */
  const { packages } = JSON.parse(metadata);
  return packages
    .filter(({ name, version }) => linked.has(`${name} v${version}`))
    .map(({ name, manifest_path }) => ({ name, folder: dirname(manifest_path) }));
}

/**
 * Where a library offers a choice, litflow takes MIT or Boost. The Unicode licence is never a choice.
 * @param {Library} library
 */
function notice({ name, folder }) {
  const files = readdirSync(folder).filter((file) => /^LICENSE(-MIT|-BOOST|-UNICODE)?(\.md)?$/.test(file));
  // Where the REUSE convention keeps it.
  if (existsSync(join(folder, "LICENSES/MIT.txt"))) files.push("LICENSES/MIT.txt");
  if (!files.length) throw new Error(`${name} has no licence file.`);
  return [name, ...files.map((file) => readFileSync(join(folder, file), "utf8"))].join("\n\n");
}

export function licences() {
  const libraries = [{ name: "litflow", folder: root }, ...npmPackages(), ...crates()];
  return libraries.map(notice).join(`\n${"-".repeat(80)}\n`);
}
