// Times the WebAssembly engine that the site ships, in Chromium.

import { openEnginePage } from "./engine-page.mjs";

/** @typedef {{ states: number, seconds: number }} Timing */

/**
 * Runs in the page. The time includes handing every state to JavaScript.
 * @param {{ texts: string[], timeout: number, shortSeconds: number, repeats: number }} job
 */
function timeInPage({ texts, timeout, shortSeconds, repeats }) {
  const once = () => {
    const started = performance.now();
    let states = 0;
    for (const text of texts) {
      const reply = JSON.parse(globalThis.engine.call("run", JSON.stringify({ text, timeout, plain: true }), () => {}));
      states += reply.answer?.states.length ?? 0;
    }
    return { states, seconds: (performance.now() - started) / 1000 };
  };
  const best = once();
  for (let again = 1; again < repeats && best.seconds < shortSeconds; again++) {
    best.seconds = Math.min(best.seconds, once().seconds);
  }
  return best;
}

export async function openEngine() {
  const { page, close } = await openEnginePage();
  await page.evaluate(async () => {
    globalThis.engine = await import("/bridge.js");
    await globalThis.engine.default({ module_or_path: "/engine.wasm" });
  });
  return {
    /** @type {(texts: string[], timeout: number, shortSeconds: number, repeats: number) => Promise<Timing>} */
    measure: (texts, timeout, shortSeconds, repeats) =>
      page.evaluate(timeInPage, { texts, timeout, shortSeconds, repeats }),
    close,
  };
}
