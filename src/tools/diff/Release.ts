// What one version of an app has sent: the types of all its events, and each visitor's counts.
import { createHash } from "node:crypto";
import { isRecord } from "../../support/json.js";
import type { Values } from "../../support/types.js";
import { typeOfValue, Withheld } from "../../validation/Withheld.js";
import { clip } from "../inspection/issues/IssueList.js";

/** Far more than the tests need. Beyond it, a sample of the visitors is kept, so memory stays bounded. */
const MAX_VISITORS = 20_000;
/** An app may put ids into its names. */
const MAX_PLACES = 100_000;
const MAX_DEPTH = 10;
/** These say that there is no value, or not which type it has. */
const VAGUE = new Set(["null", "undefined", "unknown", Withheld.ANY, Withheld.EMPTY]);

/** An event, a property in it, or one type of that property. */
export interface Place {
  eventName: string;
  /** Such as `items[].sku`. It is empty for the event itself. */
  path: string;
  type?: string;
  parent?: Place;
  children: Map<string, Place>;
}

/** The places of all versions, so that they can be compared by identity. */
export class Places {
  readonly events = new Map<string, Place>();
  isFull = false;
  private count = 0;

  /** Each place that the event has, once. */
  of(eventName: string, values: Values): Set<Place> {
    const found = new Set<Place>();
    const add = (key: string, parent?: Place, path = "", type?: string) => {
      const siblings = parent?.children ?? this.events;
      if (!siblings.has(key) && !(this.isFull = this.count >= MAX_PLACES)) {
        siblings.set(key, { eventName, path, type, parent, children: new Map() });
        this.count++;
      }
      const place = siblings.get(key);
      if (place) found.add(place);
      return place;
    };
    function visit(parent: Place, step: string, value: unknown, depth: number): void {
      const type = typeOfValue(value).replace(/int|float/, "number");
      const place = VAGUE.has(type)
        ? undefined
        : add(step, parent, (parent.path + step).replace(/^\./, ""));
      const typed = place && add(type, place, place.path, type);
      if (!typed || value instanceof Withheld || depth > MAX_DEPTH) return;
      if (Array.isArray(value)) value.forEach((item) => visit(typed, "[]", item, depth + 1));
      else if (isRecord(value))
        for (const key in value) visit(typed, `.${clip(key)}`, value[key], depth + 1);
    }
    const event = add(eventName);
    if (event) for (const key in values) visit(event, `.${clip(key)}`, values[key], 0);
    return found;
  }
}

/** For each sampling rate, how many of the visitor's events had each place. */
export type Visitor = Map<number, Map<Place, number>>;

export class Release {
  eventCount = 0;
  firstSeenAt = Infinity;
  lowestRate = 1;
  /** In how many events each place was, whoever sent them. */
  readonly counts = new Map<Place, number>();
  readonly visitors = new Map<string, Visitor>();
  /** The share of all visitors that are kept. */
  keptShare = 1;

  constructor(readonly version: string) {}

  add(places: Set<Place>, visitorId: string | undefined, samplingRate: number): void {
    this.eventCount++;
    for (const place of places) this.counts.set(place, (this.counts.get(place) ?? 0) + 1);
    if (!visitorId || !this.keeps(visitorId)) return;
    this.lowestRate = Math.min(this.lowestRate, samplingRate);
    const visitor = this.visitors.get(visitorId) ?? (new Map() as Visitor);
    const counts = visitor.get(samplingRate) ?? new Map<Place, number>();
    this.visitors.set(visitorId, visitor.set(samplingRate, counts));
    for (const place of places) counts.set(place, (counts.get(place) ?? 0) + 1);

    if (this.visitors.size <= MAX_VISITORS) return;
    this.keptShare /= 2;
    for (const id of this.visitors.keys()) if (!this.keeps(id)) this.visitors.delete(id);
  }

  private keeps(visitorId: string): boolean {
    return (
      this.keptShare === 1 ||
      createHash("sha256").update(visitorId).digest().readUInt32BE() / 2 ** 32 < this.keptShare
    );
  }
}
