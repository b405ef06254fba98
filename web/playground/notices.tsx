// Messages about the session itself: a bad link, a text that was loaded, storage that failed.

import { Prose } from "../views/prose.js";
import { usualSession, type Workspace } from "./workspace.js";

export function Notices({ workspace }: { workspace: Workspace }) {
  const { notice } = workspace;
  const calm = notice?.kind === "undo";
  return (
    <>
      {notice && (
        <div class={calm ? "notice" : "notice bad"} role={calm ? "status" : "alert"}>
          <p>
            <Prose text={notice.text} />
          </p>
          {calm && (
            <button type="button" class="link" aria-label="Undo loading" onClick={() => history.back()}>
              Undo
            </button>
          )}
          {notice.kind === "fallback" ? (
            <button type="button" onClick={() => workspace.open(usualSession())}>
              Go on without it
            </button>
          ) : (
            <button type="button" class="link" onClick={() => workspace.notify(undefined)}>
              Dismiss
            </button>
          )}
        </div>
      )}
      {workspace.draft.unsaved && (
        <p class="notice bad" role="alert">
          This browser's storage is full or blocked, so there is no draft. Your text survives a reload; before you close
          the tab, use Save or Share.
        </p>
      )}
    </>
  );
}
