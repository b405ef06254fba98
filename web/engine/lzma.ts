// Unpacks the engine. LZMA makes it over a fifth smaller than gzip does, and browsers unpack only gzip by themselves.
// This decoder weighs about 1 kB. It follows the format of Igor Pavlov's LZMA SDK.

const HEADER_BYTES = 13;
const PROBABILITY_BITS = 11;
const ADAPTATION_SHIFT = 5;
const STATES = 12;
/** In a state below this, the last packet was a literal. */
const FIRST_MATCH_STATE = 7;
/** From this slot on, the middle bits of a distance have no model. */
const FIRST_DIRECT_SLOT = 14;

const model = (size: number) => new Uint16Array(size).fill(1 << (PROBABILITY_BITS - 1));
const lengthModel = () => ({ choice: model(2), short: model(16 << 3), middle: model(16 << 3), long: model(256) });

class RangeDecoder {
  private readonly input: Uint8Array;
  private at = HEADER_BYTES + 5;
  /** The range and the code, side by side in a typed array so that neither becomes a float. */
  private readonly state: Uint32Array & [number, number];

  constructor(input: Uint8Array) {
    this.input = input;
    const code = new DataView(input.buffer, input.byteOffset).getUint32(HEADER_BYTES + 1);
    this.state = Uint32Array.of(0xffffffff, code) as typeof this.state;
  }

  private refill() {
    const { state } = this;
    if (state[0] >>> 24 !== 0) return;
    const byte = this.input[this.at++];
    if (byte === undefined) throw new Error("its download was cut short");
    state[0] <<= 8;
    state[1] = (state[1] << 8) | byte;
  }

  bit(probabilities: Uint16Array, index: number): number {
    const { state } = this;
    const probability = probabilities[index] ?? 0;
    const bound = Math.imul(state[0] >>> PROBABILITY_BITS, probability) >>> 0;
    const bit = state[1] < bound ? 0 : 1;
    if (bit === 0) {
      state[0] = bound;
      probabilities[index] = probability + (((1 << PROBABILITY_BITS) - probability) >> ADAPTATION_SHIFT);
    } else {
      state[0] -= bound;
      state[1] -= bound;
      probabilities[index] = probability - (probability >> ADAPTATION_SHIFT);
    }
    this.refill();
    return bit;
  }

  directBits(count: number): number {
    const { state } = this;
    let value = 0;
    for (let left = count; left > 0; left--) {
      state[0] >>>= 1;
      const bit = state[1] < state[0] ? 0 : 1;
      state[1] -= bit * state[0];
      value = 2 * value + bit;
      this.refill();
    }
    return value;
  }

  /** High bit first. */
  tree(probabilities: Uint16Array, base: number, bits: number): number {
    let node = 1;
    while (node >> bits === 0) node = 2 * node + this.bit(probabilities, base + node);
    return node - (1 << bits);
  }

  /** Low bit first. */
  reverseTree(probabilities: Uint16Array, base: number, bits: number): number {
    const forwards = this.tree(probabilities, base, bits);
    let value = 0;
    for (let index = 0; index < bits; index++) value = 2 * value + ((forwards >> index) & 1);
    return value;
  }

  /** While the bits agree with those of `guess`, they have models of their own. */
  literal(probabilities: Uint16Array, base: number, guess: number | undefined): number {
    let node = 1;
    for (let shift = 7; guess !== undefined && shift >= 0; shift--) {
      const expected = (guess >> shift) & 1;
      node = 2 * node + this.bit(probabilities, base + ((1 + expected) << 8) + node);
      if ((node & 1) !== expected) break;
    }
    while (node < 0x100) node = 2 * node + this.bit(probabilities, base + node);
    return node - 0x100;
  }

  length({ choice, short, middle, long }: ReturnType<typeof lengthModel>, phase: number): number {
    if (!this.bit(choice, 0)) return 2 + this.tree(short, phase << 3, 3);
    return this.bit(choice, 1) ? 18 + this.tree(long, 0, 8) : 10 + this.tree(middle, phase << 3, 3);
  }
}

/** Reads a `.lzma` file whose header states its unpacked size. */
export function unpackLzma(input: Uint8Array): ArrayBuffer {
  const header = new DataView(input.buffer, input.byteOffset, HEADER_BYTES);
  const properties = header.getUint8(0);
  const contextBits = properties % 9;
  const literalMask = (1 << (Math.floor(properties / 9) % 5)) - 1;
  const phaseMask = (1 << Math.floor(properties / 45)) - 1;
  if (header.getUint32(9) !== 0) throw new Error("what was downloaded is not the engine");
  const output = new Uint8Array(header.getUint32(5, true));

  const decoder = new RangeDecoder(input);
  const literals = model((0x300 << contextBits) * (literalMask + 1));
  const [isMatch, isLongRepeat] = [model(STATES << 4), model(STATES << 4)];
  const [isRepeat, olderRepeat] = [model(STATES), model(STATES * 3)];
  const [slots, nearBits, alignBits] = [model(4 << 6), model(128), model(16)];
  const [matchLengths, repeatLengths] = [lengthModel(), lengthModel()];

  const distance = (length: number) => {
    const slot = decoder.tree(slots, Math.min(length - 2, 3) << 6, 6);
    if (slot < 4) return slot;
    const bits = (slot >> 1) - 1;
    const base = (2 | (slot & 1)) * 2 ** bits;
    if (slot < FIRST_DIRECT_SLOT) return base + decoder.reverseTree(nearBits, base - slot, bits);
    return base + 16 * decoder.directBits(bits - 4) + decoder.reverseTree(alignBits, 0, 4);
  };

  /** The last four distances, each less one, newest first. */
  const recent: [number, ...number[]] = [0, 0, 0, 0];
  let state = 0;
  for (let at = 0; at < output.length; ) {
    const phase = at & phaseMask;
    const afterLiteral = state < FIRST_MATCH_STATE;
    if (!decoder.bit(isMatch, (state << 4) + phase)) {
      const context = ((at & literalMask) << contextBits) + ((at > 0 ? (output[at - 1] ?? 0) : 0) >> (8 - contextBits));
      output[at] = decoder.literal(literals, 0x300 * context, afterLiteral ? undefined : output[at - recent[0] - 1]);
      at++;
      state = state < 4 ? 0 : state - (state < 10 ? 3 : 6);
      continue;
    }
    let length = 1;
    if (decoder.bit(isRepeat, state)) {
      let age = 0;
      while (age < 3 && decoder.bit(olderRepeat, 3 * state + age)) age++;
      if (age > 0) recent.unshift(...recent.splice(age, 1));
      if (age > 0 || decoder.bit(isLongRepeat, (state << 4) + phase)) length = decoder.length(repeatLengths, phase);
      state = afterLiteral ? (length === 1 ? 9 : 8) : 11;
    } else {
      length = decoder.length(matchLengths, phase);
      recent.pop();
      recent.unshift(distance(length));
      state = afterLiteral ? 7 : 10;
    }
    const back = recent[0] + 1;
    for (const end = at + length; at < end; at++) output[at] = output[at - back] ?? 0;
  }
  return output.buffer;
}
