// The entry of litflow-light.js, which fetches the playground's engines as it needs them.

import { browserPlatform } from "../engine/browser.js";
import { downloadBytes } from "../engine/download.js";
import { Queue } from "../engine/queue.js";
import { defineWidgetWith, scriptUrl } from "./script.js";

/** The build fills in their paths from this script's folder. */
declare const ENGINES: { small: string; full: string };

const loader = (path: string) => () => downloadBytes(new URL(path, scriptUrl ?? document.baseURI));

defineWidgetWith(new Queue(browserPlatform({ small: loader(ENGINES.small), full: loader(ENGINES.full) })));
