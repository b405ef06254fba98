// The box that holds all that the widget shows: its colours, and its size.

import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { keepFitted } from "./fit.js";

interface Props {
  host: HTMLElement;
  /** The page around it has light text. */
  isOnDark: boolean;
  children: ComponentChildren;
}

export function Surface({ host, isOnDark, children }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const fit = host.hasAttribute("fit");
  const home = host.ownerDocument.defaultView;
  useLayoutEffect(() => (fit && home && box.current ? keepFitted(host, box.current, home) : undefined), [fit, home]);
  const theme = host.getAttribute("theme");
  const isOpaque = theme === "light" || theme === "dark";
  const colorScheme = isOpaque ? theme : isOnDark ? "dark" : "light";
  const classes = ["litflow widget", isOpaque && "opaque", fit && "fit"].filter(Boolean).join(" ");
  return (
    <div ref={box} class={classes} style={{ colorScheme }}>
      {children}
    </div>
  );
}
