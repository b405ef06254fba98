// `npm start`: builds the site and serves it on loopback. PORT chooses the port.

import { buildAll } from "./build/pipeline.mjs";
import { serve } from "./serve.mjs";
import { main } from "./shell.mjs";

const USUAL_PORT = 8080;

await main(async () => {
  const dist = await buildAll();
  const { PORT } = process.env;
  const { url } = await serve(dist, { port: Number(PORT ?? USUAL_PORT), strictPort: PORT !== undefined });
  console.log(`\nThe playground is at ${url}\nThe slides are at    ${url}deck/\nPress Ctrl+C to stop.`);
});
