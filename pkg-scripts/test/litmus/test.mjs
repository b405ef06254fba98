// What the generators share: a seeded source of choices, and a .litmus test that grows instruction by instruction.

/** @typedef {"x" | "y" | "z" | "p"} Location */
/** @typedef {"load" | "store"} Access */
/**
 * An architecture's instructions. Each method adds some to the current thread.
 * @typedef {object} Machine
 * @property {(location: Location) => void} load
 * @property {(location: Location) => void} store
 * @property {(location: Location, between: () => void) => void} atomic
 * @property {() => void} fence
 * @property {(location: Location, skipped: () => void) => void} branch
 * @property {(location: Location) => void} compute
 * @property {(location: Location) => void} loop
 * @property {(location: Location) => void} pointer
 * @property {(kind: Access, location: Location) => void} plain
 * @property {() => void} fullFence
 * @property {() => void} arithmetic
 */
/**
 * The words of a string, as `Dice.pick` reads it.
 * @template {string} Text
 * @typedef {Text extends `${infer First} ${infer Rest}`
 *   ? Words<First> | Words<Rest>
 *   : Text extends "_" ? "" : Text} Words
 */

export class Dice {
  /** @param {number} seed */
  constructor(seed) {
    this.state = Math.imul(seed, 0x9e3779b1);
  }

  /**
   * From 0 up to, but not including, `bound`. A Weyl sequence through MurmurHash3's finaliser.
   * @param {number} bound
   */
  below(bound) {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % bound;
  }

  /** @param {number} percent */
  chance(percent) {
    return this.below(100) < percent;
  }

  /**
   * One of the space-separated words of a string, where `_` is the empty word.
   * @template {string} Text
   * @overload
   * @param {Text} choices
   * @returns {Words<Text>}
   */
  /**
   * One item of an array.
   * @template Item
   * @overload
   * @param {readonly Item[]} choices
   * @returns {Item}
   */
  /**
   * @param {string | readonly unknown[]} choices
   * @returns {unknown}
   */
  pick(choices) {
    if (typeof choices === "string") return this.pick(choices.split(" ")).replace(/^_$/, "");
    return choices[this.below(choices.length)];
  }
}

export class Test {
  /** @type {Set<string>} */
  init = new Set();
  /** @type {Set<string>} */
  shown = new Set();
  /** @type {string[][]} */
  threads = [];
  labels = 0;
  /** @type {Map<Location, number>} */
  stores = new Map();
  /** The current thread, which the fields below describe. */
  number = 0;
  registers = 0;
  /**
   * The registers that hold something read from memory, newest last.
   * @type {string[]}
   */
  results = [];
  /** Memory accesses so far, which is what herd7's time depends on. */
  accesses = 0;

  /**
   * @param {string} architecture
   * @param {Dice} dice
   */
  constructor(architecture, dice) {
    this.architecture = architecture;
    this.dice = dice;
  }

  /** Starts a thread. The instructions that follow go into it. */
  begin() {
    this.number = this.threads.length;
    this.threads.push([]);
    this.registers = 0;
    this.results = [];
    this.accesses = 0;
  }

  /** @param {...string} instructions */
  emit(...instructions) {
    /** @type {string[]} */ (this.threads[this.number]).push(...instructions);
  }

  label() {
    return `L${this.labels++}`;
  }

  /**
   * A value that no other store to the location has.
   * @param {Location} location
   */
  valueFor(location) {
    this.stores.set(location, (this.stores.get(location) ?? 0) + 1);
    return /** @type {number} */ (this.stores.get(location));
  }

  /** Usually the newest result, so that dependencies form chains. */
  result() {
    return this.dice.chance(75) ? /** @type {string} */ (this.results.at(-1)) : this.dice.pick(this.results);
  }

  /** @param {string} register */
  show(register) {
    this.shown.add(`${this.number}:${register}`);
  }

  /** @param {string} name */
  text(name) {
    const height = Math.max(...this.threads.map((thread) => thread.length));
    const columns = this.threads.map((thread, number) => {
      const cells = [`P${number}`, ...thread, ...Array.from({ length: height - thread.length }, () => "")];
      const width = Math.max(...cells.map((cell) => cell.length));
      return cells.map((cell) => cell.padEnd(width));
    });
    const rows = /** @type {string[]} */ (columns[0]).map(
      (_, row) => ` ${columns.map((column) => column[row]).join(" | ")} ;`,
    );
    const shown = [...this.shown];
    const equation = () => `${this.dice.pick(shown)}=${this.dice.pick("0 1 1 2 -1")}`;
    const claim = `${this.dice.pick("exists ~exists forall")} (${equation()} ${this.dice.pick("/\\ \\/ =>")} ${equation()})`;
    const init = [...this.init].map((entry) => `${entry};`).join(" ");
    return [`${this.architecture} ${name}`, `{ ${init} }`, ...rows, `locations [${shown.join("; ")};]`, claim, ""].join(
      "\n",
    );
  }
}

/**
 * Values near the edges of 8, 16, 32 and 64 bits.
 * @param {Dice} dice
 */
export function edgeValue(dice) {
  const near = (1n << BigInt(dice.pick("0 1 7 8 15 16 31 31 32 32 62 63"))) + BigInt(dice.below(5) - 2);
  return BigInt.asIntN(64, dice.chance(30) ? -near : near);
}
