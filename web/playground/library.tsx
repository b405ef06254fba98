// The dialogs that open another text: the gallery, and the user's own files and drafts.

import { useState } from "preact/hooks";
import { Prose } from "../views/prose.js";
import { count } from "../words.js";
import { type Draft, deleteDraft, listDrafts } from "./drafts.js";
import { EXAMPLES, type Example } from "./gallery.js";
import { titleOf } from "./title.js";

export function Gallery({ onChoose }: { onChoose: (example: Example) => void }) {
  const groups = [...new Set(EXAMPLES.map((example) => example.group))];
  return (
    <>
      {groups.map((group) => (
        <section key={group} aria-label={group}>
          <h3>{group}</h3>
          <ul class="cards">
            {EXAMPLES.filter((example) => example.group === group).map((example) => (
              <li key={example.text}>
                <button type="button" onClick={() => onChoose(example)}>
                  <strong>{example.title}</strong>{" "}
                  <span class="muted">
                    <Prose text={example.sentence} />
                  </span>
                </button>
              </li>
            ))}
          </ul>
        </section>
      ))}
    </>
  );
}

export function OwnTexts({ onFile, onDraft }: { onFile: (file: File) => void; onDraft: (draft: Draft) => void }) {
  const [drafts, setDrafts] = useState(listDrafts);
  const remove = (draft: Draft) => {
    deleteDraft(draft.key);
    setDrafts(listDrafts());
  };
  return (
    <>
      <label class="stack">
        <span>
          Choose a <code>.litflow</code> or <code>.litmus</code> file, or drop one anywhere on the page.
        </span>
        <input type="file" onChange={({ currentTarget: { files } }) => files?.[0] && onFile(files[0])} />
      </label>
      <h3>Drafts in this browser</h3>
      {drafts.length === 0 && <p class="muted">Whatever you type is kept here.</p>}
      <ul class="drafts" aria-label="Drafts">
        {drafts.map((draft) => {
          const { text } = draft.session;
          return (
            <li key={draft.key}>
              <button type="button" onClick={() => onDraft(draft)}>
                <strong>{titleOf(text)}</strong>{" "}
                <span class="muted">
                  {count(text.split("\n").length, "line")}, {new Date(draft.savedAt).toLocaleString()}
                </span>
              </button>
              <button type="button" class="link" aria-label={`Delete ${titleOf(text)}`} onClick={() => remove(draft)}>
                Delete
              </button>
            </li>
          );
        })}
      </ul>
    </>
  );
}
