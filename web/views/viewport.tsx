// A picture to pan and zoom. It pans by scrolling, so the wheel, touch and the arrow keys all work as they usually do.

import { useContext, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Picture } from "../generated/types.js";
import { type ShownFigure, showing } from "./figures.js";
import { Drawn, naturalWidth } from "./parts.js";
import { Trimming } from "./props.js";
import { useOverflow } from "./use-overflow.js";

const ZOOM_STEP = 1.25;
const [LEAST_ZOOM, MOST_ZOOM] = [0.1, 5];
/** Until the user zooms, a picture fits its frame as well as it can between these sizes. */
const [LEAST_FITTED, MOST_FITTED] = [0.55, 1.25];
/** A press that moves fewer pixels than this is a click. */
const DRAG_THRESHOLD = 4;

/** Scrolls a picture that is too large for its frame to its first marked event, and again when the frame's width changes. */
function keepOnMark(frame: HTMLElement) {
  let width: number | undefined;
  const observer = new ResizeObserver(() => {
    const event = frame.querySelector(".lf-event.lf-faulty");
    if (width === frame.offsetWidth) return;
    width = frame.offsetWidth;
    if (!event) return;
    const [mark, shown] = [event.getBoundingClientRect(), frame.getBoundingClientRect()];
    const across = mark.left < shown.left || mark.right > shown.right;
    const down = mark.top < shown.top || mark.bottom > shown.bottom;
    frame.scrollBy(
      across ? mark.left - shown.left - (shown.width - mark.width) / 2 : 0,
      down ? mark.top - shown.top - shown.height / 3 : 0,
    );
  });
  observer.observe(frame);
  return () => observer.disconnect();
}

interface Props {
  picture: Picture;
  figure: ShownFigure;
  label?: string;
  /** It scrolls sooner than shrink below this. */
  leastScale?: number;
  /** Gets the `data-id` of the event that was clicked. */
  onPick?: (id: number) => void;
}

export function Viewport({ picture, figure, label = "Picture", leastScale = LEAST_FITTED, onPick }: Props) {
  const frame = useRef<HTMLDivElement>(null);
  const { quiet } = useContext(Trimming);
  const dragged = useRef(0);
  const pressed = useRef<string | null | undefined>(undefined);
  const [zoom, setZoom] = useState<number | "fit">();
  const natural = naturalWidth(picture);
  const fit = `min(100%, (var(--frame-height) - 2.2em) * ${picture.width / picture.height})`;
  const least = `${natural}em * var(--least-scale, ${leastScale})`;
  const widths = { fit, default: `clamp(${least}, ${fit}, ${natural * MOST_FITTED}em)` };

  useOverflow(frame);
  useLayoutEffect(() => (frame.current ? keepOnMark(frame.current) : undefined), []);

  const zoomBy = (factor: number) => {
    const shown = frame.current?.firstElementChild;
    if (!shown) return;
    const now = shown.clientWidth / Number.parseFloat(getComputedStyle(shown).fontSize) / natural;
    setZoom(Math.min(MOST_ZOOM, Math.max(LEAST_ZOOM, now * factor)));
  };

  const pan = (event: PointerEvent) => {
    const element = frame.current;
    if (!element || event.pointerType !== "mouse" || event.buttons !== 1) return;
    // A slide may be scaled, which makes the pointer's pixels differ from ours.
    const scale = element.getBoundingClientRect().width / element.offsetWidth;
    dragged.current += Math.abs(event.movementX) + Math.abs(event.movementY);
    element.scrollBy(-event.movementX / scale, -event.movementY / scale);
  };

  const press = ({ target, button }: PointerEvent) => {
    dragged.current = 0;
    pressed.current = button === 0 ? (target as Element).closest("[data-id]")?.getAttribute("data-id") : undefined;
  };

  // The picture of the last pick may arrive during a press, and then the browser reports no click.
  const release = () => {
    if (pressed.current && dragged.current < DRAG_THRESHOLD) onPick?.(Number(pressed.current));
    pressed.current = undefined;
  };

  return (
    <div class="viewport" {...showing(figure)}>
      {!quiet && (
        <div class="zoom">
          <button type="button" aria-label="Zoom out" onClick={() => zoomBy(1 / ZOOM_STEP)}>
            −
          </button>
          <button type="button" aria-label="Zoom in" onClick={() => zoomBy(ZOOM_STEP)}>
            +
          </button>
          <button type="button" onClick={() => setZoom("fit")}>
            Fit
          </button>
        </div>
      )}
      <section
        ref={frame}
        class={onPick ? "frame pickable" : "frame"}
        aria-label={label}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys pan it
        tabIndex={0}
        onPointerDown={press}
        onPointerMove={pan}
        onPointerUp={release}
        onKeyDown={({ key, ctrlKey, metaKey }) => {
          if (!ctrlKey && !metaKey && "+=-".includes(key)) zoomBy(key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
        }}
        onWheel={(event) => {
          if (!event.ctrlKey) return;
          event.preventDefault();
          zoomBy(ZOOM_STEP ** Math.max(-1, Math.min(1, -event.deltaY / 50)));
        }}
      >
        <Drawn picture={picture} width={typeof zoom === "number" ? `${natural * zoom}em` : widths[zoom ?? "default"]} />
      </section>
    </div>
  );
}
