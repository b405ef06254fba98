// What the user is looking at: the text and the state of its views. Links, drafts and history entries hold one.

import type { Source } from "./engine/protocol.js";
import type { AnyModel, Model, Overview, ReadingPick, Shared } from "./generated/types.js";
import { type Lesson, readLesson, viewOf } from "./lesson.js";

export const VIEWS = {
  execution: "Execution",
  outline: "Outline",
  composition: "Composition",
  table: "Table",
  outcomes: "Outcomes",
  why: "Why not",
  stepper: "Stepper",
  compare: "Compare models",
  code: "Compiled code",
  machines: "On a machine",
} as const;

export type View = keyof typeof VIEWS;

const LANGUAGE_VIEWS: View[] = ["execution", "outcomes", "compare", "machines"];

/** Those that a language's model does not have. */
export const MACHINE_VIEWS = (Object.keys(VIEWS) as View[]).filter((view) => !LANGUAGE_VIEWS.includes(view));

/** The view that stands for `view` under the model that has answered. A session starts on its outline, unasked. */
export function viewUnder(analysis: Overview | undefined, view: View): View {
  if (!analysis?.verifying.byLanguage) return view === "machines" ? "execution" : view;
  if (view === "outline") return "execution";
  return MACHINE_VIEWS.includes(view) ? "machines" : view;
}

export function viewsUnder(analysis: Overview | undefined, view: View): View[] {
  if (analysis?.verifying.byLanguage) return LANGUAGE_VIEWS;
  const hasCode = view === "code" || analysis?.language === "c";
  return (Object.keys(VIEWS) as View[]).filter((it) => it !== "machines" && (it !== "code" || hasCode));
}

/** As in the core: the machine for C, where it takes one and none is named. */
export const C_MACHINE: Model = "armv8";

export const MODELS: Record<AnyModel, string> = {
  paper: "Paper",
  sc: "SC",
  tso: "x86-TSO",
  armv8: "ARMv8",
  riscv: "RISC-V",
  "c++": "C++",
};

export interface Session {
  text: string;
  /** Tells one program from another. It stays while the text is edited, and what the views keep lasts as long as it does. */
  program: number;
  view: View;
  model?: AnyModel;
  /** The model for a next program that names none. Only the field Model and the widget's attribute set it. */
  defaultModel?: Model;
  unroll?: number;
  /** Macros for C and C++, as the field Define has them. */
  defines?: string;
  outcome?: string;
  /** The case of the reason that is open. */
  way?: number;
  /** The views show the hang or the failing `assert`, though the claim has a proof to show. */
  defect?: boolean;
  /** The stepper's tokens. */
  run: string[];
  /** The composition shows the chosen configuration, and not all events. If it is absent, their number decides. */
  configurationOnly?: boolean;
  /** The events that the user picked from the composition. */
  picked?: number[];
  /** The readings that the user has kept the table to, and those of the cell that is open. They outlast an edit. */
  readings?: ReadingPick[];
  cell?: ReadingPick[];
  /** What a user has pasted of a hardware log. No link holds it. */
  log?: string;
  /** The name of one of the playground's lessons. */
  lesson?: string;
  /** The whole file of a lesson that someone else wrote. */
  lessonFile?: string;
  /** This try at the lesson began as its solution, or took litflow's fix. */
  answerGiven?: true;
}

export type Update = (change: Partial<Session>) => void;

export const asView = (name: string | null | undefined) => Object.keys(VIEWS).find((it): it is View => it === name);
export const asModel = (name: string | null | undefined) =>
  Object.keys(MODELS).find((it): it is AnyModel => it === name);

/** `c++` is no model for the next program: if that is C it has it anyway, and if not it would be refused. */
export const asDefault = (model: AnyModel | undefined) => (model === "c++" ? undefined : model);

/** Line ends become `\n`, as in the editor, so that the engine's offsets are the editor's. */
export function newSession(text: string): Session {
  return { text: text.replace(/\r\n?/g, "\n"), program: Math.random(), view: "outline", run: [] };
}

/** A fresh try at the lesson, in the view that suits it. */
export const lessonSession = (lesson: Lesson, text = lesson.text): Session => ({
  ...newSession(text),
  view: viewOf(lesson),
});

/** As `newSession`, but the file of a lesson starts that lesson. */
export function sessionOfFile(file: string): Session {
  const session = newSession(file);
  const lesson = readLesson(session.text);
  return lesson ? { ...lessonSession(lesson), lessonFile: session.text } : session;
}

