// Keeps the engine's answer to a request up to date as the request changes.

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { type AnswerOf, BadInputError, type Engine, type Method, type RequestOf } from "../engine/protocol.js";
import type { Problem } from "../generated/types.js";
import { messageOf } from "../words.js";

/** Work that ends sooner than this shows no progress, so that typing does not flicker. */
const SLOW_MILLISECONDS = 400;

interface Progress<T> {
  /** The request that the other fields, apart from `value`, are about. */
  key?: string;
  status: "pending" | "slow" | "done" | "bad" | "failed" | "cancelled";
  /** The last good answer. It is the answer to this request only if the status is `done`. */
  value?: T;
  steps?: number;
  /** It is slow because the engine has yet to arrive. */
  isLoading?: boolean;
  problems?: Problem[];
  message?: string;
}

export interface Answer<T> extends Progress<T> {
  /** `value`, if it answers this request. */
  current?: T;
  /** `value` is out of date, and will not be replaced at once. */
  stale: boolean;
  cancel(): void;
  retry(): void;
}

export const isBusy = ({ status }: Answer<unknown>) => status === "pending" || status === "slow";

/** With no request, it asks nothing. */
export function useAnswer<M extends Method>(engine: Engine, method: M, request?: RequestOf<M>): Answer<AnswerOf<M>> {
  const [attempt, setAttempt] = useState(0);
  const [progress, setProgress] = useState<Progress<AnswerOf<M>>>({ status: "pending" });
  const cancel = useRef(() => {});
  // When the first request came that is still unanswered. Later ones do not put off the news that the answer is old.
  const waitingSince = useRef<number | undefined>(undefined);
  const key = JSON.stringify([attempt, request]);

  useLayoutEffect(() => {
    waitingSince.current = request === undefined ? undefined : (waitingSince.current ?? performance.now());
    if (request === undefined) return;
    const controller = new AbortController();
    const { signal } = controller;
    const report = (news: Progress<AnswerOf<M>>) => {
      clearTimeout(timer);
      if (signal.aborted) return;
      if (news.status !== "slow") waitingSince.current = undefined;
      setProgress(({ value }) => ({ value, key, ...news }));
    };
    const waited = performance.now() - (waitingSince.current ?? 0);
    const timer = setTimeout(
      () => report({ status: "slow", isLoading: engine.isLoading() }),
      SLOW_MILLISECONDS - waited,
    );
    engine.call(method, request, { signal, onProgress: (steps) => report({ status: "slow", steps }) }).then(
      (value) => report({ status: "done", value }),
      (error) =>
        error instanceof BadInputError
          ? report({ status: "bad", problems: error.problems })
          : report({ status: "failed", message: messageOf(error) }),
    );
    cancel.current = () => {
      report({ status: "cancelled" });
      controller.abort();
    };
    return () => controller.abort();
  }, [engine, method, key]);

  const fresh = progress.key === key;
  return {
    ...progress,
    status: fresh ? progress.status : "pending",
    current: fresh && progress.status === "done" ? progress.value : undefined,
    stale: progress.status !== "done",
    cancel: () => cancel.current(),
    retry: () => setAttempt(attempt + 1),
  };
}
