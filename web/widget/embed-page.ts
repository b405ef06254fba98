// The script of embed.html: one widget, with its attributes from the query and its link from the fragment.

import { DIRECTIONS } from "./clicker.js";

/** Not `src` or `playground`: whoever writes the address should not make this site fetch from, or link to, another. */
const ATTRIBUTES = "view model unroll defines outcome editable reveal ask fit tabs compact theme".split(" ");

// In a sandboxed frame, WebKit takes 'self' to mean no origin. So the page's own policy cannot use it, and this one
// spells the origin out.
const origin = location.protocol === "file:" ? "file:" : location.origin;
const policy = {
  httpEquiv: "Content-Security-Policy",
  content: `script-src 'self' ${origin} 'wasm-unsafe-eval'; worker-src blob:`,
};
document.head.append(Object.assign(document.createElement("meta"), policy));

const query = new URLSearchParams(location.search);
const widget = document.createElement("litflow-proof");
for (const [name, value] of query) if (ATTRIBUTES.includes(name)) widget.setAttribute(name, value);
const followLink = () => widget.setAttribute("link", location.hash);
followLink();
addEventListener("hashchange", followLink);
document.documentElement.style.colorScheme = query.get("theme") ?? "";
document.querySelector("main")?.append(widget);

// Keys do not leave a frame, so a clicker's press that the widget did not use is passed on in reveal.js's own protocol.
addEventListener("keydown", ({ key }) => {
  const direction = DIRECTIONS[key];
  if (direction && (query.has("reveal") || query.has("ask")))
    parent.postMessage(JSON.stringify({ method: direction > 0 ? "next" : "prev" }), "*");
});
