import type { Inspected } from "../inspection/Inspection.js";
import type { TrafficEvent } from "../vendors/common/event.js";
import type { EventRow } from "./page/view.js";

const MAX_EVENTS = 10_000;
/** Characters of JSON. Ordinary events reach the count first. */
const MAX_SIZE = 100_000_000;

export interface LoggedEvent {
  row: Omit<EventRow, "issueCount">;
  /** As it came, so that it can be checked against a new plan. */
  sent: TrafficEvent;
  inspected: Inspected;
  /** As `/api/events` gives it, but without its issues. */
  json: string;
  /** The names and values of the event, in lower case. */
  searchText: string;
}

/** The newest events, oldest first. */
class BoundedLog {
  readonly events: LoggedEvent[] = [];
  private size = 0;

  add(event: LoggedEvent): void {
    this.events.push(event);
    this.size += event.json.length;
    while (this.events.length > MAX_EVENTS || (this.size > MAX_SIZE && this.events.length > 1)) {
      this.size -= this.events.shift()!.json.length;
    }
  }
}

/** Automatic events have a log of their own, so that a flood of them never pushes out the app's. */
export class EventLog {
  private checked = new BoundedLog();
  private automatic = new BoundedLog();
  /** How many automatic events have arrived, including those that are no longer kept. */
  automaticCount = 0;

  add(event: LoggedEvent): void {
    if (event.row.isAutomatic) this.automaticCount++;
    (event.row.isAutomatic ? this.automatic : this.checked).add(event);
  }

  /** Oldest first. */
  list(includesAutomatic: boolean): LoggedEvent[] {
    if (!includesAutomatic) return this.checked.events;
    return [...this.checked.events, ...this.automatic.events].sort((a, b) => a.row.id - b.row.id);
  }
}
