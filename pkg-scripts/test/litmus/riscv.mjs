// Random RISC-V instructions, of those that herd7 runs as the architecture defines them.

import { edgeValue } from "./test.mjs";

/** @import { Location, Machine, Test } from "./test.mjs" */

const BASES = { x: "x28", y: "x29", z: "x30", p: "x31" };

/**
 * @param {Test} test
 * @returns {Machine}
 */
export function riscv(test) {
  const { dice } = test;
  const size = dice.pick("w w d");
  const fresh = () => `x${1 + (test.registers++ % 27)}`;
  /** @param {number} percent */
  const dependent = (percent) => test.results.length > 0 && dice.chance(percent);
  const ordering = () => dice.pick("_ _ _ .aq .rl .aq.rl");

  function result() {
    const register = fresh();
    test.results.push(register);
    test.show(register);
    return register;
  }

  /** @param {Location} location */
  function base(location) {
    test.init.add(`${test.number}:${BASES[location]}=${location}`);
    test.init.add(location === "p" ? "int *p=z" : `${size === "w" ? "int" : "int64_t"} ${location}`);
    test.shown.add(location);
    return BASES[location];
  }

  function dependentZero() {
    const [source, zero] = [test.result(), fresh()];
    test.emit(`xor ${zero},${source},${source}`);
    return zero;
  }

  /** @param {Location} location */
  function address(location) {
    test.accesses++;
    if (!dependent(40)) return `0(${base(location)})`;
    const sum = dependentZero();
    test.emit(`add ${sum},${sum},${base(location)}`);
    return `0(${sum})`;
  }

  /** @param {number} value */
  function data(value) {
    if (dependent(10)) return test.result();
    const zero = dependent(40) ? dependentZero() : "x0";
    const target = fresh();
    test.emit(`ori ${target},${zero},${value}`);
    return target;
  }

  /** @param {number} percentZero */
  const target = (percentZero) => (dice.chance(percentZero) ? "x0" : result());

  return {
    load(location) {
      const from = address(location);
      test.emit(`l${size}${dice.pick("_ _ _ _ _ _ .aq .aq .aq.rl")} ${target(4)},${from}`);
    },
    store(location) {
      const value = data(test.valueFor(location));
      test.emit(`s${size}${dice.pick("_ _ _ _ _ _ .rl .rl .aq.rl")} ${value},${address(location)}`);
    },
    atomic(location, between) {
      let name = `amo${dice.pick("swap swap add add or xor and max min")}`;
      let to = location;
      if (dice.chance(45)) {
        const from = address(location);
        test.emit(`lr.${size}${ordering()} ${target(10)},${from}`);
        if (dice.chance(40)) between();
        [name, to] = ["sc", dice.chance(5) ? "z" : location];
      }
      const [value, at] = [data(test.valueFor(to)), address(to)];
      test.emit(`${name}.${size}${ordering()} ${target(20)},${value},${at}`);
    },
    fence() {
      test.emit(
        dice.chance(25) ? dice.pick("fence.tso fence.i") : `fence ${dice.pick("r w rw")},${dice.pick("r w rw")}`,
      );
    },
    branch(_location, skipped) {
      if (test.results.length === 0) return;
      const label = test.label();
      test.emit(`${dice.pick("beq bne blt bge")} ${dice.pick(["x0", test.result()])},${test.result()},${label}`);
      if (dice.chance(30)) skipped();
      test.emit(`${label}:`);
    },
    compute() {
      if (test.results.length === 0) return;
      const sources = `${test.result()},${test.result()}`;
      test.emit(`${dice.pick("add and or slt addw")} ${result()},${sources}`);
    },
    loop(location) {
      const label = test.label();
      test.emit(`${label}:`);
      this.load(location);
      if (test.results.length > 0) test.emit(`${dice.pick("beq bne")} ${test.results.at(-1)},x0,${label}`);
      test.accesses += 2;
    },
    pointer(location) {
      const pointer = fresh();
      base("z");
      test.emit(`sd ${base(location)},0(${base("p")})`, `ld ${pointer},0(${base("p")})`);
      test.emit(`l${size} ${result()},0(${pointer})`);
      test.accesses += 3;
    },
    plain(kind, location) {
      const register = kind === "load" ? result() : fresh();
      if (kind === "store") test.emit(`li ${register},${test.valueFor(location)}`);
      test.emit(`${kind === "load" ? "l" : "s"}${size} ${register},0(${base(location)})`);
    },
    fullFence() {
      test.emit("fence rw,rw");
    },
    arithmetic() {
      for (let number = 1; number < 5; number++) test.init.add(`int64_t 0:x${number}=${edgeValue(dice)}`);
      for (let number = 5; number < 15; number++) {
        const source = () => `x${dice.below(number)}`;
        const choices = [
          `${dice.pick("add sub and or xor slt")} x${number},${source()},${source()}`,
          `${dice.pick("addi andi ori xori slti")} x${number},${source()},${dice.below(4096) - 2048}`,
          `${dice.pick("slli srli")} x${number},${source()},${dice.below(64)}`,
          `${dice.pick("mv sext.w")} x${number},${source()}`,
          `lui x${number},${dice.below(1 << 19)}`,
        ];
        test.emit(dice.pick(choices));
        test.init.add(`${dice.pick("int64_t int64_t uint64_t int uint32_t")} 0:x${number}`);
        test.show(`x${number}`);
      }
    },
  };
}
