// What the generators share: a seeded source of choices, and a .litmus test that grows instruction by instruction.

export class Dice {
  constructor(seed) {
    this.state = Math.imul(seed, 0x9e3779b1);
  }

  /** From 0 up to, but not including, `bound`. A Weyl sequence through MurmurHash3's finaliser. */
  below(bound) {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % bound;
  }

  chance(percent) {
    return this.below(100) < percent;
  }

  /** One item of an array, or one of the space-separated words of a string. In a string, `_` is the empty word. */
  pick(choices) {
    if (typeof choices === "string") return this.pick(choices.split(" ")).replace(/^_$/, "");
    return choices[this.below(choices.length)];
  }
}

export class Test {
  init = new Set();
  shown = new Set();
  threads = [];
  labels = 0;
  stores = new Map();

  constructor(architecture, dice) {
    this.architecture = architecture;
    this.dice = dice;
  }

  /** Starts a thread. The instructions that follow go into it. */
  begin() {
    this.number = this.threads.length;
    this.threads.push([]);
    this.registers = 0;
    /** The registers that hold something read from memory, newest last. */
    this.results = [];
    /** Memory accesses so far, which is what herd7's time depends on. */
    this.accesses = 0;
  }

  emit(...instructions) {
    this.threads[this.number].push(...instructions);
  }

  label() {
    return `L${this.labels++}`;
  }

  /** A value that no other store to the location has. */
  valueFor(location) {
    this.stores.set(location, (this.stores.get(location) ?? 0) + 1);
    return this.stores.get(location);
  }

  /** Usually the newest result, so that dependencies form chains. */
  result() {
    return this.dice.chance(75) ? this.results.at(-1) : this.dice.pick(this.results);
  }

  show(register) {
    this.shown.add(`${this.number}:${register}`);
  }

  text(name) {
    const height = Math.max(...this.threads.map((thread) => thread.length));
    const columns = this.threads.map((thread, number) => {
      const cells = [`P${number}`, ...thread, ...Array(height - thread.length).fill("")];
      const width = Math.max(...cells.map((cell) => cell.length));
      return cells.map((cell) => cell.padEnd(width));
    });
    const rows = columns[0].map((_, row) => ` ${columns.map((column) => column[row]).join(" | ")} ;`);
    const shown = [...this.shown];
    const equation = () => `${this.dice.pick(shown)}=${this.dice.pick("0 1 1 2 -1")}`;
    const claim = `${this.dice.pick("exists ~exists forall")} (${equation()} ${this.dice.pick("/\\ \\/ =>")} ${equation()})`;
    const init = [...this.init].map((entry) => `${entry};`).join(" ");
    return [`${this.architecture} ${name}`, `{ ${init} }`, ...rows, `locations [${shown.join("; ")};]`, claim, ""].join(
      "\n",
    );
  }
}

/** Values near the edges of 8, 16, 32 and 64 bits. */
export function edgeValue(dice) {
  const near = (1n << BigInt(dice.pick("0 1 7 8 15 16 31 31 32 32 62 63"))) + BigInt(dice.below(5) - 2);
  return BigInt.asIntN(64, dice.chance(30) ? -near : near);
}
