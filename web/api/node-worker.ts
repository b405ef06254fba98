// The entry of Node's worker.

import { parentPort } from "node:worker_threads";
import { responder } from "../engine/respond.js";

const respond = responder((message) => parentPort?.postMessage(message));
parentPort?.on("message", respond);
