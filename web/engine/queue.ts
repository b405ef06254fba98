// Runs calls one at a time in a worker, and replaces the worker after a crash, a cancel, or a call that needs the
// full engine.

import { toJson } from "./json.js";
import {
  type AnswerOf,
  BadInputError,
  type CallOptions,
  DownloadError,
  type Engine,
  type FromWorker,
  type Method,
  type Reply,
  type RequestOf,
  type ToWorker,
  type Wasm,
} from "./protocol.js";

/** A cancelled call may run this long, because most end sooner than a new worker starts. */
const GRACE_MILLISECONDS = 150;

export interface Port {
  post(message: ToWorker): void;
  terminate(): void;
  /** There is no work, so the worker need not keep the process alive. */
  rest?(): void;
}

export interface Platform {
  /** The code for a new worker: the full engine once that has been loaded, and before that the small one, if there is one. */
  loadWasm(): Promise<Wasm>;
  loadFullEngine(): Promise<Wasm>;
  isLoading(): boolean;
  spawn(onMessage: (message: FromWorker) => void, onError: (message: string) => void): Port;
}

interface Job extends CallOptions {
  id: number;
  method: Method;
  request: string;
  resolve(answer: unknown): void;
  reject(reason: unknown): void;
}

const stopped = (cause: string) => new Error(`The engine stopped (${cause}).`);

export class Queue implements Engine {
  private readonly platform: Platform;
  private waiting: Job[] = [];
  private running: Job | undefined;
  private port: Port | undefined;
  private lastId = 0;

  constructor(platform: Platform) {
    this.platform = platform;
  }

  call<M extends Method>(method: M, request: RequestOf<M>, options: CallOptions = {}): Promise<AnswerOf<M>> {
    const { signal } = options;
    let cancel = () => {};
    const answer = new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const job = { ...options, id: ++this.lastId, method, request: toJson(request), resolve, reject };
      cancel = () => this.cancel(job);
      signal?.addEventListener("abort", cancel);
      this.waiting.push(job);
      void this.startNext();
    });
    return answer.finally(() => signal?.removeEventListener("abort", cancel)) as Promise<AnswerOf<M>>;
  }

  isLoading(): boolean {
    return this.platform.isLoading();
  }

  private cancel(job: Job) {
    job.reject(job.signal?.reason);
    this.waiting = this.waiting.filter((other) => other !== job);
    setTimeout(() => {
      if (this.running === job) this.replaceWorker();
    }, GRACE_MILLISECONDS);
  }

  private async startNext() {
    if (this.running) return;
    const job = this.waiting.shift();
    if (!job) return this.port?.rest?.();
    this.running = job;
    try {
      const wasm = await this.platform.loadWasm();
      if (this.running !== job) return;
      this.port ??= this.spawn(wasm);
      this.port.post({ id: job.id, method: job.method, request: job.request });
    } catch (error) {
      if (this.running !== job) return;
      if (error instanceof DownloadError) job.reject(error);
      else job.reject(stopped(error instanceof Error ? error.message : String(error)));
      this.replaceWorker();
    }
  }

  private spawn(wasm: Wasm): Port {
    const port = this.platform.spawn(
      (message) => this.receive(message),
      (message) => this.port === port && this.crash(message),
    );
    port.post({ wasm });
    return port;
  }

  private receive(message: FromWorker) {
    const job = this.running;
    if (job?.id !== message.id) return;
    if (message.kind === "progress") {
      if (!job.signal?.aborted) job.onProgress?.(message.steps);
    } else if (message.kind === "crash") {
      this.crash(message.message);
    } else {
      this.finish(job, JSON.parse(message.json));
    }
  }

  private finish(job: Job, reply: Reply) {
    if (reply.kind === "needsFullEngine") return this.putOffUntilFullEngine(job);
    if (reply.kind === "answer") job.resolve(reply.answer);
    else job.reject(reply.kind === "badInput" ? new BadInputError(reply.problems) : new Error(reply.message));
    this.running = undefined;
    void this.startNext();
  }

  /** Meanwhile a new small engine goes on with the other calls. */
  private putOffUntilFullEngine(job: Job) {
    const resume = () => {
      if (job.signal?.aborted) return;
      this.waiting.unshift(job);
      void this.startNext();
    };
    this.platform.loadFullEngine().then(resume, job.reject);
    this.replaceWorker();
  }

  private crash(cause: string) {
    this.running?.reject(stopped(cause));
    this.replaceWorker();
  }

  private replaceWorker() {
    this.port?.terminate();
    this.port = undefined;
    this.running = undefined;
    void this.startNext();
  }
}
