// The attribute `fit`. All of the widget is measured in em, so it fits its room by its font size alone.

/** In pixels. Below the least it scrolls. It grows past the most only if the page's own font is larger. */
const [LEAST_FONT, MOST_FONT] = [7, 28];
const FONT_PRECISION = 0.1;
/** Taller than any room. */
const PROBE_PIXELS = 100_000;
/** A page that leaves less than this share of the window is an article, and not a slide. */
const LEAST_SHARE_OF_WINDOW = 0.25;

/** The nearest element whose height holds the widget in, and how many pixels it leaves the widget. */
function findRoom(host: HTMLElement, widget: HTMLElement, home: Window): { box: Element; height: number } {
  const page = host.ownerDocument.scrollingElement ?? host.ownerDocument.documentElement;
  widget.style.height = `${PROBE_PIXELS}px`;
  let box: Element = host;
  // An inline element has no height of its own.
  while (box !== page && (box.clientHeight >= PROBE_PIXELS || box.clientHeight === 0)) box = box.parentElement ?? page;
  const { overflowY, paddingBottom } = home.getComputedStyle(box);
  // What overflows visibly is measured without the padding below it.
  const padding = overflowY === "visible" && box !== page ? Number.parseFloat(paddingBottom) : 0;
  const height = PROBE_PIXELS - (box.scrollHeight - box.clientHeight) - padding;
  widget.style.height = "";
  const isCrowdedOut = height < LEAST_SHARE_OF_WINDOW * box.clientHeight;
  return { box, height: isCrowdedOut ? box.clientHeight : height };
}

function fits(widget: HTMLElement, height: number): boolean {
  const regions = [...widget.querySelectorAll(".body, .scroller, .frame, .listing")];
  return widget.offsetHeight <= height - 1 && regions.every((it) => it.scrollWidth <= it.clientWidth + 1);
}

function scale(host: HTMLElement, widget: HTMLElement, height: number, home: Window) {
  const fitsAt = (pixels: number) => {
    widget.style.fontSize = `${pixels}px`;
    return fits(widget, height);
  };
  // The text does not grow under the fingers of someone who types.
  if (widget.querySelector(".editor:focus-within") && fits(widget, height)) return;
  let small = LEAST_FONT;
  let large = Math.max(MOST_FONT, Number.parseFloat(home.getComputedStyle(host).fontSize));
  if (fitsAt(large)) return;
  while (large - small > FONT_PRECISION) {
    const middle = (small + large) / 2;
    if (fitsAt(middle)) small = middle;
    else large = middle;
  }
  if (!fitsAt(small)) Object.assign(widget.style, { maxHeight: `${height}px`, overflow: "auto" });
}

/** Keeps the widget as large as its room allows. Returns what ends that. */
export function keepFitted(host: HTMLElement, widget: HTMLElement, home: typeof window): () => void {
  let frame = 0;
  const fit = () => {
    // A slide that is not shown has no size.
    if (host.clientWidth === 0) return;
    const { scrollTop } = widget;
    Object.assign(widget.style, { maxHeight: "", overflow: "" });
    const { box, height } = findRoom(host, widget, home);
    if (!observed.has(box)) sizes.observe(box);
    observed.add(box);
    scale(host, widget, height, home);
    widget.scrollTop = scrollTop;
  };
  // Sizes must not change while they are being reported.
  const fitSoon = () => {
    home.cancelAnimationFrame(frame);
    frame = home.requestAnimationFrame(fit);
  };
  const sizes = new home.ResizeObserver(fitSoon);
  const observed = new Set<Element>([host, widget]);
  for (const element of observed) sizes.observe(element);
  const changes = new home.MutationObserver(fit);
  changes.observe(widget, { childList: true, characterData: true, subtree: true });
  home.addEventListener("resize", fitSoon);
  fit();
  return () => {
    sizes.disconnect();
    changes.disconnect();
    home.removeEventListener("resize", fitSoon);
    home.cancelAnimationFrame(frame);
    Object.assign(widget.style, { fontSize: "", maxHeight: "", overflow: "" });
  };
}
