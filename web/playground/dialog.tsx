// A modal dialog.

import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

export function Dialog(props: { title: string; wide?: boolean; onClose: () => void; children: ComponentChildren }) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Closing, unlike removal, gives the focus back.
    return () => element?.close();
  }, []);
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: the click is on the backdrop; the keyboard has Escape
    <dialog
      ref={dialog}
      class={props.wide ? "wide" : ""}
      aria-label={props.title}
      onCancel={props.onClose}
      onClick={({ target }) => target === dialog.current && props.onClose()}
    >
      <div class="dialog-head">
        <h2>{props.title}</h2>
        <button type="button" aria-label="Close" onClick={props.onClose}>
          ✕
        </button>
      </div>
      <div class="dialog-body stack">{props.children}</div>
    </dialog>
  );
}
