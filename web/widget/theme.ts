// Works out whether the widget stands on a dark page, from the colour of the text around it.

let canvas: OffscreenCanvasRenderingContext2D | null | undefined;

function hasLightText(element: Element): boolean {
  // A canvas turns a colour of any notation into RGB.
  canvas ??= new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  if (!canvas) return false;
  canvas.clearRect(0, 0, 1, 1);
  canvas.fillStyle = getComputedStyle(element).color;
  canvas.fillRect(0, 0, 1, 1);
  const [red = 0, green = 0, blue = 0] = canvas.getImageData(0, 0, 1, 1).data;
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 140;
}

/** Reports at once, and again whenever the page may have changed its theme. Returns the way to stop. */
export function followTheme(element: Element, home: typeof window, report: (dark: boolean) => void): () => void {
  let last: boolean | undefined;
  const look = () => {
    const dark = hasLightText(element);
    if (dark !== last) report(dark);
    last = dark;
  };
  const listening = new AbortController();
  const { signal } = listening;
  home.matchMedia("(prefers-color-scheme: dark)").addEventListener("change", look, { signal });
  // A style sheet has loaded, or a fade between themes has ended.
  for (const type of ["load", "transitionend"]) home.document.addEventListener(type, look, { signal, capture: true });
  const shown = new home.IntersectionObserver(look);
  shown.observe(element);
  const restyled = new MutationObserver(look);
  for (let at = element.parentElement; at; at = at.parentElement) restyled.observe(at, { attributes: true });
  look();
  return () => {
    listening.abort();
    shown.disconnect();
    restyled.disconnect();
  };
}
