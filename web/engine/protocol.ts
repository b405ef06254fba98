// The calls that the engine answers, and the messages between a page and its worker.

import type { Problem } from "../generated/plain.js";
import type * as report from "../generated/types.js";
import { plainText } from "../sentence.js";

export interface Source {
  text: string;
  options: report.Options;
  /** In seconds. */
  timeout?: number;
}

interface Picks {
  readings: report.ReadingPick[];
}

/** Each method's request and answer. */
interface Calls {
  /** Fails with the errors that take no search to find. */
  inspect: [Source, null];
  run: [Source, report.Run];
  prove: [Source, report.Proving];
  check: [Source, report.Checking];
  checkRefutation: [Source & { refutation: report.Refutation }, report.Checking];
  checkThread: [Source & { thread: number }, report.ThreadChecking];
  compose: [Source & Picks, report.Composing];
  table: [Source & Picks, report.TableView];
  combination: [Source & Picks, report.CombinationView];
  /** The text, with the combination's outline of that thread as its only assertions. */
  hold: [Source & Picks & { thread: number }, string];
  verify: [Source, report.Verifying];
  fix: [Source & { fix: report.FixRequest }, report.Fixing];
  /** The text is the log. */
  judge: [Source & { tests: string[] }, report.Judging];
  overview: [Source, report.Overview];
  states: [Source, report.Run];
  cases: [Source, (report.Picture | null)[]];
  compare: [Source, report.Comparison];
  render: [Source & { figure: report.Figure }, report.Drawing];
  pick: [Source & { events: number[] }, report.Picking];
  step: [Source & { run: string[] }, report.Stepping];
  replay: [Source, report.Replay];
  complete: [Source & { offset: number }, report.Completion[]];
  assess: [Source & { exercise: report.Exercise }, report.Assessment];
  otherModels: [Source, report.AnyModel[]];
  /** The model that judges the text if the request names none. It is `null` if errors leave that open. */
  judgingModel: [Source, report.AnyModel | null];
  /** For these two, the text is a lesson's file. */
  grade: [Source & { answers: report.HandedIn[] }, report.Grading];
  examLink: [Source, string];
  withModel: [Source, string];
  encodeLink: [report.Shared, string];
  decodeLink: [string, report.Shared];
}

export type Method = keyof Calls;
export type RequestOf<M extends Method> = Calls[M][0];
export type AnswerOf<M extends Method> = Calls[M][1];

/** The engine's code. Workers that are given one compiled module share its optimised code. */
export type Wasm = WebAssembly.Module | ArrayBuffer;

/** The request is JSON text. */
export type ToWorker = { wasm: Wasm } | { id: number; method: Method; request: string };

export type Reply =
  | { kind: "answer"; answer: unknown }
  | { kind: "badInput"; problems: report.Problem[] }
  | { kind: "refusal"; message: string }
  /** The small engine has given the call up. The worker is of no further use. */
  | { kind: "needsFullEngine" };

export type FromWorker = { id: number } & (
  | { kind: "progress"; steps: number }
  /** A `Reply`, as JSON text. */
  | { kind: "reply"; json: string }
  /** A panic, or memory or stack ran out. The worker is of no further use. */
  | { kind: "crash"; message: string }
);

export interface CallOptions {
  signal?: AbortSignal;
  onProgress?: (steps: number) => void;
}

export interface Engine {
  call<M extends Method>(method: M, request: RequestOf<M>, options?: CallOptions): Promise<AnswerOf<M>>;
  /** Whether calls may be waiting for the engine's code. */
  isLoading(): boolean;
}

/** The text is malformed, or uses something that its model cannot run. */
export class BadInputError extends Error {
  override readonly name = "BadInputError";
  readonly problems: Problem[];

  constructor(problems: report.Problem[]) {
    super(problems.map(({ place, message }) => `${place.line}:${place.column}: ${plainText(message)}`).join("\n"));
    // Only the page gets sentences in parts, and it reads these as its own type.
    this.problems = problems as Problem[];
  }
}

/** The engine's code did not arrive. The next call that needs it tries again. */
export class DownloadError extends Error {
  override readonly name = "DownloadError";
}