/** Applies a change, and drops each choice that meant something only before it. */
export function changed(session: Session, change: Partial<Session>): Session {
  const differs = (...fields: (keyof Session)[]) => fields.some((it) => it in change && change[it] !== session[it]);
  return {
    ...session,
    ...(differs("model", "defines") && { run: [] }),
    ...(differs("text", "defines") && { outcome: undefined }),
    ...(differs("text", "model", "unroll", "defines", "outcome") && { way: undefined, defect: undefined }),
    ...(differs("text", "model", "unroll", "defines", "outcome", "defect") && { picked: undefined }),
    ...change,
  };
}

/** An edit that leaves no more than this share of a text has put another program in its place. */
const MOST_LEFT_OVER = 0.1;

/** The line `model` of a `.litflow` file, the machine that heads a `.litmus` test, or the comment of a saved file. */
const OWN_MODEL = /^[\s>]*(model|[(/]\* litflow: model|AArch64|RISCV|X86|X86_64)[^\S\n]+\w/im;

/**
 * The change for an edit by the user that took out `removed` characters. Another program starts afresh, in the same
 * view and lesson. The log stays too, as it usually covers many tests.
 */
export function typed(session: Session, text: string, removed: number): Partial<Session> {
  const leftOver = session.text.length - removed;
  if (leftOver > MOST_LEFT_OVER * session.text.length) return { text };
  const { view, defaultModel, lesson, lessonFile, answerGiven, log } = session;
  const model = OWN_MODEL.test(text) ? undefined : defaultModel;
  const forgotten = Object.fromEntries(Object.keys(session).map((field) => [field, undefined]));
  return { ...forgotten, ...newSession(text), view, model, defaultModel, lesson, lessonFile, answerGiven, log };
}

/** Blanks part the macros, and one with a blank in it is in quotes. A compiler's `-D` may stand before each. */
export function readDefines(field: string | undefined): string[] | undefined {
  const macros = field?.matchAll(/(?:-D\s*)?(?:"((?:[^"\\]|\\.)*)"|(\S+))/g);
  return macros && Array.from(macros, ([, quoted, plain = ""]) => quoted?.replace(/\\(.)/g, "$1") ?? plain);
}

const writeDefine = (define: string) => (/\s/.test(define) ? `"${define.replace(/["\\]/g, "\\$&")}"` : define);

export function sourceOf({ text, model, unroll, defines, outcome, defect }: Session): Source {
  return { text, options: { model, unroll, defines: readDefines(defines), outcome, defect } };
}

/** `1:0,2:3` */
const writePicks = (picks: ReadingPick[]) => picks.map(({ thread, reading }) => `${thread}:${reading}`).join(",");

function readPicks(field: string | undefined): ReadingPick[] | undefined {
  const pairs = field?.matchAll(/(\d{1,9}):(\d{1,9})/g);
  return pairs && Array.from(pairs, ([, thread, reading]) => ({ thread: Number(thread), reading: Number(reading) }));
}

export function toShared(session: Session): Shared {
  const { text, view, model, unroll, outcome, way, run } = session;
  const { configurationOnly, picked, defect, lesson, lessonFile, answerGiven } = session;
  const extra = {
    ...(configurationOnly !== undefined && { show: configurationOnly ? "configuration" : "full" }),
    ...(picked && { picked: picked.join(",") }),
    ...(session.readings?.length && { readings: writePicks(session.readings) }),
    ...(session.cell && { cell: writePicks(session.cell) }),
    ...(defect && { defect: "1" }),
    ...(lesson && { lesson }),
    ...(lessonFile && { "lesson-file": lessonFile }),
    ...(answerGiven && { "answer-given": "1" }),
  };
  return { text, view, model, unroll, defines: readDefines(session.defines), outcome, way, run, extra };
}

export function fromShared({ text, view, model, unroll, defines, outcome, way, run, extra }: Shared): Session {
  const lessonFile = extra["lesson-file"];
  const start = lessonFile === undefined ? sessionOfFile(text) : { ...newSession(text), lessonFile };
  return {
    ...start,
    view: asView(view) ?? start.view,
    model: model ?? undefined,
    unroll: unroll ?? undefined,
    defines: defines?.map(writeDefine).join(" "),
    outcome: outcome ?? undefined,
    way: way ?? undefined,
    defect: extra.defect === undefined ? undefined : true,
    run,
    configurationOnly: extra.show === undefined ? undefined : extra.show === "configuration",
    picked: extra.picked === undefined ? undefined : (extra.picked.match(/\d{1,9}/g) ?? []).map(Number),
    readings: readPicks(extra.readings),
    cell: readPicks(extra.cell),
    lesson: extra.lesson,
    answerGiven: extra["answer-given"] === undefined ? undefined : true,
  };
}
