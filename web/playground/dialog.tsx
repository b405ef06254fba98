// A modal dialog, and a field to copy from.

import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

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

export function CopyField({ label, value, rows }: { label: string; value: string; rows: number }) {
  const field = useRef<HTMLTextAreaElement>(null);
  const [result, setResult] = useState<{ value: string; text: string }>();
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(value);
      setResult({ value, text: "Copied." });
    } catch {
      field.current?.select();
      setResult({ value, text: "The browser did not allow it. The text is selected: press Ctrl+C." });
    }
  };
  return (
    <div class="copy-field">
      <div class="toolbar">
        <h3>{label}</h3>
        <span role="status" class="muted">
          {result?.value === value && result.text}
        </span>
        <button type="button" aria-label={`Copy: ${label}`} onClick={copy}>
          Copy
        </button>
      </div>
      <textarea ref={field} aria-label={label} readOnly rows={rows} value={value} />
    </div>
  );
}

interface ChoiceProps<T extends string> {
  label: string;
  value: T;
  options: Record<T, string>;
  onChange: (value: T) => void;
}

export function Choice<T extends string>({ label, value, options, onChange }: ChoiceProps<T>) {
  return (
    <label>
      <span aria-hidden="true">{label}</span>{" "}
      <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value as T)}>
        {Object.entries<string>(options).map(([name, text]) => (
          <option key={name} value={name}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}
