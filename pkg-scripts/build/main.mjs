// `npm run build`: writes the site to dist/. With --package, also writes the npm package to pkg/.

import { main } from "../shell.mjs";
import { buildAll } from "./pipeline.mjs";

await main(() => buildAll({ withPackage: process.argv.includes("--package") }));
