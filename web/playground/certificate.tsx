// Hands out a proof in the form that the checker from Rocq reads.

import { useState } from "preact/hooks";
import type { Engine } from "../engine/protocol.js";
import type { Sentence } from "../generated/types.js";
import { completed } from "../sentence.js";
import { type Session, sourceOf } from "../session.js";
import { Prose } from "../views/prose.js";
import { messageOf } from "../words.js";
import { download, fileName } from "./files.js";

export function CertificateButton({ engine, session }: { engine: Engine; session: Session }) {
  const [failure, setFailure] = useState<Sentence>();
  const save = async () => {
    const { text, options } = sourceOf(session);
    const { certificate, verdict } = await engine.call("prove", { text, options: { ...options, certificate: true } });
    if (certificate) download(fileName(text, "certificate"), new Blob([certificate]));
    else setFailure(verdict);
  };
  return (
    <div class="toolbar">
      <button type="button" class="link" onClick={() => save().catch((error) => setFailure(messageOf(error)))}>
        Get a certificate for the checker that is proved in Rocq
      </button>
      {failure && (
        <span role="alert">
          <Prose text={completed(failure)} />
        </span>
      )}
    </div>
  );
}
