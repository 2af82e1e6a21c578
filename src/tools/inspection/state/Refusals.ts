// Tracks the events for which every request so far has failed.
import type { Refusal, TrafficEvent } from "../../vendors/common/event.js";

/** Past this, further events are not remembered. */
const MAX_REMEMBERED = 50_000;

const keyOf = ({ source, id, eventName }: Refusal | TrafficEvent) => `${source} ${id} ${eventName}`;

export class Refusals {
  private pending = new Map<string, Refusal>();
  /** The events that were sent again although no failure was known. */
  private excused = new Set<string>();

  get all(): Refusal[] {
    return Array.from(this.pending.values());
  }

  /** Gives whether that changed anything. */
  add(refusal: Refusal): boolean {
    if (this.excused.has(keyOf(refusal)) || this.pending.size >= MAX_REMEMBERED) return false;
    this.pending.set(keyOf(refusal), refusal);
    return true;
  }

  /** Gives whether the event had been refused, and now has another chance. */
  noteRetry(event: TrafficEvent): boolean {
    if (this.pending.delete(keyOf(event))) return true;
    if (this.excused.size < MAX_REMEMBERED) this.excused.add(keyOf(event));
    return false;
  }
}
