// The dialog that exports a figure as SVG, PNG, TikZ or DOT.

import { useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Engine } from "../engine/protocol.js";
import type { Figure, Format, Overview, ProofView, Subject } from "../generated/types.js";
import { type Session, sourceOf } from "../session.js";
import { Awaited, LIMITS } from "../views/activity.js";
import { figureIn, type ShownFigure } from "../views/figures.js";
import { Scroller } from "../views/parts.js";
import { reasonsOf } from "../views/reasons.js";
import { useAnswer } from "../views/use-answer.js";
import { messageOf } from "../words.js";
import { CertificateButton } from "./certificate.js";
import { Choice, CopyField } from "./fields.js";
import { download, fileName } from "./files.js";

const SUBJECTS: Record<Subject, string> = {
  execution: "The execution graph",
  case: "A case of the reason",
  proof: "The whole proof",
  outline: "The outline",
  assertion: "One assertion",
  composition: "The full composition",
  configuration: "The configuration",
  table: "The table",
};
const FORMATS: Record<Format | "png", string> = { svg: "SVG", png: "PNG", tikz: "TikZ", dot: "DOT" };

const PNG_SCALE = 3;
/** Every browser's canvas can be this large. */
const [MOST_PIXELS, LONGEST_SIDE] = [16_000_000, 16_000];

async function rasterise(svgUrl: string): Promise<Blob> {
  const image = Object.assign(new Image(), { src: svgUrl });
  await image.decode();
  const { width, height } = image;
  const scale = Math.min(PNG_SCALE, Math.sqrt(MOST_PIXELS / (width * height)), LONGEST_SIDE / Math.max(width, height));
  const canvas = new OffscreenCanvas(Math.ceil(width * scale), Math.ceil(height * scale));
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob({ type: "image/png" });
}

function Result({ name, format, content }: { name: string; format: Format | "png"; content: string }) {
  const isImage = format === "svg" || format === "png";
  const blob = useMemo(() => new Blob([content], { type: isImage ? "image/svg+xml" : "" }), [content, isImage]);
  const url = useMemo(() => URL.createObjectURL(blob), [blob]);
  useEffect(() => () => URL.revokeObjectURL(url), [url]);
  const [failure, setFailure] = useState<string>();
  const save = async () => download(name, format === "png" ? await rasterise(url) : blob);
  return (
    <>
      <div class="toolbar">
        <button type="button" class="primary" onClick={() => save().catch((error) => setFailure(messageOf(error)))}>
          Download {name}
        </button>
        {failure && <span role="alert">{failure}</span>}
      </div>
      {isImage ? (
        <Scroller label="Preview">
          <img class="figure" src={url} alt="The figure, as it will be exported" />
        </Scroller>
      ) : (
        <CopyField label={`${FORMATS[format]} source`} value={content} rows={16} />
      )}
    </>
  );
}

/** Each assertion's name, by `thread step`. */
function assertionsOf(proof: ProofView | null | undefined): Record<string, string> {
  const entries = proof?.threads.flatMap(({ thread, name, steps }) =>
    steps.map(({ statement }, step) => [
      `${thread} ${step}`,
      `${name}, ${statement === null ? "at the start" : `after ${statement}`}`,
    ]),
  );
  return Object.fromEntries(entries ?? []);
}

/** Each case's name, by its `way`. */
function casesOf(analysis: Overview | undefined, session: Session): Record<string, string> {
  const reasons = analysis ? reasonsOf({ analysis, session }) : [];
  const names: Record<string, string> = {};
  for (const { title, whyNot, first } of reasons) {
    for (const { way, number } of whyNot.tree) {
      if (way !== null) names[first + way] = number ? `${title}: case ${number}` : title;
    }
  }
  return names;
}

