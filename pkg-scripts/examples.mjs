// The files of the gallery.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { root } from "./shell.mjs";

export function exampleFiles() {
  const folder = join(root, "examples");
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    /^\d.*\.(litflow|litmus)$/.test(name),
  );
  return names.sort().map((name) => join(folder, name));
}
