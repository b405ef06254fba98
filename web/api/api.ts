// The npm package's functions, over whichever engine the platform has.

import type { Engine, Method, RequestOf } from "../engine/protocol.js";
import type {
  Checking,
  Composing,
  Drawing,
  Figure,
  Fixing,
  FixRequest,
  Grading,
  HandedIn,
  Judging,
  Options,
  Proving,
  Refutation,
  Run,
  ThreadChecking,
  Verifying,
} from "../generated/plain.js";

export interface Settings extends Options {
  /** In seconds. An answer that it cuts short has `limit: "time"`. */
  timeout?: number;
  /** Aborting it stops the search and rejects the promise. */
  signal?: AbortSignal;
  /** Called about ten times a second during a long search. */
  onProgress?: (steps: number) => void;
}

export interface Api {
  /** Lists all final states, and judges the claim. */
  run(text: string, settings?: Settings): Promise<Run>;
  /** Finds an outline that reaches the goal, or says why there is none. */
  prove(text: string, settings?: Settings): Promise<Proving>;
  /** Checks the outline in the text. */
  check(text: string, settings?: Settings): Promise<Checking>;
  /** Checks one thread's outline by the local rules alone, and says what it assumes and provides. */
  checkThread(text: string, thread: number, settings?: Settings): Promise<ThreadChecking>;
  /** Gives the table of which readings of the threads fit together. `readings` narrows it. */
  compose(text: string, settings?: Settings & Pick<Figure, "readings">): Promise<Composing>;
  /** Says whether the claim holds, no `assert` fails and nothing hangs, or else gives the execution that breaks it. */
  verify(text: string, settings?: Settings): Promise<Verifying>;
  /** Finds the cheapest fences and annotations that forbid the goal, a failing `assert` and a hang. */
  fix(text: string, settings?: Settings & FixRequest): Promise<Fixing>;
  /** Replays a saved `whyNot.refutation`, and says whether it shows that the text's goal is unreachable. */
  checkRefutation(text: string, refutation: Refutation, settings?: Settings): Promise<Checking>;
  /** Holds a litmus7 log against the model: it reports each observed state that is forbidden. `tests` are texts. */
  judge(log: string, tests: string[], settings?: Settings): Promise<Judging>;
  /** Judges a class's answers to a lesson. Each is a program, a link, or a form's export with a link on each line. */
  grade(lesson: string, answers: (string | HandedIn)[], settings?: Settings): Promise<Grading>;
  /** The fragment of a link to the lesson that has no solution, and no button that shows one or fills a hole. */
  examLink(lesson: string): Promise<string>;
  /** Draws the proof, the execution graph, or why there is none. */
  render(text: string, settings?: Settings & Figure): Promise<Drawing>;
}

function named(answers: (string | HandedIn)[]): HandedIn[] {
  if (!Array.isArray(answers)) throw new TypeError("grade takes a list of answers");
  return answers.map((it, index) => (typeof it === "string" ? { name: `answer ${index + 1}`, text: it } : it));
}

export function createApi(engine: Engine): Api {
  async function call<Plain, M extends Method>(
    method: M,
    text: string,
    settings?: Settings & Figure & FixRequest,
    more = {},
  ) {
    if (typeof text !== "string") throw new TypeError(`${method} takes the text of a file, as a string`);
    // A setting that nobody knows stays in `options`, where the engine refuses it by name.
    const {
      timeout,
      signal,
      onProgress,
      format,
      subject,
      thread,
      step,
      compact,
      picked,
      readings,
      trim,
      others,
      ...options
    } = settings ?? {};
    const figure = { format, subject, thread, step, compact, picked, readings };
    const request = { text, options, timeout, plain: true, figure, fix: { trim, others }, ...more };
    return (await engine.call(method, request as RequestOf<M>, { signal, onProgress })) as Plain;
  }
  return {
    run: (text, settings) => call("run", text, settings),
    prove: (text, settings) => call("prove", text, settings),
    check: (text, settings) => call("check", text, settings),
    checkThread: (text, thread, settings) => call("checkThread", text, settings, { thread }),
    compose: (text, settings) => call("compose", text, settings, { readings: settings?.readings ?? [] }),
    verify: (text, settings) => call("verify", text, settings),
    fix: (text, settings) => call("fix", text, settings),
    checkRefutation: (text, refutation, settings) => call("checkRefutation", text, settings, { refutation }),
    judge: (log, tests, settings) => call("judge", log, settings, { tests }),
    grade: async (lesson, answers, settings) => call("grade", lesson, settings, { answers: named(answers) }),
    examLink: (lesson) => call("examLink", lesson),
    render: (text, settings) => call("render", text, settings),
  };
}
