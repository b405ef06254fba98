// The entry of litflow.js, which has the full engine inside.

import { packedEngine } from "../engine/packed.js";
import { defineWidgetWith } from "./script.js";

defineWidgetWith(packedEngine);
