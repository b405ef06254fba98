// The browser's storage, which may be full or blocked, and may hold anything.

const PREFIX = "litflow.";

/** `localStorage` is shared by all tabs and stays. `sessionStorage` is one tab's own, and has a quota of its own. */
type Area = "localStorage" | "sessionStorage";

export function parseStored(json: string | null): unknown {
  try {
    return JSON.parse(json ?? "null");
  } catch {
    return null;
  }
}

export function readStored(key: string, area: Area = "localStorage"): unknown {
  try {
    return parseStored(window[area].getItem(PREFIX + key));
  } catch {
    return null;
  }
}

/** Says whether it worked. `undefined` removes the key. */
export function store(key: string, value: unknown, area: Area = "localStorage"): boolean {
  try {
    if (value === undefined) window[area].removeItem(PREFIX + key);
    else window[area].setItem(PREFIX + key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function storedKeys(start: string, area: Area = "localStorage"): string[] {
  try {
    const keys = Object.keys(window[area]).filter((key) => key.startsWith(PREFIX + start));
    return keys.map((key) => key.slice(PREFIX.length));
  } catch {
    return [];
  }
}

export const newKey = (start: string) => start + crypto.getRandomValues(new Uint32Array(2)).join("-");

/** Tells of each key that another tab writes over, with the value that it had. */
export function onOverwrite(listener: (key: string, oldValue: unknown) => void) {
  addEventListener("storage", ({ key, oldValue, newValue }) => {
    if (key?.startsWith(PREFIX) && newValue !== null) listener(key.slice(PREFIX.length), parseStored(oldValue));
  });
}
