// What the functions that these scripts send to Chromium find in the page.

declare module "*/bridge.js" {
  export default function load(options: { module_or_path: string }): Promise<unknown>;
  export function call(method: string, request: string, onProgress: () => void): string;
}

declare var engine: typeof import("*/bridge.js");

/** The milliseconds that the latest keystroke took. */
declare var timing: Promise<number>;
