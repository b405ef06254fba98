// The dialogs for a permalink and for embedding.

import { useState } from "preact/hooks";
import { createEditor } from "../editor/codemirror.js";
import type { Engine } from "../engine/protocol.js";
import type { Lesson } from "../lesson.js";
import { type Session, toShared, VIEWS } from "../session.js";
import { Awaited } from "../views/activity.js";
import { useAnswer } from "../views/use-answer.js";
import { defineWidget } from "../widget/element.js";
import { count } from "../words.js";
import { Choice, CopyField } from "./fields.js";
import { titleOf } from "./title.js";

/** Some mail and chat programs cut longer links. */
const SAFE_LINK_LENGTH = 2000;
const THEMES = { auto: "As the page", light: "Light", dark: "Dark" };
const SCRIPTS = { "litflow.js": "All in one file", "litflow-light.js": "Lighter: fetches what it needs" };
type Script = keyof typeof SCRIPTS;

const playgroundUrl = () => location.href.replace(/[?#].*/, "");
const siteUrl = (file: string) => new URL(file, location.href).href;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", '"': "&quot;" };
const escapeText = (text: string) => text.replace(/[&<]/g, (it) => ENTITIES[it] ?? it);
const escapeAttribute = (text: string) => text.replace(/[&<"]/g, (it) => ENTITIES[it] ?? it);

function Permalink({ engine, session }: { engine: Engine; session: Session }) {
  return (
    <Awaited answer={useAnswer(engine, "encodeLink", toShared(session))}>
      {(fragment) => {
        const link = `${playgroundUrl()}#${fragment}`;
        return (
          <>
            <CopyField label="Permalink" value={link} rows={5} />
            <p class="muted">
              The link holds the text, the model, the view, the chosen outcome and the stepper's run. Nothing is sent to
              a server, and whoever opens it checks the proof afresh. It has {count(link.length, "character")}.
              {link.length > SAFE_LINK_LENGTH && " Some mail and chat programs cut links this long."}
            </p>
          </>
        );
      }}
    </Awaited>
  );
}

function ExamLink({ engine, lesson }: { engine: Engine; lesson: Lesson }) {
  return (
    <Awaited answer={useAnswer(engine, "examLink", { text: lesson.file, options: {} })}>
      {(fragment) => (
        <>
          <CopyField label="Exam link" value={`${playgroundUrl()}#${fragment}`} rows={5} />
          <p class="muted">
            It starts the lesson afresh. It holds no solution, and no button shows one or fills a hole. To embed the
            exam, open this link.
          </p>
        </>
      )}
    </Awaited>
  );
}

export function Share({ engine, session, lesson }: { engine: Engine; session: Session; lesson: Lesson | undefined }) {
  const [wantsExam, setWantsExam] = useState(false);
  return (
    <>
      {lesson && !lesson.isExam && (
        <label>
          <input type="checkbox" checked={wantsExam} onChange={() => setWantsExam(!wantsExam)} /> As an exam, with no
          solution
        </label>
      )}
      {lesson && wantsExam ? <ExamLink {...{ engine, lesson }} /> : <Permalink {...{ engine, session }} />}
    </>
  );
}

function widgetSnippet(session: Session, fragment: string, attributes: Record<string, string>, script: Script): string {
  const { model, unroll, defines, outcome, way, run, picked, configurationOnly, defect, lessonFile } = session;
  // Text is easier to edit in a slide's source, but only a link carries the state of the views.
  const needsLink =
    way !== undefined || run.length > 0 || picked || configurationOnly !== undefined || defect || lessonFile;
  const all = Object.entries({
    ...attributes,
    ...(needsLink ? { link: fragment } : { model, unroll, defines, outcome }),
  });
  const written = all
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => (value === "" ? ` ${name}` : ` ${name}="${escapeAttribute(String(value))}"`));
  const content = needsLink ? "" : `\n${escapeText(session.text.trimEnd())}\n`;
  const tag = `<script src="${escapeAttribute(siteUrl(script))}"></script>`;
  return `${tag}\n<litflow-proof${written.join("")}>${content}</litflow-proof>`;
}

/** The widget stores nothing itself. This keeps what is typed into the one with this id, in the reader's browser. */
const keepingScript = (id: string) => `
<script>
{
  const widget = document.getElementById("${id}");
  const key = location.pathname + "#" + widget.id;
  if (localStorage[key]) widget.setAttribute("resume", localStorage[key]);
  widget.addEventListener("litflow-change", ({ detail }) => {
    localStorage[key] = detail.link;
  });
}
</script>`;

function frameSnippet(session: Session, fragment: string, attributes: Record<string, string>): string {
  const source = escapeAttribute(`${siteUrl("embed.html")}?${new URLSearchParams(attributes)}#${fragment}`);
  const title = escapeAttribute(`litflow: ${titleOf(session.text)}`);
  return `<iframe src="${source}" title="${title}" width="960" height="720"></iframe>`;
}

export function Embed({ engine, session }: { engine: Engine; session: Session }) {
  defineWidget({ engine, loadEditor: async () => createEditor, playground: playgroundUrl() });
  const [view, setView] = useState(session.view);
  const [theme, setTheme] = useState<keyof typeof THEMES>("auto");
  const [script, setScript] = useState<Script>("litflow.js");
  const [flags, setFlags] = useState<string[]>([]);
  const link = useAnswer(engine, "encodeLink", toShared(session));
  const keepsWork = flags.includes("keep");
  const switches = flags.map((it) => [it === "keep" ? "editable" : it, ""]);
  const attributes: Record<string, string> = {
    view,
    ...(theme !== "auto" && { theme }),
    ...Object.fromEntries(switches),
  };
  const snippet = (fragment: string) => {
    if (!keepsWork) return widgetSnippet(session, fragment, attributes, script);
    // A fragment ends in its checksum, so each exercise keeps its own work.
    const id = `litflow-${fragment.slice(-6)}`;
    return widgetSnippet(session, fragment, { id, ...attributes }, script) + keepingScript(id);
  };
  const flag = (name: string, label: string) => (
    <label>
      <input
        type="checkbox"
        checked={flags.includes(name)}
        onChange={() => setFlags(flags.includes(name) ? flags.filter((it) => it !== name) : [...flags, name])}
      />{" "}
      {label}
    </label>
  );
  const preview = (fragment: string) => (parent: HTMLElement | null) => {
    const widget = document.createElement("litflow-proof");
    for (const [name, value] of Object.entries({ ...attributes, link: fragment })) widget.setAttribute(name, value);
    parent?.replaceChildren(widget);
  };
  return (
    <>
      <div class="toolbar">
        <Choice label="View" value={view} options={VIEWS} onChange={setView} />
        <Choice label="Theme" value={theme} options={THEMES} onChange={setTheme} />
        {flag("editable", "Editable")}
        {flag("reveal", "Reveal step by step")}
        {flag("compact", "Compact, for slides")}
        {flag("tabs", "Tabs for the other views")}
        {flag("ask", "Ask the room first")}
        {flag("fit", "Fit the height")}
        {flag("keep", "Keep a student's work")}
      </div>
      <Awaited answer={link}>
        {(fragment) => (
          <div class="embedding">
            <section class="preview" aria-label="Preview" ref={preview(fragment)} />
            <div class="stack">
              <CopyField label="Script tag" value={snippet(fragment)} rows={9} />
              <Choice label="Script" value={script} options={SCRIPTS} onChange={setScript} />
              {script === "litflow-light.js" && (
                <p class="muted">
                  It starts with a small engine from this site, and gets the full one for C, a listing, the stepper or a
                  fix. For a page elsewhere, this site must send CORS headers, as GitHub Pages does.
                </p>
              )}
              <CopyField label="Iframe" value={frameSnippet(session, fragment, attributes)} rows={4} />
              <p>
                <a href="litflow-offline.js" download="litflow-offline.js">
                  Download for offline use
                </a>
                : one script with the engine inside. Put it beside your slides and name it in the script tag; it works
                from <code>file://</code>. The <a href="deck/index.html">example slides</a> show the widget at work.
              </p>
            </div>
          </div>
        )}
      </Awaited>
    </>
  );
}
