// The npm package's entry for browsers. Its declarations serve Node too.

import { packedEngine } from "../engine/packed.js";
import { createApi } from "./api.js";

export { BadInputError } from "../engine/protocol.js";
export type * from "../generated/plain.js";
export type { Settings } from "./api.js";

export const { run, prove, check, checkThread, compose, verify, fix, checkRefutation, judge, grade, examLink, render } =
  createApi(packedEngine);
