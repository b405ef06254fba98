// The page while a link waits for the engine: the link's text, and how the download stands.

import { useEffect, useState } from "preact/hooks";
import { sessionOfFile } from "../session.js";
import { previewOf } from "./link-preview.js";
import { Brand } from "./menu.js";
import type { WaitingLink } from "./workspace.js";

export function Opening({ link: { fragment, failure }, onRetry }: { link: WaitingLink; onRetry: () => void }) {
  const [text, setText] = useState("");
  // Of a lesson's file, only what the student starts from may show.
  useEffect(() => void previewOf(fragment).then((file) => setText(sessionOfFile(file).text)), [fragment]);
  return (
    <div class="litflow page opening">
      <header class="menu">
        <Brand />
      </header>
      <main>
        <div class="notices" />
        <section class="source" aria-label="Source">
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
          <pre tabIndex={0}>{text}</pre>
        </section>
        <section class="results" aria-label="Results" aria-busy={!failure}>
          {failure ? (
            <p class="activity" role="alert">
              <span>{failure}</span>
              <button type="button" onClick={onRetry}>
                Try again
              </button>
            </p>
          ) : (
            <p class="activity" role="status">
              <progress aria-label="Loading" />
              <span>Loading the engine…</span>
            </p>
          )}
        </section>
      </main>
    </div>
  );
}
