// What the functions that these scripts send to Chromium find in the page.

declare module "*/bridge.js" {
  export default function load(options: { module_or_path: string }): Promise<unknown>;
  export function run(request: { text: string; timeout: number }, onProgress: () => void): { states: unknown[] };
}

declare var engine: typeof import("*/bridge.js");

/** The milliseconds that the latest keystroke took. */
declare var timing: Promise<number>;
