// A field to copy from, and a labelled choice.

import { useRef, useState } from "preact/hooks";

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
