// The element <litflow-proof>: reads its attributes and its text, and keeps its styles and its keys to itself.

import { render } from "preact";
import { readText } from "../encoding.js";
import { DownloadError } from "../engine/protocol.js";
import {
  asDefault,
  asModel,
  asView,
  fromShared,
  MACHINE_VIEWS,
  MODELS,
  type Session,
  sessionOfFile,
  VIEWS,
} from "../session.js";
import { Prose } from "../views/prose.js";
import { messageOf } from "../words.js";
import { adoptStyles, forgetRegistries } from "./documents.js";
import { keepKeysInside } from "./keys.js";
import { hasMachineState, onMachine } from "./on-machine.js";
import { Surface } from "./surface.js";
import { followTheme } from "./theme.js";
import { type Environment, Widget, type Work } from "./widget.js";

const TAG = "litflow-proof";
const CONTENT_ATTRIBUTES = ["src", "link", "view", "model", "unroll", "defines", "outcome", "resume"];
const DISPLAY_ATTRIBUTES = ["editable", "reveal", "ask", "fit", "tabs", "compact", "theme", "playground"];

/** Removes the indentation that the text has from the HTML around it. */
function dedent(text: string): string {
  const lines = text
    .replace(/^\s*\n/, "")
    .trimEnd()
    .split("\n");
  const indents = lines.filter((line) => line.trim()).map((line) => line.search(/\S/));
  const least = indents.reduce((a, b) => Math.min(a, b), text.length);
  return `${lines.map((line) => line.slice(least)).join("\n")}\n`;
}

async function fetchText(url: string, { ownerDocument }: Element): Promise<string> {
  const response = await (ownerDocument.defaultView ?? window).fetch(url).catch(() => undefined);
  if (!response?.ok) throw new Error(`litflow could not load \`${url}\`${response ? `: HTTP ${response.status}` : ""}`);
  return readText(await response.blob());
}

/** Reads an attribute, and refuses a value that means nothing: a misspelt model would answer another question. */
function attribute<T>(element: Element, name: string, read: (value: string) => T | undefined, expected: string) {
  const value = element.getAttribute(name);
  const meaning = value === null ? undefined : read(value);
  if (value !== null && meaning === undefined) throw new Error(`\`${name}="${value}"\` should be ${expected}`);
  return meaning;
}

async function readSession(element: Element, { engine }: Environment): Promise<Session> {
  const [link, src] = [element.getAttribute("link"), element.getAttribute("src")];
  const base =
    link !== null
      ? fromShared(await engine.call("decodeLink", link))
      : sessionOfFile(src !== null ? await fetchText(src, element) : dedent(element.textContent ?? ""));
  const wholeNumber = (value: string) => (/^\d{1,9}$/.test(value) ? Number(value) : undefined);
  const model = attribute(element, "model", asModel, `one of ${Object.keys(MODELS).join(", ")}`) ?? base.model;
  const view = attribute(element, "view", asView, `one of ${Object.keys(VIEWS).join(", ")}`);
  const session = {
    ...base,
    // The same attributes must give an equal session, or the widget would start again.
    program: 0,
    view: view ?? base.view,
    model,
    defaultModel: asDefault(model),
    unroll: attribute(element, "unroll", wholeNumber, "a whole number") ?? base.unroll,
    defines: element.getAttribute("defines") ?? base.defines,
    outcome: element.getAttribute("outcome") ?? base.outcome,
  };
  const needsMachine = hasMachineState(session) || (view !== undefined && MACHINE_VIEWS.includes(view));
  return needsMachine ? onMachine(engine, session) : session;
}

/** The work in the link of an earlier `litflow-change`. */
async function readResumed(element: Element, { engine }: Environment): Promise<Work | undefined> {
  const link = element.getAttribute("resume");
  if (!link) return undefined;
  const { text, answerGiven } = fromShared(await engine.call("decodeLink", link));
  return { text, answerGiven };
}

/** Why there is no session. */
type Failure = { message: string; mayPass: boolean };

