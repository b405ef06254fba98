// The code that C was compiled to. Pointing at a line marks the C that it comes from.

import { useContext } from "preact/hooks";
import { MODELS } from "../session.js";
import { Scroller } from "./parts.js";
import { Trimming, type ViewProps } from "./props.js";

export function Compiled({ analysis: { compiled, verifying } }: ViewProps) {
  const { compact } = useContext(Trimming);
  if (compiled.length === 0) return <p class="note">Only C and C++ are compiled. This text runs as it stands.</p>;
  return (
    <>
      {!compact && <p>The code that ran on {MODELS[verifying.model]}. Each number is a line of your text.</p>}
      <Scroller label="Compiled code">
        <ol class="compiled">
          {compiled.map(({ code, line, keys }, index) => (
            <li key={index} data-keys={keys.join(" ")}>
              <small>{line}</small> <code>{code.replace(/\s*\/\/.*/, "")}</code>
            </li>
          ))}
        </ol>
      </Scroller>
    </>
  );
}
