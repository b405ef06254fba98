// The whole build, from a fresh clone.

import { ensureNodeModules, ensureRust } from "../setup.mjs";
import { buildEngines, buildTypes } from "./wasm.mjs";

/**
 * Builds dist/ and returns its path. With `withPackage`, builds pkg/ too.
 * @param {{ withPackage?: boolean }} [options]
 */
export async function buildAll({ withPackage = false } = {}) {
  ensureRust();
  ensureNodeModules();
  buildEngines();
  // These import Vite, which may only just have been installed.
  const { bundlePackage, bundleSite, dist } = await import("./bundle.mjs");
  const { printSizes } = await import("./sizes.mjs");
  await bundleSite();
  if (withPackage) {
    buildTypes();
    await bundlePackage();
  }
  printSizes();
  return dist;
}
