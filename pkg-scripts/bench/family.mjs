// Prints a test of one of the families in tests/bench at any size: `node pkg-scripts/bench/family.mjs counter 9`.

import { main } from "../shell.mjs";

/** @typedef {{ registers: string[], code: string[] }} Thread */
/** @typedef {{ threads: Thread[], claim: string }} Test */

/** @type {<T>(count: number, item: (index: number) => T) => T[]} */
const times = (count, item) => Array.from({ length: count }, (_, index) => item(index));

/** @type {(register: string, pointer: string) => string[]} */
const increment = (register, pointer) => [
  `lw ${register},0(${pointer})`,
  `addi ${register},${register},1`,
  `sw ${register},0(${pointer})`,
];

/** @type {Record<string, (size: number) => Test>} */
const FAMILIES = {
  counter: (size) => ({
    threads: times(2, () => ({ registers: ["x6=x"], code: times(size, () => increment("x5", "x6")).flat() })),
    claim: "exists (x=2)",
  }),
  fetchadd: (size) => ({
    threads: times(size, () => ({ registers: ["x5=1", "x6=x"], code: times(2, () => "amoadd.w x7,x5,(x6)") })),
    claim: `forall (x=${2 * size})`,
  }),
  payload: (size) => {
    const registers = ["x6=flag", ...times(size, (at) => `%d${at}=d${at}`)];
    const sum = times(size, (at) => [`lw x8,0(%d${at})`, "add x9,x9,x8"]).flat();
    const stores = times(size, (at) => `sw x5,0(%d${at})`);
    return {
      threads: [
        { registers: ["x5=1", ...registers], code: [...stores, "fence w,w", "sw x5,0(x6)"] },
        { registers, code: ["lw x7,0(x6)", "fence r,r", ...sum] },
      ],
      claim: `exists (1:x7=1 /\\ ~1:x9=${size})`,
    };
  },
  ring: (size) => ({
    threads: times(size, (at) => ({
      registers: ["x5=1", `x6=v${at}`, `x8=v${(at + 1) % size}`],
      code: ["sw x5,0(x6)", "fence rw,rw", "lw x7,0(x8)"],
    })),
    claim: `exists (${times(size, (at) => `${at}:x7=0`).join(" /\\ ")})`,
  }),
  spinlock: (size) => ({
    threads: times(size, (at) => ({
      registers: ["x5=1", "x6=lock", "x8=x"],
      code: [
        `L${at}:`,
        "amoswap.w.aq x7,x5,(x6)",
        `bne x7,x0,L${at}`,
        ...increment("x9", "x8"),
        "amoswap.w.rl x0,x0,(x6)",
      ],
    })),
    claim: `forall (x=${size})`,
  }),
  ticket: (size) => ({
    threads: times(size, (at) => ({
      registers: ["x5=1", "x6=next", "x8=owner", "x10=x"],
      code: [
        ...["amoadd.w x7,x5,(x6)", `L${at}:`, "lw x9,0(x8)", `bne x9,x7,L${at}`, "fence r,rw"],
        ...increment("x11", "x10"),
        ...["addi x7,x7,1", "fence rw,w", "sw x7,0(x8)"],
      ],
    })),
    claim: `forall (x=${size})`,
  }),
  writers: (size) => ({
    threads: [
      ...times(size, (at) => ({
        registers: [`x5=${2 * at + 1}`, `x7=${2 * at + 2}`, "x6=x"],
        code: ["sw x5,0(x6)", "sw x7,0(x6)"],
      })),
      { registers: ["x6=x"], code: ["lw x5,0(x6)", "lw x7,0(x6)"] },
    ],
    claim: `exists (${size}:x5=2 /\\ ${size}:x7=1)`,
  }),
};

await main(async () => {
  const [name = "", size] = process.argv.slice(2);
  const family = Object.hasOwn(FAMILIES, name) ? FAMILIES[name] : undefined;
  if (!family || !/^[1-9]\d*$/.test(size ?? "")) {
    throw new Error(`Give a family (${Object.keys(FAMILIES).join(", ")}) and a size.`);
  }
  const { threads, claim } = family(Number(size));
  const initial = threads.map(({ registers }, at) => registers.map((register) => `${at}:${register};`).join(" "));
  const height = Math.max(...threads.map(({ code }) => code.length));
  const rows = times(height, (line) => threads.map(({ code }) => code[line] ?? ""));
  const table = [threads.map((_, at) => `P${at}`), ...rows].map((row) => ` ${row.join(" | ")} ;`);
  console.log([`RISCV ${name}-${size}`, "{", ...initial, "}", ...table, claim].join("\n"));
});
