// The files of the gallery.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { root } from "./shell.mjs";

/** The algorithms in C and C++. Each right one is followed by the one with its mistake. */
export const twinFiles = () => exampleFiles().filter((file) => /\.(c|cpp)$/.test(file));

export function exampleFiles() {
  const folder = join(root, "examples");
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    /^\d.*\.(litflow|litmus|c|cpp)$/.test(name),
  );
  return names.sort().map((name) => join(folder, name));
}

/**
 * Whether the example is in one of the folders of C and C++.
 * @param {string} file
 */
export const isInC = (file) => /\/\d+-(c-and|algorithms-in-c)[^/]*\/[^/]*$/.test(file);
