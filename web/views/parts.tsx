// The pictures, strips and scrolling regions that several views share.

import type { ComponentChildren } from "preact";
import type { MemoryCell, Picture } from "../generated/types.js";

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
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section class="scroller" aria-label={label} tabIndex={0}>
      {children}
    </section>
  );
}

export function MemoryStrip({ cells }: { cells: MemoryCell[] }) {
  if (cells.length === 0) return null;
  return (
    <div>
      <h3>Linearisation, as a memory</h3>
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
