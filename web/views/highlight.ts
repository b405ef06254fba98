// Lights up a statement or an event in every view at once. Whatever can light up lists its keys in `data-keys`.

import { useEffect, useMemo, useRef } from "preact/hooks";
import type { Place } from "../generated/types.js";

type Listener = (keys: string[]) => void;

export class Highlight {
  private keys = "";
  private readonly listeners = new Set<Listener>();

  /** The editor, while there is one, puts its cursor at the offset. */
  onReveal: ((offset: number) => void) | undefined;

  set(keys: string[]) {
    if (keys.join(" ") === this.keys) return;
    this.keys = keys.join(" ");
    for (const listener of this.listeners) listener(keys);
  }

  subscribe(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

/** The attributes of a button that scrolls the editor to a place. */
export const revealing = (place: Place) => ({ "data-reveals": place.from });

const keysOf = (element: Element | null) => element?.getAttribute("data-keys")?.split(" ").filter(Boolean) ?? [];

/** Follows the pointer and the focus inside `root`. */
export function useHighlight() {
  const highlight = useMemo(() => new Highlight(), []);
  const root = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const element = root.current;
    if (!element) return;
    const follow = (event: Event) => {
      const target = event.target as Element;
      // The editor knows which text is under the pointer, and says so itself.
      if (!target.closest(".editor")) highlight.set(keysOf(target.closest("[data-keys]")));
    };
    element.addEventListener("click", ({ target }) => {
      const offset = (target as Element).closest("[data-reveals]")?.getAttribute("data-reveals");
      if (offset) highlight.onReveal?.(Number(offset));
    });
    element.addEventListener("pointerover", follow);
    element.addEventListener("focusin", follow);
    element.addEventListener("pointerleave", () => highlight.set([]));
    return highlight.subscribe((keys) => {
      for (const candidate of element.querySelectorAll("[data-keys]")) {
        const lit = keysOf(candidate).some((key) => keys.includes(key));
        candidate.toggleAttribute("data-lit", lit);
      }
    });
  }, [highlight]);
  return { highlight, root };
}