const failureOf = (error: unknown): Failure => ({ message: messageOf(error), mayPass: error instanceof DownloadError });

export function defineWidget(environment: Environment) {
  if (customElements.get(TAG)) return;

  class LitflowProof extends HTMLElement {
    static observedAttributes = [...CONTENT_ATTRIBUTES, ...DISPLAY_ATTRIBUTES];

    private readonly root = this.attachShadow({ mode: "open" });
    private content: Session | Failure | undefined;
    /** It outlives a change of the other attributes, and a time out of the page. */
    private edit: { of: string; work: Work } | undefined;
    /** How often `resume` has put other work in place. */
    private resumptions = 0;
    private loads = 0;
    private moves = 0;
    private dark = false;
    private stopFollowing: (() => void) | undefined;

    constructor() {
      super();
      keepKeysInside(this.root);
      // With the script in the head, the element exists before the parser has read its text.
      const onText = () => this.matches("[src], [link]") || this.load();
      new MutationObserver(onText).observe(this, { childList: true, characterData: true, subtree: true });
    }

    adoptedCallback() {
      if (this.moves++ === 0) forgetRegistries(this.root);
    }

    connectedCallback() {
      const { defaultView } = this.ownerDocument;
      if (!defaultView) return;
      adoptStyles(this.root, defaultView);
      this.stopFollowing = followTheme(this, defaultView, (dark) => {
        this.dark = dark;
        this.draw();
      });
      if (this.loads === 0) void this.load();
    }

    disconnectedCallback() {
      this.stopFollowing?.();
      // A slide show that only moves the element has put it back by then, and the views stay as they are.
      queueMicrotask(() => this.isConnected || render(null, this.root));
    }

    attributeChangedCallback(name: string) {
      if (CONTENT_ATTRIBUTES.includes(name)) void this.load();
      else this.draw();
    }

    private async load() {
      const load = ++this.loads;
      // Several attributes usually change together.
      await Promise.resolve();
      if (load !== this.loads) return;
      const reading = Promise.all([readSession(this, environment), readResumed(this, environment)]);
      const [content, resumed] = await reading.catch((error) => [failureOf(error), undefined] as const);
      if (load !== this.loads) return;
      const resumes = resumed && "text" in content && this.resume(content.text, resumed);
      if (!resumes && JSON.stringify(content) === JSON.stringify(this.content)) return;
      this.content = content;
      this.draw();
    }

    /** Says whether it did. What the reader has typed since is newer. */
    private resume(given: string, work: Work): boolean {
      const isEdited = this.edit?.of === given && this.edit.work.text !== given;
      if (isEdited || work.text === given) return false;
      this.edit = { of: given, work };
      this.resumptions++;
      return true;
    }

    private draw() {
      const { content } = this;
      if (content === undefined || !this.isConnected || !this.ownerDocument.defaultView) return;
      render(
        <Surface host={this} isOnDark={this.dark}>
          {"message" in content ? (
            <p class="note bad" role="alert">
              <Prose text={content.message} />{" "}
              {content.mayPass && (
                <button type="button" onClick={() => this.load()}>
                  Try again
                </button>
              )}
            </p>
          ) : (
            <Widget
              key={JSON.stringify([content, this.resumptions])}
              {...environment}
              playground={this.getAttribute("playground") ?? environment.playground}
              host={this}
              moves={this.moves}
              initial={content}
              edited={this.edit?.of === content.text ? this.edit.work : content}
              onEdit={(work) => {
                this.edit = { of: content.text, work };
              }}
              editable={this.hasAttribute("editable")}
              reveal={this.hasAttribute("reveal")}
              ask={this.hasAttribute("ask")}
              fit={this.hasAttribute("fit")}
              compact={this.hasAttribute("compact")}
              tabs={this.hasAttribute("tabs")}
            />
          )}
        </Surface>,
        this.root,
      );
    }
  }
  customElements.define(TAG, LitflowProof);
}
