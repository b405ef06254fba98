// Writes history entries no faster than browsers allow, and survives their refusal.

/** Safari throws after 100 writes in 30 seconds. A burst and 30 seconds at the steady rate stay under that. */
const BURST = 25;
const STEADY_MILLISECONDS = 500;

interface Write {
  state: unknown;
  /** If it is absent, the address stays as it is. */
  fragment?: string;
}

/**
 * Addresses are given as a fragment alone. A path could not be: `//index.html` names another host, and browsers refuse
 * a whole address that lacks the user name with which the page was opened.
 */
export class HistoryWriter {
  private waiting: Write | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** When the writes so far would have been done at the steady rate. */
  private paidUntil = 0;

  /** A write is waiting for its turn. */
  get isBehind(): boolean {
    return this.waiting !== undefined;
  }

  /** Rewrites the present entry: at once if the allowance lets it, and else soon. */
  replace(state: unknown, fragment = this.waiting?.fragment) {
    this.waiting = { state, fragment };
    this.schedule(0);
  }

  /** Adds an entry, and says whether the browser allowed it. */
  push(state: unknown): boolean {
    this.flush();
    this.forget();
    this.spend();
    try {
      history.pushState(state, "", "#");
      return true;
    } catch {
      return false;
    }
  }

  /** Writes what is waiting, whatever the allowance, because the entry is about to be left. */
  flush() {
    const write = this.waiting;
    if (!write) return;
    this.forget();
    this.spend();
    try {
      history.replaceState(write.state, "", write.fragment === undefined ? undefined : `#${write.fragment}`);
    } catch (error) {
      // Too often is worth another try. Too large is not, but the address must not stay a link to an older text.
      const isTooOften = (error as Error).name === "SecurityError";
      if (!isTooOften && !write.fragment) return;
      this.waiting = isTooOften ? write : { ...write, fragment: "" };
      this.schedule(STEADY_MILLISECONDS);
    }
  }

  /** Drops what is waiting, because the user has gone to another entry. */
  forget() {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.waiting = undefined;
  }

  private spend() {
    this.paidUntil = Math.max(this.paidUntil, performance.now()) + STEADY_MILLISECONDS;
  }

  private schedule(leastWait: number) {
    if (this.timer !== undefined) return;
    const wait = Math.max(leastWait, this.paidUntil - performance.now() - BURST * STEADY_MILLISECONDS);
    if (wait > 0) this.timer = setTimeout(() => this.flush(), wait);
    else this.flush();
  }
}
