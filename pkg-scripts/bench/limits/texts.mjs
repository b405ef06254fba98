// Ways to build large texts.

/**
 * With `refusal`, every call must be bad input and say these words. With `limit`, `run` must be cut short by it.
 * @typedef {{ text: () => string, unroll?: number, refusal?: string, limit?: string }} Input
 */

export const FILE_BYTES = 4 << 20;
/** As many bytes as a file may have tokens, less a few. */
export const TOKENS = 990_000;

/** @type {(count: number, item: (index: number) => string, separator?: string) => string} */
export const each = (count, item, separator = "\n") =>
  Array.from({ length: count }, (_, index) => item(index)).join(separator);
/** @type {(piece: string, room?: number) => string} */
export const fill = (piece, room = FILE_BYTES - 1000) => piece.repeat(Math.floor(room / piece.length));
/** @type {(body: string, number?: number) => string} */
export const thread = (body, number = 1) => `thread ${number} {\n${body}\n}\n`;
/** @type {(count: number, body: (index: number) => string) => string} */
export const threads = (count, body) => each(count, (index) => thread(body(index), index + 1));
