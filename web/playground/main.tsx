// The playground's entry.

import { render } from "preact";
import { useReducer } from "preact/hooks";
import "../styles/base.css";
import "../styles/views.css";
import "../styles/playground.css";
import "../styles/dialogs.css";
import "../styles/phone.css";
import { App } from "./app.js";
import { engine } from "./engine.js";
import { Opening } from "./opening.js";
import { Workspace } from "./workspace.js";

const workspace = new Workspace(engine);

function Page() {
  const [, refresh] = useReducer<number, void>((renders) => renders + 1, 0);
  workspace.onChange = refresh;
  const { waitingLink, retryLink } = workspace;
  return waitingLink ? <Opening link={waitingLink} onRetry={retryLink} /> : <App {...{ engine, workspace }} />;
}

workspace.start();
render(<Page />, document.getElementById("playground") ?? document.body);
