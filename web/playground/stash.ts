// Keeps text that storage refused in the window's name, which is written at once and outlives a reload. The history
// entry alone is not enough: a reload that races a rewrite of the entry can come back without it.

import type { Session } from "../session.js";

const PREFIX = "litflow.unsaved.1:";

export function stash(session: Session | undefined) {
  if (session) window.name = PREFIX + JSON.stringify(session);
  else if (window.name.startsWith(PREFIX)) window.name = "";
}

/** Only a reload gets it back: a link opened in the same tab must win. */
export function stashedBeforeReload(): Session | undefined {
  const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  if (navigation?.type !== "reload" || !window.name.startsWith(PREFIX)) return undefined;
  try {
    const session = JSON.parse(window.name.slice(PREFIX.length)) as Session;
    return typeof session.text === "string" ? session : undefined;
  } catch {
    return undefined;
  }
}
