// Checks the proofs in rocq/, builds the extracted checker as target/rocq/check, tries it on known certificates,
// and compares it with the Rust kernel.

import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { aptInstall } from "../setup.mjs";
import { output, root, run, say, which } from "../shell.mjs";

const sources = join(root, "rocq");
const build = join(root, "target/rocq");
const checker = join(build, "check");
const inBuild = { cwd: build };
const LOAD_PATH = ["-R", ".", "Litflow"];

/** From a fresh copy, so that no compiled file can stand in for its source. */
function compileProofs() {
  rmSync(build, { recursive: true, force: true });
  const filter = (/** @type {string} */ path) => statSync(path).isDirectory() || [".v", ".ml"].includes(extname(path));
  cpSync(sources, build, { recursive: true, filter });
  const files = readdirSync(build, { recursive: true, encoding: "utf8" }).filter((file) => extname(file) === ".v");
  const sorted = output("coqdep", [...LOAD_PATH, "-sort", ...files], inBuild);
  if (!sorted) throw new Error("`coqdep` could not order the files in rocq/.");
  for (const file of sorted.split(/\s+/)) run("coqc", ["-q", ...LOAD_PATH, file], inBuild);
}

/** `Print Assumptions` lists each axiom, admitted proof and switched-off check that a theorem rests on. */
function refuseAssumptions() {
  const statements = readFileSync(join(sources, "Statements.v"), "utf8");
  const theorems = [...statements.matchAll(/^Theorem (\w+)/gm)].map((match) => match[1]);
  const questions = theorems.map((theorem) => `Print Assumptions ${theorem}.`);
  writeFileSync(join(build, "Assumptions.v"), ["From Litflow Require Import Statements.", ...questions].join("\n"));
  const answers = output("coqc", ["-q", ...LOAD_PATH, "Assumptions.v"], inBuild);
  const closed = theorems.map(() => "Closed under the global context").join("\n");
  if (theorems.length === 0 || answers !== closed) {
    throw new Error(`The theorems of rocq/Statements.v must assume nothing, but Rocq says:\n${answers}`);
  }
  say(`${theorems.length} theorems are proved, with no assumption.`);
}

function buildChecker() {
  const files = ["extracted.mli", "extracted.ml", "checker/driver.ml"];
  run("ocamlopt", ["-I", ".", ...files, "-o", "check"], inBuild);
}

/** A certificate file says what the checker must print, in comments that start with `#>`. */
function tryChecker() {
  const folder = join(sources, "checker/certificates");
  const names = readdirSync(folder);
  for (const name of names) {
    const input = readFileSync(join(folder, name), "utf8");
    const expected = [...input.matchAll(/#> (.*\n)/g)].map((match) => match[1]).join("");
    const { stdout, stderr } = spawnSync(checker, { input, encoding: "utf8" });
    if (expected === "" || stdout + stderr !== expected) {
      throw new Error(`On ${name} the checker should print\n${expected}but it printed\n${stdout}${stderr}`);
    }
  }
  say(`The extracted checker answers ${names.length} files of certificates as expected.`);
}

function compareWithKernel() {
  run("cargo", ["test", "--test", "rocq", "--", "--ignored", "--nocapture"], { env: { LITFLOW_CHECKER: checker } });
}

export function checkRocq() {
  if (!which("coqc") || !which("ocamlopt")) aptInstall(["coq", "ocaml"], "Checking the proofs");
  compileProofs();
  refuseAssumptions();
  buildChecker();
  tryChecker();
  compareWithKernel();
}