/** It follows the view behind the dialog, whose answer may still be on its way. */
function useFigureOnScreen({ way }: Session): ShownFigure | undefined {
  const look = () => {
    const panel = document.querySelector(".panel");
    return panel ? figureIn(panel, way) : undefined;
  };
  const [figure, setFigure] = useState(look);
  useLayoutEffect(() => {
    const now = look();
    if (JSON.stringify(now) !== JSON.stringify(figure)) setFigure(now);
  });
  return figure;
}

/** A table keeps to the user's readings. While a cell is on screen, the figures of one outline are that cell's. */
function readingsFor(subject: Subject, onScreen: ShownFigure | undefined, session: Session) {
  const showsTable = onScreen?.subject === "table";
  if (subject === "table") return showsTable ? onScreen.readings : session.readings;
  return showsTable || subject === "assertion" || subject === "case" ? undefined : onScreen?.readings;
}

interface Props {
  engine: Engine;
  session: Session;
  analysis: Overview | undefined;
}

export function Export({ engine, session, analysis }: Props) {
  const onScreen = useFigureOnScreen(session);
  const [choices, setChoices] = useState<Partial<ShownFigure>>({});
  const choose = (choice: Partial<ShownFigure>) => setChoices({ ...choices, ...choice });
  const isByLanguage = analysis?.verifying.byLanguage !== undefined;
  // A language's model has no other figure.
  const only: Partial<ShownFigure> = isByLanguage ? { subject: "execution" } : {};
  const { subject = "proof", way = session.way, compact = false, picked } = { ...onScreen, ...choices, ...only };
  const [format, setFormat] = useState<Format | "png">("svg");
  const assertions = assertionsOf(analysis?.shown);
  const [chosenAssertion, setAssertion] = useState<string>();
  const assertion = chosenAssertion ?? Object.keys(assertions).at(-1);
  const [thread, step] = (subject === "assertion" && assertion?.split(" ").map(Number)) || [];
  const cases = casesOf(analysis, session);
  const isCase = subject === "case" || (subject === "execution" && !analysis?.shown?.execution);
  const readings = readingsFor(subject, onScreen, session);
  const figure: Figure = {
    subject,
    thread,
    step,
    compact,
    picked,
    readings,
    format: format === "png" ? "svg" : format,
  };
  const { text, options } = sourceOf(isByLanguage ? { ...session, model: analysis.verifying.model } : session);
  const drawing = useAnswer(engine, "render", { text, options: { ...options, way: isCase ? way : undefined }, figure });
  const name = fileName(session.text, format === "tikz" ? "tex" : format);
  return (
    <>
      <div class="toolbar">
        {!isByLanguage && (
          <Choice label="Figure" value={subject} options={SUBJECTS} onChange={(subject) => choose({ subject })} />
        )}
        {subject === "assertion" && assertion && (
          <Choice label="Assertion" value={assertion} options={assertions} onChange={setAssertion} />
        )}
        {isCase && Object.keys(cases).length > 1 && (
          <Choice
            label="Case"
            value={String(way ?? 0)}
            options={cases}
            onChange={(it) => choose({ way: Number(it) })}
          />
        )}
        {(subject === "proof" || subject === "outline") && (
          <label>
            <input type="checkbox" checked={compact} onChange={() => choose({ compact: !compact })} /> Compact
          </label>
        )}
        <Choice label="Format" value={format} options={FORMATS} onChange={setFormat} />
      </div>
      {!onScreen && !choices.subject && !isByLanguage && (
        <p class="muted">The open view has no picture, so this is the whole proof.</p>
      )}
      <Awaited answer={{ ...drawing, value: drawing.current }}>
        {({ content, limit }) => (
          <>
            {limit && <p class="note">The search behind this figure is incomplete: {LIMITS[limit]}.</p>}
            <Result name={name} format={format} content={content} />
          </>
        )}
      </Awaited>
      {analysis?.proving?.model === "paper" && analysis.proving.reachability === "reachable" && (
        <CertificateButton engine={engine} session={session} />
      )}
    </>
  );
}
