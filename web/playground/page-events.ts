// Shortcuts and dropped files, which work wherever the focus or the pointer is.

import { useLayoutEffect, useRef } from "preact/hooks";
import { openFile } from "./files.js";
import type { Workspace } from "./workspace.js";

export function usePageEvents(workspace: Workspace, shortcuts: Record<string, (() => void) | undefined>) {
  const latest = useRef(shortcuts);
  latest.current = shortcuts;
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent) => {
      const act = (event.ctrlKey || event.metaKey) && latest.current[event.key];
      if (!act) return;
      event.preventDefault();
      act();
    };
    addEventListener("keydown", onKey, { capture: true });
    addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
    addEventListener("drop", (event) => {
      const [file, ...others] = event.dataTransfer?.files ?? [];
      if (!file) return;
      event.preventDefault();
      void openFile(workspace, file, others.length);
    });
  }, [workspace]);
}
