// `npm start`: builds the site and serves it on loopback. PORT chooses the port.

import { buildAll } from "./build/pipeline.mjs";
import { serve } from "./serve.mjs";
import { main } from "./shell.mjs";

const USUAL_PORT = 8080;

await main(async () => {
  const dist = await buildAll();
  const { url } = await serve(dist, { port: Number(process.env.PORT ?? USUAL_PORT) }).catch(
    (/** @type {NodeJS.ErrnoException} */ error) => {
      if (error.code !== "EADDRINUSE" || process.env.PORT) throw error;
      return serve(dist);
    },
  );
  console.log(`\nThe playground is at ${url}\nThe slides are at    ${url}deck/\nPress Ctrl+C to stop.`);
});
