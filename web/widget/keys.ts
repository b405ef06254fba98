// Shares the keyboard with a slide show: the widget keeps the keys that it uses, and no others.

import { useLayoutEffect, useRef } from "preact/hooks";
import { DIRECTIONS } from "./clicker.js";

/** Whether the element that has the focus does something with this key. */
function isSpokenFor(event: KeyboardEvent): boolean {
  // Not `instanceof`, which fails for an element of another window.
  const target = event.composedPath()[0] as HTMLElement;
  if (target.nodeType !== Node.ELEMENT_NODE) return false;
  if (target.matches("button, a, [type=checkbox]")) {
    const movesTab = target.role === "tab" && ["ArrowLeft", "ArrowRight", "Home", "End"].includes(event.key);
    return movesTab || event.key === " " || event.key === "Enter";
  }
  return target.isContentEditable || target.matches("input, textarea, select");
}

/** Seen from outside the shadow root, a key in the editor is a key on the slide. */
export function keepKeysInside(root: ShadowRoot) {
  for (const type of ["keydown", "keypress", "keyup"]) {
    root.addEventListener(type, (event) => {
      if (event.defaultPrevented || isSpokenFor(event as KeyboardEvent)) event.stopPropagation();
    });
  }
}

/** Slide shows keep neighbouring slides in the page: hidden, transparent or off to the side. */
function isOnScreen(host: Element, { innerWidth, innerHeight }: Window): boolean {
  if (host.closest("[hidden], [inert], [aria-hidden=true], .fragment:not(.visible)")) return false;
  // reveal.js fades its present slide in, and a clicker does not wait for that.
  if (host.closest("section.present")) return true;
  const { top, right, bottom, left } = host.getBoundingClientRect();
  const inWindow = bottom > 0 && right > 0 && top < innerHeight && left < innerWidth;
  return inWindow && host.checkVisibility({ checkOpacity: true, checkVisibilityCSS: true });
}

/** Offers each press of a clicker to `move`, before the slide show sees it. If `move` declines, the key goes on. */
export function useClicker(host: Element, move: (direction: 1 | -1) => boolean) {
  const latest = useRef(move);
  latest.current = move;
  const home = host.ownerDocument.defaultView;
  useLayoutEffect(() => {
    if (!home) return;
    const onKey = (event: KeyboardEvent) => {
      const direction = DIRECTIONS[event.key];
      if (!direction || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
      if (isSpokenFor(event) || !isOnScreen(host, home) || !latest.current(direction)) return;
      event.preventDefault();
      event.stopImmediatePropagation();
    };
    home.addEventListener("keydown", onKey, { capture: true });
    return () => home.removeEventListener("keydown", onKey, { capture: true });
  }, [host, home]);
}
