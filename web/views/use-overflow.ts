// Phones hide their scroll bars, so a region that scrolls has to say so.

import type { RefObject } from "preact";
import { useLayoutEffect } from "preact/hooks";

/**
 * Sets `data-overflows` while the content is wider than the region, `data-more` while some is hidden to the right, and
 * `data-deeper` while some is hidden below.
 */
export function useOverflow(region: RefObject<HTMLElement | null>) {
  useLayoutEffect(() => {
    const element = region.current;
    if (!element) return;
    const measure = () => {
      const hidden = element.scrollWidth - element.clientWidth;
      element.toggleAttribute("data-overflows", hidden > 1);
      element.toggleAttribute("data-more", hidden - element.scrollLeft > 1);
      element.toggleAttribute("data-deeper", element.scrollHeight - element.clientHeight - element.scrollTop > 1);
    };
    // The sign changes the region's size, which must not happen while sizes are being reported.
    const observer = new ResizeObserver(() => requestAnimationFrame(measure));
    for (const observed of [element, ...element.children]) observer.observe(observed);
    element.addEventListener("scroll", measure);
    return () => {
      observer.disconnect();
      element.removeEventListener("scroll", measure);
    };
  }, []);
}
