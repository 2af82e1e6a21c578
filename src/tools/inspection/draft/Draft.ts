import { isRecord } from "../../../json.js";
import { parseEvent } from "../../../AvoSchemaParser.js";
import { createRetryFilter } from "../../traffic/retries.js";
import type { TrafficEvent } from "../../traffic/event.js";
import { copyOfJson } from "../copyOfJson.js";
import { LeftOut } from "../LeftOut.js";
import { readEvent } from "../readEvent.js";
import { byKey, schemaOfShape, type Conflict } from "./schemaOfShape.js";
import { Shape } from "./Shape.js";

/** More are a sign of ids in event names, and no plan that anyone could review. */
export const MAX_DRAFTED_EVENTS = 10_000;
const LINE_LENGTH = 100;

export interface DraftedPlan {
  /** The file. */
  lines: string[];
  /** How often each of its events came. */
  counts: [name: string, count: number][];
  conflicts: (Conflict & { eventName: string })[];
}

/** JSON in which whatever is short and flat stays on one line. */
function format(value: unknown, indent: string, lead = ""): string {
  if (!Array.isArray(value) && !isRecord(value)) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const entries = Object.entries(value).map(([key, each]) => {
    const label = isList ? "" : `${JSON.stringify(key)}: `;
    return label + format(each, indent + "  ", label);
  });
  const [open, close] = isList ? "[]" : "{}";
  const gap = isList || !entries.length ? "" : " ";
  const flat = open + gap + entries.join(", ") + gap + close;
  const isFlat =
    !Object.values(value).some(isRecord) && (indent + lead + flat).length < LINE_LENGTH;
  if (isFlat && !flat.includes("\n")) return flat;
  return [open, entries.map((entry) => `${indent}  ${entry}`).join(",\n"), indent + close].join(
    "\n",
  );
}

/** A plan that grows from the events that it is shown. */
export class Draft {
  /** Whether events were left out for having too many names. */
  isFull = false;
  readonly leftOut = new LeftOut();
  private events = new Map<string, Shape>();
  /** The names that the app itself has sent. */
  private wanted = new Set<string>();
  private isRetry = createRetryFilter();

  /**
   * A library's own events and keys are noted too. They enter the plan only where the app uses the
   * same name, since `check` then judges them as well.
   */
  add(event: TrafficEvent): void {
    if (this.isRetry(event)) return;
    if (event.isOwn) this.leftOut.add(event);
    if (event.isCall) return;
    const { eventName, source, isOwn, ownProperties } = event;
    const { values } = readEvent(event, undefined);
    let shape = this.events.get(eventName);
    if (!shape) {
      if (this.events.size >= MAX_DRAFTED_EVENTS) return void (this.isFull = true);
      this.events.set(eventName, (shape = new Shape()));
    }
    shape.add(values, source, true);
    if (!isOwn) this.wanted.add(eventName);
    const own = ownProperties && (copyOfJson(ownProperties) ?? parseEvent(ownProperties).values);
    for (const key in own) if (!(key in values)) shape.addField(key, own[key], source, false);
  }

  finish(): DraftedPlan {
    const events = Array.from(this.events)
      .filter(([name]) => this.wanted.has(name))
      .sort(byKey);
    const conflicts: DraftedPlan["conflicts"] = [];
    const schemas = events.map(([eventName, shape]) => ({
      $schema: "http://json-schema.org/draft-07/schema#",
      title: eventName,
      ...schemaOfShape(shape, (conflict) => conflicts.push({ eventName, ...conflict })),
    }));
    return {
      lines: format(schemas, "").split("\n"),
      counts: events.map(([name, shape]) => [name, shape.count]),
      conflicts,
    };
  }
}
