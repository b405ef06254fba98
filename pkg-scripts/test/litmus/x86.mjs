// Random x86 and x86-64 instructions, of those that herd7 runs as the architecture defines them.

import { edgeValue } from "./test.mjs";

/** @import { Location, Machine, Test } from "./test.mjs" */
/** @typedef {{ name: string, shown: string }} Register */
/**
 * @typedef {object} Syntax
 * @property {Register[]} registers Six, with the accumulator first.
 * @property {(location: string) => string} at
 * @property {(name: string, ...operands: string[]) => string} instruction
 * @property {string} fences
 * @property {"int" | "int64_t"} type
 * @property {boolean} [hasCompareExchange]
 */

/** @param {Test} test */
export const x86 = (test) =>
  machine(test, {
    registers: ["EAX", "EBX", "ECX", "EDX", "ESI", "EDI"].map((name) => ({ name, shown: name })),
    at: (location) => `[${location}]`,
    instruction: (name, ...operands) => `${name.toUpperCase()} ${operands.join(",")}`,
    fences: "MFENCE LFENCE SFENCE",
    type: "int",
  });

/** @param {Test} test */
export function x86_64(test) {
  const wide = test.dice.chance(40);
  const names = ["ax", "bx", "cx", "dx", "si", "di"];
  return machine(test, {
    registers: names.map((stem) => ({ name: `%${wide ? "r" : "e"}${stem}`, shown: `r${stem}` })),
    at: (location) => `(${location})`,
    instruction: (name, ...operands) => `${name}${wide ? "q" : "l"} ${operands.reverse().join(",")}`,
    type: wide ? "int64_t" : "int",
    // herd7's model of x86-64 takes the other two for full fences.
    fences: "mfence",
    hasCompareExchange: true,
  });
}

/**
 * `syntax.instruction` takes the destination first.
 * @param {Test} test
 * @param {Syntax} syntax
 * @returns {Machine}
 */
function machine(test, syntax) {
  const { dice } = test;
  /** @type {(...parts: Parameters<Syntax["instruction"]>) => void} */
  const emit = (...parts) => test.emit(syntax.instruction(...parts));

  /** @param {number} index */
  const registerAt = (index) => /** @type {Register} */ (syntax.registers[index]);

  function result(register = registerAt(test.registers++ % syntax.registers.length)) {
    test.results.push(register.name);
    test.show(register.shown);
    return register.name;
  }

  /** @param {Location} location */
  function at(location) {
    test.accesses++;
    test.init.add(`${syntax.type} ${location}`);
    test.shown.add(location);
    return syntax.at(location);
  }

  /** @param {Location} location */
  const constant = (location) => `$${test.valueFor(location)}`;
  /** @param {Location} location */
  const data = (location) => (test.results.length > 0 && dice.chance(25) ? test.result() : constant(location));

  /**
   * herd7 wants the memory operand first, unlike an assembler.
   * @param {Location} location
   */
  function compareExchange(location) {
    const [accumulator, value] = [result(registerAt(0)), registerAt(5).name];
    emit("mov", accumulator, `$${dice.below(2)}`);
    emit("mov", value, constant(location));
    test.emit(`lock ${syntax.instruction("cmpxchg", value, at(location))}`);
  }

  /** @param {Location} location */
  function exchange(location) {
    const register = result();
    emit("mov", register, constant(location));
    emit("xchg", at(location), register);
  }

  return {
    load: (location) => emit("mov", result(), at(location)),
    store: (location) => emit("mov", at(location), data(location)),
    atomic(location) {
      test.accesses++;
      if (dice.chance(30)) return exchange(location);
      if (syntax.hasCompareExchange && dice.chance(30)) return compareExchange(location);
      const name = dice.pick("add xor inc dec");
      const operands = ["inc", "dec"].includes(name) ? [at(location)] : [at(location), data(location)];
      return test.emit(`${dice.pick(["lock ", "lock ", ""])}${syntax.instruction(name, ...operands)}`);
    },
    fence: () => test.emit(dice.pick(syntax.fences)),
    branch(location, skipped) {
      const label = test.label();
      emit("cmp", test.results.length > 0 ? test.result() : at(location), `$${dice.below(2)}`);
      // herd7 compares 32-bit values without their sign.
      test.emit(`${dice.pick(syntax.type === "int" ? "je jne" : "je jne jgt jge jle")} ${label}`);
      skipped();
      test.emit(`${label}:`);
    },
    compute(location) {
      if (test.results.length > 0) emit(dice.pick("add or xor"), test.result(), at(location));
    },
    loop(location) {
      const label = test.label();
      test.emit(`${label}:`);
      emit("cmp", at(location), "$0");
      test.emit(`${dice.pick("je jne")} ${label}`);
      test.accesses += 2;
    },
    pointer(location) {
      const pointer = syntax.hasCompareExchange ? "rbp" : "EBP";
      if ([...test.init].some((entry) => entry.startsWith(`${test.number}:${pointer}=`))) return;
      at(location);
      test.init.add(`${test.number}:${pointer}=${location}`);
      emit("mov", result(), syntax.at(syntax.hasCompareExchange ? "%rbp" : pointer));
    },
    plain(kind, location) {
      if (kind === "load") emit("mov", result(), at(location));
      else emit("mov", at(location), constant(location));
    },
    fullFence: () => test.emit("mfence"),
    arithmetic() {
      for (const { shown } of syntax.registers) {
        test.init.add(`${syntax.type} 0:${shown}=${BigInt.asIntN(syntax.type === "int" ? 32 : 64, edgeValue(dice))}`);
        test.show(shown);
      }
      for (let step = 0; step < 8; step++) {
        const [target, source] = [dice.pick(syntax.registers).name, dice.pick(syntax.registers).name];
        if (dice.chance(25)) emit(dice.pick("inc dec"), target);
        else emit(dice.pick("add xor or mov"), target, dice.pick([source, `$${dice.below(200) - 100}`]));
      }
      emit("mov", at("x"), registerAt(0).name);
    },
  };
}
