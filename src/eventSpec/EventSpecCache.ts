import type { Spec } from "./rules.js";

/** Short, so that a change to the plan shows while its author is still looking. */
const LIFETIME_MS = 60_000;
const MAX_USES = 50;
/** Apps that put ids into event names would otherwise grow the cache without end. */
const MAX_NAMES = 1000;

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

  get(eventName: string, load: () => Promise<Spec | undefined>): Promise<Spec | undefined> {
    let entry = this.entries.get(eventName);
    if (!entry || !isUsable(entry)) {
      if (this.entries.size >= MAX_NAMES) this.forgetAnswered();
      const fresh: Entry = {
        uses: 0,
        answer: load().then((spec) => {
          if (spec) this.switchTo(spec.metadata?.branchId);
          fresh.answeredAt = Date.now();
          return spec;
        }),
      };
      this.entries.set(eventName, (entry = fresh));
    }
    entry.uses++;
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
