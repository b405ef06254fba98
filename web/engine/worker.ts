// The entry of the browser's worker.

import { responder } from "./respond.js";

const respond = responder((message) => postMessage(message));
addEventListener("message", (event) => respond(event.data));
