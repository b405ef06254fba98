// Bundles web/ with Vite: the site into dist/, and the npm package into pkg/.

import { createHash } from "node:crypto";
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import { root, runNpmTool } from "../shell.mjs";
import { licences } from "./licences.mjs";
import { ENGINES } from "./wasm.mjs";

/** @import { InlineConfig, LibraryOptions, Plugin, Rolldown } from "vite" */

export const dist = join(root, "dist");
const pkg = join(root, "pkg");

/** The oldest browsers that have `light-dark()`. */
const BROWSERS = ["chrome123", "firefox120", "safari17.5"];

/**
 * `virtual:packed-engine` is the full engine as a string, for scripts that must work with no second request. It is
 * gzipped first, because a host's own gzip finds few repeats in Base64.
 * @returns {Plugin}
 */
function packedEngine() {
  const source = () => `export default "${gzipSync(readFileSync(ENGINES.full.file)).toString("base64")}";`;
  return {
    name: "packed-engine",
    resolveId: (id) => (id === "virtual:packed-engine" ? `\0${id}` : undefined),
    load: (id) => (id === "\0virtual:packed-engine" ? source() : undefined),
  };
}

/** @param {InlineConfig} config */
function bundle({ build: options, ...config }) {
  return build({
    root,
    configFile: false,
    base: "./",
    logLevel: "warn",
    publicDir: false,
    plugins: [packedEngine()],
    ...config,
    build: { target: BROWSERS, emptyOutDir: false, chunkSizeWarningLimit: 2000, ...options },
  });
}

/**
 * A classic script, which needs no CORS and so loads from any origin and from file://.
 * @param {string} entry
 * @param {string} file
 * @param {Record<string, string>} [define]
 */
function bundleScript(entry, file, define) {
  /** @type {LibraryOptions} */
  const lib = { entry, formats: ["iife"], name: "litflow", fileName: () => file };
  // A host page may declare any encoding, so the script is kept to ASCII.
  /** @type {Plugin} */
  const ascii = {
    name: "ascii",
    generateBundle(_options, files) {
      /** @param {string} unit */
      const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
      const chunk = /** @type {Rolldown.OutputChunk} */ (files[file]);
      chunk.code = chunk.code.replace(/[\u0080-\uffff]/g, escaped);
    },
  };
  return bundle({ define, plugins: [packedEngine(), ascii], build: { outDir: dist, lib } });
}

/** The files that the playground loads, relative to dist/. */
export function playgroundFiles() {
  return ["index.html", ...readdirSync(join(dist, "assets")).map((name) => `assets/${name}`)];
}

/** The paths that Vite has given the engines, relative to dist/. */
export function engineAssets() {
  /** @param {string} file */
  const copyOf = (file) => {
    const content = readFileSync(file);
    const copy = playgroundFiles().find((asset) => content.equals(readFileSync(join(dist, asset))));
    if (!copy) throw new Error(`dist/ lacks ${file}. Run \`npm run build\`.`);
    return copy;
  };
  return { small: copyOf(ENGINES.small.file), full: copyOf(ENGINES.full.file) };
}

export async function bundleSite() {
  rmSync(dist, { recursive: true, force: true });
  await bundle({ publicDir: "web/public", build: { outDir: dist, assetsInlineLimit: 0, modulePreload: false } });
  await bundleScript("web/widget/main.ts", "litflow.js");
  await bundleScript("web/widget/light.ts", "litflow-light.js", { ENGINES: JSON.stringify(engineAssets()) });
  await bundleScript("web/widget/editor-script.ts", "litflow-editor.js");
  await bundleScript("web/widget/embed-page.ts", "embed.js");

  /** @param {string} file */
  const read = (file) => readFileSync(join(dist, file), "utf8");
  writeFileSync(join(dist, "litflow-offline.js"), `${read("litflow-editor.js")};\n${read("litflow.js")}`);
  for (const file of ["reveal.js", "reveal.css"]) {
    copyFileSync(join(root, "node_modules/reveal.js/dist", file), join(dist, "deck", file));
  }
  writeFileSync(join(dist, "licences.txt"), licences());

  // index.html names every asset by its hash, and the scripts among them name the rest.
  const version = createHash("sha256").update(read("index.html")).digest("hex").slice(0, 12);
  const RELEASE = JSON.stringify({ version, files: playgroundFiles() });
  await bundleScript("web/service-worker/main.ts", "service-worker.js", { RELEASE });
}

/** Needs the site and the generated types. */
export async function bundlePackage() {
  rmSync(pkg, { recursive: true, force: true });
  /** @type {(entry: string, file: string) => LibraryOptions} */
  const library = (entry, file) => ({ entry, formats: ["es"], fileName: () => file });
  await bundle({ build: { outDir: pkg, lib: library("web/api/browser.ts", "browser.js") } });
  for (const name of ["node", "node-worker"]) {
    const lib = library(`web/api/${name}.ts`, `${name}.js`);
    await bundle({ build: { outDir: pkg, lib, target: "node20", rolldownOptions: { external: /^node:/ } } });
  }
  copyFileSync(ENGINES.full.file, join(pkg, "engine.wasm"));
  copyFileSync(join(dist, "litflow-offline.js"), join(pkg, "widget.js"));
  copyFileSync(join(dist, "licences.txt"), join(pkg, "licences.txt"));
  writeFileSync(join(pkg, "widget.d.ts"), "// Importing this module defines <litflow-proof>.\nexport {};\n");
  runNpmTool("tsc", ["--project", "web/api/tsconfig.json"]);
}
