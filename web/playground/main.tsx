// The playground's entry.

import { render } from "preact";
import "../styles/base.css";
import "../styles/views.css";
import "../styles/playground.css";
import "../styles/dialogs.css";
import "../styles/phone.css";
import { App } from "./app.js";
import { engine } from "./engine.js";
import { Workspace } from "./workspace.js";

const workspace = new Workspace(engine);
const parent = document.getElementById("playground") ?? document.body;
void workspace.start().then(() => render(<App engine={engine} workspace={workspace} />, parent));
