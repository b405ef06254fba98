// The pictures, strips and scrolling regions that several views share.

import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";
import type { MemoryCell, Picture } from "../generated/types.js";
import { Term } from "./glossary.js";
import { useOverflow } from "./use-overflow.js";

/** The size of the text in the core's pictures. Widths are given in em, so pictures follow the font size. */
const PICTURE_FONT_PIXELS = 13;

export const naturalWidth = (picture: Picture) => picture.width / PICTURE_FONT_PIXELS;

export function Drawn({ picture, width }: { picture: Picture; width?: string }) {
  return (
    <div
      class="picture"
      style={{ width: width ?? `${naturalWidth(picture)}em` }}
      dangerouslySetInnerHTML={{ __html: picture.svg }}
    />
  );
}

/** A region that may scroll, and so can take the focus. */
export function Scroller({ label, children }: { label: string; children: ComponentChildren }) {
  const region = useRef<HTMLElement>(null);
  useOverflow(region);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section ref={region} class="scroller" aria-label={label} tabIndex={0}>
      {children}
    </section>
  );
}

/** A picture shrinks to fit, but no further than this. */
const LEAST_LEGIBLE = 0.7;

/** The width below which a picture that is `Fitted` scrolls. On a slide it does not shrink. */
export const leastWidth = (picture: Picture) =>
  `calc(${naturalWidth(picture)}em * var(--least-scale, ${LEAST_LEGIBLE}))`;

export function Fitted({ picture, label }: { picture: Picture; label: string }) {
  const natural = `${naturalWidth(picture)}em`;
  return (
    <div class="fitted" style={{ "--least": leastWidth(picture), "--natural": natural }}>
      <Scroller label={label}>
        <Drawn picture={picture} width={`clamp(${leastWidth(picture)}, 100%, ${natural})`} />
      </Scroller>
    </div>
  );
}

export function MemoryStrip({ cells }: { cells: MemoryCell[] }) {
  if (cells.length === 0) return null;
  return (
    <div>
      <h3>
        <Term of="linearisation">Linearisation</Term>: one possible order of the stores
      </h3>
      <ol class="memory" aria-label="Linearisation">
        {cells.map((cell) => (
          <li key={cell.timestamp} data-keys={cell.keys.join(" ")} title={cell.label}>
            <small>{cell.timestamp}</small> <code>{cell.message}</code>
          </li>
        ))}
      </ol>
    </div>
  );
}
