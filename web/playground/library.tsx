// The dialogs that open another text: the gallery, and the user's own files and drafts.

import { useRef, useState } from "preact/hooks";
import { MODELS } from "../session.js";
import { Prose } from "../views/prose.js";
import { count } from "../words.js";
import { type Draft, deleteDraft, listDrafts, writeDraft } from "./drafts.js";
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

function detailsOf({ session, savedAt }: Draft): string {
  const { text, model, lesson, lessonFile } = session;
  const details = [
    (lesson ?? lessonFile) && "lesson",
    model && MODELS[model],
    count(text.split("\n").length, "line"),
    new Date(savedAt).toLocaleString(),
  ];
  return details.filter(Boolean).join(", ");
}

/** A deleted draft keeps its row, and each button its place, so that a second click meets nothing new. */
function DraftRow({ draft, onOpen }: { draft: Draft; onOpen: () => void }) {
  const [deleted, setDeleted] = useState(false);
  const opener = useRef<HTMLButtonElement>(null);
  const title = titleOf(draft.session.text);
  const remove = () => {
    deleteDraft(draft.key);
    setDeleted(true);
  };
  const restore = () => {
    setDeleted(!writeDraft(draft));
    opener.current?.focus();
  };
  return (
    <li class={deleted ? "deleted" : ""}>
      <button type="button" ref={opener} aria-disabled={deleted} onClick={deleted ? undefined : onOpen}>
        <strong>{title}</strong> <span class="muted">{detailsOf(draft)}</span>
      </button>
      <button type="button" class="link undo" aria-label={`Undo deleting ${title}`} onClick={restore}>
        Undo
      </button>
      <button type="button" class="link delete" aria-label={`Delete ${title}`} aria-disabled={deleted} onClick={remove}>
        {deleted ? "Deleted" : "Delete"}
      </button>
    </li>
  );
}

export function OwnTexts({ onFile, onDraft }: { onFile: (file: File) => void; onDraft: (draft: Draft) => void }) {
  const [drafts] = useState(listDrafts);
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
        {drafts.map((draft) => (
          <DraftRow key={draft.key} draft={draft} onOpen={() => onDraft(draft)} />
        ))}
      </ul>
    </>
  );
}
