// Random AArch64 instructions.

import { edgeValue } from "./test.mjs";

/** @import { Dice, Location, Machine, Test } from "./test.mjs" */

const CONDITIONS = "EQ NE GE GT LE LT CS CC MI PL VS VC HI LS";
const BASES = { x: "X26", y: "X27", z: "X28", p: "X29" };
const SIZES = [
  { letter: "W", suffix: "", type: "int" },
  { letter: "W", suffix: "", type: "int" },
  { letter: "X", suffix: "", type: "int64_t" },
  { letter: "X", suffix: "", type: "int" },
  { letter: "W", suffix: "B", type: "uint8_t" },
  { letter: "W", suffix: "B", type: "int" },
  { letter: "W", suffix: "H", type: "int16_t" },
];

/**
 * @param {Test} test
 * @returns {Machine}
 */
export function aarch64(test) {
  const { dice } = test;
  const { letter, suffix, type } = dice.pick(SIZES);
  const fresh = () => `${letter}${test.registers++ % 25}`;
  /** @param {string} register */
  const whole = (register) => `X${register.slice(1)}`;
  /** @param {number} percent */
  const dependent = (percent) => test.results.length > 0 && dice.chance(percent);

  function result() {
    const register = fresh();
    test.results.push(register);
    test.show(whole(register));
    return register;
  }

  /** @param {Location} location */
  function base(location) {
    test.init.add(`${test.number}:${BASES[location]}=${location}`);
    test.init.add(location === "p" ? "int *p=z" : `${type} ${location}`);
    test.shown.add(location);
    return BASES[location];
  }

  function dependentZero() {
    const [source, zero] = [test.result(), fresh()];
    test.emit(`EOR ${zero},${source},${source}`);
    return zero;
  }

  /**
   * @param {Location} location
   * @param {boolean} [mayIndex]
   */
  function address(location, mayIndex) {
    test.accesses++;
    if (!dependent(40)) return `[${base(location)}]`;
    const index = `${base(location)},${dependentZero()}${letter === "W" ? ",SXTW" : ""}`;
    if (mayIndex) return `[${index}]`;
    const sum = whole(fresh());
    test.emit(`ADD ${sum},${index}`);
    return `[${sum}]`;
  }

  /** @param {number} value */
  function data(value) {
    if (dependent(10)) return test.result();
    const register = dependent(40) ? dependentZero() : undefined;
    const target = register ?? fresh();
    test.emit(register ? `ADD ${target},${target},#${value}` : `MOV ${target},#${value}`);
    return target;
  }

  const target = () => (dice.chance(25) ? `${letter}ZR` : result());

  /**
   * @param {Location} location
   * @param {() => void} between
   */
  function exclusives(location, between) {
    const from = address(location);
    test.emit(`${dice.pick("LDXR LDAXR")}${suffix} ${result()},${from}`);
    if (dice.chance(40)) between();
    const elsewhere = dice.chance(5) ? "z" : location;
    const [value, to] = [data(test.valueFor(elsewhere)), address(elsewhere)];
    const status = result();
    test.emit(`${dice.pick("STXR STLXR")}${suffix} W${status.slice(1)},${value},${to}`);
    return status;
  }

  /** @param {Location} location */
  function compareAndSwap(location) {
    const [value, at] = [data(test.valueFor(location)), address(location)];
    const source = dice.chance(20) ? undefined : data(dice.below(2));
    const expected = source ? result() : `${letter}ZR`;
    if (source) test.emit(`MOV ${expected},${source}`);
    test.emit(`CAS${dice.pick("_ _ _ A L AL")}${suffix} ${expected},${value},${at}`);
  }

  return {
    load(location) {
      const name = dice.pick("LDR LDR LDR LDR LDAR LDAPR");
      const from = address(location, name === "LDR");
      test.emit(`${name}${suffix} ${dice.chance(4) ? `${letter}ZR` : result()},${from}`);
    },
    store(location) {
      const name = dice.pick("STR STR STR STR STLR");
      const value = data(test.valueFor(location));
      test.emit(`${name}${suffix} ${value},${address(location, name === "STR")}`);
    },
    atomic(location, between) {
      const kind = dice.pick("exclusives cas cas update update store");
      if (kind === "exclusives") return exclusives(location, between);
      test.accesses++;
      if (kind === "cas") return compareAndSwap(location);
      const operation = dice.pick("ADD ADD ADD EOR SET CLR SMAX SMIN UMAX UMIN");
      const [value, at] = [data(test.valueFor(location)), address(location)];
      if (kind === "store") return test.emit(`ST${operation}${dice.pick("_ L")}${suffix} ${value},${at}`);
      const name = `${dice.pick(["SWP", `LD${operation}`])}${dice.pick("_ _ A L AL")}${suffix}`;
      return test.emit(`${name} ${value},${target()},${at}`);
    },
    fence() {
      const option = dice.pick("SY LD LD LD ST ST ISH ISHLD ISHST OSH OSHLD OSHST SY");
      test.emit(dice.chance(25) ? "ISB" : `${dice.pick("DMB DMB DSB")} ${option}`);
    },
    branch(_location, skipped) {
      if (test.results.length === 0) return;
      const [source, label] = [test.result(), test.label()];
      const compared = [`CMP ${source},#${dice.below(2)}`, `B.${dice.pick(CONDITIONS)} ${label}`];
      const direct = [`${dice.pick("CBZ CBNZ")} ${source},${label}`];
      test.emit(...dice.pick([compared, direct, [`${dice.pick("TBZ TBNZ")} ${source},#0,${label}`]]));
      if (dice.chance(30)) skipped();
      test.emit(`${label}:`, ...(dice.chance(35) ? ["ISB"] : []));
    },
    compute() {
      if (test.results.length === 0) return;
      test.emit(`CMP ${test.result()},#${dice.below(2)}`);
      const sides = `${data(0)},${data(1)}`;
      const condition = dice.pick("EQ NE GT LE");
      const [name, chosen] = [dice.pick("CSEL CSEL CSINC CSET"), result()];
      test.emit(name === "CSET" ? `CSET ${chosen},${condition}` : `${name} ${chosen},${sides},${condition}`);
    },
    loop(location) {
      const label = test.label();
      if (dice.chance(25)) {
        test.emit(`MOV W25,#${2 + dice.below(3)}`, `${label}:`);
        if (test.results.length > 0) test.emit(`ADD ${test.result()},${test.result()},#1`);
        test.emit("SUBS W25,W25,#1", `B.NE ${label}`);
        return;
      }
      test.emit(`${label}:`);
      this.load(location);
      if (test.results.length > 0) test.emit(`${dice.pick("CBZ CBNZ")} ${test.results.at(-1)},${label}`);
      test.accesses += 2;
    },
    pointer(location) {
      const pointer = whole(fresh());
      base("z");
      test.emit(`STR ${base(location)},[${base("p")}]`, `LDR ${pointer},[${base("p")}]`);
      test.emit(`LDR${suffix} ${result()},[${pointer}]`);
      test.accesses += 3;
    },
    plain(kind, location) {
      const register = kind === "load" ? result() : fresh();
      if (kind === "store") test.emit(`MOV ${register},#${test.valueFor(location)}`);
      test.emit(`${kind === "load" ? "LDR" : "STR"}${suffix} ${register},[${base(location)}]`);
    },
    fullFence() {
      test.emit("DMB SY");
    },
    arithmetic() {
      for (let number = 0; number < 4; number++) test.init.add(`int64_t 0:X${number}=${edgeValue(dice)}`);
      for (let number = 4; number < 14; number++) {
        test.emit(...integerInstructions(dice, number));
        test.init.add(`${dice.pick("int64_t int64_t uint64_t int")} 0:X${number}`);
        test.show(`X${number}`);
      }
      const [source, at] = [`${letter}${dice.below(4)}`, `[${base("x")}]`];
      const signed = suffix && type === "int" ? "LDEOR LDSET" : "LDSMAX LDSMIN";
      const update = dice.pick(`LDADD ${signed} LDUMAX LDUMIN LDCLR SWP`);
      test.emit(`STR${suffix} ${letter}0,${at}`, `${update}${suffix} ${source},${letter}14,${at}`);
      test.emit(suffix ? `LDRS${suffix} ${dice.pick("W X")}15,${at}` : `LDR ${letter}15,${at}`);
      for (const register of ["X14", "X15"]) {
        test.init.add(`int64_t 0:${register}`);
        test.show(register);
      }
    },
  };
}

