// Seeded random .litmus tests. An architecture's module supplies the instructions, and this one the shapes.

import { aarch64 } from "./aarch64.mjs";
import { riscv } from "./riscv.mjs";
import { Dice, Test } from "./test.mjs";
import { x86, x86_64 } from "./x86.mjs";

/** @import { Access, Location, Machine } from "./test.mjs" */
/** @typedef {keyof typeof ARCHITECTURES} Architecture */

export const ARCHITECTURES = { AArch64: aarch64, RISCV: riscv, X86: x86, X86_64: x86_64 };

/**
 * Anything that may stand between two accesses.
 * @param {Test} test
 * @param {Machine} machine
 * @param {Location[]} locations
 */
function filler(test, machine, locations) {
  const { dice } = test;
  /** @type {Exclude<keyof Machine, "plain">[]} */
  const kinds = ["load", "store", "store", "atomic", "atomic", "fence", "branch", "compute", "compute"];
  const kind = dice.chance(8) ? dice.pick("loop pointer") : dice.pick(kinds);
  machine[kind](dice.pick(locations), () => machine[dice.pick("load store")](dice.pick(locations)));
}

/**
 * @param {Test} test
 * @param {Machine} machine
 * @param {Access} kind
 * @param {Location} location
 */
function access(test, machine, kind, location) {
  const between = () => machine[test.dice.pick("load store")](test.dice.pick("x y z"));
  machine[test.dice.chance(20) ? "atomic" : kind](location, between);
}

/**
 * One thread does random things between two accesses, and a fenced one sees whether those two stay in order.
 * @param {Test} test
 * @param {Machine} machine
 */
function probe(test, machine) {
  const { dice } = test;
  const [first, last] = [dice.pick("load load store"), dice.pick("load store")];
  test.begin();
  access(test, machine, first, "x");
  /** @type {Location[]} */
  const locations = dice.pick([["z"], ["z"], ["x", "z"], ["y", "z"], ["x", "y", "z"]]);
  for (let steps = 1 + dice.below(4); steps > 0 && test.accesses < 5; steps--) filler(test, machine, locations);
  access(test, machine, last, "y");
  test.begin();
  machine.plain(last === "load" ? "store" : dice.pick("load store"), "y");
  machine.fullFence();
  machine.plain(first === "load" ? "store" : dice.pick("load store"), "x");
}

/**
 * Each thread starts on the location at which its neighbour ends.
 * @param {Test} test
 * @param {Machine} machine
 */
function ring(test, machine) {
  const { dice } = test;
  /** @type {Location[]} */
  const locations = dice.chance(75) ? ["x", "y"] : ["x", "y", "z"];
  locations.forEach((location, index) => {
    test.begin();
    access(test, machine, dice.pick("load store"), location);
    if (test.accesses < 3 && dice.chance(locations.length === 2 ? 85 : 50)) filler(test, machine, locations);
    const next = /** @type {Location} */ (locations[(index + 1) % locations.length]);
    access(test, machine, dice.pick("load store"), next);
  });
}

/**
 * @param {Test} test
 * @param {Machine} machine
 */
function arithmetic(test, machine) {
  test.begin();
  machine.arithmetic();
}

/**
 * @param {Architecture} architecture
 * @param {number} seed
 */
export function generate(architecture, seed) {
  const test = new Test(architecture, new Dice(seed));
  const shape = test.dice.pick([probe, probe, probe, probe, probe, ring, ring, arithmetic]);
  shape(test, ARCHITECTURES[architecture](test));
  const name = `${architecture}-${seed}`;
  return { name, text: test.text(name) };
}
