// `npm run build`: writes the site to dist/. With --package, also writes the npm package to pkg/.

import { buildAll } from "./pipeline.mjs";
import { main } from "./shell.mjs";

await main(() => buildAll({ withPackage: process.argv.includes("--package") }));
