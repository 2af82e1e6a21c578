import type { Values } from "../../AvoSchemaParser.js";
import type { EventIssue } from "../inspection/issues/IssueList.js";
import type { EventRow } from "./page/view.js";

const MAX_EVENTS = 10_000;
/** Characters of JSON. Ordinary events reach the count first. */
const MAX_SIZE = 100_000_000;

export interface LoggedEvent {
  row: EventRow;
  /** As `/api/events` gives it. */
  json: string;
  values: Values;
  eventIssues: EventIssue[];
  /** The names of the event and its top-level properties, in lower case. */
  searchText: string;
}

/** The newest events, oldest first. */
export class EventLog {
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
