import { listSome } from "../text.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import { labelOfTracker } from "../vendors/registry.js";
import { redact } from "./personalData/findPersonalData.js";

const MAX_NAMES = 100;
const MAX_NAME_LENGTH = 100;

/** Counts the automatic events that were not validated. */
export class SkippedEvents {
  count = 0;
  private counts = new Map<string, number>();

  add({ source, eventName, envelope }: TrafficEvent): void {
    const key = `${labelOfTracker({ source, envelope })}'s ${eventName.slice(0, MAX_NAME_LENGTH)}`;
    this.count++;
    if (this.counts.has(key) || this.counts.size < MAX_NAMES) {
      this.counts.set(key, (this.counts.get(key) ?? 0) + 1);
    }
  }

  /** A sentence to follow one that says that there were no events, or "". */
  get note(): string {
    const names = Array.from(this.counts, ([name, count]) => `${redact(name)} (${count}×)`);
    return names.length
      ? ` Automatic events are not checked unless the plan lists them. These were skipped: ${listSome(names.sort())}.`
      : "";
  }
}
