// The event `litflow-change`, by which a course's page keeps or sends a student's work.

import { useLayoutEffect, useRef } from "preact/hooks";

export interface Change {
  text: string;
  link: string;
  /** Only for a lesson. */
  solved?: boolean;
}

/** `change` is absent while the engine has yet to answer. */
export function useChangeEvent(host: Element, change: Change | undefined) {
  const announced = useRef<string | undefined>(undefined);
  const key = change && JSON.stringify(change);
  useLayoutEffect(() => {
    if (key === undefined || key === announced.current) return;
    announced.current = key;
    host.dispatchEvent(new CustomEvent("litflow-change", { detail: change, bubbles: true, composed: true }));
  }, [host, key]);
}
