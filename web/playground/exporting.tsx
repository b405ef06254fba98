// The dialog that exports a figure as SVG, PNG, TikZ or DOT.

import { useEffect, useMemo, useState } from "preact/hooks";
import type { Engine } from "../engine/protocol.js";
import type { Figure, Format, ProofView, Subject } from "../generated/types.js";
import { type Session, sourceOf, type View } from "../session.js";
import { Awaited, LIMITS } from "../views/activity.js";
import { showsConfiguration } from "../views/composition.js";
import { Scroller } from "../views/parts.js";
import { useAnswer } from "../views/use-answer.js";
import { messageOf } from "../words.js";
import { Choice, CopyField } from "./fields.js";
import { download, fileName } from "./files.js";

const SUBJECTS: Record<Subject, string> = {
  execution: "The execution graph",
  case: "The open case of the reason",
  proof: "The whole proof",
  outline: "The outline",
  assertion: "One assertion",
  composition: "The full composition",
  configuration: "The configuration",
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

export function Export({ engine, session, proof }: { engine: Engine; session: Session; proof?: ProofView | null }) {
  const shown = showsConfiguration(session, proof?.composition) ? "configuration" : "composition";
  const subjects: Partial<Record<View, Subject>> = { composition: shown, execution: "execution", why: "case" };
  const [subject, setSubject] = useState<Subject>(subjects[session.view] ?? "proof");
  const [format, setFormat] = useState<Format | "png">("svg");
  const assertions = assertionsOf(proof);
  const [assertion, setAssertion] = useState(Object.keys(assertions).at(-1));
  const [thread, step] = (subject === "assertion" && assertion?.split(" ").map(Number)) || [];
  const figure: Figure = { subject, thread, step, format: format === "png" ? "svg" : format };
  const { text, options } = sourceOf(session);
  const way = subject === "case" || (subject === "execution" && !proof?.execution) ? session.way : undefined;
  const drawing = useAnswer(engine, "render", { text, options: { ...options, way }, figure });
  const name = fileName(session.text, format === "tikz" ? "tex" : format);
  return (
    <>
      <div class="toolbar">
        <Choice label="Figure" value={subject} options={SUBJECTS} onChange={setSubject} />
        {subject === "assertion" && assertion && (
          <Choice label="Assertion" value={assertion} options={assertions} onChange={setAssertion} />
        )}
        <Choice label="Format" value={format} options={FORMATS} onChange={setFormat} />
      </div>
      <Awaited answer={{ ...drawing, value: drawing.current }}>
        {({ content, limit }) => (
          <>
            {limit && <p class="note">The search behind this figure is incomplete: {LIMITS[limit]}.</p>}
            <Result name={name} format={format} content={content} />
          </>
        )}
      </Awaited>
    </>
  );
}
