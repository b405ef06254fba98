// `npm run test:install`: installs the command line outside the checkout, from packages built here and from the last
// commit by a git URL, and runs it. It makes two release builds, so it is not part of `npm test`.

import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { exampleFiles } from "../examples.mjs";
import { ensureRust } from "../setup.mjs";
import { main, output, root, run, say } from "../shell.mjs";

const FLAG_IN_C = `int flag, data;
void writer(void) { data = 1; WRITE_ONCE(flag, 1); }
void reader(void) { while (!READ_ONCE(flag)) {} assert(data); }
`;

/**
 * @param {string} folder
 * @param {string} name
 * @param {string[]} source
 */
function installAndProve(folder, name, source) {
  const options = { cwd: folder };
  run("cargo", ["install", "--root", name, "--target-dir", "target", ...source], options);
  /** @param {...string} args */
  const litflow = (...args) => /** @type {string} */ (output(join(folder, name, "bin/litflow"), args, options));
  assert.match(litflow("run", "LB.litflow"), /Observation LB Sometimes 1 3/);
  writeFileSync(join(folder, "proof.litflow"), litflow("prove", "LB.litflow"));
  assert.match(litflow("check", "--json", "proof.litflow"), /"valid":\s*true/);
  writeFileSync(join(folder, "flag.c"), FLAG_IN_C);
  writeFileSync(join(folder, "fixed.c"), litflow("fix", "flag.c"));
  assert.match(litflow("verify", "fixed.c"), /Right: under ARMv8/);
  say(`The command line works when installed ${name}.`);
}

await main(() => {
  ensureRust();
  const folder = mkdtempSync(join(tmpdir(), "litflow-install-"));
  try {
    writeFileSync(join(folder, "LB.litflow"), readFileSync(/** @type {string} */ (exampleFiles()[0])));
    const unpublished = ["cli", "differential", "samples", "wasm"];
    const folders = readdirSync(join(root, "crate")).filter((name) => !unpublished.includes(name));
    const libraries = folders.map((name) => `litflow-${name}`);
    const crates = [...libraries, "litflow"];
    /** @type {{ version: string }} */
    const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
    run("cargo", ["package", "--no-verify", "--allow-dirty", ...crates.flatMap((name) => ["--package", name])]);
    for (const name of crates) run("tar", ["xzf", join(root, `target/package/${name}-${version}.crate`), "-C", folder]);
    // The packaged command line asks the registry for its libraries, which are patched to the packages beside it.
    /** @param {string} name */
    const patch = (name) => `patch.crates-io.${name}.path=${JSON.stringify(join(folder, `${name}-${version}`))}`;
    const patches = libraries.flatMap((name) => ["--config", patch(name)]);
    installAndProve(folder, "from-packages", ["--path", `litflow-${version}`, ...patches]);
    installAndProve(folder, "from-git", ["--git", pathToFileURL(root).href, "litflow"]);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
