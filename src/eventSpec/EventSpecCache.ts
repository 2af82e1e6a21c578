import type { Spec } from "../validation/rules.js";

/** Short, so that a change to the plan shows while its author is still looking. */
const LIFETIME_MS = 60_000;
const MAX_USES = 50;
/** Apps that put ids into event names would otherwise grow the cache without end. */
const MAX_NAMES = 1000;
/** By this long after its time limit, a request that is still alive has timed out by itself. */
const GRACE_MS = 500;

type Load = () => Promise<Spec | undefined>;

interface Entry {
  answer: Promise<Spec | undefined>;
  uses: number;
  /** Unset while the request is under way, so that all calls share it. */
  answeredAt?: number;
}

function isUsable({ answeredAt, uses }: Entry): boolean {
  return answeredAt === undefined || (Date.now() - answeredAt < LIFETIME_MS && uses < MAX_USES);
}

/** Remembers each event name's answer, "none" included. */
export class EventSpecCache {
  private entries = new Map<string, Entry>();
  private branchId?: string;

  get(eventName: string, timeoutMs: number, load: Load): Promise<Spec | undefined> {
    const entry = this.entries.get(eventName);
    if (!entry || !isUsable(entry)) return this.ask(eventName, load);
    entry.uses++;
    if (entry.answeredAt !== undefined) return entry.answer;

    // On a server, a shared request can die with the context that began it, and never answer.
    return new Promise((resolve) => {
      const retry = () => {
        if (this.entries.get(eventName) === entry) this.entries.delete(eventName);
        resolve(this.get(eventName, timeoutMs, load));
      };
      const timer = setTimeout(retry, timeoutMs + GRACE_MS);
      entry.answer.then(resolve).then(() => clearTimeout(timer));
    });
  }

  private ask(eventName: string, load: Load): Promise<Spec | undefined> {
    if (this.entries.size >= MAX_NAMES) this.forgetAnswered();
    const entry: Entry = {
      uses: 1,
      answer: load().then((spec) => {
        if (spec) this.switchTo(spec.metadata?.branchId);
        entry.answeredAt = Date.now();
        if (spec?.metadata?.isLive) entry.uses = MAX_USES;
        return spec;
      }),
    };
    this.entries.set(eventName, entry);
    return entry.answer;
  }

  private switchTo(branchId: string | undefined): void {
    if (this.branchId !== undefined && branchId !== this.branchId) this.forgetAnswered();
    this.branchId = branchId;
  }

  private forgetAnswered(): void {
    this.entries.forEach(
      (entry, name) => entry.answeredAt !== undefined && this.entries.delete(name),
    );
  }
}