/**
 * Sets the register `number` from lower ones.
 * @param {Dice} dice
 * @param {number} number
 */
function integerInstructions(dice, number) {
  /** @type {[string, number]} */
  const [letter, bits] = dice.pick([
    ["W", 32],
    ["X", 64],
  ]);
  const [target, source, narrow] = [`${letter}${number}`, () => `${letter}${dice.below(number)}`, `W${dice.below(4)}`];
  // What is left out here is among herd7's known differences in docs/models.md.
  const wide = () => `X${dice.below(number)}`;
  /** @param {string} names */
  const ifWide = (names) => (bits === 64 ? ` ${names}` : "");
  const shifted = `${source()}${dice.chance(50) ? "" : `,${dice.pick(`LSL LSR${ifWide("ASR")}`)} #${dice.below(bits)}`}`;
  const compare = `${dice.pick(["CMP", "CMP", "TST", `ADDS ${letter}ZR,`])} ${source()},${source()}`;
  return dice.pick([
    [`${dice.pick("ADD SUB AND ORR EOR BIC ORN")} ${target},${source()},${shifted}`],
    [`${dice.pick("ADD SUB")} ${target},${source()},#${dice.below(4096)}${dice.pick(["", ",LSL #12"])}`],
    [`${dice.pick("ADD SUB")} ${target},${source()},${narrow},${dice.pick("SXTW UXTW SXTB UXTB SXTH UXTH")}`],
    [`${dice.pick(`LSL LSR ROR${ifWide("ASR")}`)} ${target},${source()},#${1 + dice.below(bits - 1)}`],
    [`${dice.pick(`MOVZ MOVK${ifWide("MOVN")}`)} ${target},#${dice.below(65536)},LSL #${16 * dice.below(bits / 16)}`],
    [`${dice.pick("MOV MVN NEG ABS RBIT REV REV16")} ${target},${source()}`],
    [`${dice.pick(`UBFM${ifWide("SBFM")}`)} ${target},${source()},#${dice.below(bits)},#${dice.below(bits)}`],
    [`${dice.pick("MADD MSUB")} X${number},${wide()},${wide()},${wide()}`],
    [`${dice.pick("SMADDL UMSUBL")} X${number},${narrow},W${dice.below(4)},X${dice.below(4)}`],
    [`EXTR X${number},${wide()},${wide()},#${1 + dice.below(63)}`],
    [`SXTW X${number},${narrow}`],
    [compare, `${dice.pick("CSEL CSINC CSINV CSNEG")} ${target},${source()},${source()},${dice.pick(CONDITIONS)}`],
    [compare, `${dice.pick("CSET CSETM")} ${target},${dice.pick(CONDITIONS.replace(" GE", ""))}`],
  ]);
}
